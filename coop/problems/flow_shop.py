"""Permutation flow shops: every machine takes the jobs in one and the same order."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from coop.errors import InputError
from coop.problems import bounds
from coop.problems.problem import OBJECTIVES, Objective, Operations, Order, Problem, check_size
from coop.problems.ticks import MAX_TICKS, Integers, Ticks, to_ticks


class PermutationShop(Problem):
    """Jobs pass down the line of machines once per level. Each machine finishes a level before it starts the next."""

    axes: ClassVar[tuple[str, ...]]

    def __init__(
        self,
        times: Any,
        *,
        due_dates: Any = None,
        weights: Any = None,
        objective: Objective | None = None,
        name: str = "",
        job_names: Sequence[str] | None = None,
        machine_names: Sequence[str] | None = None,
    ) -> None:
        exact = to_ticks(times, "processing times")
        shape = exact.counts.shape
        if len(shape) != len(self.axes):
            raise InputError(f"processing times must be an array of {' x '.join(self.axes)}")
        check_size(shape[0], exact.counts.size)
        super().__init__(shape[0], shape[-1], name, job_names, machine_names)

        due = self._per_job(due_dates, "due dates")
        self.decimals = max(exact.decimals, due.decimals if due else 0)
        self.times = np.ascontiguousarray(exact.at(self.decimals))
        self.level_times = self.times.reshape(self.jobs, -1, self.machines)
        self.levels = self.level_times.shape[1]
        if due:
            self.due_dates = due.at(self.decimals)
        if weighting := self._per_job(weights, "weights"):
            self.weights, self.weight_decimals = weighting
        self.objective = objective or ("makespan" if not due else "weighted-tardiness" if weighting else "tardiness")
        self._check()

    @property
    def size(self) -> int:
        return self.jobs

    @cached_property
    def operations(self) -> Operations:
        job, _, machine = np.indices(self.level_times.shape).reshape(3, -1)
        return Operations(job, machine, self.times.ravel())

    @cached_property
    def cost_terms(self) -> tuple[Integers, Integers]:
        """Due dates and weights that write any objective but makespan as the sum of weight * max(0, end - due)."""
        due = self.due_dates if self.objective.endswith("tardiness") else None
        weights = self.weights if self.objective == "weighted-tardiness" else None
        return (
            np.zeros(self.jobs, np.int64) if due is None else due,
            np.ones(self.jobs, np.int64) if weights is None else weights,
        )

    @cached_property
    def lower_bound(self) -> int:
        if self.objective == "makespan":
            return bounds.flow_makespan(self.level_times)
        return bounds.flow_cost(self.level_times, *self.cost_terms)

    def ends(self, order: Order) -> Integers:
        times = self.level_times[order]
        ends = np.empty_like(times)
        ready = np.zeros(self.jobs, np.int64)
        for level, machine in np.ndindex(self.levels, self.machines):
            if level:
                ready = np.maximum(ready, ends[-1, level - 1, machine])
            # A job ends after an unbroken run of work on the machine, begun when one of the jobs so far was ready.
            own = times[:, level, machine]
            load = np.cumsum(own)
            ready = ends[:, level, machine] = load + np.maximum.accumulate(ready - load + own)
        return ends[np.argsort(order)].ravel()

    def evaluate(self, order: Order) -> int:
        completions = self.ends(order).reshape(self.jobs, -1)[:, -1]
        if self.objective == "makespan":
            return int(completions.max())
        due, weights = self.cost_terms
        return int(weights @ np.maximum(completions - due, 0))

    def distance(self, first: Order, second: Order) -> int:
        return int(np.abs(np.argsort(first) - np.argsort(second)).sum())

    def _per_job(self, numbers: Any, what: str) -> Ticks | None:
        if numbers is None:
            return None
        exact = to_ticks(numbers, what)
        if exact.counts.shape != (self.jobs,):
            raise InputError(f"{exact.counts.size} {what} for {self.jobs} jobs")
        return exact

    def _check(self) -> None:
        if self.objective not in OBJECTIVES:
            raise InputError(f"unknown objective {self.objective!r}; choose from {', '.join(OBJECTIVES)}")
        if self.objective.endswith("tardiness") and self.due_dates is None:
            raise InputError(f"the objective {self.objective} needs due dates, and this instance has none")
        if self.objective == "weighted-tardiness" and self.weights is None:
            raise InputError("the objective weighted-tardiness needs weights, and this instance has none")
        if self.times.min() < 0:
            raise InputError("processing times must not be negative")
        if self.weights is not None and self.weights.min() < 0:
            raise InputError("weights must not be negative")
        due, weights = self.cost_terms
        horizon = self.times.sum(dtype=float) - min(0, due.min())
        if horizon * (1 if self.objective == "makespan" else max(1, weights.sum(dtype=float))) > MAX_TICKS:
            raise InputError("the times are too large: the objective might not fit in 61 bits")


class FlowShop(PermutationShop):
    """A permutation flow shop: `times[job][machine]`.

    The objective defaults to makespan, to tardiness given due dates, and to weighted tardiness given weights too.
    """

    kind = "flow"
    axes = ("jobs", "machines")


class ReentrantShop(PermutationShop):
    """The re-entrant permutation flow shop of Chen, Pan and Wu: `times[job][level][machine]`."""

    kind = "reentrant"
    axes = ("jobs", "levels", "machines")
