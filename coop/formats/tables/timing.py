"""Settles a shop's unit of time and its calendar, from all of its tables, before any of them is read."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import chain

from coop.errors import InputError
from coop.formats.dates import CLOCK, as_datetime, has_day_first, time_of_day
from coop.formats.numerals import rough_number
from coop.formats.tables.clock_changes import clock_change_notes
from coop.formats.tables.day_numbers import blank_no_dates, earliest_date, numbers_to_dates, refuse_date_codes
from coop.formats.tables.durations import SECONDS, UNIT_NAMES
from coop.formats.tables.headings import is_per_piece
from coop.formats.tables.kinds import Parts
from coop.formats.tables.plant.downtime import span_columns
from coop.formats.tables.plant.fixed_setups import setup_column
from coop.formats.tables.plant.job_details import detail_column
from coop.formats.tables.plant.pairs import pair_columns
from coop.formats.tables.plant.working_hours import WorkingHours, read_working_hours
from coop.formats.tables.routes.long_layout import step_time_column, time_columns
from coop.formats.tables.routes.wide_layout import machine_columns
from coop.formats.tables.sheets import Sheet
from coop.formats.tables.table import Table
from coop.formats.tables.time_scale import TimeScale
from coop.formats.tables.units import check_quantities
from coop.messages import counted
from coop.problems import Calendar

_LONG_WORK = 20_000


def time_scale_of(parts: Parts, routes: Table, wide_key: int | None, calendars: Sequence[Sheet]) -> TimeScale:
    """`wide_key` is the job column of routes in the wide layout."""
    for column in _present(_detail_columns(parts, routes, "due")):
        blank_no_dates(*column)
    dated = list(_present(_dated_columns(parts, routes)))
    cells = chain(
        *(set(table.columns[at]) for table, at in dated), *(row for sheet in calendars for _, row in sheet.rows)
    )
    day_first = has_day_first(cells)
    working = read_working_hours(calendars, day_first)
    timed = list(_present(_timed_columns(parts, routes, wide_key)))
    scale = TimeScale([*timed, *dated], working.unit, day_first)
    if any(is_per_piece(table.header[at]) for table, at in timed):
        for table in routes, *parts.orders:
            check_quantities(table)
    scale.notes += working.notes
    releases = list(_present(_detail_columns(parts, routes, "release")))
    # A due date says nothing of when work may begin, and the clock would give another plan each day.
    start = working.start or min(_dates(releases, scale), default=None)
    # Day numbers are ordinary times in seconds, or beside work that takes nearly as long.
    work = (rough_number(cell) * count for table, at in timed for cell, count in Counter(table.columns[at]).items())
    refuses_doubt = bool(dated) and scale.unit not in ("", "s") and sum(work) < _LONG_WORK
    numbers_to_dates(dated, start or (earliest_date(releases) if scale.unit in ("min", "h") else None), refuses_doubt)
    start = working.start or min(_dates(releases, scale), default=None)
    if start:
        refuse_date_codes(dated, scale.unit)
    for table in parts.downtime:
        _join_days(table, scale)
    last_date = max(_dates(dated, scale), default=None)
    has_dates = working.hours or working.holidays or last_date
    if start is not None and not has_dates and (scale.unit not in SECONDS or calendars[0].unit != "row"):
        scale.notes.append(f"the start, {start:%Y-%m-%d %H:%M}, is not used, as the file has no other dates")
    elif start is not None:
        scale.calendar = _calendar(start, working, scale.unit)
        source = "the start that the calendar gives" if working.start else "the earliest release date"
        hours = "working hours only" if working.hours else "round the clock"
        holidays = f", with {counted(len(scale.calendar.holidays), 'holiday')}" if working.holidays else ""
        scale.notes.append(
            f"time 0 is {start:%Y-%m-%d %H:%M}, {source}; {UNIT_NAMES[scale.unit]} count {hours}{holidays}"
        )
        scale.notes += clock_change_notes(scale.calendar, last_date or start)
    elif working.holidays and not working.hours:
        scale.notes.append("the holidays are not used, as the file does not say when the plan starts")
    elif working.hours:
        raise InputError(
            f"{calendars[0].place} needs the moment that the plan starts, in a row such as Start, 2027-03-01 06:00"
        )
    return scale


def _join_days(table: Table, scale: TimeScale) -> None:
    """Puts a column Date in front of the times of day beside it. An end before its start is on the next day."""
    if (day := table.guess("date")) is None or not all(days := scale.dates(table, day)):
        return
    moments = [as_datetime(each) for each in days if each]
    midnights = [datetime.fromordinal(moment.toordinal()) for moment in moments]
    for column in span_columns(table)[:2]:
        if column is None or not all(re.fullmatch(CLOCK, cell.lower()) for cell in table.columns[column]):
            continue
        table.cells(day)
        for row, cell in enumerate(table.columns[column]):
            try:
                moment = midnights[row] + time_of_day(cell)
            except InputError as error:
                raise table.error(row, str(error)) from None
            if column == table.guess("end") and moment < moments[row]:
                moment += timedelta(days=1)
                scale.notes.append("an end whose time of day is before that of its start is on the next day")
            moments[row] = moment
        table.columns[column] = list(map(str, moments))


def _present(columns: Iterator[tuple[Table, int | None]]) -> Iterator[tuple[Table, int]]:
    return ((table, column) for table, column in columns if column is not None)


def _detail_columns(parts: Parts, routes: Table, what: str) -> Iterator[tuple[Table, int | None]]:
    return ((table, detail_column(table, what, table is not routes)) for table in (routes, *parts.orders))


def _dated_columns(parts: Parts, routes: Table) -> Iterator[tuple[Table, int | None]]:
    for what in "release", "due":
        yield from _detail_columns(parts, routes, what)
    for table in parts.downtime:
        yield from ((table, column) for column in (*span_columns(table), table.guess("date")))


def _timed_columns(parts: Parts, routes: Table, wide_key: int | None) -> Iterator[tuple[Table, int | None]]:
    if wide_key is None:
        columns = [*time_columns(routes), step_time_column(routes, "setup"), step_time_column(routes, "transport")]
    else:
        columns = [*machine_columns(routes, wide_key), *routes.find_all("setup", "transport")]
    yield from ((routes, column) for column in columns)
    yield from ((table, setup_column(table)) for table in parts.setups)
    yield from ((table, pair_columns(table)[2]) for table in (*parts.changeovers, *parts.transport))


def _dates(columns: Sequence[tuple[Table, int]], scale: TimeScale) -> Iterator[datetime]:
    return (as_datetime(day) for column in columns for day in scale.dates(*column) if day)


def _calendar(start: datetime, working: WorkingHours, unit: str) -> Calendar:
    if unit not in SECONDS:
        raise InputError(
            "with dates, the times must be in seconds, minutes or hours, and say which: "
            "in a heading such as 'Time (min)', or in a row 'Unit, minutes' of the calendar"
        )
    return Calendar(start, working.hours or None, holidays=working.holidays, unit=unit)
