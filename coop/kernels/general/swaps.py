"""Tabu search on swaps of neighbours, for the tardiness or flowtime of a job shop. Each lane prices one swap.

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
from coop.kernels.general.graph import Graph, critical_predecessor, load, store
from coop.kernels.general.shop import Numbers, Shop, with_links
from coop.kernels.general.tabu import TabuRun, Tactics, consider, forbid_pair, is_tabu_pair, make_move, start_choosing
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import maximum, minimum, splat, wrapping_add

_WHOLE_BLOCKS_EVERY = 64  # failures. A swap inside a block gains nothing, but some schedules lie beyond one


class Swaps(NamedTuple):
    seconds: Numbers  # each swap goes by its second operation
    seen: NDArray[np.uint8]  # by operation: 1 on a critical path, 2 where one leaves the machine
    ends: NDArray[Any]  # by node, a vector each, as are the next two
    floors: NDArray[Any]
    ceilings: NDArray[Any]
    values: NDArray[np.float32]  # by lane


def new_swaps(graph: Graph, horizon: int) -> Swaps:
    dtype = lanes.narrowest_type(horizon)
    ends, floors, ceilings = (lanes.vectors(graph.time.shape, dtype) for _ in range(3))
    ends[:], ceilings[:] = graph.heads.length[:, None], np.iinfo(dtype).max
    seconds, seen = np.zeros(len(ends), np.uint32), np.zeros(len(ends), np.uint8)
    return Swaps(seconds, seen, ends, floors, ceilings, lanes.aligned(lanes.lane_count(dtype), np.float32))


@kernel
def advance(
    shop: Shop, graph: Graph, run: TabuRun, tactics: Tactics, swaps: Swaps, work: int, until_iteration: int
) -> int:
    """Searches on from `run.current`, at most until `failures` reaches `patience`. Returns the work left."""
    status, choices, width = run.status[0], run.choices, len(swaps.values)
    load(shop, graph, run.current)
    while work > 0 and status.iterations < until_iteration and status.failures < status.patience:
        start_choosing(run)
        count = _list_swaps(shop, graph, swaps, status.failures % _WHOLE_BLOCKS_EVERY == 0)
        work -= 200 + 4 * len(graph.order) * (2 + count // width)
        for first in range(0, count, width):
            _evaluate(shop, graph, swaps, first, min(width, count - first))
            for lane in range(min(width, count - first)):
                second, value = swaps.seconds[first + lane], shop.past_cost + int64(swaps.values[lane])
                operation = graph.heads.machine[second]
                consider(run, is_tabu_pair(run, operation, second), value, value, graph.mode[operation], second, second)
        choice = choices[0 if choices[0].ties else 1]
        if not choice.ties:
            status.failures = status.patience
            break
        forbid_pair(run, tactics, shop.modes[choice.mode].operation, choice.passed)
        make_move(shop, graph, run, choice)
    store(graph, run.current)
    return work


@inline
def _list_swaps(shop: Shop, graph: Graph, swaps: Swaps, whole_blocks: bool) -> int:
    """Those on the late jobs' critical paths: all, or those at the beginning of a block or where a path leaves it."""
    heads, seen, none, count = graph.heads, swaps.seen, len(graph.order), 0
    for operation in range(none):
        seen[operation] = 0
    for job in range(len(shop.last_operation)):
        operation, mark = shop.last_operation[job], 2
        if heads.length[operation] <= shop.due[job] or not shop.weight[job]:
            continue
        while operation != none:
            was_seen, before = seen[operation], heads.machine[operation]
            seen[operation] = max(was_seen, mark)
            is_queued = _is_queued(graph, operation)
            if is_queued and was_seen < mark:
                is_safe = _is_safe(shop, graph, before, operation)
                swaps.seconds[count] = operation
                count += is_safe & (mark == 2 if _is_queued(graph, before) and not whole_blocks else not was_seen)
            if was_seen:
                break
            start = heads.length[operation] - graph.time[operation]
            mark = 1 if is_queued and before != shop.back.neighbour[operation] else 2
            operation = before if is_queued else critical_predecessor(shop, heads, operation, start, none)
    return count


@inline
def _is_queued(graph: Graph, operation: int) -> bool:
    start = graph.heads.length[operation] - graph.time[operation]
    return (graph.heads.machine[operation] < len(graph.order)) & (graph.heads.by_route[operation] < start)


@inline
def _is_safe(shop: Shop, graph: Graph, first: int, second: int) -> bool:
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
def _evaluate(shop: Shop, graph: Graph, swaps: Swaps, first_swap: int, count: int) -> None:
    heads, time, setup, ends, routes = graph.heads, graph.time, graph.setup, swaps.ends, shop.back
    for lane in range(count):
        second = swaps.seconds[first_swap + lane]
        first, following = heads.machine[second], graph.tails.machine[second]
        end = max(heads.by_route[second], heads.length[heads.machine[first]] + setup[second]) + time[second]
        swaps.ceilings[second, lane] = end
        swaps.floors[first, lane] = end = max(heads.by_route[first], end + setup[first]) + time[first]
        swaps.floors[following, lane] = end + setup[following] + time[following]

    zero = splat(ends, 0)
    for operation in graph.order:
        ready = wrapping_add(lanes.load(ends, routes.neighbour[operation]), splat(zero, routes.lag[operation]))
        if shop.has_links:
            for link in range(routes.first_link[operation], routes.first_link[operation + 1]):
                arrival = wrapping_add(lanes.load(ends, routes.linked[link]), splat(zero, routes.link_lag[link]))
                ready = maximum(ready, arrival)
        free = wrapping_add(lanes.load(ends, heads.machine[operation]), splat(zero, setup[operation]))
        new_end = wrapping_add(maximum(ready, free), splat(zero, time[operation]))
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
        swaps.ceilings[second, lane] = np.iinfo(ends.dtype).max
