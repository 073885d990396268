"""Changeovers between families of jobs."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from coop.formats.numerals import is_numeric
from coop.formats.shop_data import ShopData
from coop.formats.tables.headings import role, suggests, words
from coop.formats.tables.plant.job_details import by_job
from coop.formats.tables.plant.machines import EVERY, place_names
from coop.formats.tables.plant.orders import JobRows
from coop.formats.tables.plant.pairs import pair_columns, read_pairs
from coop.formats.tables.routes.machine_cells import place_columns
from coop.formats.tables.table import Table
from coop.formats.tables.time_scale import TimeScale
from coop.messages import listed, quoted
from coop.problems.general import parts
from coop.problems.general.changeovers import ChangeoverRows
from coop.problems.ticks import factorised


def add_changeovers(shop: ShopData, tables: Sequence[Table], sources: Sequence[JobRows], scale: TimeScale) -> None:
    pairs = [read_pairs(table, scale) for table in tables]
    before, after, times = (list(chain.from_iterable(columns)) for columns in zip(*pairs, strict=True))
    cells = dict.fromkeys(chain(before, after))
    spellings = {cell.casefold(): cell for cell in cells}
    families = _families(shop, set(spellings), sources, tables[0])
    known = set(families)

    def key(family: str) -> str:
        return parts.EVERY if family in EVERY and family not in known else family.replace(parts.EVERY, 2 * parts.EVERY)

    keys = {cell: key(cell.casefold()) for cell in cells}
    places = list(chain.from_iterable(_places(shop, table) for table in tables))
    rows = ChangeoverRows(places, list(map(keys.__getitem__, before)), list(map(keys.__getitem__, after)), times)
    _check_agreement(rows, tables)
    shop.families, shop.changeovers = list(map(key, families)), rows
    if idle := [name for folded, name in spellings.items() if folded not in known and folded not in EVERY]:
        shop.notes.append(f"changeovers that no job calls for: {listed(idle)}")
    lacking = [name for name, family in zip(shop.job_labels, families, strict=True) if family not in spellings]
    if lacking and parts.EVERY in places and not spellings.keys() & EVERY:
        shop.notes.append(f"jobs that the changeovers do not cover, so that need none: {listed(lacking)}")


def _check_agreement(rows: ChangeoverRows, tables: Sequence[Table]) -> None:
    """Of two rows for every family, the earlier wins. Other rows must not differ."""
    names, numbers = zip(*map(factorised, rows[:3]), strict=True)
    pairs = np.ravel_multi_index(numbers, list(map(len, names)))
    in_order = np.argsort(pairs, kind="stable")
    repeats = np.flatnonzero(np.diff(pairs[in_order]) == 0)
    for row, earlier in sorted(zip(in_order[repeats + 1].tolist(), in_order[repeats].tolist(), strict=True)):
        if rows.time[row] != rows.time[earlier] and parts.EVERY not in (rows.before[row], rows.after[row]):
            table, own_row = [(table, at) for table in tables for at in range(len(table.lines))][row]
            raise table.error(own_row, "an earlier row gives this changeover another time")


def _families(shop: ShopData, names: set[str], sources: Sequence[JobRows], changeovers: Table) -> list[str]:
    """Each job's, in lower case: from the column that the changeovers match best, such as Product or Colour."""

    def merit(candidate: tuple[JobRows, int]) -> tuple[bool, float, bool, bool]:
        (table, _), column = candidate
        heading, cells = table.header[column], table.columns[column]
        found = set(map(str.casefold, cells)) & names
        is_named = role(heading) in ("family", "job", "identity") or suggests(heading, "product")
        # Numbers match by chance, and machines are no families.
        is_fit = is_named or (role(heading) in ("", "remark") and not any(map(is_numeric, found)))
        share = len(found) / len(set(cells) | names)
        return (
            is_fit and bool(found or names <= set(EVERY)),
            share,
            role(heading) == "family",
            suggests(heading, "product"),
        )

    rows, column = best = max(((rows, at) for rows in sources for at in range(len(rows.table.header))), key=merit)
    if not merit(best)[0]:
        first = changeovers.columns[pair_columns(changeovers)[0]][0]
        raise changeovers.error(0, f"{quoted(first)} is no job, product or family, nor is any other name here")
    families: list[str | None] = [None] * len(shop.lengths)
    by_job(families, rows, [cell.casefold() or None for cell in rows.table.cells(column)], "family")
    return [family or "" for family in families]


def _places(shop: ShopData, table: Table) -> list[str]:
    """Each row's machine or work centre: from a column, or else from the table's name."""
    names = place_names(shop.listed_machines)
    columns = [column for column in place_columns(table) if column is not None and column not in pair_columns(table)]
    if not columns:
        title = f" {' '.join(words(table.name))} ".casefold()
        named = [
            name for name in names.values() if f" {' '.join(words(name))} ".casefold() in title and not name.isdecimal()
        ]
        place = max(named, key=len, default=parts.EVERY)
        table.notes += [f"these changeovers are taken for those of {quoted(place)} alone"] if named else []
        return [place] * len(table.lines)
    names = dict.fromkeys(("", *EVERY), parts.EVERY) | names
    cells = table.cells(columns[0])
    for column in columns[1:]:
        cells = [cell or other for cell, other in zip(cells, table.cells(column), strict=True)]
    places = {cell: names.get(cell.casefold(), "") for cell in dict.fromkeys(cells)}
    if unknown := [cell for cell, place in places.items() if not place]:
        raise table.error(cells.index(unknown[0]), f"{quoted(unknown[0])} is no machine or work centre of this shop")
    return list(map(places.__getitem__, cells))
