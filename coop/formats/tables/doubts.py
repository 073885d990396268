"""Warns of columns that were dropped, or taken for a machine, but look as if they would change the plan."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from coop.formats.dates import is_date
from coop.formats.numerals import is_numeric
from coop.formats.shop_data import ShopData
from coop.formats.tables.advice import column_entry, columns_option
from coop.formats.tables.headings import (
    STEMS,
    as_written,
    bare_words,
    is_per_piece,
    phrase,
    resembles,
    role,
    suggests,
)
from coop.formats.tables.kinds import Parts
from coop.formats.tables.plant.availability import is_about_working
from coop.formats.tables.routes.routes import Routes
from coop.formats.tables.routes.wide_layout import MACHINE_TIMES
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.usage import unused_columns
from coop.formats.text import counts_up, quoted

_NOUNS = {
    "predecessors": "predecessors",
    "count": "a number of machines",
    "quantity": "a quantity",
    "machine": "a machine",
    "release": "a release date",
    "due": "a due date",
    "setup": "a setup time",
    "hours": "a machine's own working hours",
    "step": "the order of the steps",
    "time per piece": "a time per piece",
}
_HARMLESS = (
    r"creat|print|updat|modif|enter|export|order date|erstell|angelegt"
    r"|descr|bezeichn|text|\bnotes?\b|comment|cost|price"
)
_MOST_DOUBTS = 8


def doubts(routes: Routes, parts: Parts) -> list[str]:
    notes = (note for kind, table in parts.by_kind() for note in _doubts(routes, kind, table))
    return list(islice(notes, _MOST_DOUBTS))


def _doubts(routes: Routes, kind: str, table: Table) -> Iterator[str]:
    if kind not in ("routes", "orders", "machines", "unused"):
        return
    as_machines = [at for at, heading in enumerate(table.header) if table.meanings.get(heading) == MACHINE_TIMES]
    for at in *unused_columns(table), *as_machines:
        heading = table.header[at]
        meaning = _machine_looks_like(heading) if at in as_machines else _looks_like(routes, kind, table, at)
        if not meaning or (kind == "unused" and not _is_of_shop(routes.shop, table)):
            continue
        entry = column_entry(table, at)
        fate = "is taken for a machine" if at in as_machines else "is left out"
        place = f" in {table.place}" if table.is_one_of_several and table.place else ""
        doubt = f"the plan may be wrong: {quoted(as_written(heading))}{place} looks like {_NOUNS[meaning]}, but {fate}"
        otherwise = "" if at in as_machines else f"; if not, {columns_option({entry: 'ignore'})}"
        if obstacle := _obstacle(routes, kind, table, at, meaning):
            yield f"{doubt}, since {obstacle}; to plan without it, pass {columns_option({entry: 'ignore'})}"
        elif meaning == "quantity" and routes.piece_times is None:
            option = columns_option(
                {entry: meaning} | _times_as(routes.table, "per piece", at if table is routes.table else None)
            )
            yield f"{doubt}. If the times are for one piece, pass {option}{otherwise}"
        elif meaning == "time per piece":
            option = columns_option({entry: meaning} | _times_as(table, "per lot", at))
            yield f"{doubt}. If it adds to the other time, pass {option}{otherwise}"
        else:
            yield f"{doubt}. If it is, pass {columns_option({entry: meaning})}{otherwise}"


def _times_as(table: Table, basis: str, besides: int | None) -> dict[str, str]:
    """The entries that give the routes' times another basis. A machine's column keeps its name."""
    return {
        column_entry(table, at): f"{'time' if meaning == 'time' else ' '.join(bare_words(heading))} {basis}"
        for at, heading in enumerate(table.header)
        if (meaning := table.meanings.get(heading)) in ("time", MACHINE_TIMES) and at != besides
        if not _machine_looks_like(heading)
    }


def _machine_looks_like(heading: str) -> str:
    """Most of the stems could be part of a machine's name, as in "Packing line" or "Shipping"."""
    if resembles(heading, "quantity") and not is_per_piece(heading):
        return "quantity"
    if re.search(r"predec|prereq|vorgae?nger|\bdepend", phrase(heading)):
        return "predecessors"
    return "due" if re.search(r"\bdue|deadline|termin\b|datum", phrase(heading)) else ""


