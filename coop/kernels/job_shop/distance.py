"""How far apart schedules are, by the measure of `JobShop.distance`."""

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import kernel
from coop.kernels.job_shop.graph import Graph

Places = NDArray[np.int32]


@kernel
def write_queue_places(graph: Graph, places: Places) -> None:
    """Each operation's place in its machine's queue, from 1. The sentinel's entry must be 0."""
    for index in range(len(graph.order)):
        operation = graph.order[index]
        places[operation] = places[graph.heads.machine[operation]] + 1


@kernel
def distance(one: Places, other: Places) -> int:
    total = 0
    for operation in range(len(one)):
        total += abs(one[operation] - other[operation])
    return total
