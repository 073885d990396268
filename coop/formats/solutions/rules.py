"""What a shop demands of a schedule, in the user's names and units. It uses nothing of the evaluators."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from coop.formats.solutions.plan import ScheduledOperation
from coop.problems import Shop
from coop.result import printable
from coop.timetable import labels, time_text


class Mode(NamedTuple):
    number: int
    time: Decimal
    setup: Decimal


class RouteStep(NamedTuple):
    modes: dict[str, Mode]  # By machine.
    transport: Decimal


class Rules:
    """Methods that take a row need its `operation`, and a machine that the operation can use."""

    def __init__(self, shop: Shop, tolerance: Decimal = Decimal(0)) -> None:
        self.shop, self.tolerance = shop, tolerance
        self._in_units = in_units = cache(lambda ticks: Decimal(ticks).scaleb(-shop.decimals))
        arrays, (jobs, machines) = shop.arrays, labels(shop)

        steps = [RouteStep({}, in_units(time)) for time in arrays.transport.tolist()]
        modes = (column.tolist() for column in (arrays.operation, arrays.machine, arrays.time, arrays.setup))
        for number, (operation, machine, time, setup) in enumerate(zip(*modes, strict=True)):
            steps[operation].modes[machines[machine]] = Mode(number, in_units(time), in_units(setup))
        self.routes: dict[str, list[RouteStep]] = {job: [] for job in jobs}
        for job, step in zip(arrays.job.tolist(), steps, strict=True):
            self.routes[jobs[job]].append(step)

        self.releases = dict(zip(jobs, map(in_units, arrays.release.tolist()), strict=True))
        self._awaited_jobs = defaultdict(list)
        for job, waiting in arrays.precedences.tolist():
            self._awaited_jobs[jobs[waiting]].append(jobs[job])
        self._families = dict(zip(jobs, arrays.family.tolist(), strict=True))
        self._changeovers = {
            name: arrays.changeovers[at] for name, at in zip(machines, arrays.changeover_table, strict=True)
        }
        self._downtime: dict[str, list[tuple[Decimal, Decimal]]] = {machine: [] for machine in machines}
        for machine, start, end in arrays.downtime.tolist():
            self._downtime[machines[machine]].append((in_units(start), in_units(end)))

    def has_machine(self, machine: str) -> bool:
        return machine in self._downtime

    def has_changeovers(self, machine: str) -> bool:
        return self.has_machine(machine) and bool(self._changeovers[machine].any())

    def step(self, row: ScheduledOperation) -> RouteStep:
        assert row.operation is not None
        return self.routes[row.job][row.operation - 1]

    def mode(self, row: ScheduledOperation) -> Mode:
        return self.step(row).modes[row.machine]

    def awaited(self, row: ScheduledOperation) -> list[tuple[str, int]]:
        """The (job, operation) of all that must end before a row starts."""
        assert row.operation is not None
        if row.operation > 1:
            return [(row.job, row.operation - 1)]
        return [(job, len(self.routes[job])) for job in self._awaited_jobs[row.job]]

    def setup(self, before: ScheduledOperation | None, row: ScheduledOperation) -> Decimal:
        """With the changeover from the row before it on its machine."""
        changeover = (
            self._changeovers[row.machine][self._families[before.job], self._families[row.job]] if before else 0
        )
        return self.mode(row).setup + self._in_units(int(changeover))

    def downtime_during(self, machine: str, start: Decimal, end: Decimal) -> tuple[Decimal, Decimal] | None:
        spans = self._downtime[machine]
        at = bisect_right(spans, start + self.tolerance, key=lambda span: span[1])
        return spans[at] if at < len(spans) and spans[at][0] + self.tolerance < end else None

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
