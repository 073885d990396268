"""The plain evaluator of general shops: it starts each operation as early as an order allows."""

from bisect import bisect_right

import numpy as np

from coop.errors import InputError
from coop.problems.general.arrays import ShopArrays
from coop.problems.problem import Order, Timetable
from coop.problems.ticks import Integers

Downtime = tuple[list[int], list[int]]  # one machine's: the starts, and the ends


def place(
    job_free: int, machine_free: int, time: int, setup: int = 0, downtime: Downtime | None = None
) -> tuple[int, int, int]:
    """The rule for placing an operation: when a mode's setup would start, and when its processing would start and end.

    The setup needs only the machine. Neither it nor the processing may overlap downtime, though some may lie between.
    """
    if downtime is None:
        start = machine_free + setup if machine_free + setup > job_free else job_free  # quicker than max
        return start - setup, start, start + time
    earliest_setup = _fit(downtime, machine_free, setup) if setup else machine_free
    start = _fit(downtime, max(job_free, earliest_setup + setup), time)
    # A setup is shown just before its operation, unless the machine is down then.
    is_late = not setup or _fit(downtime, start - setup, setup) == start - setup
    return start - setup if is_late else earliest_setup, start, start + time


class Evaluator:
    """Keeps the shop as lists, which Python reads far faster than arrays."""

    def __init__(self, arrays: ShopArrays, started_setups: Integers | None = None) -> None:
        self._arrays, self._started_setups = arrays, started_setups
        self._predecessors = arrays.predecessors()
        self._transport = arrays.transport.tolist()
        self._downtime: dict[int, Downtime] = {}  # by machine
        for machine, start, end in arrays.downtime.tolist():
            starts, ends = self._downtime.setdefault(machine, ([], []))
            starts.append(start)
            ends.append(end)
        self._latest: tuple[Order, Timetable] | None = None

    def timetable(self, order: Order) -> Timetable:
        """The latest is kept, since a result's value, summary and files all ask for the same."""
        if (latest := self._latest) is None or not np.array_equal(order, latest[0]):
            latest = self._latest = np.array(order), self._timetable(order)
        return Timetable(*(column.copy() for column in latest[1]))

    def _timetable(self, order: Order) -> Timetable:
        arrays, transport, downtime = self._arrays, self._transport, self._downtime
        operations, machines = arrays.operation[order], arrays.machine[order]
        setups = self._setups(order)
        machine_free = [int(arrays.now[0])] * len(arrays.changeover_table)
        rows: list[tuple[int, int, int] | None] = [None] * len(order)  # (setup start, start, end) by operation

        kept = len(arrays.started)
        if self._started_setups is None:
            setup_starts = self._started_setup_starts(setups[:kept])
        else:
            setup_starts, setups[:kept] = self._started_setups.T
        for (mode, start, end), setup_start in zip(arrays.started.tolist(), setup_starts.tolist(), strict=True):
            rows[arrays.operation[mode]] = setup_start, start, end
            machine_free[arrays.machine[mode]] = max(machine_free[arrays.machine[mode]], end)

        columns = operations, machines, arrays.time[order], setups, arrays.release[arrays.job[operations]]
        entries = zip(*(column[kept:].tolist() for column in columns), strict=True)
        for operation, machine, time, setup, job_free in entries:
            for before in self._predecessors[operation]:
                if (row := rows[before]) is None:
                    raise InputError(f"the order takes an operation of job {arrays.job[operation] + 1} out of turn")
                if (arrival := row[2] + transport[before]) > job_free:
                    job_free = arrival
            row = rows[operation] = place(job_free, machine_free[machine], time, setup, downtime.get(machine))
            machine_free[machine] = row[2]

        places = np.argsort(operations)
        setup_starts, starts, ends = np.array(rows, np.int64).T
        return Timetable(arrays.job, machines[places], starts, ends, setup_starts, setups[places])

    def _started_setup_starts(self, setups: Integers) -> Integers:
        """For checkpoints of earlier versions, which lack them: just before the operations, or before a downtime."""
        arrays = self._arrays
        starts, free = arrays.started[:, 1] - setups, [0] * len(arrays.changeover_table)
        for at, ((mode, start, end), setup) in enumerate(zip(arrays.started.tolist(), setups.tolist(), strict=True)):
            machine = int(arrays.machine[mode])
            if setup and (spans := self._downtime.get(machine)) and _fit(spans, start - setup, setup) > start - setup:
                starts[at] = min(starts[at], _fit(spans, free[machine], setup))
            free[machine] = end
        return starts

    def _setups(self, order: Order) -> Integers:
        """For each entry of the order, its own setup and the changeover from the job before it on its machine."""
        arrays = self._arrays
        queues = np.argsort(arrays.machine[order], kind="stable")
        modes = order[queues]
        machine, family = arrays.machine[modes], arrays.family[arrays.job[arrays.operation[modes]]]
        family_before = np.roll(family, 1) * (np.diff(machine, prepend=-1) == 0)
        setups = arrays.setup[modes] + arrays.changeover(machine, family_before, family)
        return setups[np.argsort(queues)]


def _fit(downtime: Downtime, start: int, length: int) -> int:
    """The first start from the given one at which so long a stretch overlaps no downtime."""
    starts, ends = downtime
    at = bisect_right(ends, start)
    while at < len(ends) and start + length > starts[at]:
        start, at = ends[at], at + 1
    return start
