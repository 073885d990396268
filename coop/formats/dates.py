"""Dates and times of day as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

from coop.errors import InputError
from coop.formats.text import quoted

CLOCK = r"(\d\d?)(?::(\d\d)(?::(\d\d(?:\.\d+)?))?|(?= ?[ap]m))(?: ?([ap])m)?"

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?P<day>\d+([-/.])\d\d?\2\d+|\d\d?[ -]{_MONTH}[ -]\d+|{_MONTH} \d\d?,? \d{{4}})(?:(?:,? |t)(?P<clock>\d.*))?",
    re.IGNORECASE,
)
_EITHER_ORDER = re.compile(r"(\d\d?)[-/](\d\d?)[-/]\d\d")


def is_date(cell: str) -> bool:
    return _DATE.fullmatch(cell) is not None


def has_day_first(cells: Iterable[str]) -> bool | None:
    """Whether dates such as 03/04/2027 begin with the day, if others such as 25/04/2027 settle it."""
    pairs = [(int(found[1]), int(found[2])) for found in map(_EITHER_ORDER.match, cells) if found]
    orders = {first > 12 for first, second in pairs if max(first, second) > 12}
    return orders.pop() if len(orders) == 1 else None


def parse_date(cell: str, day_first: bool | None) -> date:
    """A datetime if the cell has a time of day, and else a plain date."""
    found = _DATE.fullmatch(cell)
    if not found:
        raise InputError(f"{quoted(cell)} is not a date such as 2027-03-25 or 2027-03-25 14:30")
    day = _day(found["day"], day_first)
    if not 1900 < day.year < 9999:
        raise InputError(f"the date {quoted(cell)} is out of range")
    return day + time_of_day(found["clock"]) if found["clock"] else day.date()


def time_of_day(text: str) -> timedelta:
    """Since midnight, to the second."""
    found = re.fullmatch(CLOCK, text.lower())
    if found:
        hours, minutes, seconds = (float(part or 0) for part in found.groups()[:3])
        hours = hours % 12 + 12 * (found[4] == "p") if found[4] and hours <= 12 else hours
        time = timedelta(hours=hours, minutes=minutes, seconds=round(seconds))
        if max(minutes, seconds) < 60 and time <= timedelta(days=1):
            return time
    raise InputError(f"{quoted(text)} is not a time of day such as 14:30, in the shop's local time with no time zone")


def as_datetime(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.fromordinal(day.toordinal())


def _day(text: str, day_first: bool | None) -> datetime:
    orders = ["%Y %m %d"] if text[:4].isdigit() else ["%d %m %Y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"]
    if (found := _EITHER_ORDER.match(text)) and int(found[1]) != int(found[2]):
        if day_first is None:
            raise InputError(f"{text} may begin with the day or the month; write dates as year-month-day")
        orders = ["%d %m %Y" if day_first else "%m %d %Y"]
    for order in *orders, *(order.replace("%Y", "%y") for order in orders):
        with suppress(ValueError):
            return datetime.strptime(" ".join(re.findall(r"\w+", text)), order)
    raise InputError(f"there is no date {text}")
