"""The operations of a plan that have started by a given time. They are facts, which no later plan can change."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from coop.checking.constraints import ON_A_FACTORY, run_fault
from coop.checking.faults import first_fault, refute
from coop.checking.plan import Rows, ScheduledOperation, grouped, span
from coop.checking.queues import planned_pairs
from coop.checking.rules import Rules
from coop.errors import InputError
from coop.messages import counted
from coop.problems import Problem
from coop.problems.variant_names import line_rules


class WithSetup(NamedTuple):
    row: ScheduledOperation
    setup_start: Decimal
    setup: Decimal


def check_can_replan(problem: Problem) -> None:
    """Only a general shop can hold operations that have started."""
    if rules := line_rules(problem):
        raise InputError(f"replanning with --now is not supported for a flow shop with {' and '.join(rules)}")


def mark_started(rules: Rules, rows: Rows, now: Decimal) -> list[str]:
    """Sets each row's `started`. Returns notes on work that the plan had begun by now, but that must be done again."""
    for row in rows:
        row.started = row.start < now
    stopped = [row for row in rows if row.started and breakdown(rules, row, now)]
    waiting = _unmark(rules, rows, stopped)
    unusable = _mark_setups_under_way(rules, rows, now)
    causes = {
        "that a machine which is down now cannot have finished": stopped,
        "that followed such work": waiting,
        "whose setup had begun, but which can no longer run as planned": unusable,
    }
    return _notes(rules, "operation", causes)


def breakdown(rules: Rules, row: ScheduledOperation, now: Decimal) -> tuple[Decimal, Decimal] | None:
    """The downtime that a row's machine is in at `now`, if the row overlaps it."""
    down = rules.downtime_at(row.machine, now)
    return down if down and down[0] + rules.tolerance < row.end and row.start < down[1] else None


def _unmark(rules: Rules, rows: Rows, stopped: Rows) -> list[ScheduledOperation]:
    """Those rows, and the started ones that wait for them. Returns the latter."""
    followers: dict[tuple[str, int | None], list[ScheduledOperation]] = {}
    for row in rows if stopped else ():
        for awaited in rules.awaited(row):
            followers.setdefault(awaited, []).append(row)
    for row in stopped:
        row.started = False
    undone = list(stopped)
    for row in undone:  # It grows meanwhile.
        for follower in followers.get((row.job, row.operation), ()):
            if follower.started:
                follower.started = False
                undone.append(follower)
    return undone[len(stopped) :]


def _mark_setups_under_way(rules: Rules, rows: Rows, now: Decimal) -> list[ScheduledOperation]:
    """Such an operation counts if all that it waits for has started. Returns those that today's shop rules out."""
    begun = []
    for queue in grouped(rows, "machine").values():
        for before, row in planned_pairs(rules, queue):
            if row.start >= now:
                is_next = before is None or (before.started and before.end < now)
                if is_next and rules.can_use(row) and (setup := planned_setup(rules, before, row))[0] < now:
                    begun.append((row, _can_run(rules, row, *setup)))
                break
    by_operation = {(row.job, row.operation): row for row in rows}

    def arrives(row: ScheduledOperation) -> bool:
        awaited = (by_operation.get(each) for each in rules.awaited(row))
        return all(each and each.started and rules.arrival(each) <= row.start + rules.tolerance for each in awaited)

    # One of them may wait for another.
    while ready := [row for row, can_run in begun if can_run and not row.started and arrives(row)]:
        for row in ready:
            row.started = True
    return [row for row, can_run in begun if not can_run]


def _can_run(rules: Rules, row: ScheduledOperation, setup_start: Decimal, setup: Decimal) -> bool:
    return not (run_fault(rules, row) or rules.downtime_during(row.machine, setup_start, setup_start + setup))


def planned_setup(rules: Rules, before: ScheduledOperation | None, row: ScheduledOperation) -> tuple[Decimal, Decimal]:
    """Its start and length. What the plan does not say, or says but leaves no room for, is worked out."""
    setup = rules.setup(before, row) if row.setup is None else max(row.setup, Decimal(0))
    if before:
        setup = min(setup, max(row.start - before.end + rules.tolerance, Decimal(0)))
    if not setup:
        return row.start, setup
    for start in row.setup_start, rules.latest_setup_start(row, setup):
        if start is None or start + setup > row.start + rules.tolerance:
            continue
        if not before or start + rules.tolerance >= before.end:
            return start, setup
    return row.start - setup, setup


def checked_started(rules: Rules, started: Rows) -> list[WithSetup]:
    """Refuses started work that no shop could hold. The rows are job by job, in route order."""
    for row in started:
        if not rules.can_use(row):
            raise InputError(
                f"{rules.name(row)} has started, but operation {row.operation} of that job cannot use that machine "
                "any more. Keep the machine in the shop, with downtime if it is out of use, or delete the plan's row"
            )
    refute(first_fault(ON_A_FACTORY, rules, started))
    return list(with_setups(rules, started))


def with_setups(rules: Rules, started: Rows) -> Iterator[WithSetup]:
    """Machine by machine in the order of work."""
    for queue in grouped(started, "machine").values():
        for before, row in planned_pairs(rules, queue):
            yield WithSetup(row, *planned_setup(rules, before, row))


def misfit_notes(rules: Rules, started: Rows) -> list[str]:
    """On started operations that the shop, as it is now, would not allow."""
    misfits = {
        "with another time than the shop gives": [
            row for row in started if abs(row.end - row.start - rules.mode(row).time) > rules.tolerance
        ],
        "with downtime within": [row for row in started if rules.downtime_during(row.machine, row.start, row.end)],
    }
    return _notes(rules, "started operation", misfits)


def _notes(rules: Rules, noun: str, rows_by_cause: dict[str, list[ScheduledOperation]]) -> list[str]:
    return [
        f"{counted(len(rows), noun)} {cause}, such as {rules.name(max(rows, key=span))}"
        for cause, rows in rows_by_cause.items()
        if rows
    ]
