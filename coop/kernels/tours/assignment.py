"""The assignment relaxation, by shortest augmenting paths (Jonker and Volgenant): each city gets a successor.

The reduced cost of an arc, costs[tail, head] - duals[0, tail] - duals[1, head], is never negative for a tail that has
been added, and is 0 on the assigned arcs. So once all are assigned, the sum of the duals is a bound on every tour.
"""

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import kernel

Integers = NDArray[np.int64]
_FAR = 2**62
_ARC_WORK = 2


@kernel
def assign(costs: Integers, duals: Integers, predecessors: NDArray[np.int32], city: int, scratch: Integers) -> int:
    """Adds a city to an optimal assignment of those before it, and returns the work. No city may follow itself.

    `duals` has a row for leaving and one for entering. A city with no predecessor has -1. `scratch` has three rows.
    """
    cities, distances, came_by, is_settled = len(costs), scratch[0], scratch[1], scratch[2]
    for head in range(cities):
        distances[head], is_settled[head] = _FAR, 0
    tail, reached, distance, work = city, -1, 0, 0
    while tail >= 0:
        nearest, least = 0, _FAR
        for head in range(cities):
            if not is_settled[head]:
                through = distance + costs[tail, head] - duals[0, tail] - duals[1, head]
                if through < distances[head] and head != tail:
                    distances[head], came_by[head] = through, reached
                if distances[head] < least:
                    nearest, least = head, distances[head]
        reached, distance, is_settled[nearest], tail = nearest, least, 1, predecessors[nearest]
        work += _ARC_WORK * cities

    duals[0, city] += distance
    for head in range(cities):
        if is_settled[head] and head != reached:
            duals[0, predecessors[head]] += distance - distances[head]
            duals[1, head] -= distance - distances[head]
    while reached >= 0:
        before = came_by[reached]
        predecessors[reached], reached = predecessors[before] if before >= 0 else city, before
    return work
