"""The calendar sheet: the start of the plan, the weekly working hours, the holidays and the unit of time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from coop.errors import InputError, LineError
from coop.formats.dates import as_datetime, date_of_number, is_date, parse_date
from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import role, suggests, unit, words
from coop.formats.tables.plant.shifts import BREAK, Week, clock_times, weekdays
from coop.formats.tables.sheets import Sheet
from coop.formats.tables.tidying import RECALCULATE, UNCALCULATED
from coop.formats.text import tidy
from coop.messages import listed, quoted

_START = (
    r"((plan|planning|schedule|horizon|calendar) )?(starts?|begins?|beginn)( (date|time|at|on|of plan))?|time 0|today"
)
_HOLIDAY = re.compile(r"holiday|closed|closure|shut ?down|days? off|non.?working|feiertag", re.IGNORECASE)
_NOT_HOLIDAY = r"\b(working|open|overtime|extra|horizon|end|as of|printed|exported|updated|created)\b"
_IS_WORKED = r"(is )?(work(ing|ed)?( ?day)?|open|active|enabled|available)\??"
_ZONE = re.compile(r"time ?zone|daylight|dst\b", re.IGNORECASE)
_YES, _NO = ("yes", "y", "x", "1", "true"), ("no", "n", "0", "false")
_LONGEST_CLOSURE = 3660


@dataclass
class WorkingHours:
    start: datetime | None = None
    hours: dict[str, list[str]] = field(default_factory=dict)
    holidays: list[date] = field(default_factory=list)
    unit: str = ""
    notes: list[str] = field(default_factory=list)


class _Row:
    """Its cells and their headings in lower case, and the dates and times of day among them, by column."""

    def __init__(self, cells: Sequence[str], headings: Sequence[str], day_first: bool | None) -> None:
        self.cells = [cell.casefold() for cell in cells]
        self.headings = [heading.casefold() for heading in [*headings, *[""] * len(cells)][: len(cells)]]
        self.label, self.value, *_ = *sorted(filter(None, cells), key=lambda cell: cell[0].isdigit()), "", ""
        self.dates = {at: parse_date(cell, day_first) for at, cell in enumerate(cells) if is_date(cell)}
        for at, (heading, cell) in enumerate(zip(self.headings, cells, strict=True)):
            if (day := date_of_number(cell)) and (
                self.label == cell
                or suggests(heading, "date")
                or any(is_start(text) or _HOLIDAY.search(text) for text in (heading, self.label))
            ):
                self.dates[at] = day
        self.dates = dict(sorted(self.dates.items()))
        others = {at: cell for at, cell in enumerate(self.cells) if at not in self.dates}
        self.text = " ".join(others.values())
        self.times = {at: times for at, cell in others.items() if (times := clock_times(self.headings[at], cell))}
        if any(re.match(r"0[.,]", others[at]) for at in self.times):  # Beside fractions of a day, 1 is 24:00.
            self.times |= {at: [24 * 60] for at in self.times if others[at] == "1"}
        # A mark under Mon says that the shift is worked then; one under Working, whether the day is.
        marks = {at: cell for at, cell in others.items() if cell in _YES + _NO}
        by_day = {at: cell for at, cell in marks.items() if weekdays(self.headings[at])}
        worked = {at: cell for at, cell in marks.items() if re.fullmatch(_IS_WORKED, self.headings[at])}
        self.days = weekdays(self.text) or weekdays(" ".join(self.headings[at] for at in by_day if marks[at] in _YES))
        self.numbers = [
            at for at, cell in others.items() if is_numeric(cell) and at not in {*self.times, *by_day, *worked}
        ]
        self.is_marked_worked = any(cell in _YES for cell in worked.values())
        has_no_hours = any(others[at] == "0" and suggests(self.headings[at], "time") for at in self.numbers)
        is_closed = not self.dates and not {"closed", "off", "geschlossen", "frei"}.isdisjoint(self.cells)
        self.is_off = is_closed or (has_no_hours and not self.times) or any(cell in _NO for cell in worked.values())


def read_working_hours(sheets: Sequence[Sheet], day_first: bool | None) -> WorkingHours:
    """A row is told by what it holds. A row without digits may give the headings of those below."""
    found, week = WorkingHours(), Week()
    for sheet in sheets:
        headings: list[str] = []
        unused: dict[str, None] = {}
        order: list[int] = []
        for line, raw in sheet.rows:
            cells = [tidy(raw[at]) if at < len(raw) else "" for at in (*order, *range(len(order), len(raw)))]
            try:
                if UNCALCULATED in cells:
                    raise InputError(RECALCULATE)
                row = _Row(cells, headings, day_first)
                if _read_row(found, week, row, sheet.name):
                    unused |= {headings[at] if row.headings[at] else f"column {at + 1}": None for at in row.numbers}
                elif row.numbers or row.dates or _ZONE.match(row.label):
                    found.notes.append(f"{sheet.place}, {sheet.unit} {line} is not used")
                elif _is_header(row):
                    order = _starts_first(list(map(tidy, raw)))
                    headings = [tidy(raw[at]) for at in order]
            except InputError as error:
                raise LineError(line, str(error), sheet.unit, sheet.place) from None
        found.notes += [f"{sheet.place}: columns not used: {listed(list(unused))}"] if unused else []
    found.hours = week.hours()
    return found


def is_start(label: str) -> bool:
    return re.fullmatch(_START, " ".join(words(label)).casefold()) is not None


def _starts_first(headings: Sequence[str]) -> list[int]:
    """The order in which to read the columns, so that To before From does not turn a day's shift into a night's."""
    starts, ends = ([at for at, text in enumerate(headings) if suggests(text, what)] for what in ("start", "end"))
    order = list(range(len(headings)))
    for start, end in zip(starts, ends, strict=False):
        if end < start:
            order[start], order[end] = end, start
    return order


def _is_header(row: _Row) -> bool:
    """Not "Sunday, closed" nor the template's empty "Holiday"; but several weekdays, or "Holidays" above a list."""
    if row.days:
        return sum(bool(weekdays(cell)) for cell in row.cells) > 1
    is_caption = _HOLIDAY.search(row.text) and row.label != "Holiday"
    return bool(row.value or is_caption) and role(row.label) != "unit"


