"""The operations of a plan that have started by a given time. They are facts, which no later plan can change."""

from collections.abc import Sequence
from decimal import Decimal

from coop.errors import InputError
from coop.formats.solutions.plan import ScheduledOperation, span
from coop.formats.solutions.rules import Rules
from coop.formats.text import counted
from coop.problems import Problem
from coop.problems.variant_names import line_rules


def check_can_replan(problem: Problem) -> None:
    """Only a general shop can hold operations that have started."""
    if rules := line_rules(problem):
        raise InputError(f"replanning with --now is not supported for a flow shop with {' and '.join(rules)}")


def mark_started(rules: Rules, rows: Sequence[ScheduledOperation], now: Decimal) -> None:
    """An operation whose setup has begun counts too, if all that it waits for has started."""
    ends: dict[tuple[str, int | None], Decimal] = {}
    latest: dict[str, ScheduledOperation] = {}
    for row in sorted(rows, key=span):
        before = latest.get(row.machine)
        is_next = before is None or (bool(before.started) and before.end < now)
        row.started = row.start < now or (
            is_next
            and row.machine in rules.step(row).modes
            and _setup_start(rules, before, row) < now
            and all(each in ends and ends[each] <= row.start for each in rules.awaited(row))
        )
        latest[row.machine] = row
        if row.started:
            ends[row.job, row.operation] = row.end


def _setup_start(rules: Rules, before: ScheduledOperation | None, row: ScheduledOperation) -> Decimal:
    if row.setup_start is not None:
        return row.setup_start
    setup = rules.setup(before, row) if row.setup is None else row.setup
    return rules.latest_setup_start(row, setup) if setup else row.start


def misfit_notes(rules: Rules, started: Sequence[ScheduledOperation]) -> list[str]:
    """On started operations that the shop, as it is now, would not allow."""
    misfits = {
        "another time than the shop gives": [
            row for row in started if abs(row.end - row.start - rules.mode(row).time) > rules.tolerance
        ],
        "downtime within": [row for row in started if rules.downtime_during(row.machine, row.start, row.end)],
    }
    return [
        f"{counted(len(rows), 'started operation')} with {cause}, such as {rules.name(rows[-1])}"
        for cause, rows in misfits.items()
        if rows
    ]
