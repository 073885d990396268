"""Checks a schedule's own start and end times against the rules of its shop. It shares no code with the evaluators."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from coop.formats.solutions.flow_lines import check_line, factory_rows, routes_in_turn
from coop.formats.solutions.matching import Refuted, matched
from coop.formats.solutions.plan import Plan, ScheduledOperation, grouped, span
from coop.formats.solutions.rules import Rules
from coop.formats.solutions.setups import check_setups
from coop.formats.solutions.started import breakdown, check_can_replan, mark_started, misfit_notes, with_setups
from coop.formats.text import counted
from coop.problems import PermutationShop, Problem
from coop.problems.general.from_plain import relaxed_shop

Schedule = Sequence[ScheduledOperation]

_NEVER = Decimal("Infinity")


class Checked(NamedTuple):
    """`value` is that of the schedule as given, idle time included."""

    value: Decimal
    notes: Sequence[str] = ()


def check_schedule(problem: Problem, plan: Plan, sequences: Sequence[Sequence[str]] | None = None) -> Checked:
    """Operations that had started before the plan was made need only keep to their routes and not overlap."""
    if plan.contradiction:
        raise Refuted(plan.contradiction)
    if plan.now is not None or any(row.started is not None for row in plan.rows):
        check_can_replan(problem)
    rules = Rules(relaxed_shop(problem), plan.tolerance)
    schedule = matched(rules, plan)
    if plan.now is not None and all(row.started is None for row in schedule):
        mark_started(rules, schedule, plan.now)
    now = max(plan.now or Decimal(0), Decimal(0))

    by_operation = {(row.job, row.operation): row for row in schedule}
    # A row of which only the setup has begun is no fact yet.
    to_run = [row for row in schedule if not row.started or (plan.now is not None and row.start >= plan.now)]
    for row in to_run:
        if fault := rules.run_fault(row):
            raise Refuted(f"{rules.name(row)} {fault}")
        if not row.started and row.start + rules.tolerance < now:
            raise Refuted(f"{rules.name(row)} is not marked as started, but starts before now, {rules.when(now)}")
    lines = factory_rows(rules, schedule, problem.factories)
    for line in lines:
        check_succession(rules, line)
    for row in to_run:
        _check_arrival(rules, row, [by_operation[each] for each in rules.awaited(row)])
    notes = [*plan.notes, *_started_notes(rules, schedule, plan.now)]
    has_one_order = isinstance(problem, PermutationShop) and all(row.started is None for row in schedule)
    if not (has_one_order and problem.features):  # A variant's setups are checked along its sequence.
        for queue in grouped(schedule, "machine").values():
            check_setups(rules, queue, now)
    if has_one_order and isinstance(problem, PermutationShop):
        for factory, line in enumerate(lines):
            turns = routes_in_turn(line, sequences[factory] if sequences else None)
            _check_common_order(rules, problem, [route for tied in turns for route in tied], bool(sequences))
            if problem.features:
                check_line(rules, turns, problem.features)
    return Checked(_value(problem, schedule), notes)


def check_succession(rules: Rules, schedule: Schedule) -> None:
    """No job and no machine does two things at once. The rows are job by job, in route order."""
    for row in schedule:
        if row.end < row.start:
            raise Refuted(f"{rules.name(row)} ends before it starts")
    for before, after in pairwise(schedule):
        if before.job == after.job and after.start < before.end:
            end = rules.when(before.end, ending=True)
            raise Refuted(f"{rules.name(after)} starts before the job's previous operation ends at {end}")
    if clash := _clash(sorted(schedule, key=span)):
        raise Refuted(f"{rules.name(clash[1])} overlaps {rules.name(clash[0])}")


def _check_arrival(rules: Rules, row: ScheduledOperation, awaited: Schedule) -> None:
    for before in awaited:
        arrival = rules.arrival(before)
        if row.start < before.end:
            raise Refuted(f"{rules.name(row)} must wait for the end of {rules.name(before)}")
        if row.start + rules.tolerance < arrival:
            end = rules.when(arrival, ending=True)
            raise Refuted(f"{rules.name(row)} starts before the transport from {rules.name(before)} ends at {end}")


def _clash(rows: Schedule) -> tuple[ScheduledOperation, ScheduledOperation] | None:
    """Two operations on one machine, of which the later in the list starts before the earlier ends."""
    latest: dict[str, ScheduledOperation] = {}
    for row in rows:
        if row.machine in latest and row.start < latest[row.machine].end:
            return latest[row.machine], row
        latest[row.machine] = row
    return None


def _check_common_order(rules: Rules, shop: PermutationShop, routes: Sequence[Schedule], stated: bool) -> None:
    """Every machine must follow one sequence, level after level."""
    firsts = range(0, shop.levels * shop.machines, shop.machines)
    rows = [row for first in firsts for route in routes for row in route[first : first + shop.machines]]
    if clash := _clash(rows):
        rule = "the stated sequence" if stated else "one order of jobs"
        raise Refuted(
            f"every machine must follow {rule}{', level by level' if shop.levels > 1 else ''}, "
            f"but {rules.name(clash[1])} comes before {rules.name(clash[0])}"
        )


def _started_notes(rules: Rules, schedule: Schedule, now: Decimal | None) -> list[str]:
    """Refutes marks that cannot be true, since a marked operation escapes most checks."""
    if not (started := [row for row in schedule if row.started]):
        return []
    for before, row in pairwise(schedule):
        if row.started and row.job == before.job and not before.started:
            raise Refuted(f"{rules.name(row)} is marked as started, but the job's previous operation is not")
    setups = list(with_setups(rules, schedule))
    # The plan was made no later than its first open work begins.
    latest = min((start for row, start, _ in setups if not row.started), default=_NEVER) if now is None else now
    notes, free = [f"{counted(len(started), 'started operation')} taken as given"], defaultdict[str, Decimal](Decimal)
    for row, start, setup in (each for each in setups if each[0].started):
        # Earlier versions showed a started operation's setup just before it, even if a downtime lay between the two.
        is_misplaced = start == row.start - setup and setup and rules.downtime_during(row.machine, start, row.start)
        if is_misplaced and (earlier := rules.first_fit(row.machine, free[row.machine], setup)) < start:
            notes.append(f"the setup of {rules.name(row)} overlaps downtime, and is taken to have been done before it")
            start = earlier
        free[row.machine] = row.end
        if start >= latest + rules.tolerance:
            limit = f"{'the first that is not' if now is None else 'now'}, at {rules.when(latest)}"
            raise Refuted(f"{rules.name(row)} is marked as started, but neither it nor its setup begins before {limit}")
        in_setup = rules.downtime_during(row.machine, start, start + setup) if row.start >= latest else None
        if now is not None and (down := in_setup or breakdown(rules, row, now)):
            raise Refuted(f"{rules.name(row)} is marked as started, but its machine is down from {rules.when(down[0])}")
    return [*notes, *misfit_notes(rules, started)]


def _value(problem: Problem, schedule: Schedule) -> Decimal:
    completions = list({row.job: row.end for row in schedule}.values())
    if problem.objective == "makespan":
        return max(completions)
    due_dates, weights = (terms.tolist() for terms in problem.cost_terms)
    cost = sum(
        weight * max(Decimal(0), end.scaleb(problem.decimals) - due)
        for end, due, weight in zip(completions, due_dates, weights, strict=True)
    )
    return Decimal(cost).scaleb(-problem.value_decimals)