def _read_row(found: WorkingHours, week: Week, row: _Row, title: str) -> bool:
    """Whether the row gives a date or working hours."""
    for heading, cell in *zip(row.headings, row.cells, strict=True), (row.label, row.value):
        if role(heading) == "unit" or heading.casefold() == "unit of time":
            found.unit = unit(f"({cell})") or found.unit
    places = (cell for heading, cell in zip(row.headings, row.cells, strict=True) if role(heading) == "machine")
    if (row.times or row.dates) and any(places):
        raise InputError("working hours hold for the whole shop; list a machine's own stops as its downtime")
    if is_start(row.label) and len(row.dates) == len(row.times) == 1:
        (day,), ((minutes, *_),) = row.dates.values(), row.times.values()
        _set_start(found, as_datetime(day) + timedelta(minutes=minutes))
        return True
    if row.dates and not _read_dates(found, row, title):
        return False
    if not row.is_off and (row.times or (row.days and row.numbers and not row.dates)):
        _read_shifts(week, row)
    return bool(row.dates or row.times or (row.days and row.is_off))


def _set_start(found: WorkingHours, start: datetime) -> None:
    if found.start not in (None, start):
        raise InputError("the plan has one start, and this is a second")
    found.start = start


def _read_dates(found: WorkingHours, row: _Row, title: str) -> bool:
    """A date is the plan's start or a holiday. False for one that may be something else, such as a day's overtime."""
    is_range = len(row.dates) == 2 and suggests(row.headings[max(row.dates)], "end")
    for at, day in row.dates.items():
        is_holiday = row.is_off or _HOLIDAY.search(f"{row.headings[at]} {row.text}")
        is_listed = is_holiday or _HOLIDAY.search(title)
        if is_start(row.label) or (is_start(row.headings[at]) and not is_range and not _is_closure(row, title)):
            _set_start(found, as_datetime(day))
        elif row.times and not _HOLIDAY.search(row.headings[at]) and not row.is_off:
            raise InputError("working hours go by weekday, and holidays are whole days; use downtime for part of one")
        elif not is_holiday and (row.is_marked_worked or (not is_listed and _may_be_worked(row))):
            return False
        elif isinstance(day, datetime) and day != as_datetime(day.date()):
            cell = quoted(row.cells[at])
            raise InputError(f"a holiday is a whole day, so {cell} can have no time; use downtime for part of one")
        elif at == min(row.dates) or not is_range:
            found.holidays += _days_from(day, row.dates[max(row.dates)] if is_range else day)
    return True


def _is_closure(row: _Row, title: str) -> bool:
    return _HOLIDAY.search(f"{title} {row.text}") is not None


def _may_be_worked(row: _Row) -> bool:
    return bool(row.numbers or re.search(_NOT_HOLIDAY, " ".join(words(row.text))))


def _read_shifts(week: Week, row: _Row) -> None:
    breaks = [at for at, heading in enumerate(row.headings) if BREAK.search(" ".join(words(heading)))]
    if any(at in breaks and row.cells[at] != "0" for at in row.numbers):
        raise InputError("a break needs its start and its end, such as 12:00-12:30")
    is_break = BREAK.search(row.text) is not None
    if is_break and sum(map(len, row.times.values())) > 2:
        raise InputError("give a break a row of its own, such as Break, 12:00, 12:30")
    if by_day := [at for at in row.times if weekdays(row.headings[at])]:
        for at in by_day:
            week.add(weekdays(row.headings[at]), row.times[at], is_break)
        return
    shifts = _in_turn(row.times, [at for at in row.times if at not in breaks])
    week.add(row.days, shifts, is_break)
    if times := _in_turn(row.times, breaks):
        is_after_midnight = times[0] < shifts[0]
        week.add([day + is_after_midnight for day in row.days], times, is_break=True)


def _in_turn(times: Mapping[int, list[int]], columns: Sequence[int]) -> list[int]:
    return [time for at in columns for time in times.get(at, ())]


def _days_from(first: date, last: date) -> list[date]:
    if not 0 <= last.toordinal() - first.toordinal() <= _LONGEST_CLOSURE:
        raise InputError("these holidays end before they start, or last for more than ten years")
    return list(map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1)))
