"""The base class of the local searches over job sequences, and the order in which NEH takes the jobs."""

from abc import abstractmethod
from typing import Annotated

import numpy as np
from msgspec import Meta

from coop.problems import Order, PermutationShop, Problem, Solution
from coop.problems.objectives import FLOWTIME, MAKESPAN, SUMS
from coop.solvers.compiled import CompiledSolver
from coop.solvers.permutation.shop_arrays import prepare
from coop.solvers.solver import Parameters

Count = Annotated[int, Meta(ge=1, le=10**15)]


class SequenceSearch(CompiledSolver):
    """A search over job sequences whose loop is cut into short steps.

    Its `search` has an `order`, the sequence at hand, and its status has `finished`. Its course is the same however
    the work is sliced.
    """

    shop_kinds = ("flow", "reentrant")
    shop_objectives = (MAKESPAN, *SUMS)
    problem: PermutationShop

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self.shop = prepare(problem)
        self._set_up(self.problem, problem.solution(neh_priority(self.problem)))

    @abstractmethod
    def _set_up(self, problem: PermutationShop, initial: Solution) -> None:
        """Makes `search`, given the jobs in NEH's order of priority as a first `best`."""

    @abstractmethod
    def _run(self, work: int, until_iteration: int) -> None:
        """Calls the compiled loop."""

    def advance(self, work: int, until_iteration: int) -> None:
        self.shop.work[0] = 0
        self._run(work, until_iteration)

    @property
    def finished(self) -> bool:
        return bool(self.status["finished"])

    def _set_status(self, **fields: int) -> None:
        for name, value in fields.items():
            self.status[name] = value

    def _set_best(self, solution: Solution) -> None:
        self.status["best_value"], self.search.best[:] = solution

    def _keep_if_best(self, solution: Solution) -> None:
        if solution.value < self.status["best_value"]:
            self._set_best(solution)


def neh_priority(problem: PermutationShop) -> Order:
    """Longest job first for makespan, shortest first for flowtime, earliest due date first for tardiness.

    The numbers that part factories go before all jobs.
    """
    lengths = problem.level_times.sum(axis=(1, 2))
    key = {MAKESPAN: -lengths, FLOWTIME: lengths}.get(problem.criterion, problem.cost_terms[0])
    return np.append(np.arange(problem.jobs, problem.size), np.argsort(key, kind="stable")).astype(np.int32)
