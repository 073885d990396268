"""The neighbourhood of tabu search for the makespan of a general shop without downtime.

A move takes an operation of one critical path to its best place on another machine (Mastrolilli and Gambardella), or
along its block as in N7. Its estimate is the longest path through the operations that it moves, with all other heads
and tails taken as they are.
"""

from typing import NamedTuple

from coop.kernels.casts import uint32
from coop.kernels.general.graph import Graph, changeover, critical_predecessor
from coop.kernels.general.placement import nonstop_end
from coop.kernels.general.shop import NEVER, PackedShop
from coop.kernels.general.tabu_run import ADMISSIBLE, TabuRun, consider, is_tabu_pair
from coop.kernels.jit import inline
from coop.kernels.rng import below

THRIFT_BITS = 4  # binary places of `Insertions.thrift`
_MAX_REACH = 32  # how many operations one move may pass
_PLACE_WORK = 12  # about the nanoseconds that it takes to price one place


class Insertions(NamedTuple):
    thrift: int  # how much of the change in an operation's time counts against a move to another machine


@inline
def consider_insertions(insertions: Insertions, shop: PackedShop, graph: Graph, run: TabuRun, makespan: int) -> int:
    """Follows one critical path back from its end, block by block. Where critical paths part, chance decides."""
    heads, none, jobs = graph.heads, len(graph.order), len(shop.last_operation)
    job = below(run.stream, jobs)
    for _ in range(jobs):
        if heads.length[shop.last_operation[job]] == makespan:
            break
        job = job + 1 if job + 1 < jobs else 0
    operation = last = shop.last_operation[job]
    while operation != none:
        _list_other_machines(shop, graph, run, insertions.thrift, operation)
        start, before = heads.length[operation] - graph.time[operation], heads.machine[operation]
        is_queued = before < none and heads.length[before] + heads.gap[operation] == start
        if is_queued and (heads.by_route[operation] < start or below(run.stream, 2)):
            operation = before
            continue
        if operation != last:
            _list_block(shop, graph, run, operation, last)
        operation = last = critical_predecessor(shop, heads, operation, start, none)
    return _PLACE_WORK * run.choices[ADMISSIBLE].listed


@inline
def _list_other_machines(shop: PackedShop, graph: Graph, run: TabuRun, thrift: int, operation: int) -> None:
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
            setup = mode.setup + changeover(shop, graph, mode.machine, before, operation)
            queue = tails.length[after] + graph.setup[after] + changeover(shop, graph, mode.machine, operation, after)
            estimate = nonstop_end(ready, heads.length[before], setup, mode.time) + max(rest, queue)
            least, best_before = (estimate, before) if estimate < least else (least, best_before)
            run.choices[ADMISSIBLE].listed += 1
            if tails.length[after] <= rest:
                break
            before = after
        is_tabu = run.tabu_modes[number] >= run.status[0].iterations
        score = least + ((mode.time - graph.time[operation]) * thrift >> THRIFT_BITS)
        consider(run, is_tabu, least, score, uint32(number), best_before, uint32(none))


@inline
def _list_block(shop: PackedShop, graph: Graph, run: TabuRun, first: int, last: int) -> None:
    """An inner operation goes only to an edge. With changeovers any place can shorten the block, so it tries all."""
    operation = first
    while True:
        anywhere = (operation == first) | (operation == last) | shop.has_changeovers
        if operation != last:
            _list_along(shop, graph, run, operation, last, anywhere, True)
        if operation != first:
            _list_along(shop, graph, run, operation, first, anywhere, False)
        if operation == last:
            return
        operation = graph.tails.machine[operation]


@inline
def _list_along(
    shop: PackedShop, graph: Graph, run: TabuRun, operation: int, edge: int, anywhere: bool, forth: bool
) -> None:
    """The moves of an operation towards an edge of its block: only to the edge, unless `anywhere`.

    The names are those of a move forth. It makes no cycle while the passed operations have longer tails than its route.
    """
    behind, ahead = (graph.heads, graph.tails) if forth else (graph.tails, graph.heads)
    number, other = graph.mode[operation], operation
    machine, previous = shop.modes[number].machine, behind.machine[operation]
    ready, rest = behind.by_route[operation], ahead.by_route[operation]
    # With the operation taken out: when those passed so far end, and the longest path that leaves them by a route.
    end, longest, is_tabu = behind.length[previous], 0, False
    for passed in range(_MAX_REACH):
        other = ahead.machine[other]
        if ahead.length[other] <= rest:
            return
        gap = _gap(shop, graph, machine, previous, other, forth)
        end = nonstop_end(behind.by_route[other], end, gap, graph.time[other])
        longest, previous = max(longest, end + ahead.by_route[other]), other
        is_tabu |= is_tabu_pair(run, operation, other)
        run.choices[ADMISSIBLE].listed += 1
        if (anywhere or other == edge) and (forth or passed):  # for neighbours the two directions are one move
            beyond = ahead.machine[other]
            gap = _gap(shop, graph, machine, other, operation, forth)
            own_end = nonstop_end(ready, end, gap, graph.time[operation])
            queue = ahead.length[beyond] + _gap(shop, graph, machine, operation, beyond, forth)
            estimate = max(longest, own_end + max(rest, queue))
            consider(run, is_tabu, estimate, estimate, number, other if forth else beyond, other)
        if other == edge:
            return


@inline
def _gap(shop: PackedShop, graph: Graph, machine: int, one: int, beyond: int, forth: bool) -> int:
    """The setup between two neighbours, of which `beyond` lies farther in the direction of the move."""
    before, after = (one, beyond) if forth else (beyond, one)
    return graph.setup[after] + changeover(shop, graph, machine, before, after)
