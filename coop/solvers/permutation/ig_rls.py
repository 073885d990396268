"""Karabulut's (2016) iterated greedy with random local search."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from coop.kernels.permutation.neighbourhoods import BATCH
from coop.kernels.rng import new_stream
from coop.kernels.sequence_search.ig_rls import BUILDING, IMPROVING, MoveBatch, RlsRules, RlsState, run_search
from coop.kernels.sequence_search.steps import NO_VALUE
from coop.problems import PermutationShop, Solution, bounds
from coop.problems.objectives import MAKESPAN
from coop.solvers import solver
from coop.solvers.compiled import new_status
from coop.solvers.permutation.sequence_search import Count, SequenceSearch


class RlsParameters(solver.Parameters, frozen=True, kw_only=True):
    removed: Count = 4
    temperature: Annotated[float, Meta(ge=0, le=1e9)] = 1.0  # as a multiple of `base_temperature`
    insert_share: Annotated[float, Meta(ge=0, le=1)] = 0.5  # of the local search's moves; the rest are swaps
    patience: Count | None = None  # failures in a row that end the local search; by default, the number of jobs
    independence: Annotated[float, Meta(ge=0, le=1e9)] = 0.0  # a migrant must lead by this many times `pace`


class IgRls(SequenceSearch):
    """Removes a few jobs, puts each back at its best place, tries random moves, and accepts by Metropolis's rule."""

    name = "ig-rls"
    Parameters = RlsParameters
    parameters: RlsParameters

    def _set_up(self, problem: PermutationShop, initial: Solution) -> None:
        chosen, jobs = self.parameters, problem.jobs
        temperature = chosen.temperature * base_temperature(problem)
        patience = (chosen.patience or jobs) if jobs > 1 else 0
        self._rules = RlsRules(
            min(chosen.removed, jobs), temperature, chosen.insert_share, patience, chosen.independence
        )
        self._batch = MoveBatch(np.zeros((BATCH, 3), np.int32), np.zeros(BATCH, np.int64), np.zeros(BATCH, np.uint64))
        status = new_status(
            best_value=initial.value,
            finished=0,
            phase=BUILDING,
            current_value=NO_VALUE,  # until the start has had its local search
            trial_value=NO_VALUE,
            placed=0,
            failures=0,
            own_value=initial.value,
            has_lead=0,
            pace=0.0,  # the gains of `own_value`, each times the iterations then over the iterations now
        )
        best, current, order, own_best = (initial.order.copy() for _ in range(4))
        self.search = RlsState(status, best, current, order, own_best, new_stream(self.generator))

    def _run(self, work: int, until_iteration: int) -> None:
        run_search(self.shop, self.search, self._rules, self._batch, work, until_iteration)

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
    if problem.criterion is MAKESPAN:
        return 0.4 * float(problem.times.mean()) / 10
    due, weights = problem.cost_terms
    lateness = bounds.flow_makespan(problem.level_times) - due.astype(float)
    return max(0.0, float((weights * lateness).mean()) / 10)
