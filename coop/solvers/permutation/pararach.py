"""Pararach's tabu search, in both of its types, from the start of Laha and Sarin (2009)."""

from typing import Annotated, ClassVar

import numpy as np
from msgspec import Meta

from coop.kernels.rng import new_stream
from coop.kernels.sequence_search.pararach import GROWING, SEARCHING, STOPGAP, PararachRules, PararachState, run_search
from coop.kernels.sequence_search.steps import NO_VALUE
from coop.kernels.sequence_search.swap_tabu import NEW_SCAN, NONE, new_tabu_list
from coop.problems import PermutationShop, Solution
from coop.problems.objectives import MAKESPAN
from coop.solvers import solver
from coop.solvers.compiled import new_status
from coop.solvers.permutation.sequence_search import Count, SequenceSearch


class PararachParameters(solver.Parameters, frozen=True, kw_only=True):
    tenure: Annotated[int, Meta(ge=1, le=10_000)] = 5
    random_swaps: Annotated[int, Meta(ge=1, le=100)] = 3  # of neighbours, tried after a failure
    max_iterations: Count = 20_000
    # With more jobs than this the start is slow, so NEH first provides a `best`. The search does not use it.
    stopgap_above: Count = 100


class Pararach(SequenceSearch):
    """Makes the best swap if it sets a record; if not, the best of a few random swaps of neighbours, now tabu."""

    Parameters = PararachParameters
    parameters: PararachParameters
    wraps_around: ClassVar[bool]

    def _set_up(self, problem: PermutationShop, initial: Solution) -> None:
        chosen, jobs = self.parameters, problem.jobs
        insertion_order = initial.order
        if problem.criterion is MAKESPAN:
            insertion_order = np.argsort(problem.level_times.sum(axis=(1, 2)), kind="stable").astype(np.int32)
        drawn_positions = jobs if self.wraps_around else jobs - 1
        positions = np.arange(jobs, dtype=np.int32)
        self._rules = PararachRules(
            chosen.max_iterations, chosen.random_swaps, drawn_positions, insertion_order, positions
        )
        self._values = np.zeros(jobs, np.int64)
        stopgap = jobs > chosen.stopgap_above
        status = new_status(
            best_value=initial.value,
            finished=0,
            phase=STOPGAP if stopgap else GROWING,
            record=NO_VALUE,  # the paper's obj_local
            age=0,  # iterations since the last restart
            placed=0,
            newest=NONE,  # the position of the job inserted last, while the others are being tried elsewhere
            trial_value=NO_VALUE,
            **NEW_SCAN,
        )
        order = (initial.order if stopgap else insertion_order).copy()
        # The paper's counter starts at 1 and frees a swap on reaching the tenure.
        tabu = new_tabu_list(chosen.tenure - 1)
        self.search = PararachState(status, initial.order.copy(), order, tabu, new_stream(self.generator))

    def _run(self, work: int, until_iteration: int) -> None:
        run_search(self.shop, self.search, self._rules, self._values, work, until_iteration)

    def offer(self, migrant: Solution) -> bool:
        """The walk goes on from a migrant better than where it stands. One better than `best` cuts the start short."""
        searching = self.status["phase"] == SEARCHING
        if migrant.value >= self.status["trial_value" if searching else "best_value"]:
            return False
        self._keep_if_best(migrant)
        self._walk_from(migrant, record=min(migrant.value, int(self.status["record"])))
        return True

    def restart(self, start: Solution) -> None:
        self._set_best(start)
        self._walk_from(start, record=NO_VALUE)
        self._set_status(finished=0, age=0)

    def _walk_from(self, solution: Solution, record: int) -> None:
        self.search.order[:] = solution.order
        self.search.tabu.fill(NONE)
        self._set_status(phase=SEARCHING, trial_value=solution.value, record=record)
        self._set_status(**NEW_SCAN | {"move_value": record})


class Pararach1(Pararach):
    name = "pararach1"
    wraps_around = False


class Pararach2(Pararach):
    """As pararach1, but the last job and the first count as neighbours too."""

    name = "pararach2"
    wraps_around = True
