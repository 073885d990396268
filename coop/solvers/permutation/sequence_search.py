"""What the local searches over job sequences share: their base class, and NEH (Nawaz, Enscore and Ham)."""

from abc import abstractmethod
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from coop.kernels.jit import inline
from coop.kernels.permutation.neighbourhoods import Shop, best_insertion, copy, evaluate, put
from coop.problems import Order, PermutationShop, Problem, Solution
from coop.solvers.compiled import CompiledSolver
from coop.solvers.permutation.shop_arrays import prepare

Count = Annotated[int, Meta(ge=1, le=10**15)]

STEP_WORK = 20  # of a step's bookkeeping, so that work is spent even where there is nothing to evaluate
_SHOWN_EVERY = 128


class SequenceSearch(CompiledSolver):
    """A search over job sequences whose loop is cut into short steps.

    Its `search` has an `order`, the sequence at hand, and its status has `finished`. Its course is the same however
    the work is sliced.
    """

    def __init__(self, problem: Problem, parameters: Any, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        assert isinstance(problem, PermutationShop)
        self.shop = prepare(problem)
        self._set_up(problem, problem.solution(neh_priority(problem)))

    @abstractmethod
    def _set_up(self, problem: PermutationShop, unsearched: Solution) -> None:
        """Makes `search`, given the jobs in NEH's order of priority as a first `best`."""

    @abstractmethod
    def _run(self, work: int, until_iteration: int) -> None:
        """Calls the compiled loop."""

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        return isinstance(problem, PermutationShop)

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
    """Longest job first for makespan, shortest first for flowtime, earliest due date first for tardiness."""
    lengths = problem.level_times.sum(axis=(1, 2))
    key = {"makespan": -lengths, "flowtime": lengths}.get(problem.objective, problem.cost_terms[0])
    return np.argsort(key, kind="stable").astype(np.int32)


@inline
def may_go_on(shop: Shop, status: Any, work: int, until_iteration: int) -> bool:
    """The test at the head of each loop. It charges for the step to come."""
    spent = shop.work[0]
    shop.work[0] += STEP_WORK
    return spent < work and status.iterations < until_iteration and not status.finished


@inline
def keep_if_best(search: Any, value: int) -> None:
    """Takes the value of `search.order`."""
    if value < search.status[0].best_value:
        search.status[0].best_value = value
        copy(search.best, search.order, len(search.order))


@inline
def neh_step(shop: Shop, search: Any, jobs: Order) -> bool:
    """Inserts the next of `jobs`, a stretch of `search.order`, where it suits the `status.placed` before it best.

    Returns whether that was the last, and then `status.trial_value` is the value of the whole order.
    """
    status = search.status[0]
    job = jobs[status.placed]
    place, _ = best_insertion(shop, jobs, status.placed, job)
    put(jobs, status.placed, place, job)
    status.placed += 1
    done = status.placed == len(jobs)
    # The order is always whole, so on a large shop `best` need not wait for the last job.
    if done or status.placed % _SHOWN_EVERY == 0:
        status.trial_value = evaluate(shop, search.order, len(search.order))
        keep_if_best(search, status.trial_value)
    return done
