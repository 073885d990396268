"""Karabulut's (2016) iterated greedy with random local search."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from coop.kernels.jit import inline, kernel
from coop.kernels.permutation.neighbourhoods import BATCH, INSERT, SWAP, Shop, apply_move, copy, move_values, set_base
from coop.kernels.rng import Stream, below, new_stream, uniform
from coop.problems import Order, PermutationShop, Solution, bounds
from coop.solvers import solver
from coop.solvers.compiled import new_status
from coop.solvers.permutation.sequence_search import Count, SequenceSearch, keep_if_best, may_go_on, neh_step
from coop.solvers.solver import NO_VALUE

BUILDING, IMPROVING = range(2)


class Parameters(solver.Parameters, frozen=True, kw_only=True):
    removed: Count = 4
    temperature: Annotated[float, Meta(ge=0, le=1e9)] = 1.0  # as a multiple of `base_temperature`
    insert_share: Annotated[float, Meta(ge=0, le=1)] = 0.5  # of the local search's moves; the rest are swaps
    patience: Count | None = None  # failures in a row that end the local search; by default, the number of jobs
    independence: Annotated[float, Meta(ge=0, le=1e9)] = 0.0  # a migrant must lead by this many times `pace`


class Rules(NamedTuple):
    removed: int
    temperature: float
    insert_share: float
    patience: int
    independence: float


class Search(NamedTuple):
    status: NDArray[np.void]
    best: Order
    current: Order
    order: Order  # the trial
    own_best: Order  # of the search's own course, which a migrant in `best` may be ahead of
    stream: Stream


class Batch(NamedTuple):
    moves: NDArray[np.int32]
    values: NDArray[np.int64]
    streams: Stream  # as it stood after each move was drawn


class IgRls(SequenceSearch):
    """Removes a few jobs, puts each back at its best place, tries random moves, and accepts by Metropolis's rule."""

    name = "ig-rls"
    Parameters = Parameters

    def _set_up(self, problem: PermutationShop, unsearched: Solution) -> None:
        chosen, jobs = self.parameters, problem.jobs
        temperature = chosen.temperature * base_temperature(problem)
        patience = (chosen.patience or jobs) if jobs > 1 else 0
        self._rules = Rules(min(chosen.removed, jobs), temperature, chosen.insert_share, patience, chosen.independence)
        self._batch = Batch(np.zeros((BATCH, 3), np.int32), np.zeros(BATCH, np.int64), np.zeros(BATCH, np.uint64))
        status = new_status(
            best_value=unsearched.value,
            finished=0,
            phase=BUILDING,
            current_value=NO_VALUE,  # until the start has had its local search
            trial_value=NO_VALUE,
            placed=0,
            failures=0,
            own_value=unsearched.value,
            has_lead=0,
            pace=0.0,  # the gains of `own_value`, each times the iterations then over the iterations now
        )
        best, current, order, own_best = (unsearched.order.copy() for _ in range(4))
        self.search = Search(status, best, current, order, own_best, new_stream(self.generator))

    def _run(self, work: int, until_iteration: int) -> None:
        _search(self.shop, self.search, self._rules, self._batch, work, until_iteration)

    def offer(self, migrant: Solution) -> bool:
        """A better migrant becomes `best`. Whether the search follows it is settled at the end of each iteration."""
        if migrant.value >= self.status["best_value"]:
            return False
        self._set_best(migrant)
        return True

    def take_lead(self) -> Solution | None:
        """A gain on the search's own course that falls short of a migrant."""
        has_lead, self.status["has_lead"] = self.status["has_lead"], 0
        return Solution(int(self.status["own_value"]), self.search.own_best.copy()) if has_lead else None

    def restart(self, start: Solution) -> None:
        self._set_best(start)
        self.search.order[:] = start.order
        self._set_status(phase=IMPROVING, current_value=NO_VALUE, trial_value=start.value, failures=0)
        self._set_status(own_value=start.value, has_lead=0, pace=0)


