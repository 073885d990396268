"""The no-wait makespan as a travelling salesman's tour, by a genetic algorithm."""

from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from coop.kernels.rng import Stream, new_stream
from coop.kernels.tours.assignment import assign
from coop.kernels.tours.edge_assembly import Breeding, Cities, cross, new_breeding, start_tour
from coop.problems import Feature, FlowShop, Order, Problem, Solution
from coop.problems.flow_variants import no_wait_delays
from coop.problems.objectives import MAKESPAN
from coop.solvers import solver
from coop.solvers.compiled import CompiledSolver, new_status
from coop.solvers.permutation.priority_rules import nearest_neighbours
from coop.solvers.solver import State

_NEAR = 10  # the successors of a city that are tried first
_STEP_WORK = 5000  # Python's part
_ARC_WORK = 1 / 8  # of a new tour, for each pair of cities

Size = Annotated[int, Meta(ge=2, le=10_000)]


class TourSearch(NamedTuple):
    status: NDArray[np.void]
    stream: Stream
    best: Order
    duals: NDArray[np.int64]  # of the assignment
    predecessors: NDArray[np.int32]
    tours: Cities
    excesses: NDArray[np.int64]  # of the tours, over the assignment


class EdgeAssembly(CompiledSolver):
    """Breeds tours through the jobs by the edge assembly crossover, in populations of growing size.

    The jobs are the cities, and one more stands for the start and the end. It first solves the assignment relaxation,
    which gives a lower bound, and reduced costs that show which arcs are likely.
    """

    name = "eax"
    features = (Feature.NO_WAIT, Feature.CHANGEOVERS)
    shop_kinds = ("flow",)
    shop_objectives = (MAKESPAN,)

    class Parameters(solver.Parameters, frozen=True):
        population: Size = 24  # the first
        growth: Annotated[float, Meta(ge=1, le=100)] = 2.0
        max_population: Size = 400
        patience: Annotated[int, Meta(ge=1)] = 5  # generations without any gain that end a population

    problem: FlowShop
    parameters: Parameters

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self._cities = cities = problem.jobs + 1
        self._costs = np.pad(no_wait_delays(self.problem.times, self.problem.variant), (0, 1))
        self._costs[-1, :-1] = self.problem.times.sum(axis=1)
        most = max(2, min(parameters.max_population, memory // (16 * cities)))
        first = problem.solution(nearest_neighbours(self._costs[:-1, :-1] - self.problem.times.mean(axis=1)))
        counts = dict.fromkeys(("assigned", "bound", "founded", "turn", "stride", "failures"), 0)
        self.search = TourSearch(
            new_status(best_value=first.value, population=min(parameters.population, most), **counts),
            new_stream(generator),
            first.order,
            duals=np.zeros((2, cities), np.int64),
            predecessors=np.full(cities, -1, np.int32),
            tours=np.zeros((most, cities), np.uint32),
            excesses=np.zeros(most, np.int64),
        )
        self._breeding: Breeding | None = None

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        return Feature.NO_WAIT in problem.features

    @property
    def lower_bound(self) -> int:
        return int(self.status["bound"])

    @property
    def finished(self) -> bool:
        return bool(self.status["best_value"] <= self.status["bound"])

    def advance(self, work: int, until_iteration: int) -> None:
        if work == 0:
            _compile()
        while work > 0 and self.iterations < until_iteration and not self.finished:
            work -= _STEP_WORK + (self._assign() if self.status["assigned"] < self._cities else self._breed())
            self.status["iterations"] += 1

    def offer(self, migrant: Solution) -> bool:
        """It stays out of the population, which would soon hold nothing but its copies."""
        if migrant.value >= self.status["best_value"]:
            return False
        self.restart(migrant)
        return True

    def restart(self, start: Solution) -> None:
        self.status["best_value"], self.search.best[:] = start

    def restore(self, state: State) -> None:
        super().restore(state)
        self._breeding = None

    def _assign(self) -> int:
        search, status, scratch = self.search, self.status, np.zeros((3, self._cities), np.int64)
        work = assign(self._costs, search.duals, search.predecessors, int(status["assigned"]), scratch)
        status["assigned"] += 1
        if status["assigned"] == self._cities:
            status["bound"] = search.duals.sum()
        return work

    def _breed(self) -> int:
        """Founds a tour, or crosses one with the tour that is a stride further on."""
        search, status, breeding = self.search, self.status, self._ready_breeding()
        size = int(status["population"])
        if status["founded"] < size:
            own, work = int(status["founded"]), int(self._cities**2 * _ARC_WORK)
            search.excesses[own] = start_tour(breeding, search.tours[own], search.stream)
            status["founded"] += 1
        else:
            own = status["turn"] = (int(status["turn"]) + 1) % size
            if own == 0 or not status["stride"]:
                status["stride"] = np.random.default_rng([*search.stream, self.iterations]).integers(1, size)
            gain, work = cross(
                breeding, search.tours[own], search.tours[(own + status["stride"]) % size], search.stream
            )
            search.excesses[own] -= gain
            status["failures"] = 0 if gain else status["failures"] + 1
        self._keep_if_best(own)
        if status["failures"] >= self.parameters.patience * size:
            status["population"] = min(round(size * self.parameters.growth), len(search.tours))
            status["founded"] = status["failures"] = status["stride"] = breeding.uses[:] = 0
        return work

    def _ready_breeding(self) -> Breeding:
        if self._breeding is None:
            leaving, entering = self.search.duals
            self._breeding = new_breeding(self._costs - leaving[:, None] - entering, _NEAR)
            for tour in self.search.tours[: self.status["founded"]]:
                self._breeding.uses[np.arange(self._cities), tour] += 1
        return self._breeding

    def _keep_if_best(self, own: int) -> None:
        if (value := self.status["bound"] + self.search.excesses[own]) < self.status["best_value"]:
            successors, order = self.search.tours[own].tolist(), [self._cities - 1]
            for _ in range(self.problem.jobs):
                order.append(successors[order[-1]])
            self.status["best_value"], self.search.best[:] = value, order[1:]


def _compile() -> None:
    costs, tours, stream = np.zeros((2, 2), np.int64), np.zeros((2, 2), np.uint32), new_stream(np.random.default_rng(0))
    assign(costs, costs.copy(), np.full(2, -1, np.int32), 0, np.zeros((3, 2), np.int64))
    breeding = new_breeding(costs, 1)
    start_tour(breeding, tours[0], stream)
    cross(breeding, tours[0], tours[0], stream)
