"""The neighbourhood of tabu search for a job shop's tardiness or flowtime. Each lane prices one swap of neighbours.

A swap changes the ends of its two operations to values that the present heads give at once. With those two imposed,
and the start of the operation that follows them, one pass in the present order gives every other end. That needs setups
which do not depend on the order, and no downtime. The ends are exact. Their costs are summed in float32, which only
ranks the swaps.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels import lanes
from coop.kernels.casts import int64
from coop.kernels.general.graph import Graph, critical_predecessor
from coop.kernels.general.placement import nonstop_end
from coop.kernels.general.shop import Numbers, PackedShop, route_length, with_links
from coop.kernels.general.tabu_run import TabuRun, consider, is_tabu_pair
from coop.kernels.jit import CHECKED, inline
from coop.kernels.lanes import maximum, minimum, splat, wrapping_add

_WHOLE_BLOCKS_EVERY = 64  # failures. A swap inside a block gains nothing, but some schedules lie beyond one
_OPERATION_WORK = 4  # about the nanoseconds that one pass of the lanes takes for each operation

# What is known of an operation: it is on no critical path so far, it is on one, or one also leaves the machine there.
_UNSEEN, _ON_PATH, _AT_EXIT = range(3)


class Swaps(NamedTuple):
    seconds: Numbers  # each swap goes by its second operation
    seen: NDArray[np.uint8]  # by operation
    ends: NDArray[Any]  # by node, a vector each, as are the next two
    floors: NDArray[Any]  # with the next, the imposed ends. Between evaluations they limit nothing
    ceilings: NDArray[Any]
    no_ceiling: int  # the most that a lane holds
    values: NDArray[np.float32]  # by lane


def new_swaps(graph: Graph, horizon: int) -> Swaps:
    dtype = lanes.narrowest_type(horizon)
    ends, floors, ceilings = (lanes.vectors(graph.time.shape, dtype) for _ in range(3))
    ends[:] = graph.heads.length[:, None]
    ceilings[:] = no_ceiling = np.iinfo(dtype).max
    seconds, seen = np.zeros(len(ends), np.uint32), np.zeros(len(ends), np.uint8)
    return Swaps(seconds, seen, ends, floors, ceilings, no_ceiling, lanes.aligned(lanes.lane_count(dtype), np.float32))


@inline
def consider_swaps(swaps: Swaps, shop: PackedShop, graph: Graph, run: TabuRun, _value: int) -> int:
    status, width = run.status[0], len(swaps.values)
    count = _list_swaps(shop, graph, swaps, status.failures % _WHOLE_BLOCKS_EVERY == 0)
    for first in range(0, count, width):
        used = min(width, count - first)
        _evaluate(shop, graph, swaps, first, used)
        if CHECKED:
            lane = status.iterations % used  # in turn, since to check them all would take as long as having no lanes
            _check(shop, graph, swaps.ends[:, lane], swaps.seconds[first + lane])
        for lane in range(used):
            second, value = swaps.seconds[first + lane], shop.past_cost + int64(swaps.values[lane])
            operation = graph.heads.machine[second]
            consider(run, is_tabu_pair(run, operation, second), value, value, graph.mode[operation], second, second)
    return _OPERATION_WORK * len(graph.order) * (1 + count // width)


@inline
def _list_swaps(shop: PackedShop, graph: Graph, swaps: Swaps, whole_blocks: bool) -> int:
    """Those on the late jobs' critical paths: all, or those at the beginning of a block or where a path leaves it."""
    heads, seen, none, count = graph.heads, swaps.seen, len(graph.order), 0
    for operation in range(none):
        seen[operation] = _UNSEEN
    for job in range(len(shop.last_operation)):
        operation, mark = shop.last_operation[job], _AT_EXIT
        if heads.length[operation] <= shop.due[job] or not shop.weight[job]:
            continue
        while operation != none:
            was_seen, before = seen[operation], heads.machine[operation]
            seen[operation] = max(was_seen, mark)
            is_queued = _is_queued(graph, operation)
            if is_queued and was_seen < mark:
                is_safe = _is_safe(shop, graph, before, operation)
                needs_exit = _is_queued(graph, before) and not whole_blocks  # the pair does not begin its block
                is_new = mark == _AT_EXIT if needs_exit else was_seen == _UNSEEN
                swaps.seconds[count] = operation
                count += is_safe & is_new
            if was_seen != _UNSEEN:  # the rest of the path has been followed for another job
                break
            start = heads.length[operation] - graph.time[operation]
            mark = _ON_PATH if is_queued and before != shop.back.neighbour[operation] else _AT_EXIT
            operation = before if is_queued else critical_predecessor(shop, heads, operation, start, none)
    return count


