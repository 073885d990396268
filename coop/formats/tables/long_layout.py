"""A planner's table with a row per operation."""

import re
from collections.abc import Sequence

import numpy as np

from coop.formats.numerals import is_numeric
from coop.formats.shop_data import ShopData
from coop.formats.tables.headings import are_numbered, role
from coop.formats.tables.table import Table
from coop.formats.text import natural_key, quoted
from coop.problems.problem import check_size
from coop.problems.ticks import Integers, Ticks

_LETTERS = r"[^\W\d]*"


def read_long(table: Table, job_column: int) -> tuple[ShopData, list[int], Integers]:
    """The shop, the other columns that it was read from, and the job of each row."""
    machine_column, time_column = table.find("machine"), table.find("time")
    if machine_column is None or time_column is None:
        missing = "machine" if machine_column is None else "time"
        raise table.error(None, f"a row per operation needs job, machine and time, and there is no {missing}")
    jobs, job_names = _numbered(table, table.names(job_column, "job"), "job")
    check_size(len(job_names), len(jobs))
    if all(name.isdecimal() for name in job_names):
        jobs, job_names = _in_natural_order(jobs, job_names)
    time = table.numbers([time_column], "time")
    rows, order_columns = _route_order(table, jobs)

    cells = table.names(machine_column, "machine")
    machine, machine_names = _numbered(table, [cells[row] for row in rows.tolist()], "machine")
    layout = f"{table.layout}, a {'record' if table.unit == 'record' else 'row'} per operation"
    shop = ShopData(layout, len(machine_names), np.bincount(jobs), machine, Ticks(time.counts[rows, 0], time.decimals))
    if not shop.levels and are_numbered(_LETTERS, machine_names):
        shop.machine, machine_names = _in_natural_order(machine, machine_names)
    shop.job_names, shop.machine_names = job_names, machine_names
    return shop, [machine_column, time_column, *order_columns], jobs


def job_among(table: Table, columns: Sequence[int]) -> int:
    """Which of some columns such as ID, Order and Part names the jobs: the one whose value settles the others'."""
    distinct = {at: len(set(table.columns[at])) for at in columns}
    # One that never repeats numbers the rows.
    repeating = [at for at in columns if distinct[at] < len(table.lines) and any(table.columns[at])] or columns[:1]
    combinations = len(set(zip(*(table.columns[at] for at in repeating), strict=True)))
    for column in repeating:
        if distinct[column] == combinations:
            return column
    headings = " or ".join(quoted(table.header[at]) for at in repeating)
    raise table.error(None, f"{headings} could name the jobs; give one the heading 'job'")


def _route_order(table: Table, jobs: Integers) -> tuple[Integers, list[int]]:
    """The rows job by job, each job's in route order; and the columns, if any, that give that order."""
    # A column of words describes the operations. One number makes it their order, so that its faults are reported.
    numeric = [at for at in table.find_all("step", "level") if any(map(is_numeric, set(table.columns[at])))]
    step, level = table.find("step", numeric), table.find("level", numeric)
    columns = [at for at in (step, level) if at is not None]
    keys = [*(table.numbers([at], role(table.header[at])).counts[:, 0] for at in columns), jobs]
    rows = np.lexsort(keys)
    if step is None:
        _refuse_other_order(table, jobs, rows)
    elif (repeated := ~np.diff(np.array(keys)[:, rows]).any(axis=0)).any():
        raise table.error(rows[repeated.argmax() + 1], "this step is given twice; an operation has one machine")
    return rows, columns


def _refuse_other_order(table: Table, jobs: Integers, rows: Integers) -> None:
    """OP20 above OP10, or an `order` of 2 above 1, may be a route out of order, or only codes."""
    same_job = np.diff(jobs[rows]) == 0
    for heading, cells in zip(table.header, table.columns, strict=True):
        may_be_steps = role(heading) == "step" or heading.lower() in ("order", "task", "index")
        if not may_be_steps or not are_numbered(_LETTERS, set(cells)):
            continue
        numbers = np.array([float(re.sub(r"\D", "", cell)) for cell in cells])
        if (back := same_job & (np.diff(numbers[rows]) < 0)).any():
            raise table.error(
                rows[back.argmax() + 1],
                f"{quoted(heading)} and the order of the rows give different routes; "
                "delete that column, or head it 'step' and fill it with plain numbers",
            )


def _numbered(table: Table, cells: Sequence[str], what: str) -> tuple[Integers, list[str]]:
    """Numbers names by their first appearance, whatever their letter case."""
    names: list[str] = []
    numbers: dict[str, int] = {}
    for cell in dict.fromkeys(cells):
        number = numbers[cell] = numbers.setdefault(cell.casefold(), len(names))
        if number == len(names):
            names.append(cell)
        elif len(table.notes) < 5:
            table.notes.append(f"{quoted(cell)} is taken for the {what} {quoted(names[number])}")
    return np.array(list(map(numbers.__getitem__, cells))), names


def _in_natural_order(numbers: Integers, names: list[str]) -> tuple[Integers, list[str]]:
    order = sorted(range(len(names)), key=lambda at: natural_key(names[at]))
    return np.argsort(order)[numbers], [names[at] for at in order]
