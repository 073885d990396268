"""Grafts new solutions on an island's best one, in a bounded share of its time."""

import time
from collections import deque
from typing import Any

from coop.problems import Problem, Solution
from coop.solvers.permutation.grafting import Grafter

_SHARE = 0.1  # of the solvers' time
_MOST_SAVED_SECONDS = 0.02
_MOST_WAITING = 4


class GraftQueue:
    def __init__(self, problem: Problem, deterministic: bool) -> None:
        self._problem, self._deterministic = problem, deterministic
        self._grafter = Grafter(problem)
        self._donors: deque[Solution] = deque(maxlen=_MOST_WAITING)
        self._seconds = 0.0  # that it may spend

    def compile(self) -> None:
        self._grafter.compile()

    def note(self, newcomer: Solution, best: Solution) -> None:
        """The worse of the two may still hold gains that the better lacks."""
        self._donors.append(best if newcomer.value < best.value else newcomer)

    def earn(self, searched: float) -> None:
        self._seconds = min(self._seconds + _SHARE * searched, _MOST_SAVED_SECONDS)

    def improve(self, best: Solution) -> Solution | None:
        """Grafts the waiting donors on it, the latest first, for as long as it has time."""
        joined = None
        while self._donors and self._seconds > 0:
            began, work = time.perf_counter(), self._grafter.work
            joined = self._grafter.join(joined or best, self._donors.pop()) or joined
            self._seconds -= (self._grafter.work - work) / 1e9 if self._deterministic else time.perf_counter() - began
        return joined and self._problem.solution(joined.order)

    def state(self) -> dict[str, Any]:
        return {"donors": [donor.order.tolist() for donor in self._donors], "seconds": self._seconds}

    def restore(self, state: dict[str, Any]) -> None:
        self._donors.extend(map(self._problem.solution, state["donors"]))
        self._seconds = state["seconds"]
