"""`now`: the moment before which a new plan changes nothing."""

from datetime import date, datetime
from decimal import Decimal

from coop.checking.started import check_can_replan
from coop.errors import InputError
from coop.formats.dates import as_datetime, date_of_number, is_date, parse_date
from coop.formats.numerals import NUMBER
from coop.formats.solutions.times import trimmed
from coop.messages import quoted
from coop.problems import Problem
from coop.problems.ticks import exact

Now = int | float | Decimal | datetime | str


def now_in_units(now: Now, problem: Problem) -> Decimal:
    """It is negative for a date before the calendar's start."""
    check_can_replan(problem)
    moment: date | Decimal = now if isinstance(now, date) else _parsed(str(now).strip())
    # As minutes or hours, 20270323 would be decades.
    if isinstance(moment, Decimal) and moment > 10**7 and problem.calendar and problem.calendar.unit != "s":
        moment = date_of_number(str(now).strip()) or moment
    if isinstance(moment, Decimal):
        if moment < 0:
            raise InputError(f"now must not be negative, as {now} is")
        return trimmed(moment)
    if problem.calendar is None:
        raise InputError(f"the shop has no calendar, so now must be a number in the unit of its times, not {now}")
    return trimmed(problem.calendar.time(moment))


def _parsed(text: str) -> Decimal | datetime:
    if is_date(text):
        return as_datetime(parse_date(text, None))
    if not NUMBER.fullmatch(text):
        raise InputError(f"now must be a number, or a date and time such as '2027-01-04 08:30', not {quoted(text)}")
    return exact(text, "times for now")
