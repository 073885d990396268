"""The ant colony algorithm of Ahmadizar, Barzinpour and Arkat."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from coop.kernels.portable_math import power
from coop.kernels.rng import new_stream
from coop.kernels.sequence_search.ant_colony import BUILDING, ColonyRules, ColonyState, run_search
from coop.kernels.sequence_search.pheromone import new_trails
from coop.kernels.sequence_search.steps import NO_VALUE
from coop.problems import PermutationShop, Solution
from coop.problems.objectives import MAKESPAN
from coop.solvers import solver
from coop.solvers.compiled import new_status
from coop.solvers.permutation.sequence_search import Count, SequenceSearch

Floats = NDArray[np.float64]
Share = Annotated[float, Meta(ge=0, le=1)]
Positive = Annotated[float, Meta(ge=1e-100, le=1e100)]


class ColonyParameters(solver.Parameters, frozen=True, kw_only=True):
    ants: Count = 5
    max_iterations: Count = 2500
    tau0: Positive = 1e-6  # the first strength of every trail
    q0: Share = 0.97  # how often an ant takes the most attractive job rather than drawing one
    beta: Annotated[float, Meta(ge=0, le=100)] = 1e-4  # the weight of the heuristic beside the trails
    rho: Annotated[float, Meta(gt=0, le=1)] = 0.01
    z: Positive | None = None  # a reinforced trail tends to z / value; by default `usual_z`
    heuristic: Literal["a", "b", "c", "d", "e", "f"] = "c"
    local_search: Share = 0.02  # each job's chance of being tried in every position
    update: Literal["best-so-far", "iteration-best"] = "best-so-far"


class AntColony(SequenceSearch):
    """Ants fill the positions in turn, led by trails and two priority rules, and then try moving a few jobs."""

    name = "aco"
    Parameters = ColonyParameters
    parameters: ColonyParameters

    def _set_up(self, problem: PermutationShop, initial: Solution) -> None:
        chosen = self.parameters
        z = chosen.z * 10**problem.value_decimals if chosen.z else usual_z(problem)
        heuristic = heuristic_values(problem, chosen.heuristic)
        visibility = np.array([power(share, chosen.beta) for share in (heuristic / heuristic.max()).tolist()])
        self._rules = ColonyRules(
            ants=chosen.ants,
            max_iterations=chosen.max_iterations,
            tau0=chosen.tau0,
            q0=chosen.q0,
            rho=chosen.rho,
            z=z,
            local_search=chosen.local_search,
            keeps_leader=chosen.update == "best-so-far",
            visibility=visibility,
        )
        self._attraction = self._rules.tau0 * visibility
        status = new_status(
            best_value=initial.value,
            finished=0,
            phase=BUILDING,
            age=0,  # iterations since the last restart
            ant=0,
            cursor=0,  # the next position to fill, or the next whose job may be moved
            leader_value=NO_VALUE,
            trial_value=NO_VALUE,
            move_from=0,
            move_to=0,
        )
        best, order, leader = (initial.order.copy() for _ in range(3))
        self.search = ColonyState(status, best, order, leader, new_stream(self.generator), *new_trails(problem.jobs))

    def _run(self, work: int, until_iteration: int) -> None:
        run_search(self.shop, self.search, self._rules, self._attraction, work, until_iteration)

    def offer(self, migrant: Solution) -> bool:
        """A migrant that beats the colony's leader lays the trail in its place.

        The old trails are wiped: they tie jobs to positions, so ants that follow two sequences at once fit neither.
        """
        if migrant.value >= self.status["leader_value"]:
            return False
        self.status["leader_value"], self.search.leader[:] = migrant
        self.search.trail_counts.fill(0)
        self._keep_if_best(migrant)
        return True

    def restart(self, start: Solution) -> None:
        self._set_best(start)
        self.search.leader[:] = start.order
        self.search.trail_counts.fill(0)
        self._set_status(finished=0, phase=BUILDING, age=0, ant=0, cursor=0, leader_value=start.value)


def heuristic_values(problem: PermutationShop, case: str) -> Floats:
    """By job: rule 1, after Johnson's, and rule 2, shortest first, combined by a case of the paper's equation 8."""
    route = problem.times.reshape(problem.jobs, -1)

    def length(operations: NDArray[np.int64]) -> Floats:
        return np.maximum(operations.sum(axis=1), 0.5)  # no time at all counts as half a tick

    johnson, shortest = length(route[:, -2:]) / length(route[:, :2]), 1 / length(route)
    first, second = johnson / johnson.sum(), shortest / shortest.sum()
    return {
        "a": first,
        "b": second,
        "c": np.minimum(first, second),
        "d": first * second,
        "e": (first + second) / 2,
        "f": np.maximum(first, second),
    }[case]


def usual_z(problem: PermutationShop) -> float:
    """The paper's n m, for makespans of times up to 100. Larger values scale it, to keep trails above tau0."""
    terms = 1 if problem.criterion is MAKESPAN else max(1, problem.cost_terms[1].sum(dtype=float))
    return float(problem.times.size * max(1, problem.times.max() / 100) * terms)
