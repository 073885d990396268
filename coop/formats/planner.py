"""Planners' tables, with names: wide (a row per job, a column per machine) or long (a row per operation)."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coop.formats.headings import role, unit
from coop.formats.numerals import is_numeric
from coop.formats.shop import Shop
from coop.formats.table import Table
from coop.formats.text import natural_key, quoted
from coop.problems.problem import check_size
from coop.problems.ticks import Integers, Ticks

_SKIPPED = ("", "-")


def read_table(table: Table, kind: str | None, format: str | None) -> Shop:
    job = _job_column(table)
    table = _without_totals(table, job)
    if len({unit(heading) for heading in table.header} - {""}) > 1:
        raise table.error(None, "the headings name different units of time; give all times in one unit")
    if (release := table.find("release")) is not None and set(table.columns[release]) - {"", "0"}:
        raise table.error(None, f"{quoted(table.header[release])}: release dates and set-up times are not supported")
    if format in ("long", "json") or table.unit == "record" or (format != "wide" and _is_long(table)):
        shop, used = _long(table, job)
    else:
        shop, used = _wide(table, job, kind, insist=format == "wide")
    unused = [heading for at, heading in enumerate(table.header) if at not in used and heading]
    shop.notes += table.notes
    if unused:
        shop.notes.append(f"columns not used: {', '.join(map(quoted, unused))}")
    return shop


def _is_long(table: Table) -> bool:
    return "machine" in map(role, table.header)


def _job_column(table: Table) -> int:
    roles = list(map(role, table.header))
    if "job" in roles:
        return table.find("job") or 0
    if "identity" in roles:
        return roles.index("identity")
    first = next((column for column, cells in enumerate(table.columns) if any(cells)), 0)
    corner, cells = table.header[first], table.columns[first]
    if roles[first] == "machine" and "time" not in roles:
        raise table.error(None, "this table has a row per machine; turn it to have a row per job")
    if table.unit == "record" or roles[first] or (corner and any(map(is_numeric, cells))):
        raise table.error(None, "no column names the jobs; give one the heading 'job'")
    if corner and all(is_numeric(heading) for heading in table.header[first + 1 :]):
        raise table.error(None, "the table needs a header, such as job,Saw,Drill or job,machine,time")
    return first


def _without_totals(table: Table, job: int) -> Table:
    """Drops a last row that sums the others."""
    if len(table.lines) < 2 or not re.fullmatch(
        r"(grand )?totals?:?|sum(me)?:?|gesamt:?", table.columns[job][-1].lower()
    ):
        return table
    note = f"{table.unit} {table.lines[-1]}, {quoted(table.columns[job][-1])}, is not taken for a job"
    columns = [cells[:-1] for cells in table.columns]
    return replace(table, lines=table.lines[:-1], columns=columns, notes=[*table.notes, note])


def _wide(table: Table, job: int, kind: str | None, insist: bool) -> tuple[Shop, list[int | None]]:
    job_names = table.names(job, "job")
    machines = [column for column in range(len(table.header)) if column != job and _is_machine(table, column, job)]
    if not machines:
        raise table.error(None, "no column holds a machine's times")
    check_size(len(job_names), len(job_names) * len(machines))
    machine_names = [table.header[column] for column in machines]
    if (row := _first_repeat(job_names)) is not None:
        first = table.lines[job_names.index(job_names[row])]
        raise table.error(row, f"the job {quoted(job_names[row])} is already on {table.unit} {first}")
    if (at := _first_repeat(machine_names)) is not None:
        raise table.error(
            None, f"the machine {quoted(machine_names[at])} has two columns; for levels, use the long layout"
        )
    if not insist and _all_like(r"j(ob)?", machine_names) and _all_like(r"m(achine)?", job_names):
        raise table.error(None, "this table seems to have a row per machine; turn it, or pass --format wide")

    visited = np.ones((len(job_names), len(machines)), bool)
    if kind == "job":
        visited = np.array([[cell not in _SKIPPED for cell in table.columns[column]] for column in machines]).T
        for column in machines:
            table.columns[column] = ["0" if cell in _SKIPPED else cell for cell in table.columns[column]]
    counts, decimals = table.numbers(machines, "time")
    sums = (2 * counts == counts.sum(axis=1, keepdims=True)).all(axis=0)
    if sums.any() and not insist and len(job_names) > 1 and np.count_nonzero(counts.any(axis=0)) > 2:
        raise table.error(
            None,
            f"{quoted(machine_names[sums.argmax()])} is the sum of the other columns; "
            "head it 'Total', or pass --format wide if it is a machine",
        )

    layout = f"{table.layout}, a row per job and a column per machine"
    shop = Shop(layout, len(machines), visited.sum(axis=1), visited.nonzero()[1], Ticks(counts[visited], decimals))
    shop.job_names, shop.machine_names = job_names, machine_names
    shop.notes.append(f"machines in order: {', '.join(machine_names[:30])}{', ...' if len(machines) > 30 else ''}")
    return shop, [job, *machines, *_add_job_data(shop, table, np.arange(len(job_names)))]


def _is_machine(table: Table, column: int, job: int) -> bool:
    heading, cells = table.header[column], table.columns[column]
    if not heading:
        if column > job and any(cells):
            raise table.error(None, f"column {column + 1} has no heading")
        return False
    if role(heading) in ("identity", "due", "weight", "total", "release", "remark"):
        return False
    # A column of words is a remark. One digit makes it times, so that its faults are reported.
    return len(cells) == 1 or set(cells) <= set(_SKIPPED) or any(re.match(r"\W?\d", cell) for cell in cells)


def _long(table: Table, job_column: int) -> tuple[Shop, list[int | None]]:
    machine_column, time_column = table.find("machine"), table.find("time")
    if machine_column is None or time_column is None:
        missing = "machine" if machine_column is None else "time"
        raise table.error(None, f"a row per operation needs job, machine and time, and there is no {missing}")
    job, job_names = _numbered(table, job_column, "job")
    check_size(len(job_names), len(job))
    if all(name.isdecimal() for name in job_names):
        job, job_names = _in_natural_order(job, job_names)
    time = table.numbers([time_column], "time")

    ranks = [at for at in (table.find("step"), table.find("level")) if at is not None]
    ranks = [at for at in ranks if all(map(is_numeric, set(table.columns[at])))]
    keys = [table.numbers([at], "step").counts[:, 0] for at in ranks]
    rows = np.lexsort([*keys, job])
    if ranks and role(table.header[ranks[0]]) == "step":
        repeated = ~np.diff(np.array([*keys, job])[:, rows]).any(axis=0)
        if repeated.any():
            raise table.error(rows[repeated.argmax() + 1], "this step is given twice; an operation has one machine")

    machine, machine_names = _numbered(table, machine_column, "machine", rows)
    layout, times = f"{table.layout}, a {table.unit.replace('line', 'row')} per operation", time.counts[rows, 0]
    shop = Shop(layout, len(machine_names), np.bincount(job), machine, Ticks(times, time.decimals))
    if not shop.levels and _all_like(r"[^\W\d]*", machine_names):
        shop.machine, machine_names = _in_natural_order(machine, machine_names)
    shop.job_names, shop.machine_names = job_names, machine_names
    return shop, [job_column, machine_column, time_column, *ranks, *_add_job_data(shop, table, job)]


def _add_job_data(shop: Shop, table: Table, job: Integers) -> list[int | None]:
    """Reads due dates and weights, which a job may give on one of its rows or on all. Returns their columns."""
    due, weight = table.find("due"), table.find("weight")
    shop.due_dates, shop.weights = _per_job(table, due, job, "due date"), _per_job(table, weight, job, "weight")
    return [due, weight]


def _per_job(table: Table, column: int | None, job: Integers, what: str) -> Ticks | None:
    if column is None or not any(table.columns[column]):
        return None
    cells = table.columns[column]
    given = {owner: cell for owner, cell in zip(job.tolist()[::-1], cells[::-1], strict=True) if cell}
    table.columns[column] = [cell or given.get(owner, "") for owner, cell in zip(job.tolist(), cells, strict=True)]
    counts, decimals = table.numbers([column], what, signed=what == "due date")
    values = counts[np.unique(job, return_index=True)[1], 0]
    if (differs := values[job] != counts[:, 0]).any():
        raise table.error(int(differs.argmax()), f"an earlier row gives this job another {what}")
    return Ticks(values, decimals)


def _numbered(table: Table, column: int, what: str, rows: Integers | None = None) -> tuple[Integers, list[str]]:
    """Numbers the names in a column by their first appearance, whatever their letter case."""
    cells = table.names(column, what)
    cells = cells if rows is None else [cells[row] for row in rows.tolist()]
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


def _all_like(prefix: str, names: Sequence[str]) -> bool:
    return all(re.fullmatch(rf"{prefix}[ _-]?\d+", name, re.IGNORECASE) for name in names)


def _first_repeat(names: Sequence[str]) -> int | None:
    firsts: dict[str, int] = {}
    return next((at for at, name in enumerate(names) if firsts.setdefault(name, at) != at), None)
