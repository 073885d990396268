"""Checks that a machine's queue leaves room for its setups and changeovers."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby, islice, permutations

from coop.formats.solutions.matching import Refuted
from coop.formats.solutions.plan import ScheduledOperation, span
from coop.formats.solutions.rules import Rules

MOST_ORDERS = 720


def check_setups(rules: Rules, queue: Sequence[ScheduledOperation], now: Decimal) -> None:
    """Times do not tell the order of operations of no length that start together, so any order that fits will do."""
    orders = MOST_ORDERS if "changeovers" in rules.shop.features else 1
    lasts: list[ScheduledOperation | None] = [None]
    for _, group in groupby(queue, span):
        tied = sorted(group, key=lambda row: (not row.started, -rules.mode(row).setup))
        tries = [
            (_first_fault(rules, last, order, now), order[-1])
            for last in lasts
            for order in islice(permutations(tied), orders)
        ]
        lasts = list({row.job: row for fault, row in tries if not fault}.values())
        if not lasts:
            raise Refuted(tries[0][0])


def _first_fault(
    rules: Rules, last: ScheduledOperation | None, rows: Sequence[ScheduledOperation], now: Decimal
) -> str:
    for before, row in zip([last, *rows], rows, strict=False):
        if not row.started and (fault := setup_fault(rules, before, row, now)):
            return f"{rules.name(row)} {fault}"
    return ""


def setup_fault(rules: Rules, before: ScheduledOperation | None, row: ScheduledOperation, now: Decimal) -> str:
    setup = rules.setup(before, row)
    if row.setup not in (None, setup):
        return f"should have a setup of {setup}, not {row.setup}"
    if not setup:
        return ""
    free = max(now, before.end) if before else now
    start = rules.latest_setup_start(row, setup) if row.setup_start is None else row.setup_start
    if start + rules.tolerance < free:
        return f"needs a setup of {setup}, which cannot start before {rules.when(free)}"
    if start + setup > row.start + rules.tolerance:
        return f"starts before its setup ends at {rules.when(start + setup, ending=True)}"
    if down := rules.downtime_during(row.machine, start, start + setup):
        return f"has a setup that overlaps the downtime from {rules.when(down[0])}"
    return ""
