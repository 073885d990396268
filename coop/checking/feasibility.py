"""Puts a plan to every constraint, and stops at the first that it breaks."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from coop.checking.constraints import ON_A_FACTORY, ON_A_WAIT, not_before_now, run_fault
from coop.checking.faults import first_fault, refute
from coop.checking.flow_lines import ON_A_LINE, factory_rows, line_of
from coop.checking.marks import check_marks
from coop.checking.matching import matched
from coop.checking.plan import Plan, Rows, grouped
from coop.checking.rules import Rules
from coop.checking.setups import setups
from coop.checking.started import check_can_replan, mark_started
from coop.checking.value import value_of
from coop.problems import Problem
from coop.problems.general.from_plain import relaxed_shop


class Checked(NamedTuple):
    """`value` is that of the schedule as given, idle time included."""

    value: Decimal
    notes: Sequence[str] = ()


def check_plan(problem: Problem, plan: Plan, sequences: Sequence[Sequence[str]] | None = None) -> Checked:
    """Operations that had started before the plan was made need only keep to their routes and not overlap.

    `sequences` are each factory's jobs, if the plan of a flow shop lists them too.
    """
    refute(plan.contradiction)
    if plan.now is not None or any(row.started is not None for row in plan.rows):
        check_can_replan(problem)
    rules = Rules(relaxed_shop(problem), plan.tolerance)
    schedule = matched(rules, plan)
    if plan.now is not None and all(row.started is None for row in schedule):
        mark_started(rules, schedule, plan.now)
    now = max(plan.now or Decimal(0), Decimal(0))

    # A row of which only the setup has begun is no fact yet.
    to_run = [row for row in schedule if not row.started or (plan.now is not None and row.start >= plan.now)]
    for row in to_run:
        refute(run_fault(rules, row) or not_before_now(rules, row, now))
    factories = factory_rows(rules, schedule, problem.factories)
    for rows in factories:
        refute(first_fault(ON_A_FACTORY, rules, rows))
    _check_waits(rules, schedule, to_run)
    notes = check_marks(rules, schedule, plan.now)

    # Once a flow shop has been replanned, its jobs may overtake.
    has_lines = problem.no_overtaking and all(row.started is None for row in schedule)
    if not (has_lines and problem.features):  # A variant's setups are checked along its line.
        for queue in grouped(schedule, "machine").values():
            refute(setups(rules, queue, now))
    for factory, rows in enumerate(factories if has_lines else ()):
        line = line_of(rows, sequences[factory] if sequences else None, problem.features)
        refute(first_fault(ON_A_LINE, rules, line))
    return Checked(value_of(problem, schedule), [*plan.notes, *notes])


def _check_waits(rules: Rules, schedule: Rows, to_run: Rows) -> None:
    by_operation = {(row.job, row.operation): row for row in schedule}
    for row in to_run:
        for awaited in rules.awaited(row):
            refute(first_fault(ON_A_WAIT, rules, by_operation[awaited], row))
