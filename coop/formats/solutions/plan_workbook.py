"""Writes a schedule as a workbook, with a sheet by machine and a sheet by order."""

from collections.abc import Sequence
from typing import Any

from coop.errors import InputError
from coop.formats.solutions.xlsx import Column, xlsx
from coop.messages import printable
from coop.problems import Problem
from coop.result import Result
from coop.timetable import in_order_of_starting, job_outcomes, labels, operation_columns

BY_MACHINE, BY_ORDER = "By machine", "By order"
MAX_ROWS = 2**20


def check_fits_workbook(problem: Problem) -> None:
    if (operations := len(problem.operations.job) if problem.no_overtaking else problem.size) >= MAX_ROWS:
        raise InputError(f"{operations:,} operations are more than a sheet has rows for; write a .csv file")


def plan_workbook(result: Result) -> bytes:
    problem = result.problem
    check_fits_workbook(problem)
    numbers = operation_columns(problem, result.order)
    outcomes = job_outcomes(problem, result.order)
    times = _times(problem, numbers)
    order, machine = _names(problem, numbers)
    if problem.factories > 1:
        machine = {"Factory": numbers["factory"]} | machine
    operation = {"Operation": numbers["operation"]}
    is_late = [outcomes[job - 1].late_by > 0 for job in numbers["job"]]

    by_order = order | operation | machine | times
    if problem.due_dates is not None:
        unit, dues = _unit(problem), [job.due for job in outcomes]
        by_order["Due"] = [dues[job - 1] for job in numbers["job"]]
        # Only beside a job's last operation, so that the column adds up to the tardiness.
        jobs = zip(numbers["job"], [*numbers["job"][1:], 0], strict=True)
        by_order[f"Late by{unit}"] = [None if job == below else outcomes[job - 1].late_by for job, below in jobs]
    places = list(zip(numbers.get("factory", numbers["machine"]), numbers["machine"], strict=True))
    queues = sorted(in_order_of_starting(problem, result.order), key=places.__getitem__)

    by_machine = _sheet(machine | order | operation | times, queues, is_late)
    return xlsx({BY_MACHINE: by_machine, BY_ORDER: _sheet(by_order, range(len(queues)), is_late)})


def _names(problem: Problem, numbers: dict[str, list[Any]]) -> tuple[dict[str, list[Any]], dict[str, list[Any]]]:
    jobs, machines = ([printable(name) for name in names] for names in labels(problem))
    return (
        {"Order": [jobs[job - 1] if problem.job_names else job for job in numbers["job"]]},
        {"Machine": [machines[machine - 1] if problem.machine_names else machine for machine in numbers["machine"]]},
    )


def _times(problem: Problem, numbers: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Dates stand in place of numbers, so that a planner who moves an operation has one cell to change."""
    dated = "_date" if problem.calendar else ""
    columns = {"Start": numbers[f"start{dated}"], "End": numbers[f"end{dated}"]}
    if setups := numbers.get("setup"):
        starts = zip(setups, numbers[f"setup_start{dated}"], strict=True)
        columns |= {f"Setup{_unit(problem)}": setups, "Setup start": [at if setup else None for setup, at in starts]}
    if "started" in numbers:
        columns["Started"] = ["yes" if started else "no" for started in numbers["started"]]
    return columns


def _unit(problem: Problem) -> str:
    return f" ({problem.calendar.unit})" if problem.calendar else ""


def _sheet(columns: dict[str, list[Any]], rows: Sequence[int], is_late: Sequence[bool]) -> list[Column]:
    is_red = [is_late[row] for row in rows]
    return [
        Column(heading, [cells[row] for row in rows], is_red if heading.startswith(("Order", "Late by")) else None)
        for heading, cells in columns.items()
    ]
