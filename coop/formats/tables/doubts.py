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
    is_rate,
    meaning_of,
    phrase,
    resembles,
    role,
    suggests,
)
from coop.formats.tables.kinds import Parts
from coop.formats.tables.plant.availability import is_about_working
from coop.formats.tables.plant.machine_counts import is_load
from coop.formats.tables.routes.reshaping import MACHINES_AND_TIMES
from coop.formats.tables.routes.routes import Routes
from coop.formats.tables.routes.wide_layout import MACHINE_TIMES
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.unsupported import stated_rule
from coop.formats.tables.usage import unused_columns
from coop.formats.text import counts_up
from coop.messages import quoted

_NOUNS = {
    "predecessors": "predecessors",
    "successors": "successors",
    "count": "a number of machines",
    "quantity": "a quantity",
    "machine": "a machine",
    "release": "a release date",
    "due": "a due date",
    "setup": "a setup time",
    "hours": "a machine's own working hours",
    "load": "a limit on a machine's work",
    "factor": "a speed or a factor of the times",
    "repeats": "a number of repeats",
    "done": "work that is already done",
    "other time": "a further time",
    "step": "the order of the steps",
    "time per piece": "a time per piece",
}
# Parts of the headings of numbers that would change the plan, but that no meaning can make count.
_UNREADABLE = {
    "factor": r"efficien|effizien|speed|\boee\b|utili[sz]|factor\b|faktor|performance|yield|scrap|ausschuss"
    "|(nutzungs|leistungs|zeit)grad",
    "repeats": r"repeat|repetit|\b(runs|passes|cycles)\b|multiplicity|wiederhol",
    "done": r"\b(completed|done|finished|produced|confirmed)\b|gutmenge|rueckgemeldet",
}
_OBSTACLES = {
    "hours": "these can be given only as Downtime or Availability, with a start and an end",
    "load": "only working hours can be planned, on the Calendar or as Downtime",
    "factor": "times are planned as they stand, and must allow for it themselves",
    "repeats": "each job and step is planned once, so each repeat needs its own rows",
    "done": "each job is planned in full, so the file must give only what is left",
    "other time": "a step has only one time, a setup and a transport time, so it must be part of one of these",
}
_REMAINING = r"remain|outstanding|balance|\b(open|left|rest|offene?)\b|restmenge"
_WEEKDAY = r"(mon|tue|wed|thu|fri|sat|sun)(s|nes|rs?|ur)?(day)?|mo|di|mi|do|fr|sa|so"
_HARMLESS = (
    r"creat|print|updat|modif|\benter|export|order date|erstell|angelegt|\bchanged\b|geae?ndert|\bvalid|gue?ltig"
    r"|descr|bezeichn|text|\bnotes?\b|comment|cost|price"
)
_A_TIME = r"\b(time|duration|hours|hrs|minutes|mins?|seconds|tear ?down)\b|(zeit|dauer)\b"
_ONE = "1([.,]0+)?"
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
        rule = "" if at in as_machines else stated_rule(table, at)
        if not (meaning or rule) or (kind == "unused" and not _is_of_shop(routes.shop, table)):
            continue
        entry = column_entry(table, at)
        fate = "is taken for a machine" if at in as_machines else "is left out"
        place = f" in {table.place}" if table.is_one_of_several and table.place else ""
        noun = rule or _NOUNS[meaning]
        doubt = f"the plan may be wrong: {quoted(as_written(heading))}{place} looks like {noun}, but {fate}"
        otherwise = "" if at in as_machines else f"; if not, {columns_option({entry: 'ignore'})}"
        if obstacle := "these cannot be planned yet" if rule else _obstacle(routes, kind, table, at, meaning):
            yield f"{doubt}, since {obstacle}; to plan without it, pass {columns_option({entry: 'ignore'})}"
        elif meaning == "quantity" and routes.piece_times is None:
            option = columns_option(
                {entry: meaning} | _times_as(routes.table, "per piece", at if table is routes.table else None)
            )
            yield f"{doubt}. If the times are for one piece, pass {option}{otherwise}"
        elif meaning == "time per piece":
            option = columns_option({entry: meaning} | _times_as(table, "per lot", at))
            yield f"{doubt}. If it adds to the other time, pass {option}{otherwise}"
        elif meaning in ("predecessors", "successors"):  # Few headings settle which way round it is.
            ways = {"predecessors": "must end first", "successors": "wait for this one"}
            first, second = (
                f"{ways[way]}, pass {columns_option({entry: way})}" for way in sorted(ways, key=meaning.__ne__)
            )
            yield f"{doubt}. If the jobs in it {first}; if they {second}{otherwise}"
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
        is_of_product = not stems and "product" in table.meanings.values() and kind == "routes"
        return "" if is_of_product or (is_given and (meaning == "due" or not stems)) else meaning
    if not all(is_numeric(cell.rstrip("% ")) for cell in cells):
        if kind == "machines":
            return "hours" if is_about_working(heading) and table.has_digits(column) else ""
        return _words_look_like(routes, kind, table, column, stems)
    if all(re.fullmatch("0([.,]0+)? ?%?", cell) for cell in cells):
        return ""
    if meaning := next((key for key, pattern in _UNREADABLE.items() if re.search(pattern, phrase(heading))), ""):
        if meaning == "done" and any(re.search(_REMAINING, as_written(table.header[at]).lower()) for at in table.used):
            return ""
        neutral = {"factor": "1(00)?([.,]0+)? ?%?", "repeats": _ONE}.get(meaning)
        return "" if neutral and all(re.fullmatch(neutral, cell) for cell in cells) else meaning
    if kind == "machines":
        return _machine_numbers_look_like(table, column, stems)
    return _numbers_look_like(routes, kind, table, column, stems)


