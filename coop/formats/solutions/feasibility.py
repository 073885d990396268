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
    schedule = _matched(problem, given)
    for before, after in pairwise(schedule):
        if before.job == after.job and after.start < before.end:
            raise Refuted(f"{_name(problem, after)} starts before the job's previous operation ends at {before.end}")

    order = sorted(range(len(schedule)), key=lambda at: (schedule[at].start, schedule[at].end))
    if clash := _clash(schedule, order):
        raise Refuted(f"{_name(problem, clash[1])} overlaps {_name(problem, clash[0])}")
    if isinstance(problem, PermutationShop):
        order = _common_order(problem, schedule, sequence)
    return problem.solution(order), _value(problem, schedule)


def _matched(problem: Problem, given: Sequence[ScheduledOperation]) -> list[ScheduledOperation]:
    """The entry for each of the problem's operations. A job's visits to one machine are matched in order of time."""
    visits = defaultdict(list)
    for entry in given:
        if not (1 <= entry.job <= problem.jobs and 1 <= entry.machine <= problem.machines):
            raise InputError(f"the instance has no job {entry.job} on machine {entry.machine}; both count from 1")
        if not all(time.is_finite() and time.adjusted() < 20 for time in (entry.start, entry.end)):
            raise InputError(f"{_name(problem, entry)} has a time that is out of range")
        visits[entry.job, entry.machine].append(entry)
    for same in visits.values():
        same.sort(key=lambda entry: (entry.start, entry.end), reverse=True)

    schedule = []
    for job, machine, ticks in zip(*(column.tolist() for column in problem.operations), strict=True):
        if not visits[job + 1, machine + 1]:
            raise Refuted(f"the schedule lacks an operation of {_place(problem, job, machine)}")
        entry, time = visits[job + 1, machine + 1].pop(), Decimal(ticks).scaleb(-problem.decimals)
        if entry.start < 0:
            raise Refuted(f"{_name(problem, entry)} starts before time 0")
        if entry.end - entry.start != time:
            raise Refuted(f"{_name(problem, entry)} should take {time}")
        schedule.append(entry)
    if spare := next(filter(None, visits.values()), None):
        raise Refuted(f"{_name(problem, spare[0])} is an operation too many")
    return schedule


def _clash(
    schedule: Sequence[ScheduledOperation], order: Sequence[int]
) -> tuple[ScheduledOperation, ScheduledOperation] | None:
    """Two operations on one machine, of which the later in the order starts before the earlier ends."""
    latest: dict[int, ScheduledOperation] = {}
    for entry in (schedule[at] for at in order):
        if entry.machine in latest and entry.start < latest[entry.machine].end:
            return latest[entry.machine], entry
        latest[entry.machine] = entry
    return None


def _common_order(shop: PermutationShop, schedule: Sequence[ScheduledOperation], stated: list[int] | None) -> list[int]:
    """The sequence that every machine follows, level after level."""
    steps, machines = shop.levels * shop.machines, shop.machines
    # A job that is ahead of another everywhere has the smaller sum of times, even if some operations take none.
    sums = [
        sum(entry.start + entry.end for entry in schedule[job * steps : (job + 1) * steps]) for job in range(shop.jobs)
    ]
    sequence = stated or sorted(range(shop.jobs), key=sums.__getitem__)
    order = [
        job * steps + level * machines + machine
        for level in range(shop.levels)
        for job in sequence
        for machine in range(machines)
    ]
    if clash := _clash(schedule, order):
        rule = "the stated sequence" if stated else "one order of jobs"
        raise Refuted(
            f"every machine must follow {rule}{', level by level' if shop.levels > 1 else ''}, "
            f"but {_name(shop, clash[1])} comes before {_name(shop, clash[0])}"
        )
    return sequence


def _value(problem: Problem, schedule: Sequence[ScheduledOperation]) -> Decimal:
    completions = list({entry.job: entry.end for entry in schedule}.values())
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


def _name(problem: Problem, entry: ScheduledOperation) -> str:
    return f"{_place(problem, entry.job - 1, entry.machine - 1)} ({entry.start} to {entry.end})"
