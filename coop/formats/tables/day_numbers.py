"""Dates that look like numbers: 20270323, and a spreadsheet's day numbers that have lost their format."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from coop.formats.dates import as_datetime, date_of_number, is_date, is_day_number
from coop.formats.tables.headings import unit
from coop.formats.tables.table import BLANK, Table
from coop.formats.text import quoted

_BEFORE, _AFTER = timedelta(days=366), timedelta(days=3 * 366)  # How far from the start such a date may lie.


def numbers_to_dates(columns: Sequence[tuple[Table, int]], start: datetime | None, refuses_doubt: bool) -> None:
    """Only a column whose numbers can all be dates is changed, and none whose heading names a unit of time."""
    for table, at in columns:
        dates = _dates(table, at)
        if not dates:
            continue
        heading, first = table.header[at], next(iter(dates))
        is_sure = not any(map(is_day_number, dates)) or any(map(is_date, set(table.columns[at])))
        is_near = start and all(-_BEFORE <= as_datetime(day) - start <= _AFTER for day in dates.values())
        subject, meaning = f"under {quoted(heading)}, {first}", f"the date {dates[first]}".removesuffix(":00")
        advice = "if it is a time from the start, add its unit to the heading, as in (min)"
        if is_sure or is_near:
            table.notes.append(f"{subject} is read as {meaning}; {advice}")
            table.columns[at] = [str(dates.get(cell, cell)) for cell in table.columns[at]]
        elif any(int(cell[:5]) % 100 for cell in dates):  # Round numbers stand for "far off".
            doubt = f"{subject} may be a spreadsheet's number for {meaning}"
            if refuses_doubt:
                raise table.error(table.columns[at].index(first), f"{doubt}; if so, write it as a date, and {advice}")
            table.notes.append(f"{doubt}, but is read as a time from the start")


def earliest_date(columns: Sequence[tuple[Table, int]]) -> datetime | None:
    """Among the numbers that may be dates."""
    return min((as_datetime(day) for column in columns for day in _dates(*column).values()), default=None)


def _dates(table: Table, column: int) -> dict[str, date]:
    dates = {}
    for cell in () if unit(table.header[column]) else dict.fromkeys(table.columns[column]):
        if day := date_of_number(cell):
            dates[cell] = day
        elif cell not in ("0", *BLANK) and not is_date(cell):
            return {}
    return dates
