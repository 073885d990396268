"""Tables of times from one name to another, as a list or as a matrix."""

import re
from collections.abc import Sequence
from decimal import Decimal

from coop.formats.numerals import is_numeric
from coop.formats.shop_data import as_decimals
from coop.formats.tables.headings import role, unit
from coop.formats.tables.routes.reshaping import time_heading
from coop.formats.tables.sheets import subject
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.time_scale import TimeScale
from coop.messages import quoted


def from_and_to(table: Table) -> tuple[int, int] | None:
    is_setups = subject(table.name) == "setups"
    times = table.find_all("setup", "transport", "release")  # Such as "Setup before" and "Available from".
    times = [at for at in times if table.has_digits(at) and all(map(is_numeric, set(table.columns[at]) - set(BLANK)))]
    before = table.guess("from", times)
    after = table.guess("to", [before, *times])
    if is_setups and before is None:
        before = table.guess("predecessors", [after])
    if is_setups and after is None:
        after = table.guess("successors", [before])
    if is_setups and before is None and after is not None:  # As in Product, Next product.
        before = next(
            (at for at in range(after) if table.header[at].casefold() in table.header[after].casefold()), None
        )
    return None if before is None or after is None else (before, after)


def as_pairs(table: Table) -> Table:
    """The table with a row for each time: that of a matrix, or one with a column of times for each machine."""
    if columns := from_and_to(table):
        return table if _time_column(table, columns) is not None else _by_machine(table, columns)
    names = set(map(str.casefold, table.header))
    side = max(range(len(table.header[:3])), key=lambda at: len(names & set(map(str.casefold, table.columns[at]))))
    cells = [
        (row, column)
        for row in range(len(table.lines))
        for column in range(side + 1, len(table.header))
        if table.columns[column][row].casefold() not in (*BLANK, "x")
    ] or [(0, side + 1)]
    pairs = table.take([row for row, _ in cells])
    named_unit = unit(table.header[side]) or unit(table.name)
    is_turned = re.match(r"to\W+from\b", table.header[side], re.IGNORECASE)
    rows_give, columns_give = ("to", "from") if is_turned else ("from", "to")
    pairs.header = [*table.header[:side], rows_give, columns_give, f"time ({named_unit})" if named_unit else "time"]
    pairs.name += f" {table.header[side]}"  # The corner may name the machine.
    pairs.columns[side + 1 :] = [
        [table.header[at] for _, at in cells],
        [table.columns[at][row] or "0" for row, at in cells],
    ]
    pairs.notes.append(f"each row is read as {rows_give}, and each column as {columns_give}")
    return pairs


def _by_machine(table: Table, names: Sequence[int]) -> Table:
    machines = [
        at
        for at, heading in enumerate(table.header)
        if at not in names and not role(heading) and any(map(is_numeric, table.columns[at]))
    ]
    if len(machines) < 2:
        return table
    cells = [(row, at) for row in range(len(table.lines)) for at in machines]
    pairs = table.take([row for row, _ in cells])
    pairs.used.update(machines)
    pairs.header += ["machine", time_heading(table, machines)]
    pairs.columns.append([re.sub(r" ?\(\w+\)$", "", table.header[at]) for _, at in cells])
    pairs.columns.append(["0" if table.columns[at][row] in BLANK else table.columns[at][row] for row, at in cells])
    return pairs


def _time_column(table: Table, names: Sequence[int]) -> int | None:
    """In a table of just three columns, it may have any heading."""
    found = [table.guess(meaning, names) for meaning in ("time", "setup", "transport")]
    others = [at for at in range(len(table.header)) if at not in names]
    is_lone = len(others) == 1 and not role(table.header[others[0]]) and subject(table.name) == "setups"
    return next((column for column in found if column is not None), others[0] if is_lone else None)


def pair_columns(table: Table) -> tuple[int, int, int]:
    """Those of from, to and the time."""
    names = from_and_to(table)
    time = _time_column(table, names or ())
    if names is None or time is None:
        raise table.error(None, "this table needs the columns From, To and Time")
    return *names, time


def read_pairs(table: Table, scale: TimeScale) -> tuple[list[str], list[str], list[Decimal]]:
    """The cells under from, to and the time."""
    *names, time = pair_columns(table)
    times = as_decimals(scale.times(table, [time], "time"))
    before, after = (table.names(column, f"cell under {quoted(table.header[column])}") for column in names)
    return before, after, times
