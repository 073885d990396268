"""The hybrid tabu search of Chen, Pan and Wu (2008), and the pure tabu search that is its control."""

from typing import Annotated, ClassVar

import numpy as np
from msgspec import Meta

from coop.kernels.rng import new_stream
from coop.kernels.sequence_search.hybrid_tabu import BUILDING, SCANNING, HybridTabuRules, HybridTabuState, run_search
from coop.kernels.sequence_search.steps import NO_VALUE
from coop.kernels.sequence_search.swap_tabu import NEW_SCAN, NONE, new_tabu_list
from coop.problems import PermutationShop, Solution
from coop.solvers import solver
from coop.solvers.compiled import new_status
from coop.solvers.permutation.sequence_search import Count, SequenceSearch


class PureParameters(solver.Parameters, frozen=True, kw_only=True):
    tabu_length: Annotated[int, Meta(ge=0, le=10_000)] = 7
    max_iterations: Count | None = None  # by default 3,000 up to 10 jobs, 2,000 up to 20, and 1,200 beyond
    max_failures: Count | None = None  # in a row; by default half of those numbers


class HybridParameters(PureParameters, frozen=True, kw_only=True):
    threshold: Count = 20  # failures in a row before NEH rebuilds a substring


class PureTabu(SequenceSearch):
    """From NEH, always makes the best swap that is not tabu or that beats the best so far."""

    name = "ts"
    Parameters: ClassVar[type[PureParameters]] = PureParameters
    parameters: PureParameters

    def _set_up(self, problem: PermutationShop, initial: Solution) -> None:
        chosen = self.parameters
        usual = 3000 if problem.jobs <= 10 else 2000 if problem.jobs <= 20 else 1200
        limits = chosen.max_iterations or usual, chosen.max_failures or usual // 2
        self._rules = HybridTabuRules(*limits, self._threshold(), initial.order)
        self._values = np.zeros(problem.jobs, np.int64)
        status = new_status(
            best_value=initial.value,
            finished=0,
            phase=BUILDING,
            record=NO_VALUE,  # the paper's best so far, which a half-built order does not set
            age=0,  # iterations since the last restart
            failures=0,
            stalled=0,  # failures since the last rebuilding
            low=0,
            high=problem.jobs,
            placed=0,
            trial_value=NO_VALUE,
            **NEW_SCAN,
        )
        best, order = initial.order.copy(), initial.order.copy()
        self.search = HybridTabuState(
            status, best, order, new_tabu_list(chosen.tabu_length), new_stream(self.generator)
        )

    def _threshold(self) -> int:
        return NO_VALUE

    def _run(self, work: int, until_iteration: int) -> None:
        run_search(self.shop, self.search, self._rules, self._values, work, until_iteration)

    def offer(self, migrant: Solution) -> bool:
        """Jumps to a migrant that beats the best so far, as if its own move had found it."""
        if migrant.value >= self.status["best_value"]:
            return False
        self._jump(migrant)
        return True

    def restart(self, start: Solution) -> None:
        self._jump(start)
        self._set_status(finished=0, age=0)

    def _jump(self, solution: Solution) -> None:
        self._set_best(solution)
        self.search.order[:] = solution.order
        self.search.tabu.fill(NONE)
        self._set_status(phase=SCANNING, record=solution.value, failures=0, stalled=0, **NEW_SCAN)


class HybridTabu(PureTabu):
    """Tabu search over swaps. Whenever it stalls, NEH reorders a random substring as a problem of its own."""

    name = "hts"
    Parameters = HybridParameters
    parameters: HybridParameters

    def _threshold(self) -> int:
        return self.parameters.threshold
