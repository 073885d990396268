"""From a user's `start` and `now` to the problem to solve and its first solution."""

import os
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from coop.checking.plan import Plan, grouped
from coop.checking.rules import Rules
from coop.checking.started import mark_started, misfit_notes
from coop.errors import InputError
from coop.formats.solutions.claims import Claim, listed_solution, plan_of, read_claim
from coop.formats.solutions.stated import Stated
from coop.formats.text import naming
from coop.log import announce, warn
from coop.messages import counted, listed, printable
from coop.problems import KINDS, Order, PermutationShop, Problem, Shop, Solution
from coop.problems.general.from_plain import as_shop, relaxed_shop
from coop.replanning.changes import Carried, carried_over
from coop.replanning.insertion import starting_solution
from coop.replanning.now import Now, now_in_units, replanned
from coop.result import Result

Start = Result | Solution | Sequence[int] | Order | str | os.PathLike[str]


def starting_point(problem: Problem, start: Start | None, now: Now | None) -> tuple[Problem, Solution | None]:
    """With `now`, the problem is a general shop that holds what has started."""
    time = None if now is None else now_in_units(now, problem)
    if time is not None and isinstance(problem, PermutationShop):
        _note(f"from now on the machines of this {KINDS[problem.kind]} may take the jobs in different orders")
    if start is None:
        return problem if time is None else _held_back(problem, time), None

    if isinstance(start, str | os.PathLike):
        claim = _read(Path(start))
        with naming(Path(start)):
            return _from_claim(problem, claim, time)
    if isinstance(start, Result):
        return _from_claim(problem, Stated.of(start), time)
    return _from_solution(problem, problem.solution(start.order if isinstance(start, Solution) else start), time)


def _read(path: Path) -> Claim:
    from coop import checkpoint  # here, since few runs need HDF5

    return Stated.of(checkpoint.load(path)) if checkpoint.is_checkpoint(path) else read_claim(path)


def _from_claim(problem: Problem, claim: Claim, now: Decimal | None) -> tuple[Problem, Solution]:
    if isinstance(claim, Stated):
        _check_is_same_shop(claim, problem)
        if now is None and _has_sequence_for(claim, problem):  # which is far quicker to follow than the times
            return problem, listed_solution(claim, problem)
    if plan := plan_of(claim, problem):
        return _from_plan(problem, plan, now)
    return _from_solution(problem, listed_solution(claim, problem), now)


def _from_solution(problem: Problem, solution: Solution, now: Decimal | None) -> tuple[Problem, Solution]:
    return (problem, solution) if now is None else _from_plan(problem, _plan_of_solution(problem, solution), now)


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
    return isinstance(problem, PermutationShop) and same_sizes and same_names


def _plan_of_solution(problem: Problem, solution: Solution) -> Plan:
    return Stated.of(Result(problem=problem, order=solution.order, lower_bound=0)).plan(problem)


def _held_back(problem: Problem, now: Decimal) -> Problem:
    """A shop that comes from an earlier replanning keeps what had started then."""
    shop = as_shop(problem)
    rows = _plan_of_solution(shop, shop.solution(shop.first_order())).rows if len(shop.arrays.started) else []
    return replanned(Rules(shop), [row for row in rows if row.started], now)


def _from_plan(problem: Problem, plan: Plan, now: Decimal | None) -> tuple[Problem, Solution]:
    rules = Rules(relaxed_shop(problem), plan.tolerance)
    carried = carried_over(rules, plan)
    if plan.contradiction:
        _note(f"{plan.contradiction}; going by the dates")
    for note in *plan.notes, *carried.notes:
        _note(note)
    if now is not None:
        problem = _with_started(rules, carried, now)
        rules = Rules(problem, plan.tolerance)
    return problem, starting_solution(problem, rules, carried.kept)


def _with_started(rules: Rules, carried: Carried, now: Decimal) -> Shop:
    undone = mark_started(rules, carried.kept, now)
    started = [row for row in carried.kept if row.started]
    shop = replanned(rules, started, now)
    _note(f"keeping {counted(len(started), 'operation')} that started before {rules.when(now)}")
    for note in misfit_notes(rules, started):
        _note(f"keeping {note}")
    for row in [row for row in started if row.end > now and rules.downtime_during(row.machine, now, row.end)][:5]:
        advice = "Correct its end in the earlier plan, or delete its row there to plan it afresh"
        warn(f"{rules.name(row)} is under way, and will run into downtime. {advice}")
    for note in undone:
        _note(f"planning afresh, in full, {note}")
    if running := [row for row in carried.dropped if row.start < now < row.end]:
        _note(f"dropping {counted(len(running), 'operation')} under way, such as {rules.name(running[0])}")
    begun = grouped([*started, *(row for row in carried.dropped if row.start < now)], "machine")
    if unknown := [
        name for name, rows in begun.items() if rows[-1].job not in rules.routes and rules.has_changeovers(name)
    ]:
        _note(f"a dropped job was the last on {listed(unknown)}, so the changeover from it is not counted")
    return shop


def _note(text: str) -> None:
    announce(printable(f"note: {text}"))
