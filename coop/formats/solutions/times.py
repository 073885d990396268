"""Reads the times of a plan, which a file may give as numbers or as dates."""

from datetime import datetime
from decimal import Decimal

from coop.errors import InputError
from coop.formats.tables.durations import SECONDS
from coop.problems import Calendar


class TimeReader:
    """Gives the shop's time for a number, a date, or both. A date wins, since the calendar's start may have moved."""

    def __init__(self, calendar: Calendar | None, decimals: int) -> None:
        self._calendar, self._decimals = calendar, decimals
        self.tolerance = Decimal(0)
        self.contradiction = ""

    def time(self, number: Decimal | None, date: datetime | None) -> Decimal | None:
        if number is not None and not (number.is_finite() and number.adjusted() < 20):
            raise InputError(f"the time {number} is out of range")
        if date is None or (self._calendar is None and number is not None):
            return number
        if self._calendar is None:
            raise InputError(f"the date {date} means nothing in a shop that has no calendar")
        time, seconds = trimmed(self._calendar.time(date)), SECONDS[self._calendar.unit]
        if number is not None:
            # A spreadsheet may drop the seconds when it saves a CSV file.
            if -1 < (number - time) * seconds < (1 if date.second else 59.5):
                return number
            self.contradiction = self.contradiction or (
                f"the plan gives {date} as the time {number}, but in the shop's calendar that is {time}"
            )
        if seconds % 10**self._decimals:  # Dates are to the second, and the shop's times are finer.
            self.tolerance = Decimal(2) / seconds
        return time


def trimmed(number: Decimal) -> Decimal:
    """With no zeros after its last decimal."""
    return Decimal(f"{number.normalize():f}")
