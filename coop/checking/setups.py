"""Checks that a machine's queue leaves room for its setups and changeovers."""

from decimal import Decimal

from coop.checking.plan import Rows, ScheduledOperation
from coop.checking.queues import fitting_order, tied_rows
from coop.checking.rules import Rules


def setups(rules: Rules, queue: Rows, now: Decimal) -> str:
    """Where times do not tell the order of a machine's queue, any that fits will do."""

    def fault(before: ScheduledOperation | None, row: ScheduledOperation) -> str:
        if row.started:
            is_late = before is not None and not before.started
            return f"{rules.name(row)} is marked as started, but its machine was not yet free" if is_late else ""
        return setup_fault(rules, before, row, now)

    order = fitting_order(tied_rows(queue), fault, rules.setup_kind)
    return order if isinstance(order, str) else ""


def setup_fault(rules: Rules, before: ScheduledOperation | None, row: ScheduledOperation, now: Decimal) -> str:
    setup = rules.setup(before, row)
    if row.setup not in (None, setup):
        return f"{rules.name(row)} should have a setup of {setup}, not {row.setup}"
    if not setup:
        return ""
    free = max(now, before.end) if before else now
    start = rules.latest_setup_start(row, setup) if row.setup_start is None else row.setup_start
    if start + rules.tolerance < free:
        return f"{rules.name(row)} needs a setup of {setup}, which cannot start before {rules.when(free)}"
    if start + setup > row.start + rules.tolerance:
        return f"{rules.name(row)} starts before its setup ends at {rules.when(start + setup, ending=True)}"
    if down := rules.downtime_during(row.machine, start, start + setup):
        return f"{rules.name(row)} has a setup that overlaps the downtime from {rules.when(down[0])}"
    return ""
