"""Reads a schedule from a CSV file or from the sheets of a workbook."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from itertools import chain

from coop.checking.plan import Plan, ScheduledOperation
from coop.errors import InputError
from coop.formats.dates import as_datetime, has_day_first, is_date, parse_date
from coop.formats.shop_data import as_decimals
from coop.formats.solutions.plan_csv import spreadsheet_safe
from coop.formats.solutions.plan_workbook import BY_MACHINE, BY_ORDER
from coop.formats.solutions.times import TimeReader, trimmed
from coop.formats.tables.headings import role, words
from coop.formats.tables.rows import from_rows
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.workbook import from_workbook, sheets_with_tables, workbook_sheets
from coop.formats.text import tidy
from coop.messages import printable, quoted
from coop.problems import Problem
from coop.timetable import labels

_AS_WRITTEN_HERE = re.compile(r"2\d{3}-\d\d-\d\d \d\d:\d\d:\d\d")
_HEADINGS = {"operation", "factory", "setup", "setup start", "started", "start date", "end date", "setup start date"}


def plan_sheets(content: bytes) -> list[Table]:
    """The sheets that coop writes, or else the workbook's only table."""
    sheets = [sheet for sheet in workbook_sheets(content, "")[0] if sheet.name in (BY_MACHINE, BY_ORDER)]
    if sheets:
        sheets.sort(key=lambda sheet: sheet.name != BY_MACHINE)
        return [from_rows(sheet.rows, sheet.layout, sheet.unit, sheet.place) for sheet in sheets]
    if (count := len(sheets_with_tables(content))) > 1:
        raise InputError(f"this is not a plan: it has tables on {count} sheets, and none is {BY_MACHINE!r}")
    return [from_workbook(content, "")]


def plan_of_tables(tables: Sequence[Table], problem: Problem) -> Plan:
    """That of the first table. A second gets a note if it differs."""
    plan, *others = (_plan(table, problem) for table in tables)
    for other in others:
        first, second = (Counter(map(_facts, each.rows)) for each in (plan, other))
        if differing := (first - second) + (second - first):
            job = quoted(next(iter(differing))[0])
            text = f"the sheets {BY_MACHINE!r} and {BY_ORDER!r} differ for the job {job}"
            plan.notes.append(f"{text}; going by {BY_MACHINE!r}")
    return plan


def _facts(row: ScheduledOperation) -> tuple[str, str, Decimal, Decimal, int | None]:
    return row.job, row.machine, row.start, row.end, row.factory


def _plan(table: Table, problem: Problem) -> Plan:
    times = TimeReader(problem.calendar, problem.decimals)
    jobs, machines = (
        _labels(table, what, names) for what, names in zip(("job", "machine"), labels(problem), strict=True)
    )
    starts, ends, setup_starts = (_times(table, what, times) for what in ("start", "end", "setup start"))
    operations, factories = _whole_numbers(table, "operation"), _whole_numbers(table, "factory")
    started = [cell.lower() in ("yes", "true", "1") if cell else None for cell in _cells(table, "started")]
    setups = _numbers(table, "setup")
    rows = []
    for at, (job, machine, start, end) in enumerate(zip(jobs, machines, starts, ends, strict=True)):
        if not job or not machine or start is None or end is None:
            lacking = "job" if not job else "machine" if not machine else "start" if start is None else "end"
            raise table.error(at, f"a schedule needs job, machine, start and end, and there is no {lacking}")
        details = operations[at], setups[at], setup_starts[at], started[at], table.lines[at]
        factory = factories[at] if problem.factories > 1 else None
        rows.append(ScheduledOperation(job, machine, start, end, *details, factory, at))
    return Plan(rows, None, times.tolerance, times.contradiction, table.unit)


def _whole_numbers(table: Table, what: str) -> list[int | None]:
    return [int(cell) if re.fullmatch(r"\d{1,9}", cell) else None for cell in _cells(table, what)]


def _labels(table: Table, what: str, names: Sequence[str]) -> list[str]:
    """A cell '=1 is the name '=1 in a workbook, but the name =1 in a CSV file that coop wrote."""
    cells = _cells(table, what)
    distinct = set(cells)
    spelt: dict[str, str] = {}
    spellings = (
        (spreadsheet_safe, str, printable) if table.layout == "CSV" else (printable, str, spreadsheet_safe, _unescaped)
    )
    for spell in sorted(spellings, key=lambda spell: -len(distinct.intersection(map(tidy, map(spell, names))))):
        matched = set(spelt.values())
        found = {tidy(spell(name)): name for name in names if name not in matched}
        spelt |= {cell: found[cell] for cell in distinct - spelt.keys() if cell in found}
    return [spelt.get(cell, cell) for cell in cells]


def _unescaped(name: str) -> str:
    """As it is read from a workbook of an earlier version, in which _x0041_ stands for the letter A."""
    return re.sub("_x(00[0-9A-Fa-f]{2})_", lambda found: chr(int(found[1], 16)), name)


def _times(table: Table, what: str, reader: TimeReader) -> list[Decimal | None]:
    """The column may hold numbers or dates, and numbers may have a column of dates beside them."""
    if any(is_date(cell) for cell in _cells(table, what) if not cell.isdecimal()):
        numbers, dates = [None] * len(table.lines), _dates(table, what)
        return list(map(reader.time, numbers, dates))
    return list(map(reader.time, _numbers(table, what), _dates(table, f"{what} date")))


def _numbers(table: Table, what: str) -> list[Decimal | None]:
    if (column := _column(table, what)) is None:
        return [None] * len(table.lines)
    if all(cell.isdecimal() and len(cell) < 19 for cell in table.columns[column] if cell):  # which is far quicker
        return [Decimal(cell) if cell else None for cell in table.columns[column]]
    numbers = as_decimals(table.numbers([column], "time", signed=True, blank="0"))
    return [
        None if cell in BLANK else trimmed(number) for cell, number in zip(table.columns[column], numbers, strict=True)
    ]


def _dates(table: Table, what: str) -> list[datetime | None]:
    cells = _cells(table, what)
    if all(_AS_WRITTEN_HERE.fullmatch(cell) for cell in cells if cell):  # which is far quicker
        with suppress(ValueError):
            return [datetime.fromisoformat(cell) if cell else None for cell in cells]
    day_first = has_day_first(set(chain.from_iterable(table.columns)))
    dates: dict[str, datetime | None] = dict.fromkeys(BLANK)
    for row, cell in enumerate(cells):
        try:
            dates[cell] = dates[cell] if cell in dates else as_datetime(parse_date(cell, day_first))
        except InputError as error:
            raise table.error(row, f"as the {what}, {error}") from None
    return [dates[cell] for cell in cells]


def _cells(table: Table, what: str) -> list[str]:
    column = _column(table, what)
    return [""] * len(table.lines) if column is None else table.columns[column]


def _column(table: Table, what: str) -> int | None:
    """Headings that coop writes are known by their words, and the first four also by a planner's other words."""
    headings = [" ".join(words(heading)).lower() for heading in table.header]
    if what in _HEADINGS:
        return headings.index(what) if what in headings else None
    others = [column for column, heading in enumerate(headings) if heading not in _HEADINGS]
    column = table.find(what, others)
    if column is None and what == "job":
        return next((at for at in others if role(table.header[at]) == "identity"), None)
    return column
