"""The fast iterated greedy, for every permutation shop and objective."""

from typing import Annotated

from msgspec import Meta

from coop.kernels.permutation.shops import FlowMakespan
from coop.kernels.rng import new_stream
from coop.kernels.sequence_search.iterated_greedy import (
    ANNEALING,
    BUILDING,
    IMPROVING,
    GreedyRules,
    GreedyState,
    run_search,
)
from coop.kernels.sequence_search.steps import NO_VALUE
from coop.problems import PermutationShop, Solution
from coop.solvers import solver
from coop.solvers.compiled import new_status
from coop.solvers.permutation.sequence_search import Count, SequenceSearch

_LONGEST_NEH = 2e9  # in work

Temperature = Annotated[float, Meta(gt=0, le=1e6)]


class GreedyParameters(solver.Parameters, frozen=True, kw_only=True):
    """Temperatures are multiples of what it would cost to delay the schedule by the mean processing time."""

    removed: Count | None = None  # by default, 2 for a flow shop's makespan and otherwise 6
    temperature: Annotated[float, Meta(ge=0, le=1e6)] | None = None  # by default, 0.07 and 0.04 likewise
    # A flow shop's makespan has no use for the rest.
    insert_share: Annotated[float, Meta(ge=0, le=1)] = 0.4  # of the local search's moves; the rest are swaps
    patience: Count | None = None  # iterations without gain before a fresh start; by default, 30 for each job
    hot: Temperature = 0.16  # an annealing starts between this and a quarter of it
    cold: Temperature = 0.007  # and ends here
    growth: Annotated[float, Meta(ge=1, le=100)] = 2.0  # of each annealing's length on the one before


class IteratedGreedy(SequenceSearch):
    """Removes a few jobs, puts each back at its best place, descends to a local optimum and accepts by Metropolis.

    A flow shop's makespan has a quick neighbourhood, which also improves the sequence while the jobs are out. Elsewhere
    an iteration is slow, so series of iterations alternate with ever longer annealings from the best solution.
    """

    name = "ig"
    Parameters = GreedyParameters
    parameters: GreedyParameters

    def _set_up(self, problem: PermutationShop, initial: Solution) -> None:
        chosen, jobs = self.parameters, problem.jobs
        anneals = not isinstance(self.shop, FlowMakespan)
        removed, temperature = (6, 0.04) if anneals else (2, 0.07)
        self._rules = GreedyRules(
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
            iterations_per_round=min(4.0, 60**3 / jobs**3),
        )
        status = new_status(
            best_value=initial.value,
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
        best, current, order = (initial.order.copy() for _ in range(3))
        self.search = GreedyState(status, best, current, order, new_stream(self.generator))
        if anneals and jobs**2 * problem.times.size / 200 > _LONGEST_NEH:
            self.restart(initial)

    def _run(self, work: int, until_iteration: int) -> None:
        run_search(self.shop, self.search, self._rules, work, until_iteration)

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
