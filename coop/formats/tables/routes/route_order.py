"""The order of a job's rows along its route, and which rows are alternatives for one operation."""

import re

import numpy as np

from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import are_numbered, role, suggests
from coop.formats.tables.routes.machine_cells import place_columns
from coop.formats.tables.table import Table
from coop.messages import quoted
from coop.problems.ticks import Integers

LETTERS = r"[^\W\d]*"


def route_order(table: Table, job_column: int, jobs: Integers, origins: Integers) -> tuple[Integers, Integers | None]:
    """The rows job by job, each job's in route order; and the operation of each, if some are alternatives.

    Rows with the same origin come from one row of the file, which listed several machines.
    """
    # A column of words describes the operations. One number makes it their order, so that its faults are reported.
    numeric = [at for at in table.find_all("step", "level") if any(map(is_numeric, set(table.columns[at])))]
    step, level = table.find("step", numeric), table.find("level", numeric)
    outer = [jobs] if level is None else [_numbers(table, level), jobs]
    steps = _repeated_steps(table, job_column, outer, origins) if step is None else _numbers(table, step)
    keys = [origins if steps is None else steps, *outer]
    rows = np.lexsort(keys)
    if steps is None:
        _refuse_other_order(table, jobs, rows)
    begins = np.diff(np.array(keys)[:, rows]).any(axis=0)
    if begins.all():
        return rows, None
    operation = np.concatenate([[0], begins.cumsum()])
    if (twice := _first_repeat(table, rows, operation)) is not None:
        raise table.error(twice, "this step is given twice for the same machine")
    return rows, operation


def _numbers(table: Table, column: int) -> Integers:
    return table.numbers([column], role(table.header[column])).counts[:, 0]


def _repeated_steps(table: Table, job_column: int, outer: list[Integers], origins: Integers) -> Integers | None:
    """The steps by a column such as Stage or Operation, if a job gives one of them for several machines."""
    by_job = np.lexsort(outer)
    other_job = np.diff(np.array(outer)[:, by_job]).any(axis=0)
    for column, (heading, cells) in enumerate(zip(table.header, table.columns, strict=True)):
        if not suggests(heading, "step") or column in (job_column, place_columns(table)[0]):
            continue
        labels, in_turn = set(cells), np.array(cells)[by_job]
        other_label = in_turn[1:] != in_turn[:-1]
        is_of_job = not (other_label & ~other_job).any() and not are_numbered("o|op|operation|step", labels)
        if "" in labels or is_of_job:
            continue
        # Words are one step only on rows that follow each other, as a route may inspect twice.
        steps = np.concatenate([[0], (other_job | other_label).cumsum()])[np.argsort(by_job)]
        if are_numbered(LETTERS, labels):
            numbers = _digits(cells)
            is_scattered = len(np.unique([numbers, *outer], axis=1).T) <= steps.max()
            steps = numbers if is_scattered or role(heading) == "step" else steps
        operation = np.unique([steps, *outer], axis=1, return_inverse=True)[1].ravel()
        if operation.max() < origins.max() and _first_repeat(table, np.arange(len(cells)), operation) is None:
            table.used.add(column)
            table.notes.append(
                f"rows of a job with the same {quoted(heading)} are alternatives: one of them is run; "
                "if all are, delete that column"
            )
            return steps
    return None


def _first_repeat(table: Table, rows: Integers, operation: Integers) -> int | None:
    """The first row that gives its operation a machine that it already has."""
    places = [table.columns[column] for column in place_columns(table) if column is not None]
    firsts: dict[tuple[object, ...], int] = {}
    for row, number in zip(rows.tolist(), operation.tolist(), strict=True):
        if firsts.setdefault((number, *(cells[row].casefold() for cells in places)), row) != row:
            return row
    return None


def _refuse_other_order(table: Table, jobs: Integers, rows: Integers) -> None:
    """OP20 above OP10, or an `order` of 2 above 1, may be a route out of order, or only codes."""
    same_job = np.diff(jobs[rows]) == 0
    for heading, cells in zip(table.header, table.columns, strict=True):
        may_be_steps = role(heading) == "step" or heading.lower() in ("order", "task", "index")
        if (
            may_be_steps
            and are_numbered(LETTERS, set(cells))
            and (back := same_job & (np.diff(_digits(cells)[rows]) < 0)).any()
        ):
            raise table.error(
                rows[back.argmax() + 1],
                f"{quoted(heading)} and the order of the rows give different routes; "
                "delete that column, or head it 'step' and fill it with plain numbers",
            )


def _digits(cells: list[str]) -> Integers:
    """The rank of the number in each."""
    return np.unique([float(re.sub(r"\D", "", cell)) for cell in cells], return_inverse=True)[1]