def _looks_like(routes: Routes, kind: str, table: Table, column: int) -> str:
    heading, shop = table.header[column], routes.shop
    cells = set(table.columns[column]) - set(BLANK)
    if not cells or not heading or re.search(_HARMLESS, phrase(heading)):
        return ""
    stems = [meaning for meaning in STEMS if resembles(heading, meaning)]
    if all(map(is_date, cells)):
        meaning = "release" if "release" in stems or kind == "machines" else "due"
        is_given = shop.releases if meaning == "release" else shop.due_dates
        return "" if is_given and (meaning == "due" or not stems) else meaning
    if not all(map(is_numeric, cells)):
        if kind == "machines":
            return "hours" if is_about_working(heading) and table.has_digits(column) else ""
        if "predecessors" in stems or _names_other_jobs(shop, table, column):
            return "predecessors"
        is_place = (
            "machine" in stems
            or (kind == "routes" and suggests(heading, "centre"))
            or _are_among(cells, shop.machine_labels)
        )
        # In a shop of one machine with no name, words that come again may well be the real ones.
        is_lone = kind == "routes" and shop.machines == 1 and "machine" not in table.meanings.values()
        is_place |= is_lone and not role(heading) and (len(cells) < len(table.lines) or "|" in "".join(cells))
        return "machine" if is_place and not _follows_machines(table, column) else ""
    if all(re.fullmatch("0([.,]0+)?", cell) for cell in cells):
        return ""
    is_one = all(re.fullmatch("1([.,]0+)?", cell) for cell in cells)
    if kind == "machines":
        is_count = "count" in stems or suggests(heading, "size") or "quantity" in stems
        if re.search("hours|stunden|shift|schicht", phrase(heading)):
            return "hours" if len(cells) > 1 else ""
        is_small = all(re.fullmatch("[1-9]", cell) for cell in cells) and not counts_up(table.columns[column])
        return "count" if (is_count or (is_small and not role(heading))) and not is_one else ""
    if is_per_piece(heading) and suggests(heading, "time"):
        return "time per piece"
    for meaning in stems:
        is_idle = (
            (meaning in ("quantity", "count") and is_one)
            or (meaning == "quantity" and (shop.has_quantities or _has_unused_piece_times(routes.table)))
            or (meaning == "due" and shop.due_dates is not None)
            or (meaning == "setup" and shop.setup is not None)
            or (meaning == "machine" and _follows_machines(table, column))
            or (meaning == "step" and (kind != "routes" or _rises(routes, column)))
        )
        if not is_idle:
            return meaning
    # Times per piece must be multiplied by something.
    lacks_quantities = routes.piece_times is not None and not shop.has_quantities
    return "quantity" if lacks_quantities and not role(heading) and not counts_up(table.columns[column]) else ""


def _has_unused_piece_times(table: Table) -> bool:
    return any(is_per_piece(table.header[at]) and suggests(table.header[at], "time") for at in unused_columns(table))


def _are_among(cells: set[str], names: Sequence[str]) -> bool:
    known = set(map(str.casefold, names))
    return all(part.strip().casefold() in known for cell in cells for part in re.split("[,;|]", cell))


def _names_other_jobs(shop: ShopData, table: Table, column: int) -> bool:
    """Some job waits for none, so there are gaps."""
    cells = set(table.columns[column])
    return not cells.isdisjoint(BLANK) and _are_among(cells - set(BLANK), shop.job_labels)


def _follows_machines(table: Table, column: int) -> bool:
    """Whether the machine that was read settles this column, as it does its description or its department."""
    places = [table.columns[at] for at in table.used if table.meanings.get(table.header[at]) == "machine"]
    return any(len(set(zip(cells, table.columns[column], strict=True))) == len(set(cells)) for cells in places)


def _rises(routes: Routes, column: int) -> bool:
    numbers = [re.sub(r"\D", "", cell).zfill(20) for cell in routes.table.columns[column]]
    rows, jobs = routes.rows.tolist(), routes.jobs.tolist()
    return all(jobs[a] != jobs[b] or numbers[a] <= numbers[b] for a, b in pairwise(rows))


def _is_of_shop(shop: ShopData, table: Table) -> bool:
    """Whether an unused table names this shop's jobs or machines."""
    known = set(map(str.casefold, (*shop.job_labels, *shop.machine_labels)))
    return any(
        not known.isdisjoint(cell.casefold() for cell in set(cells) if not is_numeric(cell)) for cells in table.columns
    )


def _obstacle(routes: Routes, kind: str, table: Table, column: int, meaning: str) -> str:
    """Why no meaning would make the column count."""
    if meaning == "machine" and kind != "routes":
        return "only the routes can say where a step runs"
    if meaning == "quantity" and routes.piece_times is None and not _times_as(routes.table, "", None):
        return "times in this layout are for the whole lot"
    if meaning == "hours":
        return "these can be given only as Downtime or Availability, with a start and an end"
    if meaning == "predecessors" and (
        re.search(r"\b(op|operation|step)s?\b", phrase(table.header[column]))
        or not _are_among(set(table.columns[column]) - {"0", *BLANK}, routes.shop.job_labels)
    ):
        return "only whole jobs can wait for each other, and it does not name jobs"
    if meaning in ("release", "due") and kind == "routes":
        given = {(job, cell) for job, cell in zip(routes.jobs.tolist(), table.columns[column], strict=True) if cell}
        firsts = routes.rows[routes.shop.lengths.cumsum() - routes.shop.lengths].tolist()
        is_later = meaning == "release" and any(not table.columns[column][firsts[job]] for job, _ in given)
        if is_later or len(given) > len(dict(given)):
            return "dates of single steps cannot be planned yet"
    return ""
