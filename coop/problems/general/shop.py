"""The general shop, in which alternative machines, setups, dates, downtime and precedences combine freely."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from coop.errors import InputError
from coop.log import warn
from coop.problems import bounds
from coop.problems.features import Feature
from coop.problems.general.arrays import NO_DUE_DATE
from coop.problems.general.building import Built, build, listed_machines
from coop.problems.general.calendar import Calendar
from coop.problems.general.changeovers import as_rows
from coop.problems.general.evaluator import Evaluator
from coop.problems.general.parts import Changeovers, Job, Machine
from coop.problems.objectives import MAKESPAN, ObjectiveName, default_objective
from coop.problems.problem import Operations, Order, Problem, Solution, Timetable
from coop.problems.ticks import MAX_TICKS, Integers, Ticks, read_only

# The features under which a job shop's bound still holds. Work that has started need not keep to its times.
_ONLY_DELAYS = {
    Feature.RELEASES,
    Feature.SETUPS,
    Feature.CHANGEOVERS,
    Feature.TRANSPORT,
    Feature.PREDECESSORS,
    Feature.DOWNTIME,
}


class Shop(Problem):
    """A general shop: every job has its own route, every step a choice of machines, and every machine its own order.

    An order lists one mode for each operation, and each after those that it waits for. A mode is an operation on one of
    its machines; `arrays` numbers them. So where no step has a choice, an order is that of a `JobShop`.

    Args:
        jobs: What is to be made.
        machines: `Machine` objects or names, in the order that results number them. By default, each name in a step is
            a machine.
        changeovers: Setups that depend on the job before, as `{machine: {family before: {family after: time}}}`. In
            place of a machine there may be a work centre, or "*" for every machine. In place of a family, "*" stands
            for every other. They add to the step's own setup. A pair that is not given takes no time, nor does a
            machine's first job.
        calendar: The working hours. With one, dates may be datetimes, and results give dates too.
        objective: "makespan", "tardiness", "weighted-tardiness" or "flowtime". The default is makespan; tardiness
            if there are due dates; and weighted tardiness if there are weights too.
        name: A label for results and reports.

    Attributes:
        arrays: The shop's numbers in ticks, for solvers: a named tuple of read-only arrays.
        centres: Each machine's work centre, or None.

    Raises:
        InputError: A name is unknown or used twice, a step has no machine, jobs wait for each other, a number is
            negative or too large, or the objective lacks its due dates or weights.
    """

    kind = "general"
    # A shop that an earlier release pickled has neither.
    _started_setups: Integers | None = None
    _last_window: tuple[Decimal, str] | None = None

    def __init__(
        self,
        jobs: Sequence[Job],
        machines: Sequence[Machine | str] | None = None,
        *,
        changeovers: Changeovers | None = None,
        calendar: Calendar | None = None,
        objective: ObjectiveName | None = None,
        name: str = "",
    ) -> None:
        listed = listed_machines(jobs, machines)
        names = [str(job.name) or str(number) for number, job in enumerate(jobs, 1)]
        self._set_up(
            build(jobs, listed, as_rows(changeovers or {}), calendar),
            objective=objective,
            name=name,
            job_names=names if any(job.name != "" for job in jobs) else None,
            machine_names=[machine.name for machine in listed],
            centres=[machine.centre for machine in listed],
            calendar=calendar,
        )
        self._warn_of_unused_data()

    @classmethod
    def _of(cls, built: Built, **labels: Any) -> "Shop":
        """For checkpoints and readers, which have the arrays already and give their own notes."""
        shop = cls.__new__(cls)
        shop._set_up(built, **labels)
        return shop

    def _set_up(
        self,
        built: Built,
        *,
        objective: ObjectiveName | None,
        name: str,
        job_names: Sequence[str] | None,
        machine_names: Sequence[str] | None,
        centres: Sequence[str | None],
        calendar: Calendar | None,
    ) -> None:
        self.arrays, self.decimals, self.due_dates, weights = built[:4]
        self._entered_due_dates, self._started_setups = built.entered_due_dates, built.started_setups
        self._last_window = built.last_window
        super().__init__(len(self.arrays.release), len(centres), name, job_names, machine_names)
        if weights:
            self.weights, self.weight_decimals = weights
        self.centres = tuple(centre if centre is None else str(centre) for centre in centres)
        self.calendar, self.features = calendar, self.arrays.features
        self.objective = objective or default_objective(self).name
        self.criterion.check(self, self.arrays.horizon)
        self._freeze()

    def _warn_of_unused_data(self) -> None:
        for note in self.criterion.unused_data(self):
            warn(note)

    def _replanned(self, now: Ticks, started: Integers, setups: Integers | None = None) -> "Shop":
        """The same shop, in which nothing starts before `now` but the `started` rows of (mode, start, end).

        Those are in the ticks of `now`, which may be finer than the shop's. They are facts, so are checked against
        no rule, but they must be the first steps of their jobs. Rows with the same times run in the order given.
        `setups` has a row of (start, length) for each.
        """
        factor = 10 ** (now.decimals - self.decimals)
        if max(self.arrays.horizon, 0 if self.due_dates is None else self._latest_due_date) * factor > MAX_TICKS:
            raise InputError(f"the numbers are too large to hold exactly with {now.decimals} decimals")
        by_time = np.lexsort((started[:, 2], started[:, 1]))
        started, setups = started[by_time], None if setups is None else setups[by_time]
        arrays = self.arrays.finer(factor)._replace(started=started, now=now.counts.reshape(1))
        has_started = np.isin(np.arange(self.size), arrays.operation[started[:, 0]])
        if (skips := has_started[1:] & ~has_started[:-1] & (np.diff(arrays.job) == 0)).any():
            job = int(arrays.job[skips.argmax()])
            name = self.job_names[job] if self.job_names else job + 1
            raise InputError(f"a step of job {name!r} has started, but the step before it has not")
        due = self.due_dates
        due = due if due is None else due * np.where(due == NO_DUE_DATE, 1, factor)
        weights = None if self.weights is None else Ticks(self.weights, self.weight_decimals)
        labels = ("objective", "name", "job_names", "machine_names", "centres", "calendar")
        built = Built(arrays, now.decimals, due, weights, self._entered_due_dates, setups, self._last_window)
        built.check_last_window(self.calendar)
        return self._of(built, **{key: getattr(self, key) for key in labels})

    @property
    def _downtime(self) -> Integers:
        return self.arrays.downtime

    @property
    def _now(self) -> int | None:
        return int(self.arrays.now[0]) if Feature.REPLANNING in self.features else None

    @property
    def _latest_due_date(self) -> int:
        assert self.due_dates is not None
        return int(np.abs(self.due_dates[self.due_dates != NO_DUE_DATE]).max())

    @property
    def size(self) -> int:
        return len(self.arrays.job)

    @cached_property
    def operations(self) -> Operations:
        """Each on its fastest machine. `decode` gives the machines of a schedule."""
        modes = self.arrays.fastest_modes
        return Operations(self.arrays.job, read_only(self.arrays.machine[modes]), read_only(self.arrays.time[modes]))

    @cached_property
    def lower_bound(self) -> int:
        """The best of its own, and that of the plain job shop within it."""
        completions, makespan = bounds.general_shop(self.arrays)
        if self.criterion is not MAKESPAN:
            return self.criterion.value(self, completions)
        is_job_shop = set(self.features) <= _ONLY_DELAYS
        return max(makespan, bounds.job_makespan(*self.operations)) if is_job_shop else makespan

    def _operation_order(self, order: Order) -> Integers:
        return self.arrays.operation[order]

    def first_order(self) -> Order:
        """Job after job, on the fastest machines, after the operations that have started."""
        arrays = self.arrays
        modes = arrays.fastest_modes[np.argsort(np.argsort(arrays.jobs_in_turn())[arrays.job], kind="stable")]
        started = arrays.started[:, 0]
        return np.concatenate([started, modes[~np.isin(modes, started)]]).astype(np.int32)

    def solution(self, order: Sequence[int] | Order) -> Solution:
        modes, arrays = np.asarray(order), self.arrays
        in_range = modes.dtype.kind in "iu" and modes.shape == (self.size,) and modes.min() >= 0
        if not (in_range and modes.max() < len(arrays.operation) and np.bincount(arrays.operation[modes]).max() == 1):
            raise InputError(f"an order must hold one mode for each of the {self.size} operations")
        if not np.array_equal(modes[: len(arrays.started)], arrays.started[:, 0]):
            raise InputError("an order must begin with the operations that have started")
        modes = modes.astype(np.int32)
        return Solution(self.evaluate(modes), modes)

    def decode(self, order: Order) -> Timetable:
        return self._evaluator.timetable(order)

    def ends(self, order: Order) -> Integers:
        return self.decode(order).end

    def evaluate(self, order: Order) -> int:
        return self.criterion.value(self, self.ends(order)[self.arrays.first_operations[1:] - 1])

    def distance(self, first: Order, second: Order) -> int:
        (machines, places), (other_machines, other_places) = self._queue_places(first), self._queue_places(second)
        return int(np.where(machines == other_machines, np.abs(places - other_places), 2).sum())

    def _queue_places(self, order: Order) -> tuple[Integers, Integers]:
        """Each operation's machine, and its place in that machine's queue."""
        modes = order[np.argsort(self.arrays.machine[order], kind="stable")]
        machines, by_operation = self.arrays.machine[modes], np.argsort(modes)
        return machines[by_operation], (np.arange(self.size) - np.searchsorted(machines, machines))[by_operation]

    def __setstate__(self, state: dict[str, object]) -> None:
        state.pop("_evaluator", None)  # which may be that of an earlier release
        super().__setstate__(state)

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self.arrays, self._started_setups)
