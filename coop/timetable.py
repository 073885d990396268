"""A schedule in the user's names, units and dates, as every output gives it."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from coop.problems import Feature, Order, Problem, Shop
from coop.problems.general.arrays import NO_DUE_DATE
from coop.problems.ticks import Integers, from_ticks

Value = int | float


class JobOutcome(NamedTuple):
    start: Value
    end: Value
    due: Value | date | None  # A date if the shop has a calendar.
    late_by: Value


def labels(problem: Problem) -> tuple[Sequence[str], Sequence[str]]:
    """What the user calls the jobs and the machines: their names, or numbers from 1."""
    return (
        problem.job_names or [str(job + 1) for job in range(problem.jobs)],
        problem.machine_names or [str(machine + 1) for machine in range(problem.machines)],
    )


def machine_labels(problem: Problem) -> Sequence[str]:
    """Those of every factory, as `Problem.decode` counts them."""
    machines = labels(problem)[1]
    if problem.factories == 1:
        return machines
    return [f"F{factory + 1}: {machine}" for factory in range(problem.factories) for machine in machines]


def operation_columns(problem: Problem, order: Order) -> dict[str, list[Any]]:
    """The columns of the JSON and CSV schedules, job by job in route order. Their numbers count from 1."""
    table = problem.decode(order)
    columns: dict[str, list[Any]] = {
        "job": (table.job + 1).tolist(),
        "machine": (table.machine % problem.machines + 1).tolist(),
        "start": in_units(problem, table.start),
        "end": in_units(problem, table.end),
        "operation": (np.arange(len(table.job)) - np.searchsorted(table.job, table.job) + 1).tolist(),
    }
    if problem.factories > 1:
        columns["factory"] = (table.machine // problem.machines + 1).tolist()
    if {Feature.SETUPS, Feature.CHANGEOVERS} & set(problem.features) or table.setup.any():
        columns |= {"setup": in_units(problem, table.setup), "setup_start": in_units(problem, table.setup_start)}
    if calendar := problem.calendar:
        spans = zip(columns["start"], columns["end"], strict=True)
        columns["start_date"] = list(map(calendar.moment, columns["start"]))
        columns["end_date"] = [calendar.moment(end, ending=end > start) for start, end in spans]
        if "setup" in columns:
            columns["setup_start_date"] = list(map(calendar.moment, columns["setup_start"]))
    if isinstance(problem, Shop) and Feature.REPLANNING in problem.features:
        started = problem.arrays.operation[problem.arrays.started[:, 0]]
        columns["started"] = np.isin(np.arange(problem.size), started).tolist()
    return columns


def operation_records(problem: Problem, order: Order) -> list[dict[str, Any]]:
    """The same by rows, with dates as ISO text. They have a `turn` if the order on a machine would else be lost."""
    columns = operation_columns(problem, order)
    if Feature.CHANGEOVERS in problem.features and not problem.no_overtaking:
        rows = zip(columns["machine"], columns["start"], columns["end"], strict=True)
        instants = [(machine, start) for machine, start, end in rows if start == end]
        if len(set(instants)) < len(instants):
            columns["turn"] = (np.argsort(in_order_of_starting(problem, order)) + 1).tolist()
    columns |= {key: list(map(datetime.isoformat, dates)) for key, dates in columns.items() if key.endswith("_date")}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def in_order_of_starting(problem: Problem, order: Order) -> list[int]:
    """The operations' numbers. Where jobs may overtake, those of no length that start together keep their order."""
    table = problem.decode(order)
    places = np.arange(len(table.job)) if problem.no_overtaking else np.argsort(problem._operation_order(order))
    return np.lexsort((places, table.end, table.start)).tolist()


def job_outcomes(problem: Problem, order: Order) -> list[JobOutcome]:
    table = problem.decode(order)
    start = table.start[np.flatnonzero(np.diff(table.job, prepend=-1))]
    end = table.end[np.flatnonzero(np.diff(table.job, append=problem.jobs))]
    due = np.full(problem.jobs, NO_DUE_DATE) if problem.due_dates is None else problem.due_dates
    starts, ends, late_by = (in_units(problem, ticks) for ticks in (start, end, np.maximum(end - due, 0)))
    return list(map(JobOutcome, starts, ends, _due_dates(problem, due), late_by))


def _due_dates(problem: Problem, due: Integers) -> list[Value | date | None]:
    """As they were entered. In working time, Friday night and Sunday are one."""
    times = [None if count == NO_DUE_DATE else from_ticks(count, problem.decimals) for count in due.tolist()]
    if not (calendar := problem.calendar):
        return list(times)
    entered = problem._entered_due_dates or [None for _ in times]
    return [
        None if time is None else day or calendar.moment(time, ending=True)
        for day, time in zip(entered, times, strict=True)
    ]


def check_has_dates(problem: Problem, order: Order) -> None:
    """Refuses, before a long search, times that the calendar could not write."""
    if problem.calendar:
        problem.calendar.moment(max(job.end for job in job_outcomes(problem, order)))


def replanned_at(problem: Problem) -> Value | None:
    """The `now` of a shop that has one."""
    return None if problem._now is None else from_ticks(problem._now, problem.decimals)


def in_units(problem: Problem, times: Integers) -> list[Value]:
    return [from_ticks(count, problem.decimals) for count in times.tolist()] if problem.decimals else times.tolist()


def time_text(problem: Problem, time: Value | Decimal | date, *, ending: bool = False) -> str:
    """A time as people read it: a date, such as "Mon 2027-01-04 08:30", if the shop has a calendar."""
    if problem.calendar and not isinstance(time, date):
        time = problem.calendar.moment(time, ending=ending)
    if isinstance(time, datetime):
        return f"{time:%a} {time.isoformat(' ', 'seconds' if time.second else 'minutes')}"
    return f"{time:%a} {time}" if isinstance(time, date) else str(time)