def _words_look_like(routes: Routes, kind: str, table: Table, column: int, stems: Sequence[str]) -> str:
    heading, shop = table.header[column], routes.shop
    cells = set(table.columns[column]) - set(BLANK)
    if "predecessors" in stems:
        return "predecessors"
    if _names_other_jobs(shop, table, column):
        return "successors" if re.search(r"parent \w|next|succ|feeds|geordnet", phrase(heading)) else "predecessors"
    is_place = "machine" in stems or _are_among(cells, shop.machine_labels)
    if kind == "routes":
        # Where no heading says "machine", names that come again may well be the real ones.
        repeats = not role(heading) and (len(cells) < len(table.lines) or "|" in "".join(cells))
        is_lone = shop.machines == 1 and "machine" not in table.meanings.values()
        is_of_step = len(set(zip(routes.jobs.tolist(), table.columns[column], strict=True))) > len(shop.lengths)
        is_unnamed = is_of_step and not meaning_of(heading) and not _machine_headings(table)
        is_place |= suggests(heading, "centre") or (repeats and (is_lone or is_unnamed))
    return "machine" if is_place and not _follows_machines(table, column) else ""


def _machine_numbers_look_like(table: Table, column: int, stems: Sequence[str]) -> str:
    heading, cells = table.header[column], set(table.columns[column]) - set(BLANK)
    is_count = "count" in stems or suggests(heading, "size") or "quantity" in stems
    if re.search("hours|stunden|shift|schicht", phrase(heading)) or re.fullmatch(_WEEKDAY, phrase(heading)):
        return "hours" if len(cells) > 1 else ""
    if is_load(table, column):
        return "load" if is_count else ""
    # Of several columns of numbers under unknown headings, there is no telling which might be the count.
    is_alone = sum(table.has_digits(at) and not role(table.header[at]) for at in unused_columns(table)) == 1
    is_small = all(re.fullmatch("[1-9]", cell) for cell in cells) and not counts_up(table.columns[column])
    is_one = all(re.fullmatch(_ONE, cell) for cell in cells)
    return "count" if (is_count or (is_small and is_alone and not role(heading))) and not is_one else ""


def _numbers_look_like(routes: Routes, kind: str, table: Table, column: int, stems: Sequence[str]) -> str:
    heading, shop = table.header[column], routes.shop
    is_one = all(re.fullmatch(_ONE, cell) for cell in set(table.columns[column]) - set(BLANK))
    if is_per_piece(heading) and suggests(heading, "time"):
        return "time per piece" if routes.piece_times is None else "other time"
    if "quantity" in stems and shop.has_quantities and re.search(_REMAINING, phrase(heading)):
        is_same = any(table.columns[at] == table.columns[column] for at in table.used)
        return "" if is_same else "quantity"
    has_machines = "step" in stems or any(not suggests(other, "centre") for other in _machine_headings(table))
    for meaning in stems:
        is_idle = (
            (meaning in ("quantity", "count") and is_one)
            or (meaning == "quantity" and (shop.has_quantities or _has_unused_piece_times(routes.table)))
            or (meaning == "due" and shop.due_dates is not None)
            or (meaning == "setup" and shop.setup is not None)
            or (meaning == "machine" and (has_machines or _follows_machines(table, column)))
            or (meaning == "step" and (kind != "routes" or _rises(routes, column)))
        )
        if not is_idle:
            return meaning
    if kind == "routes" and not role(heading) and not stems and re.search(_A_TIME, phrase(heading)):
        return "other time"
    # Times per piece must be multiplied by something.
    lacks_quantities = routes.piece_times is not None and not shop.has_quantities
    return "quantity" if lacks_quantities and not role(heading) and not counts_up(table.columns[column]) else ""


def _machine_headings(table: Table) -> list[str]:
    """The file's own, if they were read and say that they name machines."""
    if MACHINES_AND_TIMES in table.meanings.values():
        return []
    return [table.header[at] for at in table.used if suggests(table.header[at], "machine")]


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
    heading = table.header[column]
    if meaning == "machine" and kind != "routes":
        return "only the routes can say where a step runs"
    if meaning == "quantity" and routes.piece_times is None and not _times_as(routes.table, "", None):
        return "times in this layout are for the whole lot"
    if meaning in _OBSTACLES:
        return _OBSTACLES[meaning]
    if meaning in ("release", "due") and re.search(r"\b(weeks?|wk|[ck]w|months?)\b|woche|monat", phrase(heading)):
        return "a week or a month is no moment, so it must be given as a date"
    if meaning in ("setup", "time per piece", "quantity") and is_rate(heading):
        return "it is a rate, or is for several pieces"
    if meaning in ("predecessors", "successors") and (
        re.search(r"\b(op|operation|step)s?\b", phrase(heading))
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
