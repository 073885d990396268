"""A schedule's value, from its own times. Of the objective it takes only the due dates and weights."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from coop.checking.faults import Refuted
from coop.checking.plan import Rows
from coop.problems import Problem
from coop.problems.objectives import Makespan, Objective, TardinessSum


def _makespan(_: Problem, completions: Sequence[Decimal]) -> Decimal:
    return max(completions)


def _tardiness_sum(problem: Problem, completions: Sequence[Decimal]) -> Decimal:
    due_dates, weights = (terms.tolist() for terms in problem.cost_terms)
    cost = sum(
        weight * max(Decimal(0), end.scaleb(problem.decimals) - due)
        for end, due, weight in zip(completions, due_dates, weights, strict=True)
    )
    return Decimal(cost).scaleb(-problem.value_decimals)


_VALUES: dict[type[Objective], Callable[[Problem, Sequence[Decimal]], Decimal]] = {
    Makespan: _makespan,
    TardinessSum: _tardiness_sum,
}


def value_of(problem: Problem, schedule: Rows) -> Decimal:
    """The rows are job by job, in route order."""
    completions = list({row.job: row.end for row in schedule}.values())
    return _VALUES[type(problem.criterion)](problem, completions)


def check_value(value: Decimal, stated: Decimal | None) -> None:
    if stated is None:
        return
    # JSON carries a decimal value as the nearest float, which keeps 15 digits.
    if stated.is_finite() and (float(stated) == float(value) if value % 1 else stated == value):
        return
    raise Refuted(f"the stated value is {stated}, but the schedule's is {value.normalize():f}")
