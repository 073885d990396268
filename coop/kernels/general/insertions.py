"""Tabu search for the makespan of a general shop without downtime.

A move takes an operation of one critical path to its best place on another machine (Mastrolilli and Gambardella), or
along its block as in N7. Its estimate is the longest path through the operations that it moves, with all other heads
and tails taken as they are.

A change of machine makes the way back tabu. A move along a block forbids its two operations to pass each other again.
"""

from coop.kernels.general.graph import Graph, changeover, critical_predecessor, load, store
from coop.kernels.general.shop import Shop
from coop.kernels.general.tabu import (
    NEVER,
    TabuRun,
    Tactics,
    consider,
    forbid_pair,
    is_tabu_pair,
    make_move,
    start_choosing,
)
from coop.kernels.jit import inline, kernel
from coop.kernels.rng import below

_MAX_REACH = 32  # how many operations one move may pass


@kernel
def advance(shop: Shop, graph: Graph, run: TabuRun, tactics: Tactics, work: int, until_iteration: int) -> int:
    """Searches on from `run.current`, at most until `failures` reaches `patience`. Returns the work left."""
    status, stream, choices = run.status[0], run.stream, run.choices
    makespan = load(shop, graph, run.current)
    while work > 0 and status.iterations < until_iteration and status.failures < status.patience:
        start_choosing(run)
        _list_moves(shop, graph, run, tactics, makespan)
        work -= 200 + 4 * len(graph.order) + 12 * run.choices[0].listed
        choice = choices[0 if choices[0].ties else 1]
        if not choice.ties:
            status.failures = status.patience
            break

        operation = shop.modes[choice.mode].operation
        if choice.mode == graph.mode[operation]:
            forbid_pair(run, tactics, operation, choice.passed)
        else:
            tenure = tactics.shortest_mode + below(stream, tactics.longest_mode - tactics.shortest_mode + 1)
            run.tabu_modes[graph.mode[operation]] = status.iterations + tenure
        makespan = make_move(shop, graph, run, choice)
    store(graph, run.current)
    return work


@inline
def _list_moves(shop: Shop, graph: Graph, run: TabuRun, tactics: Tactics, makespan: int) -> None:
    """Follows one critical path back from its end, block by block. Where critical paths part, chance decides."""
    heads, none, jobs = graph.heads, len(graph.order), len(shop.last_operation)
    job = below(run.stream, jobs)
    for _ in range(jobs):
        if heads.length[shop.last_operation[job]] == makespan:
            break
        job = job + 1 if job + 1 < jobs else 0
    operation = last = shop.last_operation[job]
    while operation != none:
        _list_other_machines(shop, graph, run, tactics, operation)
        start, before = heads.length[operation] - graph.time[operation], heads.machine[operation]
        is_queued = before < none and heads.length[before] + heads.gap[operation] == start
        if is_queued and (heads.by_route[operation] < start or below(run.stream, 2)):
            operation = before
            continue
        if operation != last:
            _list_block(shop, graph, run, operation, last)
        operation = last = critical_predecessor(shop, heads, operation, start, none)


@inline
def _list_other_machines(shop: Shop, graph: Graph, run: TabuRun, tactics: Tactics, operation: int) -> None:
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

        least, best_before = NEVER, before
        for _ in range(_MAX_REACH):
            after = tails.machine[before]
            free = heads.length[before] + mode.setup + changeover(shop, graph, mode.machine, before, operation)
            queue = tails.length[after] + graph.setup[after] + changeover(shop, graph, mode.machine, operation, after)
            estimate = max(ready, free) + mode.time + max(rest, queue)
            least, best_before = (estimate, before) if estimate < least else (least, best_before)
            run.choices[0].listed += 1
            if tails.length[after] <= rest:
                break
            before = after
        is_tabu = run.tabu_modes[number] >= run.status[0].iterations
        score = least + ((mode.time - graph.time[operation]) * tactics.thrift >> 4)
        consider(run, is_tabu, least, score, number, best_before, none)


@inline
def _list_block(shop: Shop, graph: Graph, run: TabuRun, first: int, last: int) -> None:
    operation = first
    while True:
        is_edge = (operation == first) | (operation == last) | shop.has_changeovers
        if operation != last:
            _list_along(shop, graph, run, operation, last, is_edge, True)
        if operation != first:
            _list_along(shop, graph, run, operation, first, is_edge, False)
        if operation == last:
            return
        operation = graph.tails.machine[operation]


@inline
def _list_along(
    shop: Shop,
    graph: Graph,
    run: TabuRun,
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
        is_tabu |= is_tabu_pair(run, operation, other)
        run.choices[0].listed += 1
        if (anywhere or other == edge) and (forth or passed):  # for neighbours the two directions are one move
            beyond = ahead.machine[other]
            start = max(end + _gap(shop, graph, machine, other, operation, forth), ready)
            queue = ahead.length[beyond] + _gap(shop, graph, machine, operation, beyond, forth)
            estimate = max(longest, start + graph.time[operation] + max(rest, queue))
            consider(run, is_tabu, estimate, estimate, number, other if forth else beyond, other)
        if other == edge:
            return


@inline
def _gap(shop: Shop, graph: Graph, machine: int, one: int, beyond: int, forth: bool) -> int:
    before, after = (one, beyond) if forth else (beyond, one)
    return graph.setup[after] + changeover(shop, graph, machine, before, after)
