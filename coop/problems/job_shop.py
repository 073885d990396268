"""Job shops: every job has its own route, and every machine its own order."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

import numpy as np

from coop.errors import InputError
from coop.problems import bounds
from coop.problems.problem import MAX_JOBS, Operations, Order, Problem, check_size
from coop.problems.ticks import MAX_TICKS, Integers, to_ticks


class JobShop(Problem):
    """A job shop to minimise makespan: every job has its own route, and every machine its own order of jobs.

    Routes may differ in length, and skip or repeat machines. An operation of no time still waits for its machine.
    An order lists the operations, numbered job by job, so that each comes after the one before it in its route.

    Args:
        routes: For each job, its (machine, time) pairs in the order of processing. Machines count from 0.
        machines: How many machines there are. It is needed only if the last ones are on no route.
        name: A label for results and reports.
        job_names, machine_names: Distinct names, for results and reports.

    Raises:
        InputError: A route is empty or malformed, a machine is out of range, or a time is negative, too large or
            has more than nine decimals.
    """

    kind = "job"
    objective = "makespan"

    def __init__(
        self,
        routes: Sequence[Sequence[tuple[int, float | Decimal | str]]],
        *,
        machines: int | None = None,
        name: str = "",
        job_names: Sequence[str] | None = None,
        machine_names: Sequence[str] | None = None,
    ) -> None:
        try:
            lengths = [len(route) for route in routes]
            steps = [(machine, time) for route in routes for machine, time in route]
        except (TypeError, ValueError):
            raise InputError("each route must be a list of (machine, time) pairs") from None
        check_size(len(lengths), len(steps))
        if 0 in lengths:
            raise InputError(f"job {lengths.index(0) + 1} has no operations")
        machine = np.array([machine for machine, _ in steps])
        time, self.decimals = to_ticks([time for _, time in steps], "processing times")
        if machine.dtype.kind not in "iu" or machine.min() < 0 or machine.max() >= MAX_JOBS:
            raise InputError(f"machines must be whole numbers from 0 to {MAX_JOBS - 1}")
        machines = machines or (len(machine_names) if machine_names else int(machine.max()) + 1)
        if machine.max() >= machines:
            raise InputError(f"a route visits machine {machine.max()}, but they run from 0 to {machines - 1}")
        if time.min() < 0:
            raise InputError("processing times must not be negative")
        if time.sum(dtype=float) > MAX_TICKS:
            raise InputError("the times are too large: the makespan might not fit in 61 bits")
        super().__init__(len(lengths), machines, name, job_names, machine_names)
        self._operations = Operations(np.repeat(np.arange(self.jobs), lengths), machine.astype(np.int64), time)
        self._freeze()

    @property
    def size(self) -> int:
        return len(self._operations.job)

    @property
    def operations(self) -> Operations:
        return self._operations

    @cached_property
    def lower_bound(self) -> int:
        return bounds.job_makespan(*self._operations)

    def ends(self, order: Order) -> Integers:
        jobs, machines, times = (column.tolist() for column in self._operations)
        job_free, machine_free, ends = [0] * self.jobs, [0] * self.machines, [-1] * self.size
        for operation in order.tolist():
            job, machine = jobs[operation], machines[operation]
            if operation and jobs[operation - 1] == job and ends[operation - 1] < 0:
                raise InputError(f"the order takes the operations of job {job + 1} out of turn")
            end = max(job_free[job], machine_free[machine]) + times[operation]
            ends[operation] = job_free[job] = machine_free[machine] = end
        return np.array(ends, np.int64)

    def evaluate(self, order: Order) -> int:
        return int(self.ends(order).max())

    def distance(self, first: Order, second: Order) -> int:
        return int(np.abs(self._queue_places(first) - self._queue_places(second)).sum())

    def _queue_places(self, order: Order) -> Integers:
        return np.argsort(order[np.argsort(self._operations.machine[order], kind="stable")])
