"""What the two beam solvers share: a best solution, a pass under way, and a search made of such passes."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from coop.kernels.portable_math import exponentiate
from coop.problems import Feature, FlowShop, Order, Problem, Solution
from coop.problems.objectives import MAKESPAN
from coop.solvers.beam.guides import GuideName, guides_for
from coop.solvers.beam.shared_pass import SharedPass
from coop.solvers.beam.stored_pass import require, within
from coop.solvers.borrowing import MemoryBorrower
from coop.solvers.compiled import new_status
from coop.solvers.permutation.priority_rules import nearest_neighbours
from coop.solvers.permutation.sequence_search import neh_priority
from coop.solvers.solver import NO_VALUE, Parameters, State

_PASS_OVERHEAD = 150_000  # the work of starting a pass from Python


class BeamSolver(MemoryBorrower):
    """An iteration is a pass. Subclasses keep their scalars in `status` and their solutions in `solutions`."""

    features = (Feature.CHANGEOVERS, Feature.BLOCKING)
    shop_kinds = ("flow",)
    problem: FlowShop
    solution_names: ClassVar[tuple[str, ...]]  # the keys of `solutions`

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self.search = SharedPass(self.problem, memory)
        self.status = new_status(bound=0, work=0, **self.initial_status())[0]
        self.solutions = dict.fromkeys(self.solution_names, problem.solution(self._first_order()))

    def _first_order(self) -> Order:
        if self.problem.criterion.uses_due_dates:  # the due guide is only as good as the order that it starts from
            return neh_priority(self.problem)
        setups = self.problem.variant.setups
        return self.problem.first_order() if setups is None else nearest_neighbours(setups.sum(axis=0, dtype=float))

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        return len(problem.features) <= (1 if problem.criterion is MAKESPAN else 0)

    @abstractmethod
    def initial_status(self) -> dict[str, int | float]: ...

    @abstractmethod
    def start_pass(self) -> None: ...

    @abstractmethod
    def end_pass(self, found: Solution | None) -> None: ...

    def guides(self) -> tuple[GuideName, ...]:
        """Those that it uses."""
        return guides_for(self.problem)[:1]

    def advance(self, work: int, until_iteration: int) -> None:
        if work == 0:
            self.search.compile(self.guides())
            exponentiate(np.zeros(0))  # compiles it for `jittered`
        until = self.status["work"] + min(work, 2**61)
        while self.status["work"] < until and self.iterations < until_iteration and not self.finished:
            if self.search.is_waiting:
                return
            if self.search.done:
                self.start_pass()
                self.status["work"] += _PASS_OVERHEAD
            self.status["work"] += self.search.advance(max(1, int(until - self.status["work"])))
            if self.search.done:
                self.status["iterations"] += 1
                self.status["bound"] = max(self.status["bound"], min(self.search.proven, self.best.value))
                found = self.search.found
                if found and found.value < self.best.value:
                    self.solutions["best"] = found
                self.end_pass(found)

    def perturb_guide(self, generator: np.random.Generator, jitter: float, **changes: float) -> None:
        self.search.guide(self.guides()[0]).perturb(generator, jitter, **changes)

    @property
    def best(self) -> Solution:
        return self.solutions["best"]

    @property
    def iterations(self) -> int:
        return int(self.status["iterations"])

    @property
    def work(self) -> int:
        return int(self.status["work"])

    @property
    def lower_bound(self) -> int:
        return int(self.status["bound"])

    @property
    def finished(self) -> bool:
        return self.best.value <= max(self.lower_bound, self.problem.lower_bound)

    def state(self) -> State:
        solutions = {name: solution.order.copy() for name, solution in self.solutions.items()}
        return {"notes": np.array([self.status]), **solutions, **self.search.state()}

    def restore(self, state: State) -> None:
        if any(name not in state for name in ("notes", *self.solutions)) or state["notes"].dtype != self.status.dtype:
            raise ValueError(f"the stored status of {self.name} does not fit")
        require(state["notes"].shape == (1,), "status")
        before = self.solutions, self.status
        self.solutions = {name: self.problem.solution(state[name]) for name in self.solutions}
        (self.status,) = state["notes"].copy()
        try:
            require(within(np.array(self.status.tolist()), 0, 1.5 * NO_VALUE), "status")
            require(self.lower_bound <= self.best.value, "bound")
            self.restore_pass(state)
        except ValueError:
            self.solutions, self.status = before
            raise

    def restore_pass(self, state: State) -> None:
        self.search.restore(state, self.island_memory)
