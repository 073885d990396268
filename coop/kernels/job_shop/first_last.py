"""The search loop of Velmurugan and Selladurai: tabu search that swaps the first or last two operations of a block.

Swaps are ranked one at a time by their exact makespans, and a call may end between two: of the first `ranked` swaps,
`chosen` has the lowest rank.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import CHECKED, inline, kernel
from coop.kernels.job_shop.graph import Graph, Numbers, can_pass, critical_blocks, load, move, move_work
from coop.kernels.rng import Stream, below
from coop.kernels.topological_order import copy_into

NO_ELITE = -1
_TRAIL_BITS = 4  # the trail is a hash of the last 64 / _TRAIL_BITS moves and their makespans
_TRAIL_PRIME = np.uint64(1_000_003)  # mixes a move's two operations and its makespan
_TABU_RANK = 2**62  # above every makespan


class FirstLastRules(NamedTuple):
    min_tenure: int
    max_tenure: int
    min_elites: int
    max_elites: int
    max_failures: int
    lower_bound: int


class FirstLastState(NamedTuple):
    status: NDArray[np.void]
    stream: Stream
    current: Numbers  # the graph's order
    best: Numbers
    tabu: Numbers  # the arcs that the latest swaps made, newest first
    elites: Numbers  # the latest best orders, in a ring


class SwapScratch(NamedTuple):
    blocks: Numbers
    swaps: Numbers


@kernel
def advance(
    graph: Graph, search: FirstLastState, rules: FirstLastRules, scratch: SwapScratch, work: int, until_iteration: int
) -> None:
    status, stream, swaps = search.status[0], search.stream, scratch.swaps
    makespan = load(graph)
    while work > 0 and status.iterations < until_iteration and not has_finished(search, rules):
        drawn_from, leaves_elite = stream[0], status.elite != NO_ELITE
        count = list_swaps(graph, makespan, stream, scratch, leaves_elite)
        while status.ranked < count and not leaves_elite:
            if work <= 0:
                stream[0] = drawn_from  # so that the next call lists the same swaps
                return
            work -= _rank_next_swap(graph, search, swaps, makespan)

        work -= move_work(graph)
        status.iterations += 1
        status.failures += 1
        status.ranked = 0
        in_cycle = True  # as it is when there is no neighbour
        if count:
            chosen = below(stream, count) if leaves_elite else status.chosen
            first, second = swaps[chosen, 0], swaps[chosen, 1]
            before, makespan = makespan, move(graph, first, second)
            if CHECKED:
                is_priced = not leaves_elite and status.chosen_rank <= _TABU_RANK - status.tenure
                assert not is_priced or makespan == status.chosen_rank, "a swap is priced wrongly"
            in_cycle = _remember(search, second, first, makespan)
            if leaves_elite and makespan <= before:
                copy_into(graph.order, search.elites[status.elite])
        status.elite = NO_ELITE
        if makespan < status.best_value:
            status.best_value, status.failures = makespan, 0
            copy_into(graph.order, search.best)
            copy_into(graph.order, search.elites[status.bests % len(search.elites)])
            status.bests += 1
        elif in_cycle or status.failures % rules.max_failures == 0:
            status.tenure = rules.min_tenure + below(stream, rules.max_tenure - rules.min_tenure + 1)
            if in_cycle:
                makespan = _return_to_elite(graph, search, rules)


@inline
def has_finished(search: FirstLastState, rules: FirstLastRules) -> bool:
    """There is a spell of failures for each length that the tabu list can have."""
    status, spells = search.status[0], rules.max_tenure - rules.min_tenure + 1
    return status["failures"] >= spells * rules.max_failures or status["best_value"] <= rules.lower_bound


@inline
def list_swaps(graph: Graph, makespan: int, stream: Stream, scratch: SwapScratch, inner_too: bool) -> int:
    """Lists the first and last pairs of each block of one critical path, or `inner_too` all. Returns their count."""
    blocks, swaps, count = scratch.blocks, scratch.swaps, 0
    for block in range(critical_blocks(graph, makespan, stream, blocks) - 1, -1, -1):
        first = operation = blocks[block, 0]
        last = blocks[block, 1]
        while operation != last:
            following = graph.tails.machine[operation]
            is_wanted = inner_too or operation == first or following == last
            if is_wanted and can_pass(graph.time, graph.tails, operation, following):
                swaps[count, 0], swaps[count, 1] = operation, following
                count += 1
            operation = following
    return count


@inline
def _rank_next_swap(graph: Graph, search: FirstLastState, swaps: Numbers, makespan: int) -> int:
    """Returns the work spent."""
    status, spent = search.status[0], 0
    first, second = swaps[status.ranked, 0], swaps[status.ranked, 1]
    leading = status.chosen_rank if status.ranked else _TABU_RANK + 1
    # Paths that miss both operations are as they were: they matter only if this one is shorter and would lead.
    value = _longest_through_swapped(graph, first, second)
    if value < makespan and _rank(search, first, second, value) < leading:
        value, spent = move(graph, first, second), 2 * move_work(graph)
        move(graph, second, first)
    rank = _rank(search, first, second, value)
    if rank < leading:
        status.chosen, status.chosen_rank = status.ranked, rank
    status.ranked += 1
    return spent


@inline
def _return_to_elite(graph: Graph, search: FirstLastState, rules: FirstLastRules) -> int:
    status, stream = search.status[0], search.stream
    kept = min(status.bests, rules.min_elites + below(stream, rules.max_elites - rules.min_elites + 1))
    age = below(stream, kept)
    status.elite, status.steps = (status.bests - 1 - age) % len(search.elites), 0
    copy_into(search.elites[status.elite], graph.order)
    return load(graph)


@inline
def _longest_through_swapped(graph: Graph, first: int, second: int) -> int:
    time, heads, tails = graph.time, graph.heads, graph.tails
    second_end = max(heads.length[heads.machine[first]], heads.length[heads.job[second]]) + time[second]
    first_end = max(second_end, heads.length[heads.job[first]]) + time[first]
    after_first = max(tails.length[tails.machine[second]], tails.length[tails.job[first]])
    return max(second_end + tails.length[tails.job[second]], first_end + after_first)


@inline
def _rank(search: FirstLastState, first: int, second: int, makespan: int) -> int:
    """The lowest wins: admissible swaps by makespan, then tabu ones, oldest first."""
    status, tabu = search.status[0], search.tabu
    if makespan >= status.best_value:
        for age in range(status.tenure):
            if tabu[age, 0] == first and tabu[age, 1] == second:
                return _TABU_RANK - age
    return makespan


@inline
def _remember(search: FirstLastState, first: int, second: int, makespan: int) -> bool:
    """Puts a new arc on the tabu list. Returns whether the search is in a cycle, found by Brent's method."""
    status, tabu = search.status[0], search.tabu
    for age in range(len(tabu) - 1, 0, -1):
        tabu[age, 0], tabu[age, 1] = tabu[age - 1, 0], tabu[age - 1, 1]
    tabu[0, 0], tabu[0, 1] = first, second

    trail = np.uint64(status.trail) << np.uint64(_TRAIL_BITS)
    arc = np.uint64(first) * _TRAIL_PRIME + np.uint64(second)
    status.trail = trail + arc * _TRAIL_PRIME + np.uint64(makespan)
    in_cycle = status.steps > 0 and status.trail == status.landmark
    status.steps += 1
    if status.steps & (status.steps - 1) == 0:  # a power of two
        status.landmark = status.trail
    return in_cycle
