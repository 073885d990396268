"""Writes a schedule as CSV."""

import csv
import io
import re
from decimal import Decimal

from coop.messages import printable
from coop.result import Result
from coop.timetable import in_order_of_starting, labels, operation_columns

_UNWRITABLE = re.compile(r"[\x00-\x08\x0e-\x1f\u200b\ufeff\ud800-\udfff]")


def plan_csv(result: Result) -> bytes:
    """A row per operation, in order of starting."""
    problem = result.problem
    columns = operation_columns(problem, result.order)
    if problem.kind == "flow":  # Its four columns are a released interface, and the machine tells the operation.
        del columns["operation"]
    for key, names in zip(("job", "machine"), labels(problem), strict=True):
        safe = [spreadsheet_safe(name) for name in names]
        columns[key] = [safe[number - 1] for number in columns[key]]
    rows = list(zip(*map(_texts, columns.values()), strict=True))

    file = io.StringIO()
    table = csv.writer(file)
    table.writerow(columns)
    table.writerows(rows[at] for at in in_order_of_starting(problem, result.order))
    text = file.getvalue()
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def spreadsheet_safe(name: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula. Control codes are spelt out."""
    name = _UNWRITABLE.sub(lambda found: printable(found[0]), name)
    return f"'{name}" if name.startswith(("\t", "\r")) or name.lstrip().startswith(tuple("=+-@'")) else name


def _texts(column: list[object]) -> list[object]:
    return column if {bool, float}.isdisjoint(map(type, column)) else list(map(_text, column))


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return f"{Decimal(repr(cell)):f}" if isinstance(cell, float) else str(cell)
