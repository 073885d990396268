"""Working hours: the mapping between dates and the working time that the search counts in."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import accumulate
from typing import Any

from coop.errors import InputError
from coop.problems.general.parts import Number

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY = 86_400
# A unit's seconds, and the decimals that tell one second from the next.
_UNITS = {"s": (1, 0), "min": (60, 2), "h": (3600, 4)}


class Calendar:
    """The hours that the whole shop works. Work pauses outside them, and all times count working time only.

    Args:
        start: The moment that is time 0. Dates are local, with no time zone.
        hours: The shifts of each weekday, such as `{"mon": ["08:00-12:00", "13:00-17:00"]}`. A shift that does not
            end after it starts runs into the next day. The default is round the clock.
        holidays: Dates without work, from midnight to midnight.
        unit: That of the shop's times: "s", "min" or "h".

    Raises:
        InputError: A weekday, shift or unit is not understood, or the week has no working time.
    """

    def __init__(
        self,
        start: datetime,
        hours: Mapping[str, Sequence[str]] | None = None,
        *,
        holidays: Iterable[date] = (),
        unit: str = "min",
    ) -> None:
        if unit not in _UNITS:
            raise InputError(f"a calendar's unit must be one of {', '.join(_UNITS)}, not {unit!r}")
        self.start, self.unit = _local(start), unit
        hours = dict.fromkeys(WEEKDAYS, ("00:00-24:00",)) if hours is None else hours
        self.hours = {day: [shifts] if isinstance(shifts, str) else list(shifts) for day, shifts in hours.items()}
        self.holidays = sorted({_local(day).date() for day in holidays})
        self._shifts = _shifts_by_weekday(self.hours)
        lengths = [sum(end - begin for begin, end in shifts) for shifts in self._shifts]
        if not any(lengths):
            raise InputError("the calendar has no working hours")
        self._week = [0, *accumulate(lengths)]
        self._days_off = [day.toordinal() for day in self.holidays]
        self._lost = [0, *accumulate(lengths[day.weekday()] for day in self.holidays)]
        self._origin = self._seconds_until(self.start)

    def time(self, moment: date) -> Decimal:
        """Returns the working time from `start` until a moment, which is negative for an earlier one."""
        seconds, decimals = _UNITS[self.unit]
        return round(Decimal(self._seconds_until(_local(moment)) - self._origin) / seconds, decimals)

    def moment(self, time: Number, *, ending: bool = False) -> datetime:
        """Returns the moment, to the second, at which so much working time has passed.

        Args:
            time: In the calendar's unit.
            ending: For a time that falls on a break, give the break's beginning instead of its end.

        Raises:
            InputError: The moment is beyond the year 9999.
        """
        seconds = self._origin + round(Decimal(str(time)) * _UNITS[self.unit][0])
        search = bisect_left if ending else bisect_right
        # The week is known but for the holidays.
        weeks = (seconds - 1) // self._week[-1], (seconds + self._lost[-1]) // self._week[-1] + 1
        days = range(1, date.max.toordinal())
        low, high = (min(max(7 * week, 0), len(days)) for week in weeks)
        day = search(days, seconds, low, high, key=self._seconds_before)
        rest = seconds - self._seconds_before(day)
        for begin, end in self._shifts[(day - 1) % 7] if day else ():
            if rest < end - begin + (search is bisect_left):
                return datetime.fromordinal(day) + timedelta(seconds=begin + rest)
            rest -= end - begin
        raise InputError(f"the time {time} lies beyond the dates that a calendar can give")

    def as_dict(self) -> dict[str, Any]:
        """Returns the arguments that make this calendar again."""
        return {"start": self.start, "hours": self.hours, "holidays": self.holidays, "unit": self.unit}

    def _seconds_before(self, day: int) -> int:
        """Worked before a day, which is given as an ordinal. Day 1 is a Monday."""
        weeks, weekday = divmod(day - 1, 7)
        return weeks * self._week[-1] + self._week[weekday] - self._lost[bisect_left(self._days_off, day)]

    def _seconds_until(self, moment: datetime) -> int:
        second = 3600 * moment.hour + 60 * moment.minute + moment.second
        shifts = () if moment.date() in self.holidays else self._shifts[moment.weekday()]
        today = sum(min(second, end) - begin for begin, end in shifts if begin < second)
        return self._seconds_before(moment.toordinal()) + today


def _local(moment: date) -> datetime:
    if not isinstance(moment, date):
        raise InputError(f"a calendar takes dates and datetimes, not {moment!r}")
    if not isinstance(moment, datetime):
        return datetime.fromordinal(moment.toordinal())
    if moment.tzinfo is not None:
        raise InputError(f"give {moment} in the shop's local time, with no time zone")
    return moment


def _shifts_by_weekday(hours: Mapping[str, Sequence[str]]) -> list[list[tuple[int, int]]]:
    """Each weekday's working spans, in seconds from its midnight."""
    days: list[list[tuple[int, int]]] = [[] for _ in WEEKDAYS]
    for name, shifts in hours.items():
        if str(name)[:3].lower() not in WEEKDAYS:
            raise InputError(f"{name!r} is not a weekday; use {', '.join(WEEKDAYS)}")
        weekday = WEEKDAYS.index(name[:3].lower())
        for begin, end in map(_seconds, shifts):
            days[weekday].append((begin, end if begin < end else _DAY))
            days[(weekday + 1) % 7].append((0, 0 if begin < end else end))
    return [merged(spans) for spans in days]


def _seconds(shift: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d\d?):([0-5]\d) ?- ?(\d\d?):([0-5]\d)", str(shift))
    begin, end = (3600 * int(found[at]) + 60 * int(found[at + 1]) for at in (1, 3)) if found else (_DAY, _DAY)
    if begin >= _DAY or end > _DAY:
        raise InputError(f"a shift is written like 08:00-16:30, not {shift!r}")
    return begin, end


def merged(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """The same time in as few spans as possible, in order."""
    result: list[tuple[int, int]] = []
    for begin, end in sorted(spans):
        if result and begin <= result[-1][1]:
            result[-1] = result[-1][0], max(result[-1][1], end)
        elif begin < end:
            result.append((begin, end))
    return result
