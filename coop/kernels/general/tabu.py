"""Tabu search on the graph of a general shop, with insertions or swaps as its neighbourhood.

A change of machine makes the way back tabu. A move on one machine forbids its two operations to pass each other again.
Between iterations the graph is that of the current schedule, with all its heads and tails up to date.
"""

from typing import NamedTuple

from coop.kernels.casts import uint32
from coop.kernels.general.graph import Graph, load, move, store
from coop.kernels.general.insertions import Insertions, consider_insertions
from coop.kernels.general.shop import NEVER, PackedShop
from coop.kernels.general.swaps import Swaps, consider_swaps
from coop.kernels.general.tabu_run import ADMISSIBLE, FALLBACK, TabuRun
from coop.kernels.jit import by_class, kernel
from coop.kernels.rng import below
from coop.kernels.tabu_pairs import forbid

# Work, in about nanoseconds: of any iteration, and of renewing one operation's head or tail after its move.
_ITERATION_WORK, _OPERATION_WORK = 200, 4

# Each calls `consider` for its moves, and returns the work that it spent.
_consider_moves = by_class({Insertions: consider_insertions, Swaps: consider_swaps})


class Tenures(NamedTuple):
    """The least number of iterations for which each stays tabu. A tenure is drawn from that up to twice that."""

    pair: int
    mode: int


@kernel
def advance(
    shop: PackedShop,
    graph: Graph,
    run: TabuRun,
    neighbourhood: Insertions | Swaps,
    tenures: Tenures,
    work: int,
    until_iteration: int,
) -> int:
    """Searches on from `run.current`, at most until `failures` reaches `patience`. Returns the work left."""
    status, choices = run.status[0], run.choices
    value = load(shop, graph, run.current)
    while work > 0 and status.iterations < until_iteration and status.failures < status.patience:
        status.iterations += 1
        status.failures += 1
        for choice in choices:
            choice.score, choice.ties, choice.listed = NEVER, 0, 0
        work -= _consider_moves(neighbourhood, shop, graph, run, value)
        work -= _ITERATION_WORK + _OPERATION_WORK * len(graph.order)
        choice = choices[ADMISSIBLE if choices[ADMISSIBLE].ties else FALLBACK]
        if not choice.ties:  # there is no move at all
            status.failures = status.patience
            break

        operation, now = shop.modes[choice.mode].operation, status.iterations
        keeps_machine = choice.mode == graph.mode[operation]
        shortest = tenures.pair if keeps_machine else tenures.mode
        until = now + shortest + below(run.stream, shortest + 1)
        if keeps_machine:
            forbid(run.tabu_pairs, operation, uint32(choice.passed), now, until)
        else:
            run.tabu_modes[graph.mode[operation]] = until

        value = move(shop, graph, uint32(choice.mode), uint32(choice.before))
        if value < status.best_value:
            status.best_value, status.failures = value, 0
            store(graph, run.best)
    store(graph, run.current)
    return work
