"""Tabu search for the makespan of a general shop without downtime.

A move takes an operation of one critical path to its best place on another machine (Mastrolilli and Gambardella), or
along its block as in N7. Its estimate is the longest path through the operations that it moves, with all other heads
and tails taken as they are.

A change of machine makes the way back tabu. A move along a block forbids its two operations to pass each other again.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.general.graph import Graph, Side, changeover, load, move, store
from coop.kernels.general.shop import Numbers, Shop, Times
from coop.kernels.jit import inline, kernel
from coop.kernels.rng import Stream, below

_PAIR_BITS = 10
_MAX_REACH = 32  # how many operations one move may pass
_NEVER = 2**63 - 1

CHOICE = np.dtype([(name, np.int64) for name in ("score", "ties", "mode", "before", "passed", "listed")])


class Tactics(NamedTuple):
    shortest: int  # tenure of a pair
    longest: int
    shortest_mode: int  # tenure of a mode
    longest_mode: int
    thrift: int  # sixteenths of the change in an operation's time that count against a move


class TabuRun(NamedTuple):
    status: NDArray[np.void]  # with iterations, best_value, failures and patience
    stream: Stream
    current: Numbers  # a list of modes
    best: Numbers
    tabu_modes: Times  # the last iteration in which each is tabu
    tabu_pairs: Times  # a hash table whose rows are a pair, and the same for it


def new_tabu_pairs() -> Times:
    return np.zeros((2**_PAIR_BITS, 2), np.int64)


@kernel
def advance(
    shop: Shop, graph: Graph, run: TabuRun, tactics: Tactics, choices: NDArray[np.void], work: int, until_iteration: int
) -> int:
    """Searches on from `run.current`, at most until `failures` reaches `patience`. Returns the work left.

    `choices` is space for the best admissible move, and a random tabu one to fall back on.
    """
    status, stream = run.status[0], run.stream
    makespan = load(shop, graph, run.current)
    while work > 0 and status.iterations < until_iteration and status.failures < status.patience:
        status.iterations += 1
        status.failures += 1
        for choice in choices:
            choice.score, choice.ties, choice.listed = _NEVER, 0, 0
        _list_moves(shop, graph, run, tactics, choices, makespan)
        work -= 200 + 4 * len(graph.order) + 12 * choices[0].listed
        choice = choices[0 if choices[0].ties else 1]
        if not choice.ties:
            status.failures = status.patience
            break

        operation = shop.modes[choice.mode].operation
        if choice.mode == graph.mode[operation]:
            pair, row = _pair(operation, choice.passed)
            tenure = tactics.shortest + below(stream, tactics.longest - tactics.shortest + 1)
            run.tabu_pairs[row, 0], run.tabu_pairs[row, 1] = pair, status.iterations + tenure
        else:
            tenure = tactics.shortest_mode + below(stream, tactics.longest_mode - tactics.shortest_mode + 1)
            run.tabu_modes[graph.mode[operation]] = status.iterations + tenure
        makespan = move(shop, graph, np.uint32(choice.mode), np.uint32(choice.before))
        if makespan < status.best_value:
            status.best_value, status.failures = makespan, 0
            store(graph, run.best)
    store(graph, run.current)
    return work


@inline
def _list_moves(
    shop: Shop, graph: Graph, run: TabuRun, tactics: Tactics, choices: NDArray[np.void], makespan: int
) -> None:
    """Follows one critical path back from its end, block by block. Where critical paths part, chance decides."""
    heads, none, jobs = graph.heads, len(graph.order), len(shop.last_operation)
    job = below(run.stream, jobs)
    for _ in range(jobs):
        if heads.length[shop.last_operation[job]] == makespan:
            break
        job = job + 1 if job + 1 < jobs else 0
    operation = last = shop.last_operation[job]
    while operation != none:
        _list_other_machines(shop, graph, run, tactics, choices, operation)
        start, before = heads.length[operation] - graph.time[operation], heads.machine[operation]
        is_queued = before < none and heads.length[before] + heads.gap[operation] == start
        if is_queued and (heads.by_route[operation] < start or below(run.stream, 2)):
            operation = before
            continue
        if operation != last:
            _list_block(shop, graph, run, choices, operation, last)
        operation = last = _critical_predecessor(shop, heads, operation, start, none)


@inline
def _critical_predecessor(shop: Shop, heads: Side, operation: int, start: int, none: int) -> np.uint32:
    routes = heads.routes
    if shop.has_links:
        for link in range(routes.first_link[operation], routes.first_link[operation + 1]):
            if heads.length[routes.linked[link]] + routes.link_lag[link] == start:
                return routes.linked[link]
    return routes.neighbour[operation] if heads.by_route[operation] == start else np.uint32(none)


@inline
def _list_other_machines(
    shop: Shop, graph: Graph, run: TabuRun, tactics: Tactics, choices: NDArray[np.void], operation: int
) -> None:
    """The places worth trying lie after all that ends before the job is ready, and before all with a shorter tail.

    None makes a cycle: what ends later is not an ancestor, and what has a longer tail is not a descendant.
    """
    heads, tails, none = graph.heads, graph.tails, len(graph.order)
    ready, rest = heads.by_route[operation], tails.by_route[operation]
    for number in range(shop.first_mode[operation], shop.first_mode[operation + 1]):
        if number == graph.mode[operation]:
            continue
        mode = shop.modes[number]
        before = graph.cursor[mode.machine]
        while before < none and heads.length[before] > ready:
            before = heads.machine[before]
        while tails.machine[before] < none and heads.length[tails.machine[before]] <= ready:
            before = tails.machine[before]
        graph.cursor[mode.machine] = before
        if before < none and heads.length[before] - graph.time[before] >= heads.length[operation]:
            continue  # only where times are zero

        least, best_before = _NEVER, before
        for _ in range(_MAX_REACH):
            after = tails.machine[before]
            free = heads.length[before] + mode.setup + changeover(shop, graph, mode.machine, before, operation)
            queue = tails.length[after] + graph.setup[after] + changeover(shop, graph, mode.machine, operation, after)
            estimate = max(ready, free) + mode.time + max(rest, queue)
            least, best_before = (estimate, before) if estimate < least else (least, best_before)
            choices[0].listed += 1
            if tails.length[after] <= rest:
                break
            before = after
        is_tabu = run.tabu_modes[number] >= run.status[0].iterations
        score = least + ((mode.time - graph.time[operation]) * tactics.thrift >> 4)
        _consider(run, choices, is_tabu, least, score, number, best_before, none)


@inline
def _list_block(shop: Shop, graph: Graph, run: TabuRun, choices: NDArray[np.void], first: int, last: int) -> None:
    operation = first
    while True:
        is_edge = operation == first or operation == last or shop.has_changeovers  # noqa: SIM109
        if operation != last:
            _list_along(shop, graph, run, choices, operation, last, is_edge, True)
        if operation != first:
            _list_along(shop, graph, run, choices, operation, first, is_edge, False)
        if operation == last:
            return
        operation = graph.tails.machine[operation]


@inline
def _list_along(
    shop: Shop,
    graph: Graph,
    run: TabuRun,
    choices: NDArray[np.void],
    operation: int,
    edge: int,
    anywhere: bool,
    forth: bool,
) -> None:
    """The moves of an operation towards an edge of its block: only to the edge, unless `anywhere`.

    The names are those of a move forth. It makes no cycle while the passed operations have longer tails than its route.
    """
    behind, ahead = (graph.heads, graph.tails) if forth else (graph.tails, graph.heads)
    number, other = graph.mode[operation], operation
    machine, previous = shop.modes[number].machine, behind.machine[operation]
    ready, rest = behind.by_route[operation], ahead.by_route[operation]
    end, longest, is_tabu = behind.length[previous], 0, False
    for passed in range(_MAX_REACH):
        other = ahead.machine[other]
        if ahead.length[other] <= rest:
            return
        end = max(end + _gap(shop, graph, machine, previous, other, forth), behind.by_route[other]) + graph.time[other]
        longest, previous = max(longest, end + ahead.by_route[other]), other
        pair, row = _pair(operation, other)
        is_tabu |= (run.tabu_pairs[row, 0] == pair) & (run.tabu_pairs[row, 1] >= run.status[0].iterations)
        choices[0].listed += 1
        if (anywhere or other == edge) and (forth or passed):  # for neighbours the two directions are one move
            beyond = ahead.machine[other]
            start = max(end + _gap(shop, graph, machine, other, operation, forth), ready)
            queue = ahead.length[beyond] + _gap(shop, graph, machine, operation, beyond, forth)
            estimate = max(longest, start + graph.time[operation] + max(rest, queue))
            _consider(run, choices, is_tabu, estimate, estimate, number, other if forth else beyond, other)
        if other == edge:
            return


@inline
def _gap(shop: Shop, graph: Graph, machine: int, one: int, beyond: int, forth: bool) -> int:
    before, after = (one, beyond) if forth else (beyond, one)
    return graph.setup[after] + changeover(shop, graph, machine, before, after)


@inline
def _consider(
    run: TabuRun,
    choices: NDArray[np.void],
    is_tabu: bool,
    estimate: int,
    score: int,
    mode: int,
    before: int,
    passed: int,
) -> None:
    """Keeps the move with the least score, and of equals each with the same chance."""
    is_barred = is_tabu and estimate >= run.status[0].best_value
    choice, score = (choices[1], 0) if is_barred else (choices[0], score)
    if score <= choice.score:
        choice.ties = 1 + choice.ties * (score == choice.score)
        if below(run.stream, choice.ties) == 0:
            choice.score, choice.mode, choice.before, choice.passed = score, mode, before, passed


@inline
def _pair(one: int, other: int) -> tuple[int, np.uint64]:
    """Its key, and its row in the hash table."""
    pair = np.int64(min(one, other)) << 32 | np.int64(max(one, other))
    return pair, np.uint64(pair) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(64 - _PAIR_BITS)
