"""Permutation flow shops: every machine takes the jobs in one and the same order."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import ClassVar

import numpy as np

from coop.errors import InputError
from coop.log import warn
from coop.problems import bounds, flow_variants
from coop.problems.flow_variants import Variant, check_variant
from coop.problems.objectives import MAKESPAN, SUMS, ObjectiveName, default_objective
from coop.problems.problem import Operations, Order, Problem, Timetable, check_size
from coop.problems.ticks import Integers, Numbers, Ticks, read_only, to_ticks


class PermutationShop(Problem):
    """Jobs pass down the line of machines once per level. Each machine finishes a level before it starts the next."""

    axes: ClassVar[tuple[str, ...]]
    no_overtaking = True

    def __init__(
        self,
        times: Numbers,
        *,
        due_dates: Numbers | None = None,
        weights: Numbers | None = None,
        objective: ObjectiveName | None = None,
        name: str = "",
        job_names: Sequence[str] | None = None,
        machine_names: Sequence[str] | None = None,
        releases: Numbers | None = None,
        setups: Numbers | None = None,
        blocking: bool = False,
        no_wait: bool = False,
        factories: int = 1,
    ) -> None:
        exact = to_ticks(times, "processing times")
        shape = exact.counts.shape
        if len(shape) != len(self.axes):
            raise InputError(f"processing times must be an array of {' x '.join(self.axes)}")
        check_size(shape[0], exact.counts.size)
        super().__init__(shape[0], shape[-1], name, job_names, machine_names)

        due = self._per_job(due_dates, "due dates")
        waits = self._per_job(releases, "release dates"), self._per_pair(setups)
        self.decimals = max(ticks.decimals for ticks in (exact, due, *waits) if ticks)
        released, set_up = (ticks.at(self.decimals) if ticks and ticks.counts.any() else None for ticks in waits)
        self.variant = Variant(released, set_up, bool(blocking), bool(no_wait), factories)
        check_variant(self.variant, self.jobs)
        self.features, self.factories = self.variant.features, int(factories)
        if self.features and self.kind != "flow":
            raise InputError(f"a re-entrant flow shop cannot have {', '.join(self.features)}")
        self.times = np.ascontiguousarray(exact.at(self.decimals))
        self.level_times = self.times.reshape(self.jobs, -1, self.machines)
        self.levels = self.level_times.shape[1]
        if due:
            self.due_dates = due.at(self.decimals)
        if weighting := self._per_job(weights, "weights"):
            self.weights, self.weight_decimals = weighting.counts.copy(), weighting.decimals
        self.objective = objective or default_objective(self).name
        self._check()
        self._freeze()
        if not isinstance(times, Ticks):  # ticks come from a reader, which gives these among its own notes
            for note in self.criterion.unused_data(self):
                warn(note)

    def __setattr__(self, name: str, value: object) -> None:
        # The objective may still be chosen until the first search, which caches the bound.
        if name == "objective" and self._frozen and "lower_bound" not in vars(self):
            changed = copy(self)
            vars(changed).update(objective=value)
            vars(changed).pop("cost_terms", None)
            changed._check()
            vars(self).update(vars(changed))
            for note in self.criterion.unused_data(self):
                warn(note)
        else:
            super().__setattr__(name, value)

    @property
    def size(self) -> int:
        return self.jobs + self.factories - 1

    @cached_property
    def operations(self) -> Operations:
        job, _, machine = read_only(np.indices(self.level_times.shape)).reshape(3, -1)
        return Operations(job, machine, self.times.ravel())

    @cached_property
    def lower_bound(self) -> int:
        if self.criterion is MAKESPAN:
            if self.features:
                return flow_variants.makespan_bound(self.times, self.variant)
            return bounds.flow_makespan(self.level_times)
        earliest_ends = flow_variants.earliest_ends(self.times.reshape(self.jobs, -1), self.variant)
        alone = self.criterion.value(self, earliest_ends)
        if self.criterion in SUMS and self.factories == 1:
            return max(alone, bounds.flow_cost(self.level_times, *self.cost_terms))
        return alone

    def decode(self, order: Order) -> Timetable:
        return flow_variants.timetable(self.times, self.variant, order) if self.features else super().decode(order)

    def ends(self, order: Order) -> Integers:
        if self.features:
            return self.decode(order).end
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
        return self.criterion.value(self, self.ends(order).reshape(self.jobs, -1)[:, -1])

    def _operation_order(self, order: Order) -> Integers:
        operations = np.arange(self.times.size).reshape(self.level_times.shape)
        return operations[order[order < self.jobs]].swapaxes(0, 1).ravel()

    def distance(self, first: Order, second: Order) -> int:
        return int(np.abs(np.argsort(first) - np.argsort(second)).sum())

    def _per_job(self, numbers: Numbers | None, what: str) -> Ticks | None:
        if numbers is None:
            return None
        exact = to_ticks(numbers, what)
        if exact.counts.shape != (self.jobs,):
            raise InputError(f"{exact.counts.size} {what} for {self.jobs} jobs")
        return exact

    def _per_pair(self, numbers: Numbers | None) -> Ticks | None:
        if numbers is None:
            return None
        counts, decimals = to_ticks(numbers, "setups")
        if counts.shape != (self.machines, self.jobs, self.jobs):
            raise InputError(f"setups must be an array of {self.machines} machines x {self.jobs} x {self.jobs} jobs")
        if counts.diagonal(axis1=1, axis2=2).any() and not isinstance(numbers, Ticks):
            warn("the diagonals of the setup matrices are not used: a machine's first job has no setup")
        return Ticks(counts * ~np.eye(self.jobs, dtype=bool), decimals)

    def _check(self) -> None:
        if self.times.min() < 0:
            raise InputError("processing times must not be negative")
        self.criterion.check(self, self.times.sum(dtype=float) + self.variant.longest_wait)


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
        releases: The earliest start of each job.
        setups: The time that a machine needs between two jobs, as `setups[machine][job before][job after]`. A setup
            needs only the machine, and a machine's first job has none.
        blocking: Whether there are no buffers, so that a job holds its machine until it starts on the next.
        no_wait: Whether each operation of a job must start the moment that the one before it ends.
        factories: How many identical lines there are. Each job passes down one of them. An order then holds the
            factories' sequences in turn, parted by the numbers from `jobs` up.

    Attributes:
        times: The processing times in ticks, as a read-only array. `Problem` lists the other attributes.
        variant: A named tuple of the last five arguments, with times in ticks.

    Raises:
        InputError: The shapes do not match, a time or weight is negative, a number is too large or has more than
            nine decimals, the objective lacks its due dates or weights, or both `blocking` and `no_wait` are set.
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
        releases, setups, blocking, no_wait, factories: Refused. Only a `FlowShop` can have these.

    Attributes:
        times: The processing times in ticks, as a read-only array. `Problem` lists the other attributes.

    Raises:
        InputError: The shapes do not match, a time or weight is negative, a number is too large or has more than
            nine decimals, or the objective lacks its due dates or weights.
    """

    kind = "reentrant"
    axes = ("jobs", "levels", "machines")
