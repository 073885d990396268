"""Numbers of identical machines that stand in the table of routes, or across a sheet."""

import re
from collections.abc import Sequence
from dataclasses import replace

from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import is_named_by_user, role, suggests
from coop.formats.tables.routes.machine_cells import place_columns
from coop.formats.tables.routes.wide_layout import machine_columns
from coop.formats.tables.table import Table

_IN_HEADING = re.compile(r" ?\((\d+) (parallel |identical )?machines?\)", re.IGNORECASE)
_LOAD = re.compile(r"%|\b(h|hrs?|hours?|std|stunden|mins?|minute[ns]|days?|tage?|weeks?|shifts?|kg|pcs|pieces|stk)\b")


def is_load(table: Table, column: int) -> bool:
    """Whether its heading, or a column of units, shows that a capacity counts hours or pieces and not machines."""
    heading = table.header[column]
    if is_named_by_user(heading) or re.search("machines|maschinen", heading, re.IGNORECASE):
        return False
    units = [at for at, other in enumerate(table.header) if re.search("unit|uom|einheit", other, re.IGNORECASE)]
    texts = {heading, *(cell for at in units for cell in table.columns[at])}
    return any(_LOAD.search(text.casefold().replace("_", " ")) for text in texts)


def with_counts_apart(routes: Table, key: int, is_long: bool) -> tuple[Table, list[Table]]:
    """The routes; and a table of their column "Number of machines", row "Machines" or headings "Bake (2 machines)"."""
    if is_long:
        place, count = place_columns(routes)[0], routes.guess("count")
        if place is None or count is None:
            return routes, []
        if set(routes.columns[count]) == {str(len(set(routes.columns[place])))}:  # That of the whole shop.
            return routes, []
        pairs = zip(routes.columns[place], routes.cells(count), strict=True)
        rows = {pair: row for row, pair in enumerate(pairs) if pair[1]}
        return routes, [_count_table(routes, list(rows), list(rows.values()))]
    if stated := {at: found[1] for at, found in enumerate(map(_IN_HEADING.search, routes.header)) if found}:
        routes.header = [_IN_HEADING.sub("", heading) for heading in routes.header]
        stages = [(routes.header[at], stated.get(at, "1")) for at in machine_columns(routes, key)]
        return routes, [_count_table(routes, stages, [0] * len(stages))]
    names = routes.columns[key]
    row = next(
        (row for row in (0, len(names) - 1) if suggests(names[row], "count") or names[row].lower() == "machines"), None
    )
    if row is None or len(names) == 1:
        return routes, []
    return routes.take([other for other in range(len(names)) if other != row]), [counts_in_row(routes, row)]


def counts_in_row(table: Table, row: int) -> Table:
    pairs = [
        (heading, cells[row])
        for heading, cells in zip(table.header, table.columns, strict=True)
        if is_numeric(cells[row]) and role(heading) in ("", "end")
    ]
    return _count_table(table, pairs, [row] * len(pairs))


def _count_table(source: Table, pairs: Sequence[tuple[str, str]], rows: Sequence[int]) -> Table:
    header, columns = ["Work centre", "Number of machines"], [[pair[at] for pair in pairs] for at in (0, 1)]
    return replace(
        source, header=header, columns=columns, lines=[source.lines[row] for row in rows], notes=[], used=set()
    )
