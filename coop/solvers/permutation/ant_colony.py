"""The ant colony algorithm of Ahmadizar, Barzinpour and Arkat."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from coop.kernels.jit import inline, kernel
from coop.kernels.permutation.neighbourhoods import INSERT, Shop, apply_move, best_insertion, copy, evaluate, put, take
from coop.kernels.rng import Stream, new_stream, uniform
from coop.problems import Order, PermutationShop, Solution
from coop.solvers import solver
from coop.solvers.compiled import new_status
from coop.solvers.permutation.pheromone import new_trails, reinforce
from coop.solvers.permutation.sequence_search import Count, SequenceSearch, keep_if_best, may_go_on
from coop.solvers.solver import NO_VALUE

Floats = NDArray[np.float64]
Share = Annotated[float, Meta(ge=0, le=1)]
Positive = Annotated[float, Meta(ge=1e-100, le=1e100)]

BUILDING, IMPROVING = range(2)


class Parameters(solver.Parameters, frozen=True, kw_only=True):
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


class Rules(NamedTuple):
    ants: int
    max_iterations: int
    tau0: float
    q0: float
    rho: float
    z: float
    local_search: float
    keeps_leader: bool
    appeal: Floats  # by job: its heuristic value to the power beta


class Search(NamedTuple):
    status: NDArray[np.void]
    best: Order
    order: Order  # the ant's: the jobs it has placed, then the rest
    leader: Order  # the solution that lays the trail
    stream: Stream
    trail_counts: NDArray[np.int32]
    trail_jobs: NDArray[np.int32]
    trails: Floats


class AntColony(SequenceSearch):
    """Ants fill the positions in turn, led by trails and two priority rules, and then try moving a few jobs."""

    name = "aco"
    Parameters = Parameters

    def _set_up(self, problem: PermutationShop, unsearched: Solution) -> None:
        chosen = self.parameters
        z = chosen.z * 10**problem.value_decimals if chosen.z else usual_z(problem)
        heuristic = heuristic_values(problem, chosen.heuristic)
        appeal = (heuristic / heuristic.max()) ** chosen.beta
        self._rules = Rules(
            ants=chosen.ants,
            max_iterations=chosen.max_iterations,
            tau0=chosen.tau0,
            q0=chosen.q0,
            rho=chosen.rho,
            z=z,
            local_search=chosen.local_search,
            keeps_leader=chosen.update == "best-so-far",
            appeal=appeal,
        )
        self._attraction = self._rules.tau0 * appeal
        status = new_status(
            best_value=unsearched.value,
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
        best, order, leader = (unsearched.order.copy() for _ in range(3))
        self.search = Search(status, best, order, leader, new_stream(self.generator), *new_trails(problem.jobs))

    def _run(self, work: int, until_iteration: int) -> None:
        _search(self.shop, self.search, self._rules, self._attraction, work, until_iteration)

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
    terms = 1 if problem.objective == "makespan" else max(1, problem.cost_terms[1].sum(dtype=float))
    return float(problem.times.size * max(1, problem.times.max() / 100) * terms)


@kernel
def _search(shop: Shop, search: Search, rules: Rules, attraction: Floats, work: int, until: int) -> None:
    status, order = search.status[0], search.order
    jobs = len(order)
    while may_go_on(shop, status, work, until):
        if status.phase == BUILDING:
            _fill_position(search, rules, attraction, status.cursor)
            status.cursor += 1
            shop.work[0] += jobs - status.cursor
            if status.cursor == jobs:
                status.trial_value = evaluate(shop, order, jobs)
                status.phase, status.cursor, status.move_from, status.move_to = IMPROVING, 0, 0, 0
        elif status.cursor < jobs:
            _try_next_job(shop, search, rules.local_search)
        else:
            _end_tour(search)
            if status.ant == rules.ants:
                _end_iteration(search, rules)


@inline
def _fill_position(search: Search, rules: Rules, attraction: Floats, position: int) -> None:
    """The transition rule. Between calls, `attraction` holds each job's where it has no trail."""
    order, marked = search.order, search.trail_jobs[position, : search.trail_counts[position]]
    for slot, job in enumerate(marked):
        attraction[job] = search.trails[position, slot] * rules.appeal[job]
    chosen = position
    if uniform(search.stream) < rules.q0:
        strongest = -1.0
        for place in range(position, len(order)):
            pull = attraction[np.uint32(order[np.uint32(place)])]
            if pull > strongest:
                chosen, strongest = place, pull
    else:
        total = 0.0
        for job in order[position:]:
            total += attraction[job]
        left = uniform(search.stream) * total - attraction[order[chosen]]
        while left >= 0 and chosen < len(order) - 1:
            chosen += 1
            left -= attraction[order[chosen]]
    order[position], order[chosen] = order[chosen], order[position]
    for job in marked:
        attraction[job] = rules.tau0 * rules.appeal[job]


@inline
def _try_next_job(shop: Shop, search: Search, chance: float) -> None:
    """Finds the best place of the next job to be drawn. The ant's order stays as it was built until all are tried."""
    status, order = search.status[0], search.order
    while status.cursor < len(order):
        source = status.cursor
        status.cursor += 1
        if uniform(search.stream) < chance:
            job = take(order, len(order), source)
            target, value = best_insertion(shop, order, len(order) - 1, job)
            put(order, len(order) - 1, source, job)
            if value < status.trial_value:
                status.move_from, status.move_to, status.trial_value = source, target, value
            return


@inline
def _end_tour(search: Search) -> None:
    status, order = search.status[0], search.order
    apply_move(order, INSERT, status.move_from, status.move_to)
    keep_if_best(search, status.trial_value)
    if status.trial_value < status.leader_value:
        status.leader_value = status.trial_value
        copy(search.leader, order, len(order))
    status.phase, status.cursor = BUILDING, 0
    status.ant += 1


@inline
def _end_iteration(search: Search, rules: Rules) -> None:
    status = search.status[0]
    target = rules.z / max(1, status.leader_value)
    for position, job in enumerate(search.leader):
        reinforce(search, position, job, rules.tau0, rules.rho, target)
    if not rules.keeps_leader:
        status.leader_value = NO_VALUE
    status.ant = 0
    status.iterations += 1
    status.age += 1
    status.finished = status.age >= rules.max_iterations
