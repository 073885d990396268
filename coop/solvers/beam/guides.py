"""The guides that rank a beam's nodes, each with its arrays, its constants and its kernel."""

from abc import ABC, abstractmethod
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam import allocation, classic_guides, due_guide, idle_guide, path_guide
from coop.kernels.beam.due_model import DueTuning, fit_due_model
from coop.kernels.beam.idle_guide import IdleTuning
from coop.kernels.beam.nodes import BOUND, ENDS, FRONT, FRONT_IDLE, Beam
from coop.kernels.beam.path_model import PathTuning
from coop.problems import FlowShop
from coop.problems.objectives import SUMS
from coop.solvers.beam.stored_pass import require, within
from coop.solvers.beam.tuning import jittered, tuning_for
from coop.solvers.solver import State

GuideName = Literal["path", "walpha", "gap", "due", "idle"]

_PRICE_NOISE = 0.02  # in mean times, at a jitter of 1
_LARGEST = 2.0**64


class Guide(ABC):
    def __init__(self, problem: FlowShop, row_times: NDArray[Any]) -> None:
        self._mean_time = float(problem.times.mean()) or 1.0

    @staticmethod
    @abstractmethod
    def rows(problem: FlowShop) -> int:
        """How many of the rows in `kernels.beam.nodes` it needs a node to have."""

    @staticmethod
    def node_work(jobs: int, machines: int) -> float:
        """About what a node costs, on average over a pass: a fixed part, its rows, and its children's lanes."""
        return 130 + machines * (6 + jobs / 20)

    def perturb(self, generator: np.random.Generator, jitter: float, **changes: float) -> None:  # noqa: B027
        """Draws the constants for the next pass, around its own with those changes."""

    @abstractmethod
    def open(self, beam: Beam) -> None:
        """Gets ready for a level whose nodes it has not grown itself."""

    @abstractmethod
    def advance(self, beam: Beam, work: int) -> None: ...

    def parts(self) -> State:
        """Views of the arrays that the rest of a pass depends on."""
        return {}

    def check(self) -> None:
        """Raises ValueError if its restored parts hold numbers that no pass would."""
        for name, part in self.parts().items():
            for numbers in map(part.__getitem__, part.dtype.names) if part.dtype.names else [part]:
                require(within(numbers, -np.inf if name == "tails" else -_LARGEST, _LARGEST), f"guide's {name!r}")

    def resume(self, beam: Beam) -> None:
        """Works out the other arrays, once its parts and the beam are restored."""
        self.open(beam)


class PathGuide(Guide):
    def __init__(self, problem: FlowShop, row_times: NDArray[Any]) -> None:
        super().__init__(problem, row_times)
        self.tuning = tuning_for(problem)
        neighbours = 0 if problem.variant.setups is None else problem.jobs + 1
        self._model = allocation.new_path_model(row_times, problem.machines)
        self._tables = allocation.new_path_tables(row_times, problem.machines, self._mean_time, neighbours)
        spread = problem.times - self._mean_time
        self._lengths, self._spreads = spread.mean(axis=1), np.sqrt((spread**2).mean(axis=1))

    @staticmethod
    def rows(problem: FlowShop) -> int:
        if problem.criterion in SUMS:
            return 1 + FRONT
        return 1 + (BOUND if problem.variant.setups is None else ENDS)

    def perturb(self, generator: np.random.Generator, jitter: float, **changes: float) -> None:
        noise = jitter * _PRICE_NOISE * generator.standard_normal(len(self._lengths))
        self.tune(jittered(self.tuning._replace(**changes), generator, jitter))
        self._model.bias[:] += noise * self._mean_time

    def tune(self, tuning: PathTuning) -> None:
        """Sets the constants for the next pass."""
        self._model.tuning[0] = (*tuning, self._mean_time)
        # No matrix product: BLAS rounds differently on each CPU.
        self._model.bias[:] = tuning.length_bias * self._lengths + tuning.spread_bias * self._spreads

    def open(self, beam: Beam) -> None:
        self._tables.level["words"] = 0

    def advance(self, beam: Beam, work: int) -> None:
        path_guide.advance(beam, self._model, self._tables, work)

    def parts(self) -> State:
        tables = {name: getattr(self._tables, name) for name in ("level", "times", "rebates")}
        return tables | {name: getattr(self._model, name) for name in ("tuning", "bias", "tails", "prices")}

    def check(self) -> None:
        super().check()
        require(within(self._model.tuning["horizon"], 0, 2**20), "guide's 'tuning'")  # it sizes a table

    def resume(self, beam: Beam) -> None:
        self._tables.setup_words[:] = 0


class ClassicGuide(Guide):
    _by_gap = False

    def __init__(self, problem: FlowShop, row_times: NDArray[Any]) -> None:
        super().__init__(problem, row_times)
        self._tables = allocation.new_classic_tables(row_times, problem.machines)

    @staticmethod
    def rows(problem: FlowShop) -> int:
        return 1 + FRONT_IDLE

    def open(self, beam: Beam) -> None:
        self._tables.words[0] = 0

    def advance(self, beam: Beam, work: int) -> None:
        classic_guides.advance(beam, self._tables, self._by_gap, work)


class GapGuide(ClassicGuide):
    _by_gap = True


class IdleGuide(ClassicGuide):
    def __init__(self, problem: FlowShop, row_times: NDArray[Any]) -> None:
        super().__init__(problem, row_times)
        self._tuning = allocation.new_tuning(IdleTuning._fields)

    @staticmethod
    def rows(problem: FlowShop) -> int:
        return 1 + BOUND

    def perturb(self, generator: np.random.Generator, jitter: float, **changes: float) -> None:
        self._tuning[0] = (*jittered(IdleTuning(**changes), generator, jitter), self._mean_time)

    def advance(self, beam: Beam, work: int) -> None:
        idle_guide.advance(beam, self._tables, self._tuning, work)

    def parts(self) -> State:
        return {"tuning": self._tuning}


class DueGuide(Guide):
    def __init__(self, problem: FlowShop, row_times: NDArray[Any]) -> None:
        super().__init__(problem, row_times)
        self._model = allocation.new_due_model(row_times, problem.machines)

    @staticmethod
    def rows(problem: FlowShop) -> int:
        return 1 + FRONT

    @staticmethod
    def node_work(jobs: int, machines: int) -> float:
        """It also walks the open jobs one by one."""
        return Guide.node_work(jobs, machines) + jobs * (3 + machines / 20)

    def perturb(self, generator: np.random.Generator, jitter: float, **changes: float) -> None:
        self._model.tuning[0] = (*jittered(DueTuning(**changes), generator, jitter), self._mean_time)

    def open(self, beam: Beam) -> None:
        fit_due_model(beam, self._model)

    def advance(self, beam: Beam, work: int) -> None:
        due_guide.advance(beam, self._model, work)

    def parts(self) -> State:
        return {"tuning": self._model.tuning}


# A checkpoint stores a guide's place in this table, so add only at its end.
GUIDES: dict[GuideName, type[Guide]] = {
    "path": PathGuide,
    "walpha": ClassicGuide,
    "gap": GapGuide,
    "due": DueGuide,
    "idle": IdleGuide,
}


def guides_for(problem: FlowShop) -> tuple[GuideName, ...]:
    """Those that can rank a shop's nodes, the usual one first."""
    if problem.variant.blocking:
        return ("idle",)
    if problem.criterion.uses_due_dates:
        return ("due",)
    if problem.criterion in SUMS or problem.variant.setups is not None:
        return ("path",)
    return ("path", "walpha", "gap")
