"""The constraints that every kind of shop has. Those of one tuple are tried in its order."""

from decimal import Decimal
from itertools import pairwise

from coop.checking.faults import first_fault
from coop.checking.plan import Rows, ScheduledOperation, span
from coop.checking.rules import Rules


def release(rules: Rules, row: ScheduledOperation) -> str:
    if row.start + rules.tolerance < (time := rules.release(row)):
        limit = f"the job's release at {rules.when(time)}" if time else "time 0"
        return f"{rules.name(row)} starts before {limit}"
    return ""


def processing_time(rules: Rules, row: ScheduledOperation) -> str:
    if abs(row.end - row.start - (time := rules.mode(row).time)) > rules.tolerance:
        return f"{rules.name(row)} should take {time}"
    return ""


def downtime(rules: Rules, row: ScheduledOperation) -> str:
    if down := rules.downtime_during(row.machine, row.start, row.end):
        return f"{rules.name(row)} overlaps the downtime from {rules.when(down[0])}"
    return ""


# On an operation that is still to run, whatever the others do.
ON_AN_OPERATION = (release, processing_time, downtime)


def precedence(rules: Rules, before: ScheduledOperation, row: ScheduledOperation) -> str:
    if row.start < before.end:
        return f"{rules.name(row)} must wait for the end of {rules.name(before)}"
    return ""


def transport(rules: Rules, before: ScheduledOperation, row: ScheduledOperation) -> str:
    if row.start + rules.tolerance < (arrival := rules.arrival(before)):
        end = rules.when(arrival, ending=True)
        return f"{rules.name(row)} starts before the transport from {rules.name(before)} ends at {end}"
    return ""


# On an operation that is still to run, and one that it waits for.
ON_A_WAIT = (precedence, transport)


def start_before_end(rules: Rules, rows: Rows) -> str:
    return next((f"{rules.name(row)} ends before it starts" for row in rows if row.end < row.start), "")


def route_order(rules: Rules, rows: Rows) -> str:
    for before, row in pairwise(rows):
        if before.job == row.job and row.start < before.end:
            end = rules.when(before.end, ending=True)
            return f"{rules.name(row)} starts before the job's previous operation ends at {end}"
    return ""


def no_overlap(rules: Rules, rows: Rows) -> str:
    if pair := clash(sorted(rows, key=span)):
        return f"{rules.name(pair[1])} overlaps {rules.name(pair[0])}"
    return ""


# On a factory's operations, job by job in route order. Even those that have started must keep these.
ON_A_FACTORY = (start_before_end, route_order, no_overlap)


def not_before_now(rules: Rules, row: ScheduledOperation, now: Decimal) -> str:
    if not row.started and row.start + rules.tolerance < now:
        return f"{rules.name(row)} is not marked as started, but starts before now, {rules.when(now)}"
    return ""


def run_fault(rules: Rules, row: ScheduledOperation) -> str:
    return first_fault(ON_AN_OPERATION, rules, row)


def clash(rows: Rows) -> tuple[ScheduledOperation, ScheduledOperation] | None:
    """Two operations on one machine, of which the later in the list starts before the earlier ends."""
    latest: dict[str, ScheduledOperation] = {}
    for row in rows:
        if row.machine in latest and row.start < latest[row.machine].end:
            return latest[row.machine], row
        latest[row.machine] = row
    return None
