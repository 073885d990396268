"""Dates and times of day as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

from coop.errors import InputError
from coop.messages import quoted

CLOCK = r"(\d\d?)(?::(\d\d)(?::(\d\d(?:\.\d+)?))?|(?= ?[ap]m))(?: ?([ap])m)?"

# In English and German. Three letters or more of a name stand for it.
_MONTHS = (
    "january januar", "february februar", "march märz maerz mrz", "april", "may mai", "june juni", "july juli",
    "august", "september", "october oktober", "november", "december dezember",
)  # fmt: skip
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_MONTH = rf"(?:{'|'.join(_MONTH_NUMBERS)})\.?"
_DAY = r"\d\d?(?:st|nd|rd|th|\.)?"
_DATE = re.compile(
    r"(?:(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)\.?,? )?"
    rf"(?P<day>\d+([-/.])\d\d?\2\d+|\d\d?\. \d\d?\. \d{{4}}|\d{{4}}[ -]{_MONTH}[ -]\d\d?"
    rf"|{_DAY}(?:[ /-]| of )?{_MONTH},?[ /-]?\d\d(?:\d\d)?|{_MONTH}[ -]{_DAY},?[ -]\d{{4}}|20\d{{6}}(?=[ t]\d\d?:))"
    r"(?:(?:,? (?:at )?|t)(?P<clock>\d.*))?",
    re.IGNORECASE,
)
_EITHER_ORDER = re.compile(r"(?:[A-Za-z]+\.?,? )?(\d\d?)[-/](\d\d?)[-/]\d\d")
_DAY_NUMBER = re.compile(r"4\d{4}(?:[.,]\d+)?")
DAY_ZERO = datetime(1899, 12, 30)  # A spreadsheet's.
_YEARS_OF_DAY_NUMBERS = range(2020, 2037)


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


def is_day_number(cell: str) -> bool:
    return _DAY_NUMBER.fullmatch(cell) is not None


def date_of_number(cell: str) -> date | None:
    """The date that a number may stand for: 20270323, 202703231430, or a spreadsheet's 46469.5."""
    if is_day_number(cell):
        days = float(cell.replace(",", "."))
        moment = DAY_ZERO + timedelta(minutes=round(24 * 60 * days))
        return None if moment.year not in _YEARS_OF_DAY_NUMBERS else moment if days % 1 else moment.date()
    if found := re.fullmatch(r"(20\d\d)(\d\d)(\d\d)(?:[T ]?(\d\d)(\d\d)(\d\d)?)?", cell):
        with suppress(ValueError):
            moment = datetime.fromisoformat("{}-{}-{} {}:{}:{}".format(*found.groups("00")))
            return moment if found[4] else moment.date()
    return None


def time_of_day(text: str) -> timedelta:
    """Since midnight, to the second."""
    found = re.fullmatch(CLOCK, re.sub(r"([ap])\.m\.?", r"\1m", text.lower()).removesuffix(" uhr"))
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
    orders = ["%Y %m %d"] if text[:4].isdigit() else ["%m %d %Y"] if text[0].isalpha() else ["%d %m %Y"]
    parts = re.findall(r"\d+|[^\W\d]{3,}", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", text).lower())
    if (found := _EITHER_ORDER.match(text)) and int(found[1]) != int(found[2]):
        if day_first is None:
            raise InputError(f"{text} may begin with the day or the month; write dates as year-month-day")
        orders = ["%d %m %Y" if day_first else "%m %d %Y"]
    for order in *orders, *(order.replace("%Y", "%y") for order in orders):
        with suppress(ValueError):
            return datetime.strptime(" ".join(str(_MONTH_NUMBERS.get(part, part)) for part in parts), order)
    raise InputError(f"there is no date {text}")
