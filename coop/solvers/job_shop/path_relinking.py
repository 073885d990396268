"""Tabu search with path relinking for job shops (Peng, Lu and Cheng).

A move is made only if path lengths prove that it creates no cycle. That test holds with zero times and repeated
machines, but among equal lengths it may reject a feasible move.
"""

import numpy as np

from coop.kernels.job_shop import tabu
from coop.kernels.job_shop.distance import distance
from coop.kernels.job_shop.graph import Numbers, load, new_graph
from coop.kernels.job_shop.n7 import new_moves
from coop.kernels.rng import new_stream
from coop.kernels.tabu_pairs import new_tabu_pairs
from coop.problems import Problem
from coop.problems.objectives import MAKESPAN
from coop.solvers.job_shop.elites import new_elite, random_order, relink, shares_by_job
from coop.solvers.job_shop.two_stages import annealed_start, johnson_order, new_routes
from coop.solvers.relinking import PATH_SHARES, Count, Elite, RelinkingParameters, RelinkingSolver, new_relinking_status

_LARGE = 3000  # operations


class PathRelinking(RelinkingSolver):
    """Short tabu runs, each from a point on the path between two elites, whose results compete to become elites."""

    name = "ts-pr"
    features = ()
    shop_kinds = ("job", "general")
    shop_objectives = (MAKESPAN,)

    class Parameters(RelinkingParameters, frozen=True):
        min_tenure: Count = 6
        max_tenure: Count = 12

        def __post_init__(self) -> None:
            if self.min_tenure > self.max_tenure:
                raise ValueError("min_tenure must not be above max_tenure")
            super().__post_init__()

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self.is_large = problem.size >= _LARGE
        self._graph = new_graph(*problem.operations)
        self._moves = new_moves(self._graph)
        self._johnson_order = johnson_order(problem)
        self._tenure = tabu.Tenure(parameters.min_tenure, parameters.max_tenure)
        self.search = tabu.TabuRun(
            status=new_relinking_status(aspiration=0),
            stream=new_stream(generator),
            current=self._graph.order,
            best=np.zeros(problem.size, np.uint32),
            tabu=new_tabu_pairs(bits=9),
        )
        self.restart(problem.solution(random_order(problem, generator, stagger=0)))

    def advance(self, work: int, until_iteration: int) -> None:
        if work == 0:
            self.founder(np.random.default_rng(0))  # compiles it
        elif self._johnson_order is not None and not self.iterations:  # a random start takes long to recover from
            start = self.new_elite(self.founder(np.random.default_rng(self.search.stream)))
            if start.value < self.status["best_value"]:
                self.begin_run(start.order, start.value)
        super().advance(work, until_iteration)

    def set_up_run(self, value: int | None) -> int:
        self.search.tabu[:] = 0
        self.status["aspiration"] = value = load(self._graph) if value is None else value
        return value

    def continue_run(self, work: int, until_iteration: int) -> int:
        return tabu.advance(self._graph, self.search, self._tenure, self._moves, work, until_iteration)

    def new_elite(self, order: Numbers) -> Elite:
        return new_elite(self._graph, order)

    def distance(self, one: Elite, other: Elite) -> int:
        return distance(one.places, other.places)

    def founder(self, generator: np.random.Generator) -> Numbers:
        if self._johnson_order is None:
            return self.kernel_order(random_order(self.problem, generator, stagger=generator.random()))
        return self.kernel_order(annealed_start(new_routes(self.problem), self._johnson_order, generator))

    def between(self, origin: Elite, guide: Elite, generator: np.random.Generator) -> Numbers:
        if self._johnson_order is None:
            return relink(origin, guide, generator.uniform(*PATH_SHARES))
        return relink(origin, guide, shares_by_job(self.problem, generator))
