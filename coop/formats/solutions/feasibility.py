"""Checks a schedule's own start and end times against the rules of its shop. It shares no code with the evaluators."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

import msgspec

from coop.errors import InputError
from coop.formats.output import labels
from coop.problems import PermutationShop, Problem, Solution
from coop.result import printable


class Refuted(InputError):
    """A solution that is well formed, but breaks a rule of the shop or misstates its value."""


class ScheduledOperation(msgspec.Struct):
    """An operation as a file gives it: in the user's units, with jobs and machines from 1."""

    job: int
    machine: int
    start: Decimal
    end: Decimal


def check_schedule(
    problem: Problem, given: Sequence[ScheduledOperation], sequence: list[int] | None
) -> tuple[Solution, Decimal]:
    """The solution that has the schedule's machine orders, and the value of the schedule as it stands."""
    bars = _matched(problem, given)
    for before, after in pairwise(bars):
        if before.job == after.job and after.start < before.end:
            raise Refuted(f"{_name(problem, after)} starts before the job's previous operation ends at {before.end}")

    order = sorted(range(len(bars)), key=lambda at: (bars[at].start, bars[at].end))
    if clash := _clash(bars, order):
        raise Refuted(f"{_name(problem, clash[1])} overlaps {_name(problem, clash[0])}")
    if isinstance(problem, PermutationShop):
        order = _common_order(problem, bars, sequence)
    return problem.solution(order), _value(problem, bars)


def _matched(problem: Problem, given: Sequence[ScheduledOperation]) -> list[ScheduledOperation]:
    """The bar of each of the problem's operations. A job's visits to one machine are matched in order of time."""
    visits = defaultdict(list)
    for bar in given:
        if not (1 <= bar.job <= problem.jobs and 1 <= bar.machine <= problem.machines):
            raise InputError(f"the instance has no job {bar.job} on machine {bar.machine}; both count from 1")
        if not all(time.is_finite() and time.adjusted() < 20 for time in (bar.start, bar.end)):
            raise InputError(f"{_name(problem, bar)} has a time that is out of range")
        visits[bar.job, bar.machine].append(bar)
    for same in visits.values():
        same.sort(key=lambda bar: (bar.start, bar.end), reverse=True)

    bars = []
    for job, machine, ticks in zip(*(column.tolist() for column in problem.operations), strict=True):
        if not visits[job + 1, machine + 1]:
            raise Refuted(f"the schedule lacks an operation of {_place(problem, job, machine)}")
        bar, time = visits[job + 1, machine + 1].pop(), Decimal(ticks).scaleb(-problem.decimals)
        if bar.start < 0:
            raise Refuted(f"{_name(problem, bar)} starts before time 0")
        if bar.end - bar.start != time:
            raise Refuted(f"{_name(problem, bar)} should take {time}")
        bars.append(bar)
    if spare := next(filter(None, visits.values()), None):
        raise Refuted(f"{_name(problem, spare[0])} is an operation too many")
    return bars


def _clash(
    bars: Sequence[ScheduledOperation], order: Sequence[int]
) -> tuple[ScheduledOperation, ScheduledOperation] | None:
    """Two operations on one machine, of which the later in the order starts before the earlier ends."""
    latest: dict[int, ScheduledOperation] = {}
    for bar in (bars[at] for at in order):
        if bar.machine in latest and bar.start < latest[bar.machine].end:
            return latest[bar.machine], bar
        latest[bar.machine] = bar
    return None


def _common_order(shop: PermutationShop, bars: Sequence[ScheduledOperation], stated: list[int] | None) -> list[int]:
    """The sequence that every machine follows, level after level."""
    steps, machines = shop.levels * shop.machines, shop.machines
    # A job that is ahead of another everywhere has the smaller sum of times, even if some operations take none.
    sums = [sum(bar.start + bar.end for bar in bars[job * steps : (job + 1) * steps]) for job in range(shop.jobs)]
    sequence = stated or sorted(range(shop.jobs), key=sums.__getitem__)
    order = [
        job * steps + level * machines + machine
        for level in range(shop.levels)
        for job in sequence
        for machine in range(machines)
    ]
    if clash := _clash(bars, order):
        rule = "the stated sequence" if stated else "one order of jobs"
        raise Refuted(
            f"every machine must follow {rule}{', level by level' if shop.levels > 1 else ''}, "
            f"but {_name(shop, clash[1])} comes before {_name(shop, clash[0])}"
        )
    return sequence


def _value(problem: Problem, bars: Sequence[ScheduledOperation]) -> Decimal:
    completions = list({bar.job: bar.end for bar in bars}.values())
    if not isinstance(problem, PermutationShop) or problem.objective == "makespan":
        return max(completions)
    due_dates, weights = (terms.tolist() for terms in problem.cost_terms)
    cost = sum(
        weight * max(Decimal(0), end.scaleb(problem.decimals) - due)
        for end, due, weight in zip(completions, due_dates, weights, strict=True)
    )
    return Decimal(cost).scaleb(-problem.value_decimals)


def _place(problem: Problem, job: int, machine: int) -> str:
    jobs, machines = labels(problem)
    return printable(f"job {jobs[job]} on machine {machines[machine]}")


def _name(problem: Problem, bar: ScheduledOperation) -> str:
    return f"{_place(problem, bar.job - 1, bar.machine - 1)} ({bar.start} to {bar.end})"
