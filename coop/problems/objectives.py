"""The objectives. Each gives a value from the jobs' completion times, and says what data it needs for that.

A value is one whole number, and less is better: that is all that the searches, migration and checkpoints know of it. An
objective of several parts, compared in order, packs them into that number with the first part highest.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal, Protocol, cast

import numpy as np

from coop.errors import InputError
from coop.problems.ticks import MAX_TICKS, Integers, read_only

ObjectiveName = Literal["makespan", "tardiness", "weighted-tardiness", "flowtime"]


class JobData(Protocol):
    """What an objective may read of a problem."""

    jobs: int
    decimals: int
    weight_decimals: int
    due_dates: Integers | None
    weights: Integers | None


@dataclass(frozen=True)
class Objective(ABC):
    """No value may fall when a job ends later. So the value of the jobs' earliest ends is a lower bound."""

    name: ObjectiveName
    uses_due_dates: bool = False
    uses_weights: bool = False

    @abstractmethod
    def value(self, problem: JobData, completions: Integers) -> int: ...

    @abstractmethod
    def ceiling(self, problem: JobData, horizon: float) -> float:
        """No value is higher if every job ends by the horizon."""

    def decimals(self, problem: JobData) -> int:
        """The decimal places of a tick of the value."""
        return problem.decimals + (problem.weight_decimals if self.uses_weights else 0)

    def terms(self, problem: JobData) -> tuple[Integers, Integers]:
        """Each job's due date and weight, with 0 and 1 in place of those that it does not use."""
        due = problem.due_dates if self.uses_due_dates else None
        weights = problem.weights if self.uses_weights else None
        return (
            read_only(np.zeros(problem.jobs, np.int64)) if due is None else due,
            read_only(np.ones(problem.jobs, np.int64)) if weights is None else weights,
        )

    def check(self, problem: JobData, horizon: float) -> None:
        """`horizon` is a time by which every schedule has ended."""
        if self.uses_due_dates and problem.due_dates is None:
            raise InputError(f"the objective {self.name} needs due dates, and this instance has none")
        if self.uses_weights and problem.weights is None:
            raise InputError(f"the objective {self.name} needs weights, and this instance has none")
        if problem.weights is not None and problem.weights.min() < 0:
            raise InputError("weights must not be negative")
        if self.ceiling(problem, horizon) > MAX_TICKS:
            raise InputError("the times are too large: the objective might not fit in 61 bits")

    def unused_data(self, problem: JobData) -> list[str]:
        """Notes on the due dates and weights that have no bearing on it."""
        notes = []
        if problem.due_dates is not None and not self.uses_due_dates:
            notes.append(f"due dates are not used by the objective {self.name}")
        if problem.weights is not None and not self.uses_weights:
            lacking = ", which needs due dates" if problem.due_dates is None else ""
            notes.append(f"weights are not used by the objective {self.name}, only by weighted-tardiness{lacking}")
        return notes


class Makespan(Objective):
    """When the last job ends."""

    def value(self, problem: JobData, completions: Integers) -> int:
        return int(completions.max())

    def ceiling(self, problem: JobData, horizon: float) -> float:
        return horizon


class TardinessSum(Objective):
    """The sum of weight * max(0, end - due). Flowtime is the tardiness of jobs that are all due at 0."""

    def value(self, problem: JobData, completions: Integers) -> int:
        due, weights = self.terms(problem)
        return int(weights @ np.maximum(completions - due, 0))

    def ceiling(self, problem: JobData, horizon: float) -> float:
        due, weights = self.terms(problem)
        return (horizon - min(0, due.min())) * max(1, weights.sum(dtype=float))


MAKESPAN = Makespan("makespan")
TARDINESS = TardinessSum("tardiness", uses_due_dates=True)
WEIGHTED_TARDINESS = TardinessSum("weighted-tardiness", uses_due_dates=True, uses_weights=True)
FLOWTIME = TardinessSum("flowtime")

SUMS = (TARDINESS, WEIGHTED_TARDINESS, FLOWTIME)
OBJECTIVES: dict[ObjectiveName, Objective] = {objective.name: objective for objective in (MAKESPAN, *SUMS)}


def objective_named(name: str) -> Objective:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r}; choose from {', '.join(OBJECTIVES)}")
    return OBJECTIVES[cast(ObjectiveName, name)]


def default_objective(problem: JobData) -> Objective:
    if problem.due_dates is None:
        return MAKESPAN
    return TARDINESS if problem.weights is None else WEIGHTED_TARDINESS
