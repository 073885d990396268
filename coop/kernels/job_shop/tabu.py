"""Tabu search on the N7 neighbourhood.

A move makes the pair of its operation and its target tabu: for a random number of iterations, no move may exchange the
two again, not even in passing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels import lanes
from coop.kernels.jit import inline, kernel
from coop.kernels.job_shop.graph import Graph, Numbers, Side, Times, can_pass, load, move, move_work
from coop.kernels.job_shop.n7 import Moves, list_moves
from coop.kernels.rng import Stream, below
from coop.kernels.tabu_pairs import TabuPairs, forbid, is_forbidden
from coop.kernels.topological_order import copy_into

_MANY_CYCLES = 4  # among the best moves, as where routes repeat machines. Then one test of all moves is cheaper
_LISTING_WORK = 5  # about the nanoseconds that it takes to list and estimate one move


class Tenure(NamedTuple):
    shortest: int
    longest: int


class TabuRun(NamedTuple):
    status: NDArray[np.void]  # with iterations, best_value, aspiration, failures and patience
    stream: Stream
    current: Numbers  # the graph's order
    best: Numbers
    tabu: TabuPairs


@kernel
def advance(graph: Graph, run: TabuRun, tenure: Tenure, moves: Moves, work: int, until_iteration: int) -> int:
    """Searches on from `run.current`, at most until `failures` reaches `patience`. Returns the work left."""
    status = run.status[0]
    makespan = load(graph)
    while work > 0 and status.iterations < until_iteration and status.failures < status.patience:
        count = list_moves(graph, makespan, run.stream, moves)
        work -= move_work(graph) + _LISTING_WORK * count
        status.iterations += 1
        status.failures += 1
        chosen = _choose(graph, run, moves, count)
        if chosen == count:
            status.failures = status.patience
            continue
        operation, target = moves.operation[chosen], moves.target[chosen]
        duration = tenure.shortest + below(run.stream, tenure.longest - tenure.shortest + 1)
        forbid(run.tabu, operation, target, status.iterations, status.iterations + duration)
        makespan = move(graph, operation, target)
        if makespan < status.best_value:
            status.best_value, status.aspiration, status.failures = makespan, makespan, 0
            copy_into(graph.order, run.best)
    return work


@inline
def _choose(graph: Graph, run: TabuRun, moves: Moves, count: int) -> int:
    """The admissible move with the lowest estimate, a random feasible one if all are tabu, or else `count`."""
    status, estimates, never = run.status[0], moves.estimate, moves.never
    lanes.store(estimates, count, lanes.splat(estimates, never))  # the padding. Moves that have been tried get it too
    fallback, tabu_count, cycles = count, 0, 0
    for _ in range(count):
        chosen = _random_least(estimates, count, run.stream)
        operation, target, estimate = moves.operation[chosen], moves.target[chosen], estimates[chosen]
        if estimate == never:
            break
        estimates[chosen] = never
        ahead = _ahead(graph, operation, target)
        if not can_pass(graph.time, ahead, operation, target):
            cycles += 1
            if cycles == _MANY_CYCLES:
                _strike_cycles(graph, moves, count)
            continue
        if not _is_tabu(ahead.machine, run.tabu, operation, target, status.iterations):
            return chosen
        if estimate < status.aspiration:
            # An estimate can promise a new best and not deliver. Believing it twice would be a cycle.
            status.aspiration = estimate
            return chosen
        tabu_count += 1
        if below(run.stream, tabu_count) == 0:  # each tabu move so far has the same chance
            fallback = chosen
    return fallback


@inline
def _ahead(graph: Graph, operation: int, target: int) -> Side:
    return graph.tails if graph.place[operation] < graph.place[target] else graph.heads


@inline
def _strike_cycles(graph: Graph, moves: Moves, count: int) -> None:
    for index in range(count):
        operation, target = moves.operation[index], moves.target[index]
        if not can_pass(graph.time, _ahead(graph, operation, target), operation, target):
            moves.estimate[index] = moves.never


@inline
def _random_least(values: Times, count: int, stream: Stream) -> int:
    """The index of the least value, and of equals each with the same chance. A vector of padding must follow them."""
    width = lanes.VECTOR_BYTES // values.itemsize
    lowest = lanes.load(values, 0)
    for start in range(width, count, width):
        lowest = lanes.minimum(lowest, lanes.load(values, start))
    least, chosen, seen = lanes.least(lowest), 0, 0
    for start in range(0, count, width):
        ties = lanes.bits(lanes.load(values, start) == least)
        while ties:
            seen += 1
            chosen = chosen if below(stream, seen) else start + lanes.lowest_bit(ties)
            ties &= ties - 1  # clears that bit
    return chosen


@inline
def _is_tabu(ahead: Numbers, tabu: TabuPairs, operation: int, target: int, now: int) -> bool:
    passed = operation
    while passed != target:
        passed = ahead[passed]
        if is_forbidden(tabu, operation, passed, now):
            return True
    return False
