"""A result as JSON, from coop or from another program."""

from collections.abc import Callable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any

import msgspec

from coop.checking.plan import Plan, ScheduledOperation
from coop.errors import InputError
from coop.formats.solutions.times import TimeReader
from coop.formats.variant_options import VariantOptions
from coop.problems import ObjectiveName, Problem
from coop.problems.objectives import MAKESPAN
from coop.problems.problem import MAX_JOBS
from coop.result import Result
from coop.timetable import labels

_Date = Annotated[datetime, msgspec.Meta(tz=False)]


class _Record(msgspec.Struct, gc=False):
    job: int
    machine: int
    start: Decimal | None = None
    end: Decimal | None = None
    operation: Any = None
    setup: Decimal | None = None
    setup_start: Decimal | None = None
    start_date: _Date | None = None
    end_date: _Date | None = None
    setup_start_date: _Date | None = None
    started: bool | None = None
    factory: Any = None
    turn: Any = None


class Stated(msgspec.Struct):
    """The parts of a JSON result that can be checked. Jobs and machines count from 1."""

    problem: str | None = None
    objective: ObjectiveName | None = None
    value: Decimal | None = None
    sequence: list[int | str] | None = None
    schedule: list[_Record] | None = None
    makespan: Decimal | None = None  # What other programs call the value.
    jobs: Any = None  # How many, if coop wrote the file.
    machines: Any = None
    job_names: list[str] | None = None
    machine_names: list[str] | None = None
    now: Decimal | None = None
    variant: Any = None  # Other programs may mean something else by these two.
    sequences: Any = None
    optimal: Any = None  # These two cannot be checked, which `verify` must say.
    lower_bound: Any = None

    def __post_init__(self) -> None:
        if self.value is None and self.makespan is not None and self.objective in (None, MAKESPAN.name):
            self.value, self.objective = self.makespan, MAKESPAN.name

    @classmethod
    def of(cls, result: Result) -> "Stated":
        return msgspec.convert(result.as_dict(), cls)

    def unchecked(self) -> list[str]:
        """A note on what the result claims of all other schedules."""
        if not (self.optimal or self.lower_bound):
            return []
        claim = "that the schedule is optimal" if self.optimal else "a lower bound"
        return [f"the file states {claim}, which is not checked: verify checks a schedule and its value, but no bound"]

    def bound(self, value: Decimal) -> int | float:
        """The highest that the result claims, if its schedule has this value."""
        stated = float(Decimal(self.lower_bound)) if isinstance(self.lower_bound, int | float | Decimal) else 0.0
        bound = max(stated, float(value) if self.optimal else 0.0)
        return int(bound) if bound.is_integer() else bound

    def variant_options(self) -> VariantOptions:
        """Those that pose the variant that the result is for."""
        variant = self.variant if isinstance(self.variant, dict) else {}
        return VariantOptions(*(variant.get(name) or None for name in VariantOptions._fields))

    def sequences_for(self, problem: Problem) -> list[list[int | str]] | None:
        """One for each factory. It follows the result's names, since the instance's rows may have been sorted since."""
        sequences = None if self.sequence is None else [self.sequence]
        if problem.factories > 1 and self.sequences is not None:
            try:
                sequences = msgspec.convert(self.sequences, list[list[int | str]])
            except (msgspec.ValidationError, UnicodeError):
                raise InputError('not a result: "sequences" must hold a list of jobs for each factory') from None
        old, new = self.job_names, problem.job_names
        if not sequences or not old or not new or sorted(old) != sorted(new):
            return sequences
        places = {name: number for number, name in enumerate(new, 1)}
        numbers: dict[int | str, int] = {number: places[name] for number, name in enumerate(old, 1)}
        return [[numbers.get(job, job) for job in sequence] for sequence in sequences]

    def plan(self, problem: Problem) -> Plan:
        jobs, machines = labels(problem)
        job = _labeller(self.job_names, self.jobs, jobs, may_be_renamed=not (self.job_names and problem.job_names))
        machine = _labeller(self.machine_names, self.machines, machines, may_be_renamed=True)
        times, rows = TimeReader(problem.calendar, problem.decimals), []
        for number, record in enumerate(self.schedule or (), 1):
            start, end = times.time(record.start, record.start_date), times.time(record.end, record.end_date)
            if start is None or end is None:
                raise InputError(f"not a result: record {number} of the schedule lacks its start or its end")
            step = record.operation if isinstance(record.operation, int) else None
            setup = times.time(record.setup, None), times.time(record.setup_start, record.setup_start_date)
            place = job(record.job), machine(record.machine)
            factory = record.factory if problem.factories > 1 and isinstance(record.factory, int) else None
            turn = record.turn if isinstance(record.turn, int) else number
            rows.append(ScheduledOperation(*place, start, end, step, *setup, record.started, number, factory, turn))
        return Plan(rows, times.time(self.now, None), times.tolerance, times.contradiction, "record")


def _labeller(
    names: Sequence[str] | None, count: Any, shop_labels: Sequence[str], may_be_renamed: bool
) -> Callable[[int], str]:
    """From a result's numbers to its own labels. Where it has none to match the shop's with, it goes by position."""
    if not names and isinstance(count, int):
        names = [str(number) for number in range(1, min(count, MAX_JOBS) + 1)]
    if not names or (may_be_renamed and len(names) == len(shop_labels) and set(names).isdisjoint(shop_labels)):
        names = shop_labels
    by_number = dict(enumerate(names, 1))
    return lambda number: by_number.get(number, f"number {number}")
