"""The objectives, as functions of the jobs' completion times."""

import numpy as np

from coop.errors import InputError
from coop.problems.problem import OBJECTIVES, Objective, Problem
from coop.problems.ticks import MAX_TICKS, Integers


def default_objective(problem: Problem) -> Objective:
    if problem.due_dates is None:
        return "makespan"
    return "tardiness" if problem.weights is None else "weighted-tardiness"


def value_of(problem: Problem, completions: Integers) -> int:
    if problem.objective == "makespan":
        return int(completions.max())
    due, weights = problem.cost_terms
    return int(weights @ np.maximum(completions - due, 0))


def check_objective(problem: Problem, horizon: float) -> None:
    """`horizon` is a time by which every schedule has ended."""
    if problem.objective not in OBJECTIVES:
        raise InputError(f"unknown objective {problem.objective!r}; choose from {', '.join(OBJECTIVES)}")
    if problem.objective.endswith("tardiness") and problem.due_dates is None:
        raise InputError(f"the objective {problem.objective} needs due dates, and this instance has none")
    if problem.objective == "weighted-tardiness" and problem.weights is None:
        raise InputError("the objective weighted-tardiness needs weights, and this instance has none")
    if problem.weights is not None and problem.weights.min() < 0:
        raise InputError("weights must not be negative")
    due, weights = problem.cost_terms
    factor = 1 if problem.objective == "makespan" else max(1, weights.sum(dtype=float))
    if (horizon - min(0, due.min())) * factor > MAX_TICKS:
        raise InputError("the times are too large: the objective might not fit in 61 bits")


def unused_data(problem: Problem) -> list[str]:
    """Notes on the due dates and weights that have no bearing on the objective."""
    notes = []
    if problem.due_dates is not None and not problem.objective.endswith("tardiness"):
        notes.append(f"due dates are not used by the objective {problem.objective}")
    if problem.weights is not None and problem.objective != "weighted-tardiness":
        lacking = ", which needs due dates" if problem.due_dates is None else ""
        notes.append(f"weights are not used by the objective {problem.objective}, only by weighted-tardiness{lacking}")
    return notes
