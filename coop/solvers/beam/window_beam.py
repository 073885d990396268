"""Beam search over windows of a good sequence."""

import math
from typing import Annotated

from msgspec import Meta

from coop.kernels.portable_math import power
from coop.problems import Solution
from coop.problems.objectives import FLOWTIME, MAKESPAN, TARDINESS, WEIGHTED_TARDINESS
from coop.solvers import solver
from coop.solvers.beam.base import BeamSolver
from coop.solvers.beam.segments import join_segments
from coop.solvers.solver import NO_VALUE

_LEAST_WIDTH = 64
_NO_VISIT, _VISIT_DUE, _VISITING = range(3)  # to polish a promising migrant

Size = Annotated[int, Meta(ge=2, le=10**6)]


class WindowParameters(solver.Parameters, frozen=True, kw_only=True):
    polish_size: Size = 14  # jobs in a small window, give or take a quarter
    polish_width: Size = 256
    polish_rounds: Annotated[float, Meta(ge=0, le=10**6)] = 8.0  # times over the sequence, after the latest gain
    least_size: Size = 20  # of a large window
    centred: Annotated[float, Meta(ge=0, le=1)] = 0.0  # the share of large windows that lie where the two sides met
    effort: Annotated[float, Meta(gt=0, le=1)] = 0.08  # the most that one pass may cost, as a share of the work so far
    patience: Annotated[float, Meta(gt=0)] = 0.3  # the share of the work so far without a gain that ends a descent
    promising: Annotated[float, Meta(ge=0, le=1)] = 0.003  # a migrant this near the best, relatively, is polished
    jitter: Annotated[float, Meta(ge=0, le=3)] = 0.7


class WindowBeam(BeamSolver):
    """Reorders runs of neighbouring jobs, and moves to any other order that is as good.

    Large windows, of random size and with a width that grows with the work done, find new regions. After each change,
    small ones that are solved almost exactly polish the result. A descent that has stalled gives way
    to a new one, from a pass over all jobs that ignores the best value or, every other time, from an elite: the
    latest migrant, or the user's start.
    """

    name = "window-beam"
    shop_objectives = (MAKESPAN, TARDINESS, WEIGHTED_TARDINESS, FLOWTIME)  # its guides know no other sum
    solution_names = ("best", "current", "elite")
    Parameters = WindowParameters
    parameters: WindowParameters

    def initial_status(self) -> dict[str, int | float]:
        return {
            "polish_left": 0,
            "record": NO_VALUE,  # of the present descent
            "record_work": 0,
            "descents": 0,
            "has_elite": 0,
            "visit": _NO_VISIT,
        }

    def start_pass(self) -> None:
        chosen, status, jobs = self.parameters, self.status, self.problem.jobs
        if status["visit"] != _NO_VISIT and not status["polish_left"]:
            self._begin_or_end_visit()
        current = self.solutions["current"]
        [guide] = self.guides()
        self.perturb_guide(self.generator, chosen.jitter)
        if status["polish_left"]:
            size = round(chosen.polish_size * self.generator.uniform(0.75, 1.25))
            width = min(chosen.polish_width, self.search.widest(guide))
            self.search.start(current.order, self._window(size), width, current.value + 1, guide)
        elif status["record"] == NO_VALUE:
            self.search.start(current.order, range(jobs), self._width(jobs), NO_VALUE, guide)
        else:
            window = self._window(round(self._between(chosen.least_size, 1.2 * jobs)))
            if chosen.centred and self.generator.random() < chosen.centred:
                window = range((jobs - len(window)) // 2, (jobs + len(window)) // 2)
            self.search.start(current.order, window, self._width(len(window)), current.value + 1, guide)

    def end_pass(self, found: Solution | None) -> None:
        status = self.status
        was_polish = status["polish_left"] > 0
        status["polish_left"] -= was_polish
        if found:
            self._move_to(found)
            if not was_polish:
                status["polish_left"] = max(status["polish_left"], self._polish_passes // 8)
        if (
            not status["polish_left"]
            and status["work"] - status["record_work"] > self.parameters.patience * status["work"]
        ):
            self._next_descent()

    def offer(self, migrant: Solution) -> bool:
        """Drops the pass under way to polish a new best, or a promising migrant. Any other is kept as the elite.

        A new best keeps the gains that this search has made meanwhile in other windows.
        """
        if migrant.value < self.best.value:
            self._jump(join_segments(self.problem, migrant, self.best))
            return True
        self.solutions["elite"], self.status["has_elite"] = migrant, 1
        if not self.best.value < migrant.value < self.best.value * (1 + self.parameters.promising):
            return False
        self.status["visit"] = _VISIT_DUE
        if not self.status["polish_left"]:
            self.search.abandon()
        return True

    def restart(self, start: Solution) -> None:
        self.solutions["elite"], self.status["has_elite"] = start, 1
        self._jump(start)

    def take_over(self, start: Solution, work: int) -> None:
        """Goes on from another search's result and work, and begins with a new descent."""
        self.restart(start)
        self.status["work"], self.status["record"], self.status["polish_left"] = work, NO_VALUE, 0

    def _jump(self, best: Solution) -> None:
        self.search.abandon()
        self.solutions["best"], self.status["record"] = best, NO_VALUE
        self._move_to(best)

    def _begin_or_end_visit(self) -> None:
        """Goes to the promising migrant or, once that is polished, back to the best."""
        status = self.status
        if status["visit"] == _VISIT_DUE:
            status["visit"], status["record"] = _VISITING, NO_VALUE
            self._move_to(self.solutions["elite"])
        else:
            status["visit"], status["record"], self.solutions["current"] = _NO_VISIT, self.best.value, self.best

    def _next_descent(self) -> None:
        status, solutions = self.status, self.solutions
        if solutions["current"].value <= solutions["elite"].value:
            solutions["elite"] = solutions["current"]
        status["record"] = NO_VALUE
        status["descents"] += 1
        if status["has_elite"] and status["descents"] % 2:
            self._move_to(solutions["elite"])

    def _move_to(self, solution: Solution) -> None:
        status = self.status
        self.solutions["current"] = solution
        if solution.value < status["record"]:
            status["record"], status["record_work"] = solution.value, status["work"]
            status["polish_left"] = self._polish_passes

    @property
    def _polish_passes(self) -> int:
        return math.ceil(self.parameters.polish_rounds * self.problem.jobs / self.parameters.polish_size)

    def _window(self, size: int) -> range:
        """It may be drawn to overhang an end and is then pushed back in, since the ends matter most."""
        jobs = self.problem.jobs
        size = min(size, jobs)
        start = int(self.generator.integers(-size // 3, jobs - size + size // 3 + 1))
        start = min(max(start, 0), jobs - size)
        return range(start, start + size)

    def _width(self, size: int) -> int:
        work = self.status["work"] * self.parameters.effort * self._between(1 / 16, 1)
        [guide] = self.guides()
        return min(max(_LEAST_WIDTH, self.search.width_for(work, size, guide)), self.search.widest(guide))

    def _between(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return low * power(high / low, self.generator.random())
