"""Tabu search for job shops with the first-last neighbourhood, after Velmurugan and Selladurai."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, structs

from coop.kernels.job_shop import first_last
from coop.kernels.job_shop.graph import new_graph
from coop.kernels.rng import new_stream
from coop.problems import Problem, Solution
from coop.problems.objectives import MAKESPAN
from coop.solvers import solver
from coop.solvers.compiled import CompiledSolver, new_status
from coop.solvers.job_shop.dispatching import shortest_first, shortest_waiting_first

ListLength = Annotated[int, Meta(ge=1, le=1000)]
Iterations = Annotated[int, Meta(ge=1, le=10**15)]


class FirstLastTabu(CompiledSolver):
    """Swaps the first or last two operations of a critical block, starting from the SPT schedule.

    Where the paper is silent: the elites are the latest best solutions, and a cycle is a repeat of 16 moves. After a
    cycle the search leaves a random elite by a random swap anywhere in a block, since the best swap leads back into
    the cycle. If that loses nothing the elite keeps it, so that in time a job can cross the middle of a block.
    """

    name = "first-last-ts"
    shop_kinds = ("job",)
    shop_objectives = (MAKESPAN,)

    class Parameters(solver.Parameters, frozen=True):
        start: Literal["non-delay", "shortest"] = "non-delay"  # the form of the SPT rule
        min_tenure: ListLength = 8
        max_tenure: ListLength = 14
        min_elites: ListLength = 5
        max_elites: ListLength = 8
        max_failures: Iterations = 5000  # in a row, between draws of the tenure

        def __post_init__(self) -> None:
            if self.min_tenure > self.max_tenure:
                raise ValueError("min_tenure must not be above max_tenure")
            if self.min_elites > self.max_elites:
                raise ValueError("min_elites must not be above max_elites")

    parameters: Parameters

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self._graph = new_graph(*problem.operations)
        limits = {name: value for name, value in structs.asdict(parameters).items() if name != "start"}
        self._rules = first_last.FirstLastRules(**limits, lower_bound=problem.lower_bound)
        self._scratch = first_last.SwapScratch(*np.zeros((2, problem.size, 2), np.uint32))
        self.search = first_last.FirstLastState(
            status=new_status(
                best_value=0,
                bests=0,  # how many have entered the ring of elites
                failures=0,
                tenure=0,
                ranked=0,  # swaps so far in this iteration, of which `chosen` leads
                chosen=0,
                chosen_rank=0,
                trail=0,
                landmark=0,  # the trail when `steps` was last a power of two
                steps=0,
                elite=first_last.NO_ELITE,  # the one that the last iteration returned to
            ),
            stream=new_stream(generator),
            current=self._graph.order,
            best=np.zeros(problem.size, np.uint32),
            tabu=np.zeros((parameters.max_tenure, 2), np.uint32),
            elites=np.zeros((parameters.max_elites, problem.size), np.uint32),
        )
        dispatch = shortest_waiting_first if parameters.start == "non-delay" else shortest_first
        self.restart(problem.solution(dispatch(problem)))

    def advance(self, work: int, until_iteration: int) -> None:
        first_last.advance(self._graph, self.search, self._rules, self._scratch, work, until_iteration)

    @property
    def finished(self) -> bool:
        return bool(first_last.has_finished(self.search, self._rules))

    def offer(self, migrant: Solution) -> bool:
        """A migrant that beats the best becomes the current solution and the latest elite."""
        if migrant.value >= self.status["best_value"]:
            return False
        self._go_on_from(migrant)
        return True

    def restart(self, start: Solution) -> None:
        self.search.tabu[:] = 0
        self.status["bests"], self.status["tenure"] = 0, self._rules.min_tenure
        self._go_on_from(start)

    def _go_on_from(self, best: Solution) -> None:
        search, status = self.search, self.status
        search.current[:] = search.best[:] = search.elites[status["bests"] % len(search.elites)] = best.order
        status["best_value"] = best.value
        status["bests"] += 1
        status["failures"] = status["ranked"] = status["steps"] = 0
        status["elite"] = first_last.NO_ELITE
