"""The fast iterated greedy, for every permutation shop and objective."""

from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from coop.kernels.jit import inline, kernel
from coop.kernels.permutation.neighbourhoods import INSERT, Shop, apply_move, copy, evaluate
from coop.kernels.permutation.schedules import DUE, WEIGHT
from coop.kernels.permutation.shops import FlowMakespan, by_shop, sums_costs
from coop.kernels.rng import Stream, below, new_stream, uniform
from coop.problems import Order, PermutationShop, Solution
from coop.solvers import solver
from coop.solvers.compiled import new_status
from coop.solvers.permutation.iterated_greedy_moves import move_jobs, reinsert_jobs, tolerance
from coop.solvers.permutation.sequence_search import Count, SequenceSearch, may_go_on, neh_step
from coop.solvers.solver import NO_VALUE

BUILDING, IMPROVING, ANNEALING = range(3)

_FIRST_ROUNDS = 16  # of the first annealing
_LONGEST_NEH = 2e9  # in work

Heat = Annotated[float, Meta(gt=0, le=1e6)]


class Parameters(solver.Parameters, frozen=True, kw_only=True):
    """Temperatures are multiples of what it would cost to delay the schedule by the mean processing time."""

    removed: Count | None = None  # by default, 2 for a flow shop's makespan and otherwise 6
    temperature: Annotated[float, Meta(ge=0, le=1e6)] | None = None  # by default, 0.07 and 0.04 likewise
    # A flow shop's makespan has no use for the rest.
    insert_share: Annotated[float, Meta(ge=0, le=1)] = 0.4  # of the local search's moves; the rest are swaps
    patience: Count | None = None  # iterations without gain before a fresh start; by default, 30 for each job
    hot: Heat = 0.16  # an annealing starts between this and a quarter of it
    cold: Heat = 0.007  # and ends here
    growth: Annotated[float, Meta(ge=1, le=100)] = 2.0  # of each annealing's length on the one before


class Rules(NamedTuple):
    anneals: bool
    removed: int
    temperature: float
    insert_share: float
    patience: int
    hot: float
    cold: float
    growth: float
    mean_time: float
    spell_per_round: float


class Search(NamedTuple):
    status: NDArray[np.void]
    best: Order
    current: Order
    order: Order  # the trial
    stream: Stream


class IteratedGreedy(SequenceSearch):
    """Removes a few jobs, puts each back at its best place, descends to a local optimum and accepts by Metropolis.

    A flow shop's makespan has a quick neighbourhood, which also improves the sequence while the jobs are out. Elsewhere
    an iteration is dear, so spells of iterations alternate with ever longer annealings from the best solution.
    """

    name = "ig"
    Parameters = Parameters

    def _set_up(self, problem: PermutationShop, unsearched: Solution) -> None:
        chosen, jobs = self.parameters, problem.jobs
        anneals = not isinstance(self.shop, FlowMakespan)
        removed, temperature = (6, 0.04) if anneals else (2, 0.07)
        self._rules = Rules(
            anneals=anneals,
            removed=min(chosen.removed or removed, jobs),
            temperature=float(temperature if chosen.temperature is None else chosen.temperature),
            insert_share=float(chosen.insert_share),
            patience=chosen.patience or 30 * jobs,
            hot=float(chosen.hot),
            cold=float(chosen.cold),
            growth=float(chosen.growth),
            mean_time=float(problem.times.mean()),
            # Greedy iterations do better on 50 jobs, annealing on 150.
            spell_per_round=min(4.0, (60 / jobs) ** 3),
        )
        status = new_status(
            best_value=unsearched.value,
            finished=0,
            phase=BUILDING,
            current_value=NO_VALUE,
            trial_value=NO_VALUE,
            placed=0,
            cursor=0,  # where the local search has got to
            failures=0,
            positions=0,  # tried by `reinsert_jobs`
            delay_cost=0.0,
            record=NO_VALUE,  # the lowest current value since the latest fresh start
            stalled=0,  # iterations since then
            spell=0,  # greedy iterations left before the next annealing
            rounds=0,  # the length of the latest annealing
            rounds_left=0,
            first_heat=0.0,
            heat=0.0,
        )
        best, current, order = (unsearched.order.copy() for _ in range(3))
        self.search = Search(status, best, current, order, new_stream(self.generator))
        if anneals and jobs**2 * problem.times.size / 200 > _LONGEST_NEH:
            self.restart(unsearched)

    def _run(self, work: int, until_iteration: int) -> None:
        _search(self.shop, self.search, self._rules, work, until_iteration)

    def offer(self, migrant: Solution) -> bool:
        """Polishes a new best at once and goes on from it, or back to the annealing that it interrupted."""
        if migrant.value >= self.status["best_value"]:
            return False
        if self.status["phase"] == ANNEALING:
            self.status["current_value"], self.search.current[:] = self.status["trial_value"], self.search.order
        self._polish(migrant)
        return True

    def restart(self, start: Solution) -> None:
        self._set_status(current_value=NO_VALUE, spell=0, rounds=0, rounds_left=0)
        self._polish(start)

    def _polish(self, best: Solution) -> None:
        self._set_best(best)
        self.search.order[:] = best.order
        self._set_status(phase=IMPROVING, trial_value=best.value, placed=len(best.order), failures=0, heat=0)


