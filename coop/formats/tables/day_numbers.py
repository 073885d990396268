"""Dates that look like numbers: 20270323, and a spreadsheet's day numbers that have lost their format."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta

from coop.formats.dates import as_datetime, date_of_number, is_date, is_day_number
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.units import measure
from coop.messages import quoted

_BEFORE, _AFTER = timedelta(days=366), timedelta(days=3 * 366)  # How far from the start such a date may lie.
_OVERDUE = timedelta(days=90)  # And how far before it the last of a table.
_NO_DATE = re.compile(r"0{8}|0+([-./])0+\1(0+)|0:00:00|(9999[-./]?12[-./]?31|(31.12|12.31).9999)([ T].*)?|2958465")
_ADVICE = "if it is a time from the start, add its unit to the heading, as in (min)"


def blank_no_dates(table: Table, column: int) -> None:
    """Exports write 9999-12-31 or 00.00.0000 for an order with no due date."""
    table.columns[column] = ["" if _NO_DATE.fullmatch(cell) else cell for cell in table.columns[column]]


def numbers_to_dates(columns: Sequence[tuple[Table, int]], start: datetime | None, refuses_doubt: bool) -> None:
    """Only a column whose numbers can all be dates is changed, and none whose heading names a unit of time."""
    found = {column: dates for column in columns if (dates := _dates(*column))}
    for (table, at), dates in found.items():
        # A table's columns go together, or a downtime might start in minutes and end on a date.
        pooled = {cell: day for (other, _), days in found.items() if other is table for cell, day in days.items()}
        heading, first = table.header[at], next(iter(dates))
        is_sure = not any(map(is_day_number, dates)) or any(map(is_date, set(table.columns[at])))
        is_near = start and _are_near(pooled, start)
        subject, meaning = f"under {quoted(heading)}, {first}", f"the date {dates[first]}".removesuffix(":00")
        if is_sure or is_near:
            table.notes.append(f"{subject} is read as {meaning}; {_ADVICE}")
            table.columns[at] = [str(dates.get(cell, cell)) for cell in table.columns[at]]
        elif not _are_round(dates, "00"):  # These stand for "far off".
            doubt = f"{subject} may be a spreadsheet's number for {meaning}"
            if refuses_doubt and not _are_round(dates, "0"):
                raise table.error(table.columns[at].index(first), f"{doubt}; if so, write it as a date, and {_ADVICE}")
            table.notes.append(f"{doubt}, but is read as a time from the start")


def refuse_date_codes(columns: Sequence[tuple[Table, int]], unit: str) -> None:
    """In a plan with a start. Codes such as 15032027, 127060 and 1803882000 are too many to tell apart."""
    digits = 8 if unit == "s" else 6
    for table, at in columns:
        cells = [] if measure(table.header[at]).name else table.columns[at]
        # 999999 and 1000000 stand for "far off".
        codes = (row for row, cell in enumerate(cells) if re.fullmatch(rf"(?!9+$|\d\d0+$)\d{{{digits},}}", cell))
        if (row := next(codes, None)) is not None:
            doubt = f"under {quoted(table.header[at])}, {cells[row]} may be a code for a date"
            raise table.error(row, f"{doubt}; if so, write it as 2027-03-25, and {_ADVICE}")


def earliest_date(columns: Sequence[tuple[Table, int]]) -> datetime | None:
    """Among the numbers that may be dates. Round ones are more likely minutes."""
    found = [dates for column in columns if not _are_round(dates := _dates(*column), "0")]
    return min((as_datetime(day) for dates in found for day in dates.values()), default=None)


def _are_near(dates: Mapping[str, date], start: datetime) -> bool:
    gaps = [as_datetime(day) - start for day in dates.values()]
    are_minutes = len(dates) > 1 and _are_round(dates, "0")
    return not are_minutes and min(gaps) >= -_BEFORE and -_OVERDUE <= max(gaps) <= _AFTER


def _are_round(cells: Iterable[str], zeros: str) -> bool:
    return all(len(cell) == 5 and cell.endswith(zeros) for cell in cells)


def _dates(table: Table, column: int) -> dict[str, date]:
    dates = {}
    for cell in () if measure(table.header[column]).name else dict.fromkeys(table.columns[column]):
        if day := date_of_number(cell):
            dates[cell] = day
        elif cell not in ("0", *BLANK) and not is_date(cell):
            return {}
    return dates
