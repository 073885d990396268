"""What a shop demands of a schedule, looked up in the user's names and units."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable
from decimal import Decimal
from functools import cache
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from coop.checking.plan import ScheduledOperation
from coop.messages import printable
from coop.problems import Shop
from coop.timetable import labels, time_text


class Mode(NamedTuple):
    number: int
    time: Decimal
    setup: Decimal


class Rules:
    """Methods that take a row need its `operation`, and most need a machine that the operation can use."""

    def __init__(self, shop: Shop, tolerance: Decimal = Decimal(0)) -> None:
        self.shop, self.tolerance = shop, tolerance
        self._in_units = in_units = cache(lambda ticks: Decimal(ticks).scaleb(-shop.decimals))
        arrays, (jobs, self._machines) = shop.arrays, labels(shop)
        # Each job's operations, as the shop numbers them.
        self.routes = dict(zip(jobs, starmap(range, pairwise(arrays.first_operations.tolist())), strict=True))
        self._first_modes = arrays.first_modes.tolist()
        self._machine_numbers = {name: at for at, name in enumerate(self._machines)}
        # A large plant has millions of modes, of which a schedule uses few.
        self.mode_on = cache(self._mode_on)
        self._transport = arrays.transport.tolist()
        self._releases = dict(zip(jobs, map(in_units, arrays.release.tolist()), strict=True))
        self._awaited_jobs = defaultdict(list)
        for job, waiting in arrays.precedences.tolist():
            self._awaited_jobs[jobs[waiting]].append(jobs[job])
        self._families = dict(zip(jobs, arrays.family.tolist(), strict=True))
        self._has_changeovers = np.take(arrays.changeovers.any(axis=(1, 2)), arrays.changeover_table).tolist()
        self._downtime: dict[str, list[tuple[Decimal, Decimal]]] = defaultdict(list)
        for machine, start, end in arrays.downtime.tolist():
            self._downtime[self._machines[machine]].append((in_units(start), in_units(end)))

    def has_machine(self, machine: str) -> bool:
        return machine in self._machine_numbers

    def has_changeovers(self, machine: str) -> bool:
        return self.has_machine(machine) and self._has_changeovers[self._machine_numbers[machine]]

    def machines(self, operation: int) -> list[str]:
        first, end = self._first_modes[operation : operation + 2]
        return [self._machines[at] for at in self.shop.arrays.machine[first:end].tolist()]

    def _mode_on(self, operation: int, machine: str) -> Mode | None:
        arrays, (first, end) = self.shop.arrays, self._first_modes[operation : operation + 2]
        found = (arrays.machine[first:end] == self._machine_numbers.get(machine, -1)).nonzero()[0]
        if not len(found):
            return None
        number = first + found.item(0)
        return Mode(number, self._in_units(arrays.time.item(number)), self._in_units(arrays.setup.item(number)))

    def operation(self, row: ScheduledOperation) -> int:
        assert row.operation is not None
        return self.routes[row.job][row.operation - 1]

    def can_use(self, row: ScheduledOperation) -> bool:
        return self.mode_on(self.operation(row), row.machine) is not None

    def mode(self, row: ScheduledOperation) -> Mode:
        mode = self.mode_on(self.operation(row), row.machine)
        assert mode is not None
        return mode

    def awaited(self, row: ScheduledOperation) -> list[tuple[str, int]]:
        """The (job, operation) of all that must end before a row starts."""
        assert row.operation is not None
        if row.operation > 1:
            return [(row.job, row.operation - 1)]
        return [(job, len(self.routes[job])) for job in self._awaited_jobs[row.job]]

    def release(self, row: ScheduledOperation) -> Decimal:
        return self._releases[row.job]

    def arrival(self, row: ScheduledOperation) -> Decimal:
        """When the transport after a row ends."""
        return row.end + self._in_units(self._transport[self.operation(row)])

    def setup(self, before: ScheduledOperation | None, row: ScheduledOperation) -> Decimal:
        """With the changeover from the row before it on its machine."""
        if before is None or not self.has_changeovers(row.machine):
            return self.mode(row).setup
        families = self._families[before.job], self._families[row.job]
        changeover = self.shop.arrays.changeover(self._machine_numbers[row.machine], *families)
        return self.mode(row).setup + self._in_units(int(changeover))

    def setup_kind(self, row: ScheduledOperation) -> Hashable:
        """The same for two rows with the same times if either can take the other's place in a queue."""
        own = self.mode(row).setup if self.can_use(row) else None
        return self._families[row.job], own, row.setup, row.setup_start, row.started

    def downtime_at(self, machine: str, time: Decimal) -> tuple[Decimal, Decimal] | None:
        """The one that holds a time, or ends with it."""
        spans = self._downtime[machine]
        at = bisect_left(spans, time, key=lambda span: span[1])
        return spans[at] if at < len(spans) and spans[at][0] <= time else None

    def downtime_during(self, machine: str, start: Decimal, end: Decimal) -> tuple[Decimal, Decimal] | None:
        spans = self._downtime[machine]
        at = bisect_right(spans, start + self.tolerance, key=lambda span: span[1])
        return spans[at] if at < len(spans) and spans[at][0] + self.tolerance < end else None

    def first_fit(self, machine: str, start: Decimal, length: Decimal) -> Decimal:
        """The first start from the given one at which so long a stretch overlaps no downtime."""
        while down := self.downtime_during(machine, start, start + length):
            start = down[1]
        return start

    def latest_setup_start(self, row: ScheduledOperation, setup: Decimal) -> Decimal:
        """Just before the operation, or else before the downtime that is in the way."""
        end, spans = row.start, self._downtime[row.machine]
        for at in reversed(range(bisect_left(spans, end, key=lambda span: span[0]))):
            if spans[at][1] <= end - setup + self.tolerance:
                break
            end = spans[at][0]
        return end - setup

    def when(self, time: Decimal, ending: bool = False) -> str:
        return time_text(self.shop, time, ending=ending)

    def name(self, row: ScheduledOperation) -> str:
        times = f"{self.when(row.start)} to {self.when(row.end, ending=True)}"
        factory = "" if row.factory is None else f" of factory {row.factory}"
        return printable(f"job {row.job} on machine {row.machine}{factory} ({times})")
