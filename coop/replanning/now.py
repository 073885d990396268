"""`now`: the moment before which a new plan changes nothing."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

import numpy as np

from coop.checking.constraints import ON_A_FACTORY
from coop.checking.faults import first_fault, refute
from coop.checking.plan import ScheduledOperation
from coop.checking.rules import Rules
from coop.checking.started import check_can_replan, with_setups
from coop.errors import InputError
from coop.formats.dates import as_datetime, date_of_number, is_date, parse_date
from coop.formats.numerals import NUMBER
from coop.formats.solutions.times import trimmed
from coop.messages import quoted
from coop.problems import Problem, Shop
from coop.problems.ticks import Ticks, exact, to_ticks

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


def replanned(rules: Rules, started: Sequence[ScheduledOperation], now: Decimal) -> Shop:
    """The shop in which the started rows stay where they are, and nothing else starts before now."""
    for row in started:
        if not rules.can_use(row):
            raise InputError(
                f"{rules.name(row)} has started, but operation {row.operation} of that job cannot use that machine "
                "any more. Keep the machine in the shop, with downtime if it is out of use, or delete the plan's row"
            )
    refute(first_fault(ON_A_FACTORY, rules, started))
    kept = list(with_setups(rules, started))
    numbers = [max(now, Decimal(0)), *(time for row, *setup in kept for time in (row.start, row.end, *setup))]
    times = to_ticks(list(map(str, numbers)), "the plan's times")
    decimals = max(times.decimals, rules.shop.decimals)
    ticks = times.at(decimals)
    modes = np.array([rules.mode(row).number for row, _, _ in kept], np.int64)
    spans, setups = np.hsplit(ticks[1:].reshape(-1, 4), 2)
    return rules.shop._replanned(Ticks(ticks[:1], decimals), np.column_stack([modes, spans]), setups)
