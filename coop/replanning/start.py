"""From a user's `start` and `now` to the problem to solve and its first solution."""

import os
from collections.abc import Sequence
from contextlib import nullcontext
from decimal import Decimal
from pathlib import Path

from coop.errors import InputError
from coop.formats.solutions.claims import Claim, listed_solution, plan_of, read_claim
from coop.formats.solutions.plan import Plan
from coop.formats.solutions.rules import Rules
from coop.formats.solutions.started import mark_started, misfit_notes
from coop.formats.solutions.stated import Stated
from coop.formats.text import counted, naming
from coop.log import announce
from coop.problems import KINDS, Order, PermutationShop, Problem, Shop, Solution
from coop.problems.general.from_plain import as_shop
from coop.replanning.changes import Carried, carried_over
from coop.replanning.insertion import starting_solution
from coop.replanning.now import Now, now_in_units, replanned
from coop.result import Result, printable

Start = Result | Solution | Sequence[int] | Order | str | os.PathLike[str]


def starting_point(problem: Problem, start: Start | None, now: Now | None) -> tuple[Problem, Solution | None]:
    """With `now`, the problem is a general shop that holds what has started."""
    time = None if now is None else now_in_units(now, problem)
    if time is not None and isinstance(problem, PermutationShop):
        _note(f"from now on the machines of this {KINDS[problem.kind]} may take the jobs in different orders")
    if start is None:
        return problem if time is None else _held_back(problem, time), None

    path = Path(start) if isinstance(start, str | os.PathLike) else None
    claim = _read(path) if path else Stated.of(start) if isinstance(start, Result) else None
    with naming(path) if path else nullcontext():
        _check_is_same_shop(claim, problem)
        plan = None if claim is None else plan_of(claim, problem)
        if plan is None:
            order = start.order if isinstance(start, Solution) else start
            solution = problem.solution(order) if claim is None else listed_solution(claim, problem)  # type: ignore[arg-type]
            if time is None:
                return problem, solution
            plan = _plan_of_solution(problem, solution)
        return _from_plan(problem, plan, time)


def _read(path: Path) -> Claim:
    from coop import checkpoint  # here, since few runs need HDF5

    return Stated.of(checkpoint.load(path)) if checkpoint.is_checkpoint(path) else read_claim(path)


def _check_is_same_shop(claim: Claim | None, problem: Problem) -> None:
    """Numbered jobs always match, so without names only the size can tell."""
    if isinstance(claim, Stated) and not (claim.job_names or problem.job_names):
        sizes = (claim.jobs, problem.jobs), (claim.machines, problem.machines)
        if all(isinstance(old, int) and old != new for old, new in sizes):
            raise InputError(
                f"the start is a solution of another shop, with {claim.jobs} jobs on {claim.machines} machines"
            )


def _plan_of_solution(problem: Problem, solution: Solution) -> Plan:
    return Stated.of(Result(problem=problem, order=solution.order, lower_bound=0)).plan(problem)


def _held_back(problem: Problem, now: Decimal) -> Problem:
    """A shop that comes from an earlier replanning keeps what had started then."""
    shop = as_shop(problem)
    rows = _plan_of_solution(shop, shop.solution(shop.first_order())).rows if len(shop.arrays.started) else []
    return replanned(Rules(shop), [row for row in rows if row.started], now)


def _from_plan(problem: Problem, plan: Plan, now: Decimal | None) -> tuple[Problem, Solution]:
    rules = Rules(as_shop(problem), plan.tolerance)
    carried = carried_over(rules, plan)
    for note in *(f"{text}; going by {trusted}" for text, trusted in plan.contradictions), *carried.notes:
        _note(note)
    if now is not None:
        problem = _with_started(rules, carried, now)
        rules = Rules(problem)
    return problem, starting_solution(problem, rules, carried.kept)


def _with_started(rules: Rules, carried: Carried, now: Decimal) -> Shop:
    mark_started(rules, carried.kept, now)
    started = [row for row in carried.kept if row.started]
    shop = replanned(rules, started, now)
    _note(f"keeping {counted(len(started), 'operation')} that started before {rules.when(now)}")
    for note in misfit_notes(rules, started):
        _note(f"keeping {note}")
    if running := [row for row in carried.dropped if row.start < now < row.end]:
        _note(f"dropping {counted(len(running), 'operation')} under way, such as {rules.name(running[0])}")
    return shop


def _note(text: str) -> None:
    announce(printable(f"note: {text}"))
