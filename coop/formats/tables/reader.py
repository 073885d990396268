"""Planners' tables, with names: what the wide layout and the long one have in common."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coop.formats.numerals import is_numeric
from coop.formats.shop_data import ShopData
from coop.formats.tables.headings import role, unit
from coop.formats.tables.long_layout import job_among, read_long
from coop.formats.tables.table import Table
from coop.formats.tables.wide_layout import read_wide
from coop.formats.text import quoted
from coop.problems.ticks import Integers, Ticks

_SUMMARY = re.compile(
    r"((grand |sub[ -]?)?totals?|sum(me)?|gesamt|average|avg|mean)( (time|hours|minutes|load|\(.*\)))?:?", re.IGNORECASE
)
_MOST_NOTES = 5


def read_table(table: Table, kind: str | None, format: str | None) -> ShopData:
    roles = set(map(role, table.header))
    # With no times beside it, a first column "machine" may be the corner of a wide table.
    has_operations = "machine" in roles and bool(roles & {"job", "identity", "time"})
    is_long = format in ("long", "json") or table.unit == "record" or (format != "wide" and has_operations)
    job_column = _job_column(table, is_long)
    table = _without_summaries(table, job_column)
    if (release := table.find("release")) is not None and set(table.columns[release]) - {"", "0"}:
        raise table.error(None, f"{quoted(table.header[release])}: release dates and set-up times are not supported")

    if is_long:
        shop, used, jobs = read_long(table, job_column)
    else:
        shop, used = read_wide(table, job_column, may_skip=kind == "job", insist=format == "wide")
        jobs = np.arange(len(table.lines))
    due, weight = (_filled(table, wanted) for wanted in ("due", "weight"))
    shop.due_dates, shop.weights = _per_job(table, due, jobs, "due date"), _per_job(table, weight, jobs, "weight")
    used += [column for column in (due, weight) if column is not None]
    _check_units(table, used)

    shop.notes += table.notes
    if unused := [heading for at, heading in enumerate(table.header) if at not in (job_column, *used) and heading]:
        shop.notes.append(f"columns not used: {', '.join(map(quoted, unused))}")
    return shop


def _job_column(table: Table, is_long: bool) -> int:
    if (job := table.find("job")) is not None:
        return job
    if identities := table.find_all("identity"):
        return job_among(table, identities) if is_long else identities[0]
    first = next((column for column, cells in enumerate(table.columns) if any(cells)), 0)
    corner, cells = table.header[first], table.columns[first]
    if role(corner) == "machine" and not is_long:
        return first  # The wide layout says what is wrong.
    if table.unit == "record" or role(corner) or (corner and any(map(is_numeric, cells))):
        raise table.error(None, "no column names the jobs; give one the heading 'job'")
    if corner and all(is_numeric(heading) for heading in table.header[first + 1 :]):
        raise table.error(None, "the table needs a header, such as job,Saw,Drill or job,machine,time")
    return first


def _without_summaries(table: Table, job_column: int) -> Table:
    """Drops the rows with names such as Total, Subtotal or Average."""
    names = table.columns[job_column]
    summaries = set(filter(_SUMMARY.fullmatch, set(names)))
    if not summaries or summaries == set(names):
        return table
    kept = [row for row, name in enumerate(names) if name not in summaries]
    notes = [
        f"{table.unit} {line}, {quoted(name)}, is not taken for a job"
        for line, name in zip(table.lines, names, strict=True)
        if name in summaries
    ]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"nor are {len(notes) - _MOST_NOTES} more like these"]
    columns = [[cells[row] for row in kept] for cells in table.columns]
    return replace(table, lines=[table.lines[row] for row in kept], columns=columns, notes=table.notes + notes)


def _check_units(table: Table, used: Sequence[int]) -> None:
    """Units may stand in the headings, or in a column of their own."""
    texts = [table.header[column] for column in used]
    texts += [f"({cell})" for column in table.find_all("unit") for cell in dict.fromkeys(table.columns[column])]
    by_unit = {unit(text): text for text in texts if unit(text)}
    if len(by_unit) > 1:
        first, second, *_ = map(quoted, by_unit.values())
        raise table.error(None, f"{first} and {second} name different units of time; give all times in one unit")


def _filled(table: Table, wanted: str) -> int | None:
    column = table.find(wanted)
    return column if column is not None and any(table.columns[column]) else None


def _per_job(table: Table, column: int | None, jobs: Integers, what: str) -> Ticks | None:
    """A number that each job gives on one of its rows or on all. `jobs` has the job of each row."""
    if column is None:
        return None
    cells = table.columns[column]
    given = {job: cell for job, cell in zip(jobs.tolist()[::-1], cells[::-1], strict=True) if cell}
    table.columns[column] = [cell or given.get(job, "") for job, cell in zip(jobs.tolist(), cells, strict=True)]
    counts, decimals = table.numbers([column], what, signed=what == "due date")
    values = counts[np.unique(jobs, return_index=True)[1], 0]
    if (differs := values[jobs] != counts[:, 0]).any():
        raise table.error(int(differs.argmax()), f"an earlier row gives this job another {what}")
    return Ticks(values, decimals)
