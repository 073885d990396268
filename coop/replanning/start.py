"""From a user's `start` and `now` to the problem to solve and its first solution.

The start is read once, as a plan. The checker says once what of it has started. Then the rest is planned again.
"""

import os
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from coop.checking.plan import Plan
from coop.checking.rules import Rules
from coop.checking.started import checked_started, mark_started
from coop.errors import InputError
from coop.formats.solutions.claims import Claim, listed_solution, plan_of, read_claim
from coop.formats.solutions.stated import Stated
from coop.formats.text import naming
from coop.problems import KINDS, Order, Problem, Solution
from coop.problems.general.from_plain import as_shop, relaxed_shop
from coop.replanning.changes import carried_over
from coop.replanning.insertion import starting_solution
from coop.replanning.kept_work import note, replanned, tell_of_started
from coop.replanning.now import Now, now_in_units
from coop.result import Result

Start = Result | Solution | Sequence[int] | Order | str | os.PathLike[str]


def starting_point(problem: Problem, start: Start | None, now: Now | None) -> tuple[Problem, Solution | None]:
    """With `now`, the problem is a general shop that holds what has started."""
    time = None if now is None else now_in_units(now, problem)
    if time is not None and problem.no_overtaking:
        note(f"from now on the machines of this {KINDS[problem.kind]} may take the jobs in different orders")
    if start is None:
        return problem if time is None else _held_back(problem, time), None

    if isinstance(start, str | os.PathLike):
        claim = _read(Path(start))
        with naming(Path(start)):
            return _replan(problem, _claimed(problem, claim, time), time)
    if isinstance(start, Result):
        return _replan(problem, _claimed(problem, Stated.of(start), time), time)
    return _replan(problem, problem.solution(start.order if isinstance(start, Solution) else start), time)


def _replan(problem: Problem, earlier: Plan | Solution, now: Decimal | None) -> tuple[Problem, Solution]:
    if isinstance(earlier, Solution) and now is None:
        return problem, earlier
    plan = _plan_of_solution(problem, earlier) if isinstance(earlier, Solution) else earlier
    rules = Rules(relaxed_shop(problem), plan.tolerance)
    kept, dropped, changes = carried_over(rules, plan)
    if plan.contradiction:
        note(f"{plan.contradiction}; going by the dates")
    for text in *plan.notes, *changes:
        note(text)
    if now is not None:
        undone = mark_started(rules, kept, now)
        started = [row for row in kept if row.started]
        problem = replanned(rules, checked_started(rules, started), now)
        tell_of_started(rules, started, undone, dropped, now)
    return problem, starting_solution(problem, rules, kept)


def _held_back(problem: Problem, now: Decimal) -> Problem:
    """A shop that comes from an earlier replanning keeps what had started then."""
    shop = as_shop(problem)
    rows = _plan_of_solution(shop, shop.solution(shop.first_order())).rows if len(shop.arrays.started) else []
    rules = Rules(shop)
    return replanned(rules, checked_started(rules, [row for row in rows if row.started]), now)


def _read(path: Path) -> Claim:
    from coop import checkpoint  # here, since few runs need HDF5

    return Stated.of(checkpoint.load(path)) if checkpoint.is_checkpoint(path) else read_claim(path)


def _claimed(problem: Problem, claim: Claim, now: Decimal | None) -> Plan | Solution:
    """A solution, if the claim has no times or they are not needed."""
    if isinstance(claim, Stated):
        _check_is_same_shop(claim, problem)
        if now is None and _has_sequence_for(claim, problem):  # which is far quicker to follow than the times
            return listed_solution(claim, problem)
    return plan_of(claim, problem) or listed_solution(claim, problem)


def _check_is_same_shop(claim: Stated, problem: Problem) -> None:
    """Numbered jobs always match, so without names only the size can tell."""
    sizes = (claim.jobs, problem.jobs), (claim.machines, problem.machines)
    if not (claim.job_names or problem.job_names) and all(isinstance(old, int) and old != new for old, new in sizes):
        raise InputError(
            f"the start is a solution of another shop, with {claim.jobs} jobs on {claim.machines} machines"
        )


def _has_sequence_for(claim: Stated, problem: Problem) -> bool:
    same_names = sorted(claim.job_names or ()) == sorted(problem.job_names or ())
    lengths = list(map(len, claim.sequences_for(problem) or ()))
    same_sizes = (len(lengths), sum(lengths)) == (problem.factories, problem.jobs)
    return problem.no_overtaking and same_sizes and same_names


def _plan_of_solution(problem: Problem, solution: Solution) -> Plan:
    return Stated.of(Result(problem=problem, order=solution.order, lower_bound=0)).plan(problem)
