"""The calendar sheet: the start of the plan, the weekly working hours, the holidays and the unit of time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from coop.errors import InputError
from coop.formats.dates import CLOCK, as_datetime, is_date, parse_date, time_of_day
from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import role, suggests, unit, words
from coop.formats.tables.sheets import Sheet
from coop.formats.text import LineError, quoted, tidy
from coop.formats.unsupported import refuse_unsupported
from coop.problems.general.calendar import WEEKDAYS

_DAY = r"\b(mon|tue|wed|thu|fri|sat|sun)(?:s|nes|rs?|ur)?(?:days?)?\b\.?"
_GROUPS = {"weekdays?|workdays": "mon-fri", "weekends?": "sat-sun", "daily|every ?day|all days": "mon-sun"}
_START = (
    r"((plan|planning|schedule|horizon|calendar) )?(starts?|begins?|beginn)( (date|time|at|on|of plan))?|time 0|today"
)
_HOLIDAY = r"holiday|closed|closure|shut ?down|days? off|non ?working|feiertag"
_NOT_HOLIDAY = r"(?<!non )\b(working|open|overtime|extra|horizon|end|as of|printed|exported|updated|created)\b"
_LONGEST_CLOSURE = 3660


@dataclass
class WorkingHours:
    start: datetime | None = None
    hours: dict[str, list[str]] = field(default_factory=dict)
    holidays: list[date] = field(default_factory=list)
    unit: str = ""
    notes: list[str] = field(default_factory=list)


def read_working_hours(sheets: Sequence[Sheet], day_first: bool | None) -> WorkingHours:
    """A row is told by what it holds. A row without digits may give the headings of those below."""
    found = WorkingHours()
    for sheet in sheets:
        headings: list[str] = []
        for line, raw in sheet.rows:
            cells = list(map(tidy, raw))
            try:
                if not _read_row(found, cells, headings, sheet.name, day_first):
                    if any(is_numeric(cell) or is_date(cell) for cell in cells):
                        found.notes.append(f"{sheet.place}, {sheet.unit} {line} is not used")
                    elif sum(map(bool, cells)) > 1 or re.search(_HOLIDAY, "".join(cells), re.IGNORECASE):
                        headings = cells
            except InputError as error:
                raise LineError(line, str(error), sheet.unit, sheet.place) from None
    return found


def _read_row(found: WorkingHours, cells: list[str], headings: list[str], title: str, day_first: bool | None) -> bool:
    """Whether the row says something of the calendar."""
    headings = [*headings, *[""] * len(cells)]
    label, value, *_ = *filter(None, cells), "", ""
    refuse_unsupported(label, value)
    for heading, cell in *zip(headings, cells, strict=False), (label, value):
        if role(heading) == "unit" or heading.casefold() == "unit of time":
            found.unit = unit(f"({cell})") or found.unit
    dates = {at: parse_date(cell, day_first) for at, cell in enumerate(cells) if is_date(cell)}
    text = " ".join(cell for at, cell in enumerate(cells) if at not in dates).casefold()
    times = [time_of_day(clock[0]) for clock in re.finditer(rf"(?<![\d:]){CLOCK}", text)]
    days = _weekdays(text)
    if (times or dates) and any(
        role(heading) == "machine" and cell for heading, cell in zip(headings, cells, strict=False)
    ):
        raise InputError("working hours hold for the whole shop; list a machine's own stops as its downtime")
    if _is_start(label) and len(dates) == len(times) == 1:
        dates = {at: as_datetime(day) + times.pop() for at, day in dates.items()}
    if times or (days and not dates and any(map(is_numeric, cells))):
        _add_shifts(found, days, times, text)
    is_range = len(dates) == 2 and suggests(headings[max(dates)], "end")
    for at, day in dates.items():
        if _is_start(label) or (
            _is_start(headings[at]) and not is_range and not re.search(_HOLIDAY, f"{title} {text}".lower())
        ):
            if found.start not in (None, as_datetime(day)):
                raise InputError("the plan has one start, and this is a second")
            found.start = as_datetime(day)
        elif re.search(_NOT_HOLIDAY, " ".join(words(text))) and not re.search(
            _HOLIDAY, f"{headings[at]} {text}".lower()
        ):
            return False
        elif isinstance(day, datetime) and day != as_datetime(day.date()):
            raise InputError(
                f"a holiday is a whole day, so {quoted(cells[at])} can have no time; use downtime for part of one"
            )
        elif at == min(dates) or not is_range:
            found.holidays += _days_from(day, dates[max(dates)] if is_range else day)
    return bool(dates or times) or (bool(days) and not any(map(is_numeric, cells)))


def _is_start(label: str) -> bool:
    return re.fullmatch(_START, " ".join(words(label)).casefold()) is not None


def _weekdays(text: str) -> list[str]:
    for pattern, days in _GROUPS.items():
        text = re.sub(rf"\b({pattern})\b", days, text) if not re.search(_DAY, text) else text
    found = []
    for first, last in re.findall(rf"{_DAY}(?: ?(?:-|\u2013|to|through) ?{_DAY})?", text):
        begin, end = WEEKDAYS.index(first), WEEKDAYS.index(last or first)
        found += [WEEKDAYS[(begin + step) % 7] for step in range((end - begin) % 7 + 1)]
    return found


def _add_shifts(found: WorkingHours, days: Sequence[str], times: Sequence[timedelta], text: str) -> None:
    if re.search(r"\b(break|lunch|pause)\b", text):
        raise InputError("give the hours before a break and those after it as two shifts")
    if not days or not times or len(times) % 2:
        raise InputError("a row of working hours needs weekdays, a start and an end, such as Mon-Fri, 08:00, 16:30")
    minutes = [round(time.total_seconds() / 60) for time in times]
    for begin, end in zip(minutes[::2], minutes[1::2], strict=True):
        if begin == end:
            raise InputError("this shift ends as it starts; write 00:00 to 24:00 for a whole day, or nothing for none")
        for day in days:
            found.hours.setdefault(day, []).append(
                f"{begin // 60 % 24:02}:{begin % 60:02}-{end // 60:02}:{end % 60:02}"
            )


def _days_from(first: date, last: date) -> list[date]:
    if not 0 <= last.toordinal() - first.toordinal() <= _LONGEST_CLOSURE:
        raise InputError("these holidays end before they start, or last for more than ten years")
    return list(map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1)))
