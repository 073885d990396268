"""A schedule as a file gives it, which may be infeasible, or be that of an earlier state of the shop."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

import msgspec

from coop.errors import InputError
from coop.problems import Calendar

_SECONDS = {"s": 1, "min": 60, "h": 3600}


class ScheduledOperation(msgspec.Struct, gc=False):
    """Times are in the shop's unit. Jobs and machines go by their labels, which the shop may not know."""

    job: str
    machine: str
    start: Decimal
    end: Decimal
    operation: int | None = None  # From 1 within the job.
    setup: Decimal | None = None
    setup_start: Decimal | None = None
    started: bool | None = None  # Before the plan was made. None if the file does not say.
    line: int = 0
    factory: int | None = None  # From 1, in a shop that has several.
    turn: int = 0  # Of rows with the same times on one machine, the file puts the one with the lower turn first.


@dataclass
class Plan:
    rows: list[ScheduledOperation]
    now: Decimal | None = None
    tolerance: Decimal = Decimal(0)  # Of times that were read from dates.
    contradiction: str = ""  # Between a number and its date. The rows go by the date.
    unit: str = "line"  # What the rows' `line` counts.
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        # Other programs number operations from 0, in tens, or across all jobs. Such numbers tell nothing here.
        numbers = [row.operation for row in self.rows]
        across_jobs = len(set(numbers)) == len(numbers) and len({row.job for row in self.rows}) > 1
        if None in numbers or 0 in numbers or 1 not in numbers or across_jobs:
            for row in self.rows:
                row.operation = None


def span(row: ScheduledOperation) -> tuple[Decimal, Decimal]:
    return row.start, row.end


def grouped(rows: Iterable[ScheduledOperation], by: str) -> dict[str, list[ScheduledOperation]]:
    """By "job" or by "machine", each group in order of time."""
    groups = defaultdict(list)
    for row in sorted(rows, key=span):
        groups[getattr(row, by)].append(row)
    return dict(groups)


class TimeReader:
    """Gives the shop's time for a number, a date, or both. A date wins, since the calendar's start may have moved."""

    def __init__(self, calendar: Calendar | None, decimals: int) -> None:
        self._calendar, self._decimals = calendar, decimals
        self.tolerance = Decimal(0)
        self.contradiction = ""

    def time(self, number: Decimal | None, date: datetime | None) -> Decimal | None:
        if number is not None and not (number.is_finite() and number.adjusted() < 20):
            raise InputError(f"the time {number} is out of range")
        if date is None or (self._calendar is None and number is not None):
            return number
        if self._calendar is None:
            raise InputError(f"the date {date} means nothing in a shop that has no calendar")
        time, seconds = trimmed(self._calendar.time(date)), _SECONDS[self._calendar.unit]
        if number is not None:
            # A spreadsheet may drop the seconds when it saves a CSV file.
            if -1 < (number - time) * seconds < (1 if date.second else 59.5):
                return number
            self.contradiction = self.contradiction or (
                f"the plan gives {date} as the time {number}, but in the shop's calendar that is {time}"
            )
        if seconds % 10**self._decimals:  # Dates are to the second, and the shop's times are finer.
            self.tolerance = Decimal(2) / seconds
        return time


def trimmed(number: Decimal) -> Decimal:
    """With no zeros after its last decimal."""
    return Decimal(f"{number.normalize():f}")
