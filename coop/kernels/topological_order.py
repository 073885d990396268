"""The order of operations that a disjunctive graph keeps, in which every arc points forth."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from coop.kernels.casts import uint32
from coop.kernels.jit import inline

Numbers = NDArray[np.uint32]  # unsigned, which spares numba's test for a negative index

_CARRIED = uint32(2**32 - 1)  # the place of an operation that has been lifted out of the order: all bits set


@inline
def repair(graph: Any, in_route: Numbers, in_queue: Numbers, links: Any, source: int, target: int, step: int) -> None:
    """The operation at place `source` passes the one at `target`, and carries along all that now depends on it.

    The others close up, and the carried ones follow them. Each group keeps its order, and no place outside the two
    changes. So if the moved operation's arcs were the only ones to point back, none does afterwards.

    The graph has an `order`, each operation's `place` in it, and working space in `carried`. `step` is 1 for a move
    forth, and then an operation depends on its predecessors: `in_route`, `in_queue`, and those in the general shop's
    `links`, unless that is None. For a move back it is -1, and these are the successors.
    """
    order, place, carried = graph.order, graph.place, graph.carried
    carried[0] = order[source]
    place[carried[0]], count, free = _CARRIED, 1, source
    for distance in range(1, abs(target - source) + 1):
        other = order[uint32(source + step * distance)]
        highest = max(place[in_route[other]], place[in_queue[other]])
        if links is not None:  # noqa: SIM102 (numba drops the branch only if this is the whole condition)
            if len(links.linked):
                for link in range(links.first_link[other], links.first_link[other + 1]):
                    highest = max(highest, place[links.linked[link]])
        # A branch here would be hard to predict. So it is written to both lists, and only one of them grows.
        is_carried = -int(highest == _CARRIED)  # all bits or none
        order[uint32(free)] = carried[uint32(count)] = other
        place[other] = free | is_carried
        count -= is_carried
        free += step & ~is_carried
    for index in range(count):
        order[uint32(free)], place[carried[index]] = carried[index], free
        free += step


@inline
def copy_into(source: NDArray[Any], target: NDArray[Any]) -> None:
    for index in range(len(source)):
        target[index] = source[index]
