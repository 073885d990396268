"""Iterated greedy for hybrid flow shops."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from coop.kernels.general import hybrid
from coop.kernels.rng import new_stream
from coop.problems import Feature, Order, Problem, Shop, Solution
from coop.problems.objectives import MAKESPAN
from coop.solvers import solver
from coop.solvers.compiled import CompiledSolver, new_status
from coop.solvers.solver import NO_VALUE, State


def is_hybrid_flow_shop(problem: Problem) -> bool:
    """Whether all jobs pass the same stages, each of which has like machines of its own."""
    if not isinstance(problem, Shop) or problem.size % problem.jobs or len(problem.arrays.time) % problem.jobs:
        return False
    arrays, stages = problem.arrays, problem.size // problem.jobs
    machine, stage = arrays.machine.reshape(problem.jobs, -1), (arrays.operation % stages).reshape(problem.jobs, -1)
    return bool(
        (np.bincount(arrays.job) == stages).all()
        and (machine == machine[0]).all()
        and (stage == stage[0]).all()
        and len(set(machine[0])) == len(machine[0])
        and (arrays.time == problem.operations.time[arrays.operation]).all()
    )


class HybridGreedy(CompiledSolver):
    """Iterated greedy on the order in which jobs are scheduled through the stages of a hybrid flow shop."""

    name = "hybrid-ig"
    features = (Feature.ALTERNATIVES,)
    shop_kinds = ("general",)
    shop_objectives = (MAKESPAN,)

    class Parameters(solver.Parameters, frozen=True):
        removals: Annotated[int, Meta(ge=1, le=1000)] = 3
        temperature: Annotated[float, Meta(ge=0, le=1000)] = 0.01
        backwards: bool = False

    problem: Shop
    parameters: Parameters

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self._step = -1 if parameters.backwards else 1
        times = problem.operations.time.reshape(problem.jobs, -1)[:, :: self._step]
        counts = np.diff(self.problem.arrays.first_modes[: times.shape[1] + 1])[:: self._step]
        # No path through the grid of jobs and stages is longer.
        horizon = int(times.max(axis=1).sum() + times.max(axis=0).sum())
        self._line = hybrid.new_line(times, counts, horizon)
        longest_first = np.argsort(-times.sum(axis=1), kind="stable").astype(np.uint32)
        score_terms = 2 * int(counts.sum())  # a score adds up two times for each machine
        status = new_status(
            placed=0,
            removals=parameters.removals,
            score=NO_VALUE,
            best_makespan=NO_VALUE,
            temperature=parameters.temperature * float(times.mean()) * score_terms,
            led_at=0,  # the iteration of the last lead, and that lead's makespan
            lead_makespan=NO_VALUE,
        )
        self.search = hybrid.GreedyRun(status, new_stream(generator), *np.tile(longest_first, (3, 1)))
        self._best = problem.solution(problem.first_order())

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        return is_hybrid_flow_shop(problem)

    @property
    def best(self) -> Solution:
        return self._best

    def advance(self, work: int, until_iteration: int) -> None:
        hybrid.advance(self._line, self.search, work, until_iteration)
        if work == 0:
            self._own_order()
        elif self.status["best_makespan"] < self._best.value:
            self._best = Solution(int(self.status["best_makespan"]), self._own_order())

    def offer(self, migrant: Solution) -> bool:
        """Its own search goes on, since few schedules can be written as an order of the jobs."""
        if migrant.value >= self._best.value:
            return False
        self._best = migrant
        return True

    def take_lead(self) -> Solution | None:
        """Other solvers gain much on its schedules, if they are given time between one and the next."""
        status = self.status
        if status["best_makespan"] >= status["lead_makespan"] or self.iterations < 2 * status["led_at"]:
            return None
        status["led_at"], status["lead_makespan"] = self.iterations, status["best_makespan"]
        return Solution(int(status["best_makespan"]), self._own_order())

    def state(self) -> State:
        return super().state() | {"order": self._best.order.copy()}

    def restore(self, state: State) -> None:
        best = self.problem.solution(state["order"])
        super().restore(state)
        self._best = best

    def _own_order(self) -> Order:
        machines = np.zeros(self._line.times.shape, np.int64)
        hybrid.assign(self._line, self.search.best, np.zeros(len(self._line.free), np.int64), machines)
        modes = self.problem.arrays.first_modes[:-1].reshape(machines.shape) + machines[:, :: self._step]
        return modes[self.search.best[:: self._step]].ravel().astype(np.int32)
