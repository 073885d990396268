"""Refutes marks of "started" that cannot be true, since a marked operation escapes most constraints."""

from collections import defaultdict
from decimal import Decimal
from itertools import pairwise

from coop.checking.faults import refute
from coop.checking.plan import Rows, ScheduledOperation
from coop.checking.rules import Rules
from coop.checking.started import breakdown, misfit_notes, with_setups
from coop.messages import counted

_NEVER = Decimal("Infinity")


def check_marks(rules: Rules, schedule: Rows, now: Decimal | None) -> list[str]:
    """Returns notes on what is taken as given."""
    if not (started := [row for row in schedule if row.started]):
        return []
    refute(_started_in_route_order(rules, schedule))
    setups = list(with_setups(rules, schedule))
    # The plan was made no later than its first open work begins.
    made = min((start for row, start, _ in setups if not row.started), default=_NEVER) if now is None else now
    notes, free = [f"{counted(len(started), 'started operation')} taken as given"], defaultdict[str, Decimal](Decimal)
    for row, start, setup in (each for each in setups if each[0].started):
        # Earlier versions showed a started operation's setup just before it, even if a downtime lay between the two.
        is_misplaced = start == row.start - setup and setup and rules.downtime_during(row.machine, start, row.start)
        if is_misplaced and (earlier := rules.first_fit(row.machine, free[row.machine], setup)) < start:
            notes.append(f"the setup of {rules.name(row)} overlaps downtime, and is taken to have been done before it")
            start = earlier
        free[row.machine] = row.end
        refute(_started_in_time(rules, row, start, made, "the first that is not" if now is None else "now"))
        if now is not None:
            refute(_started_on_a_working_machine(rules, row, start, setup, now))
    return [*notes, *misfit_notes(rules, started)]


def _started_in_route_order(rules: Rules, schedule: Rows) -> str:
    for before, row in pairwise(schedule):
        if row.started and row.job == before.job and not before.started:
            return f"{rules.name(row)} is marked as started, but the job's previous operation is not"
    return ""


def _started_in_time(rules: Rules, row: ScheduledOperation, setup_start: Decimal, made: Decimal, called: str) -> str:
    if setup_start >= made + rules.tolerance:
        limit = f"{called}, at {rules.when(made)}"
        return f"{rules.name(row)} is marked as started, but neither it nor its setup begins before {limit}"
    return ""


def _started_on_a_working_machine(
    rules: Rules, row: ScheduledOperation, setup_start: Decimal, setup: Decimal, now: Decimal
) -> str:
    in_setup = rules.downtime_during(row.machine, setup_start, setup_start + setup) if row.start >= now else None
    if down := in_setup or breakdown(rules, row, now):
        return f"{rules.name(row)} is marked as started, but its machine is down from {rules.when(down[0])}"
    return ""
