"""Permutation flow shops: every machine takes the jobs in one and the same order."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import ClassVar

import numpy as np

from coop.errors import InputError
from coop.log import warn
from coop.problems import bounds
from coop.problems.objectives import check_objective, default_objective, unused_data, value_of
from coop.problems.problem import Objective, Operations, Order, Problem, check_size
from coop.problems.ticks import Integers, Numbers, Ticks, read_only, to_ticks


class PermutationShop(Problem):
    """Jobs pass down the line of machines once per level. Each machine finishes a level before it starts the next."""

    axes: ClassVar[tuple[str, ...]]

    def __init__(
        self,
        times: Numbers,
        *,
        due_dates: Numbers | None = None,
        weights: Numbers | None = None,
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
            self.weights, self.weight_decimals = weighting.counts.copy(), weighting.decimals
        self.objective = objective or default_objective(self)
        self._check()
        self._freeze()
        if not isinstance(times, Ticks):  # ticks come from a reader, which gives these among its own notes
            for note in unused_data(self):
                warn(note)

    def __setattr__(self, name: str, value: object) -> None:
        # The objective may still be chosen until the first search, which caches the bound.
        if name == "objective" and self._frozen and "lower_bound" not in vars(self):
            changed = copy(self)
            vars(changed).update(objective=value)
            vars(changed).pop("cost_terms", None)
            changed._check()
            vars(self).update(vars(changed))
            for note in unused_data(self):
                warn(note)
        else:
            super().__setattr__(name, value)

    @property
    def size(self) -> int:
        return self.jobs

    @cached_property
    def operations(self) -> Operations:
        job, _, machine = read_only(np.indices(self.level_times.shape)).reshape(3, -1)
        return Operations(job, machine, self.times.ravel())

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
        return value_of(self, self.ends(order).reshape(self.jobs, -1)[:, -1])

    def distance(self, first: Order, second: Order) -> int:
        return int(np.abs(np.argsort(first) - np.argsort(second)).sum())

    def _per_job(self, numbers: Numbers | None, what: str) -> Ticks | None:
        if numbers is None:
            return None
        exact = to_ticks(numbers, what)
        if exact.counts.shape != (self.jobs,):
            raise InputError(f"{exact.counts.size} {what} for {self.jobs} jobs")
        return exact

    def _check(self) -> None:
        if self.times.min() < 0:
            raise InputError("processing times must not be negative")
        check_objective(self, self.times.sum(dtype=float))


class FlowShop(PermutationShop):
    """A permutation flow shop: every job visits the machines in order, and all machines take the jobs in one order.

    Args:
        times: The processing times as `times[job][machine]`: ints, floats or Decimals, in lists or an array.
        due_dates: When each job is due, in the unit of the times.
        weights: What each unit of a job's tardiness costs. Only "weighted-tardiness" uses them.
        objective: "makespan", "tardiness", "weighted-tardiness" or "flowtime". The default is makespan; tardiness
            if there are due dates; and weighted tardiness if there are weights too. A warning is logged if the
            objective leaves due dates or weights unused.
        name: A label for results and reports.
        job_names, machine_names: Distinct names, for results and reports.

    Attributes:
        times: The processing times in ticks, as a read-only array. `Problem` lists the other attributes.

    Raises:
        InputError: The shapes do not match, a time or weight is negative, a number is too large or has more than
            nine decimals, or the objective lacks its due dates or weights.
    """

    kind = "flow"
    axes = ("jobs", "machines")


class ReentrantShop(PermutationShop):
    """The re-entrant permutation flow shop of Chen, Pan and Wu.

    Every job passes down the line of machines several times, and each pass is a level. A machine takes the jobs in the
    same order on every level, and finishes one level before it starts the next.

    Args:
        times: The processing times as `times[job][level][machine]`: ints, floats or Decimals, in lists or an array.
        due_dates: When each job is due, in the unit of the times.
        weights: What each unit of a job's tardiness costs. Only "weighted-tardiness" uses them.
        objective: "makespan", "tardiness", "weighted-tardiness" or "flowtime". The default is makespan; tardiness
            if there are due dates; and weighted tardiness if there are weights too. A warning is logged if the
            objective leaves due dates or weights unused.
        name: A label for results and reports.
        job_names, machine_names: Distinct names, for results and reports.

    Attributes:
        times: The processing times in ticks, as a read-only array. `Problem` lists the other attributes.

    Raises:
        InputError: The shapes do not match, a time or weight is negative, a number is too large or has more than
            nine decimals, or the objective lacks its due dates or weights.
    """

    kind = "reentrant"
    axes = ("jobs", "levels", "machines")
