"""Writes a schedule as a workbook, with a sheet by machine and a sheet by order."""

import io
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import cache
from typing import Any

from coop.errors import InputError
from coop.problems import Problem
from coop.result import Result, printable
from coop.timetable import in_order_of_starting, job_outcomes, labels, operation_columns

BY_MACHINE, BY_ORDER = "By machine", "By order"
MAX_ROWS = 2**20

_LATE_INK, _HEADING_FILL = "B3261E", "E6EAEF"
_WIDEST_COLUMN = 40


def check_fits_workbook(problem: Problem) -> None:
    if (operations := len(problem.operations.job)) >= MAX_ROWS:
        raise InputError(f"{operations:,} operations are more than a sheet has rows for; write a .csv file")


def plan_workbook(result: Result) -> bytes:
    from openpyxl import Workbook  # Here, since it takes a while to import.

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
        calendar, unit = problem.calendar, _unit(problem)
        dues = [calendar.moment(due, ending=True) if calendar and due is not None else due for _, _, due, _ in outcomes]
        by_order["Due"] = [dues[job - 1] for job in numbers["job"]]
        # Only beside a job's last operation, so that the column adds up to the tardiness.
        jobs = zip(numbers["job"], [*numbers["job"][1:], 0], strict=True)
        by_order[f"Late by{unit}"] = [None if job == below else outcomes[job - 1].late_by for job, below in jobs]
    places = list(zip(numbers.get("factory", numbers["machine"]), numbers["machine"], strict=True))
    queues = sorted(in_order_of_starting(problem, result.order), key=places.__getitem__)

    book = Workbook(write_only=True)
    _fill(book.create_sheet(BY_MACHINE), machine | order | operation | times, queues, is_late)
    _fill(book.create_sheet(BY_ORDER), by_order, range(len(queues)), is_late)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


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


def _fill(sheet: Any, columns: dict[str, list[Any]], rows: Iterable[int], is_late: Sequence[bool]) -> None:
    from openpyxl.utils import get_column_letter

    has_seconds = any(isinstance(value, datetime) and value.second for column in columns.values() for value in column)
    date_format = "ddd yyyy-mm-dd hh:mm" + (":ss" if has_seconds else "")
    for place, (heading, column) in enumerate(columns.items(), 1):
        letters = max(len(date_format if isinstance(value, datetime) else str(value)) for value in {heading, *column})
        sheet.column_dimensions[get_column_letter(place)].width = min(letters + 4, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(is_late) + 1}"
    sheet.append([_heading(sheet, heading) for heading in columns])
    writers = [
        (column, _cell_writer(sheet, date_format, shows_lateness=heading.startswith(("Order", "Late by"))))
        for heading, column in columns.items()
    ]
    for row in rows:
        sheet.append([write(column[row], is_late[row]) for column, write in writers])


def _heading(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill

    cell = WriteOnlyCell(sheet, text)
    cell.font, cell.fill = Font("Calibri", 11, bold=True), PatternFill("solid", fgColor=_HEADING_FILL)
    return cell


def _cell_writer(sheet: Any, date_format: str, shows_lateness: bool) -> Callable[[Any, bool], Any]:
    """For one column. Styling a cell is slow, and a row is written as soon as it is added, so rows share the cells."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    @cache
    def styled(is_date: bool, is_red: bool, is_quoted: bool) -> Any:
        cell = WriteOnlyCell(sheet)
        cell.number_format, cell.quotePrefix = date_format if is_date else "General", is_quoted
        cell.font = Font("Calibri", 11, color=_LATE_INK if is_red else None)
        return cell

    def write(value: Any, is_late: bool) -> Any:
        is_quoted = isinstance(value, str) and value.startswith(tuple("=+-@#"))
        style = isinstance(value, datetime), shows_lateness and is_late, is_quoted
        if not any(style):
            return value
        cell = styled(*style)
        cell.value = value
        if is_quoted:
            cell.data_type = "s"  # Or it would be a formula, or an error such as #N/A.
        return cell

    return write
