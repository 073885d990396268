"""A general shop's numbers, as arrays of ticks."""

from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from coop.problems.features import Feature, present
from coop.problems.ticks import MAX_TICKS, Integers

NO_DUE_DATE = MAX_TICKS  # in `due_dates`, for a job that is never late


class ShopArrays(NamedTuple):
    """Operations are numbered job by job, in route order. A mode is an operation on one of its machines, and modes are
    numbered operation by operation. The field names are keys in the checkpoint.

    A new field has the default None, which stands for the absence of its feature. So older checkpoints open unchanged.
    """

    job: Integers  # by operation
    transport: Integers  # by operation: the time after it
    operation: Integers  # by mode, as are the next three
    machine: Integers
    time: Integers
    setup: Integers
    release: Integers  # by job
    family: Integers  # by job. Family 0 has no changeovers, and stands for "no job before" too
    changeovers: Integers  # [table, family before, family after], but see `changeover`
    changeover_table: Integers  # by machine
    precedences: Integers  # rows of (job, job that waits for it)
    downtime: Integers  # rows of (machine, start, end), in order and apart
    started: Integers  # rows of (mode, start, end), in order of time: the operations that a new plan must keep
    now: Integers  # one number: the time before which nothing else may start, not even a setup

    def given(self) -> dict[str, Integers]:
        return {name: array for name, array in self._asdict().items() if array is not None}

    @property
    def features(self) -> tuple[Feature, ...]:
        has = {
            Feature.ALTERNATIVES: len(self.operation) > len(self.job),
            Feature.RELEASES: self.release.any(),
            Feature.SETUPS: self.setup.any(),
            Feature.CHANGEOVERS: self.changeovers.any(),
            Feature.TRANSPORT: self.transport.any(),
            Feature.PREDECESSORS: len(self.precedences),
            Feature.DOWNTIME: len(self.downtime),
            Feature.REPLANNING: len(self.started) or self.now.any(),
        }
        return present(has)

    @property
    def first_operations(self) -> Integers:
        """Each job's, and one past the last job's last."""
        return np.searchsorted(self.job, np.arange(len(self.release) + 1))

    @property
    def first_modes(self) -> Integers:
        """Each operation's, and one past the last operation's last."""
        return np.searchsorted(self.operation, np.arange(len(self.job) + 1))

    @property
    def fastest_modes(self) -> Integers:
        """Each operation's mode with the least time, or the one that it has started in."""
        firsts = self.first_modes
        modes = firsts[:-1].copy()
        for operation in np.flatnonzero(self.time[modes] > np.minimum.reduceat(self.time, modes)).tolist():
            modes[operation] += self.time[firsts[operation] : firsts[operation + 1]].argmin()
        modes[self.operation[self.started[:, 0]]] = self.started[:, 0]
        return modes

    @property
    def horizon(self) -> float:
        """A time by which every schedule has ended."""
        longest = [np.maximum.reduceat(times, self.first_modes[:-1]) for times in (self.time, self.setup)]
        work = (
            np.sum(longest, dtype=float)
            + self.transport.sum(dtype=float)
            + float(self.changeovers.max()) * len(self.job)
        )
        dates = self.release, self.downtime[:, 2], self.started[:, 2], self.now
        return work + max(float(column.max(initial=0)) for column in dates)

    def changeover(self, machine: ArrayLike, before: ArrayLike, after: ArrayLike) -> Integers:
        """From one family to another. Families beyond the tables share their last row and column, and need no
        changeover between their own jobs.
        """
        last = self.changeovers.shape[1] - 1
        table = np.take(self.changeover_table, np.asarray(machine))
        times = self.changeovers[table, np.minimum(before, last), np.minimum(after, last)]
        return times * (np.not_equal(before, after) | np.less_equal(after, last))

    def jobs_in_turn(self) -> list[int]:
        """The jobs, each after those that it waits for. Raises graphlib.CycleError if there is no such order."""
        sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(self.release)), ()))
        for before, after in self.precedences.tolist():
            sorter.add(after, before)
        return list(sorter.static_order())

    def predecessors(self) -> list[list[int]]:
        """For each operation, those that it waits for: the one before in its route, or other jobs' last ones."""
        firsts = self.first_operations.tolist()
        before = [[operation - 1] for operation in range(len(self.job))]
        for first in firsts[:-1]:
            before[first] = []
        for job, waiting in self.precedences.tolist():
            before[firsts[waiting]].append(firsts[job + 1] - 1)
        return before

    def finer(self, factor: int) -> "ShopArrays":
        """The same shop in ticks that are `factor` times as fine."""
        if factor == 1:
            return self
        times = {name: getattr(self, name) for name in ("transport", "time", "setup", "release", "changeovers", "now")}
        spans = {"downtime": self.downtime, "started": self.started}
        return self._replace(
            **{name: array * factor for name, array in times.items()},
            **{name: rows * (1, factor, factor) for name, rows in spans.items()},
        )