_local_search = by_shop(
    {
        FlowMakespan: lambda shop, search, rules, work: reinsert_jobs(shop, search, work),
        Shop: lambda shop, search, rules, work: move_jobs(shop, search, rules.insert_share, work),
    }
)


@kernel
def _search(shop: Shop, search: Search, rules: Rules, work: int, until: int) -> None:
    status, order = search.status[0], search.order
    while may_go_on(shop, status, work, until):
        if status.phase == BUILDING:
            if neh_step(shop, search, order):
                status.phase = IMPROVING
        elif _local_search(shop, search, rules, work):
            status.failures = 0
            if status.placed < len(order):
                status.phase = BUILDING
                continue
            status.iterations += 1
            if status.phase == ANNEALING:
                status.rounds_left -= 1
            else:
                _judge_trial(shop, search, rules)
            _start_iteration(shop, search, rules)


@inline
def _judge_trial(shop: Shop, search: Search, rules: Rules) -> None:
    """Leaves the one that is kept in both `current` and `order`. A paused annealing waits in `current`, and wins."""
    status, jobs = search.status[0], len(search.order)
    if status.current_value == NO_VALUE:
        status.record = NO_VALUE
    status.stalled += 1
    if status.trial_value < status.record and not status.rounds_left:
        status.record, status.stalled = status.trial_value, 0
        status.delay_cost = _delay_cost(shop, search.order, rules)
    loss = status.trial_value - status.current_value
    if not status.rounds_left and loss <= tolerance(search.stream, rules.temperature * status.delay_cost):
        status.current_value = status.trial_value
        copy(search.current, search.order, jobs)
    else:
        status.trial_value = status.current_value
        copy(search.order, search.current, jobs)


@inline
def _start_iteration(shop: Shop, search: Search, rules: Rules) -> None:
    status = search.status[0]
    if rules.anneals and not status.rounds_left and not status.spell:
        _start_annealing(shop, search, rules)
    if status.rounds_left:
        warmth = (status.first_heat / rules.cold) ** (status.rounds_left / status.rounds)
        status.phase, status.heat = ANNEALING, status.delay_cost * rules.cold * warmth
    elif status.phase == ANNEALING:
        status.phase, status.heat, status.current_value = IMPROVING, 0.0, NO_VALUE
    elif not rules.anneals:
        _remove_jobs(search, rules.removed)
        status.trial_value = evaluate(shop, search.order, status.placed)
    else:
        # Which jobs end up late is settled early and seldom changes, so a stalled search builds anew.
        afresh = status.stalled >= rules.patience
        _remove_jobs(search, len(search.order) if afresh else rules.removed)
        status.phase, status.spell = BUILDING, status.spell - 1
        if afresh:
            status.current_value = NO_VALUE


@inline
def _start_annealing(shop: Shop, search: Search, rules: Rules) -> None:
    status = search.status[0]
    status.rounds = status.rounds_left = max(_FIRST_ROUNDS, int(status.rounds * rules.growth))
    status.spell = 1 + int(status.rounds * rules.spell_per_round)
    status.first_heat = rules.hot / 4 ** uniform(search.stream)
    status.trial_value, status.delay_cost = status.best_value, _delay_cost(shop, search.best, rules)
    copy(search.order, search.best, len(search.order))


@inline
def _remove_jobs(search: Search, count: int) -> None:
    """Sends random jobs to the end of the order, where they wait in turn for `neh_step`."""
    jobs = len(search.order)
    for gone in range(count):
        apply_move(search.order, INSERT, below(search.stream, jobs - gone), jobs - 1)
    search.status[0].placed = jobs - count


@inline
def _delay_cost(shop: Shop, order: Order, rules: Rules) -> float:
    """What it would cost to delay the whole schedule by the mean processing time. It is the unit of temperature."""
    weight = 0
    if sums_costs(shop):
        evaluate(shop, order, len(order))
        for position, job in enumerate(order):
            weight += shop.terms[WEIGHT, job] * (shop.ready[position] > shop.terms[DUE, job])
    return max(1, weight) * rules.mean_time