@inline
def _is_queued(graph: Graph, operation: int) -> bool:
    """Whether only the operation before it on its machine keeps it from starting sooner."""
    start = graph.heads.length[operation] - graph.time[operation]
    return (graph.heads.machine[operation] < len(graph.order)) & (graph.heads.by_route[operation] < start)


@inline
def _is_safe(shop: PackedShop, graph: Graph, first: int, second: int) -> bool:
    """Whether the ends show that no route leads from the one to the other, so that a swap makes no cycle."""
    ends, forth, follower = graph.heads.length, shop.forth, shop.forth.neighbour[first]
    if graph.heads.by_route[second] < ends[first]:
        return True
    ready = with_links(shop, shop.back, ends, second, ends[shop.back.neighbour[second]])
    is_safe = follower == len(graph.order) or (follower != second and ready < ends[follower])
    for link in range(forth.first_link[first], forth.first_link[first + 1]):
        is_safe &= forth.linked[link] != second and ready < ends[forth.linked[link]]
    return is_safe


@inline
def _evaluate(shop: PackedShop, graph: Graph, swaps: Swaps, first_swap: int, count: int) -> None:
    """Writes the ends and the values that so many swaps would give."""
    heads, time, setup, ends, routes = graph.heads, graph.time, graph.setup, swaps.ends, shop.back
    for lane in range(count):
        second = swaps.seconds[first_swap + lane]
        first, following = heads.machine[second], graph.tails.machine[second]
        free = heads.length[heads.machine[first]]
        second_end = nonstop_end(heads.by_route[second], free, setup[second], time[second])
        first_end = nonstop_end(heads.by_route[first], second_end, setup[first], time[first])
        swaps.ceilings[second, lane], swaps.floors[first, lane] = second_end, first_end
        swaps.floors[following, lane] = nonstop_end(0, first_end, setup[following], time[following])

    zero = splat(ends, 0)
    for operation in graph.order:
        ready = wrapping_add(lanes.load(ends, routes.neighbour[operation]), splat(zero, routes.lag[operation]))
        if shop.has_links:
            for link in range(routes.first_link[operation], routes.first_link[operation + 1]):
                arrival = wrapping_add(lanes.load(ends, routes.linked[link]), splat(zero, routes.link_lag[link]))
                ready = maximum(ready, arrival)
        new_end = nonstop_end(ready, lanes.load(ends, heads.machine[operation]), setup[operation], time[operation])
        new_end = minimum(maximum(new_end, lanes.load(swaps.floors, operation)), lanes.load(swaps.ceilings, operation))
        lanes.store(ends, operation, new_end)

    values = lanes.convert(zero, np.float32)
    for job in range(len(shop.last_operation)):
        lateness = lanes.convert(lanes.load(ends, shop.last_operation[job]), np.float32) - np.float32(shop.due[job])
        values = values + maximum(lateness, np.float32(0)) * np.float32(shop.weight[job])
    lanes.store(swaps.values, 0, values)

    for lane in range(count):
        second = swaps.seconds[first_swap + lane]
        swaps.floors[heads.machine[second], lane] = swaps.floors[graph.tails.machine[second], lane] = 0
        swaps.ceilings[second, lane] = swaps.no_ceiling


@inline
def _check(shop: PackedShop, graph: Graph, ends: NDArray[Any], second: int) -> None:
    """Evaluates every operation again in the queues that the swap would make, against one lane's ends."""
    first = graph.heads.machine[second]
    for operation in graph.order:
        before = graph.heads.machine[operation]
        if operation == first:
            before = second
        elif operation == second:
            before = graph.heads.machine[first]
        elif before == second:
            before = first
        ready = route_length(shop, shop.back, ends, operation)
        end = nonstop_end(ready, int64(ends[before]), graph.setup[operation], graph.time[operation])
        assert ends[operation] == end, "a swap is priced wrongly"