def base_temperature(problem: PermutationShop) -> float:
    """Karabulut's: a tenth of the mean cost of ending at a makespan bound. For makespan, Ruiz and Stuetzle's."""
    if problem.objective == "makespan":
        return 0.4 * float(problem.times.mean()) / 10
    due, weights = problem.cost_terms
    lateness = bounds.flow_makespan(problem.level_times) - due.astype(float)
    return max(0.0, float((weights * lateness).mean()) / 10)


@kernel
def _search(shop: Shop, search: Search, rules: Rules, batch: Batch, work: int, until: int) -> None:
    status = search.status[0]
    while may_go_on(shop, status, work, until):
        if status.phase == BUILDING:
            if neh_step(shop, search, search.order):
                status.phase, status.failures = IMPROVING, 0
        elif status.failures < rules.patience:
            _seek_gain(shop, search, rules, batch, work)
        else:
            status.iterations += status.current_value != NO_VALUE
            _keep_pace(search, rules.independence)
            _judge_trial(search, rules.temperature)
            _destroy(search, rules.removed)


@inline
def _seek_gain(shop: Shop, search: Search, rules: Rules, batch: Batch, work: int) -> None:
    """Tries random moves until one gains, or patience or work runs out.

    Moves are evaluated a batch at a time. Those after the first gain are forgotten and the random stream is wound
    back, so the course is exactly that of trying them one by one.
    """
    status, order, stream, moves = search.status[0], search.order, search.stream, batch.moves
    jobs = len(order)
    set_base(shop, order, jobs)
    while status.failures < rules.patience:
        count = min(BATCH, rules.patience - status.failures)
        for move in range(count):
            kind = INSERT if uniform(stream) < rules.insert_share else SWAP
            source, target = below(stream, jobs), below(stream, jobs - 1)
            moves[move, 0], moves[move, 1], moves[move, 2] = kind, source, target + (target >= source)
            batch.streams[move] = stream[0]
        move_values(shop, order, jobs, moves, count, status.trial_value - 1, batch.values)
        for move in range(count):
            if batch.values[move] < status.trial_value:
                apply_move(order, moves[move, 0], moves[move, 1], moves[move, 2])
                status.trial_value, status.failures, stream[0] = batch.values[move], 0, batch.streams[move]
                keep_if_best(search, status.trial_value)
                return
        status.failures += count
        if shop.work[0] >= work:
            return


@inline
def _keep_pace(search: Search, independence: float) -> None:
    """Notes the trial's gain, and puts a migrant in its place if that is too far ahead to be caught up with.

    A lead that is only polish leaves no slack for a rebuilt sequence, so that to follow it slows the search down.
    """
    status, jobs = search.status[0], len(search.order)
    status.pace *= status.iterations / (status.iterations + 1)
    if status.trial_value < status.own_value:
        status.pace += status.own_value - status.trial_value
        status.own_value, status.has_lead = status.trial_value, status.trial_value > status.best_value
        copy(search.own_best, search.order, jobs)
    if status.own_value - status.best_value > independence * status.pace:
        status.own_value = status.trial_value = status.best_value
        status.has_lead = 0
        copy(search.order, search.best, jobs)


@inline
def _judge_trial(search: Search, temperature: float) -> None:
    """Leaves the one that is kept in both `current` and `order`."""
    status, jobs = search.status[0], len(search.order)
    loss = status.trial_value - status.current_value
    if loss <= 0 or (temperature > 0 and uniform(search.stream) < math.exp(-loss / temperature)):
        status.current_value = status.trial_value
        copy(search.current, search.order, jobs)
    else:
        copy(search.order, search.current, jobs)


@inline
def _destroy(search: Search, removed: int) -> None:
    """Sends random jobs to the end of the order, where they wait in turn for NEH."""
    status, order = search.status[0], search.order
    for gone in range(removed):
        apply_move(order, INSERT, below(search.stream, len(order) - gone), len(order) - 1)
    status.phase, status.placed = BUILDING, len(order) - removed
