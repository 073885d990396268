"""Tables of times from one name to another, as a list or as a matrix."""

from collections.abc import Iterator
from decimal import Decimal

from coop.formats.shop_data import as_decimals
from coop.formats.tables.headings import unit
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.time_scale import TimeScale
from coop.formats.text import quoted


def as_pairs(table: Table) -> Table:
    """A matrix, with what comes first down its side, as a table with a row for each cell."""
    if table.guess("from") is not None and table.guess("to") is not None:
        return table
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
    pairs.header = [*table.header[:side], "from", "to", f"time ({named_unit})" if named_unit else "time"]
    pairs.columns[side + 1 :] = [
        [table.header[at] for _, at in cells],
        [table.columns[at][row] or "0" for row, at in cells],
    ]
    pairs.notes.append("each row is read as from, and each column as to")
    return pairs


def pair_columns(table: Table) -> tuple[int, int, int]:
    """Those of from, to and the time."""
    before, after = table.guess("from"), table.guess("to")
    times = [table.guess(meaning, [before, after]) for meaning in ("time", "setup", "transport")]
    time = next((column for column in times if column is not None), None)
    if before is None or after is None or time is None:
        raise table.error(None, "this table needs the columns From, To and Time")
    return before, after, time


def read_pairs(table: Table, scale: TimeScale) -> Iterator[tuple[int, str, str, Decimal]]:
    before, after, time = pair_columns(table)
    times = as_decimals(scale.times(table, [time], "time"))
    names = (table.names(column, f"cell under {quoted(table.header[column])}") for column in (before, after))
    return zip(range(len(times)), *names, times, strict=True)
