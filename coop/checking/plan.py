"""A schedule as a file gives it, which may be infeasible, or be that of an earlier state of the shop."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import msgspec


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


Rows = Sequence[ScheduledOperation]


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
