"""The column that names a table's jobs, and the rows that name none."""

import re
from collections.abc import Sequence
from itertools import pairwise

from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import as_written, is_named_by_user, phrase, role, suggests
from coop.formats.tables.table import Table
from coop.formats.text import counts_up, natural_key
from coop.messages import quoted

SUMMARY = re.compile(
    r"((grand |sub[ -]?)?totals?|sum(me)?|gesamt|average|avg|mean)( (time|hours|minutes|load|\(.*\)))?:?", re.IGNORECASE
)
_MOST_NOTES = 5


def job_column(table: Table, is_long: bool) -> int:
    named = [at for at in map(table.guess, ("job", "order")) if at is not None and is_named_by_user(table.header[at])]
    if (job := named[0] if named else table.find("job")) is not None:
        return job
    if identities := table.find_all("identity"):
        return _job_among(table, _with_order(table, identities)) if is_long else identities[0]
    for meaning in "order", "product":
        if (job := table.guess(meaning)) is not None and (is_long or not any(map(any, table.columns[:job]))):
            return job
    first = first_column(table)
    corner, cells = table.header[first], table.columns[first]
    if role(corner) == "machine" and not is_long:
        return first  # The wide layout says what is wrong.
    if table.unit == "record" or role(corner) or (corner and any(map(is_numeric, cells))):
        raise table.error(None, "no column names the jobs; give one the heading 'job', or pass --columns HEADING=job")
    if corner and all(is_numeric(heading) for heading in table.header[first + 1 :]):
        raise table.error(None, "the table needs a header, such as job,Saw,Drill or job,machine,time")
    return first


def fill_down(table: Table) -> None:
    """Exports may name a job on its first row only. Rising step numbers show that the rows below belong to it. So do
    named steps, or another column with the same gaps, in a table that names no job twice.
    """
    step, column = table.guess("step"), naming_columns(table)[0]
    names = table.columns[column]
    if "" not in names:
        return
    if step is not None and all(re.search(r"\d", cell) for cell in set(table.columns[step]) - {""}):
        steps = list(map(natural_key, table.columns[step]))
        follows = [False, *(bool(before) and after >= before for before, after in pairwise(steps))]
    else:
        filled = list(map(bool, names))
        is_shown = step is not None or sum(list(map(bool, cells)) == filled for cells in table.columns) > 1
        if not is_shown or len(set(names) - {""}) < sum(filled):
            return
        follows = [False] + [True] * (len(names) - 1)
        table.notes.append(
            f"a row with no {quoted(as_written(table.header[column]))} is taken to belong to the one above"
        )
    for row, name in enumerate(names):
        if not name and follows[row]:
            names[row] = names[row - 1]


def first_column(table: Table) -> int:
    return next((column for column, cells in enumerate(table.columns) if any(cells)), 0)


def naming_columns(table: Table) -> list[int]:
    """Those that may name jobs or products, the likeliest to name jobs first."""
    found = [table.guess("job"), table.guess("order"), *table.find_all("identity"), table.guess("product")]
    return list(dict.fromkeys(at for at in found if at is not None and any(table.columns[at]))) or [first_column(table)]


def _with_order(table: Table, identities: list[int]) -> list[int]:
    """A reference or a customer's order may be shared by several jobs, so it outranks only a product."""
    order = table.guess("order")
    if order is None or order in identities:
        return identities
    may_be_shared = re.match(r"ref|[ps]o\b|sales|customer|kunden", phrase(table.header[order]))
    are_products = all(suggests(table.header[at], "product") for at in identities)
    return identities if may_be_shared and not are_products else [order, *identities]


def _job_among(table: Table, columns: Sequence[int]) -> int:
    """Which of some columns such as ID, Order and Part names the jobs: the one whose value settles the others'."""
    distinct = {at: len(set(table.columns[at])) for at in columns}
    columns = [at for at in columns if all(table.columns[at])] or columns
    for at in columns:  # Orders of one step each, some of them for the same product.
        is_order = suggests(table.header[at], "order") and not phrase(table.header[at]).startswith("ref")
        if (
            is_order
            and distinct[at] == len(table.lines)
            and not counts_up(table.columns[at])
            and not table.find_all("step")
        ):
            return at
    # One that never repeats numbers the rows.
    repeating = [at for at in columns if distinct[at] < len(table.lines) and any(table.columns[at])] or columns[:1]
    combinations = len(set(zip(*(table.columns[at] for at in repeating), strict=True)))
    for column in repeating:
        if distinct[column] == combinations:
            return column
    headings = " or ".join(quoted(table.header[at]) for at in repeating)
    raise table.error(
        None, f"{headings} could name the jobs; give one the heading 'job', or pass --columns HEADING=job"
    )


def without_summaries(table: Table, column: int) -> Table:
    """Drops the rows with names such as Total, Subtotal or Average."""
    names = table.columns[column]
    summaries = set(filter(SUMMARY.fullmatch, set(names)))
    if not summaries or summaries == set(names):
        return table
    notes = [
        f"{table.unit} {line}, {quoted(name)}, is not taken for a job"
        for line, name in zip(table.lines, names, strict=True)
        if name in summaries
    ]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"nor are {len(notes) - _MOST_NOTES} more like these"]
    table.notes += notes
    return table.take([row for row, name in enumerate(names) if name not in summaries])


def refuse_repeats(table: Table, column: int, what: str, advice: str = "") -> None:
    firsts: dict[str, int] = {}
    for row, name in enumerate(table.columns[column]):
        if (first := firsts.setdefault(name, row)) != row:
            raise table.error(row, f"the {what} {quoted(name)} is already on {table.unit} {table.lines[first]}{advice}")
