"""The unit of a column's numbers, from its heading, from a column of units beside it, or from its cells' format."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import (
    TIMED,
    as_written,
    folded,
    is_named_by_user,
    is_per_lot,
    is_per_piece,
    phrase,
    role,
    suggests,
    unit,
)
from coop.formats.tables.table import BLANK, NOT_USED, Table
from coop.messages import quoted


class Measure(NamedTuple):
    """A unit of time. A millisecond is "s" with three decimals."""

    name: str = ""
    decimals: int = 0


_OTHER_UNITS = {
    "ms|msecs?|millise[ck]\\w*": Measure("s", 3),
    "cmin|centiminutes?": Measure("min", 2),
    "sek|sekunde": Measure("s"),
    "stunde|hur|heures?|horas?": Measure("h"),
    "tag|(work(ing)?|business|calendar) ?days?|arbeitstage?": Measure("d"),
    "(calendar )?weeks?|wks?|kw|wochen?": Measure("week"),
    "months?|monate?": Measure("month"),
    "shifts|schichten": Measure("shift"),
}
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_PIECES = r"(?:pcs?|pieces?|units?|parts?|items?|ea|each|stk?|stue?ck)\.?"
_FRACTION = re.compile(rf"(?:\b1 ?/|/|\bper|\bpro|\bje) ?1(0{{1,4}})\b( ?{_PIECES})?")
_OF_UNITS = re.compile(r"\b(units?( of (meas\w*|time))?( code)?|uom|(zeit)?einheit|unite|unidad)\b")


@cache
def measure(heading: str) -> Measure:
    """As `unit`, but also for "(ms)", "(1/100 h)" and "(weeks)". A unit that the user names outranks the file's."""
    written = as_written(heading)
    if unit(heading) and unit(heading) != unit(written):
        return Measure(unit(heading))
    text, decimals = folded(written[:200]), 0
    if (part := _FRACTION.search(text)) and (is_per_piece(heading) or ("/" in part[0] and not part[2])):
        text, decimals = text.replace(part[0], " "), len(part[1])
    if name := unit(text if decimals else written) or unit(heading):
        return Measure(name, decimals)
    for label in *_BRACKETED.findall(text), *(phrase(written).split()[-1:] if _is_timed(heading) else ()):
        label = re.sub(rf"^in | (from|after|since) .*| ?(/|per) ?{_PIECES}$", "", label.strip(" ."))
        others = (found for pattern, found in _OTHER_UNITS.items() if re.fullmatch(pattern, label))
        if (found := next(others, Measure(unit(f"({label})")))).name:
            return Measure(found.name, found.decimals + decimals)
    return Measure()


def unread_label(table: Table, column: int) -> str:
    """What a heading has in brackets that may be a unit of time, but is none that we know."""
    heading = table.header[column]
    if measure(heading).name or not _BRACKETED.search(heading):
        return ""
    # A machine's brackets are part of its name, unless those of another machine hold a unit.
    if not _is_timed(heading) and not _machines_have_units(tuple(table.header)):
        return ""
    others = " ".join(table.header[:column] + table.header[column + 1 :])
    for label in _BRACKETED.findall(as_written(heading)):
        is_known = role(label) in TIMED or is_per_lot(label) or is_per_piece(f" {label}")
        if not is_known and label not in _BRACKETED.sub("", others):  # As in "Saw" and "Setup (Saw)".
            return str(label)
    return ""


@lru_cache(16)
def _machines_have_units(header: tuple[str, ...]) -> bool:
    return any(measure(heading).name and not _is_timed(heading) for heading in header)


def check_quantities(table: Table) -> None:
    """For quantities that multiply a time per piece."""
    if (column := table.guess("quantity")) is None or is_named_by_user(heading := table.header[column]):
        return
    for label in _BRACKETED.findall(folded(heading)):
        if re.search(r"00|^k\b|thousand|tsd|tausend|million|dozen", label):
            raise table.error(None, f"{quoted(heading)} does not count single pieces; give their whole number")
        if not re.fullmatch(_PIECES, label):
            table.notes.append(f"{quoted(heading)} is read as a number of pieces, and {quoted(label)} is {NOT_USED}")


def unit_columns(table: Table) -> dict[int | None, int]:
    """By the column of times that each is for, as "Setup unit" is for "Setup time"; or by None, for all others."""
    found: dict[int | None, int] = {}
    nameless = []
    for at, heading in enumerate(table.header):
        cells = set(table.columns[at]) if _OF_UNITS.search(phrase(heading)) else set()
        named = {cell.casefold() for cell in cells if measure(f"({cell})").name}
        may_be_metres = named == {"m"} and (role(heading) != "unit" or len(cells - {""}) > 1)
        if not named or may_be_metres or any(map(is_numeric, cells)):
            continue
        own = _own_words(heading) - {"time"}
        timed = [other for other, text in enumerate(table.header) if other != at and _is_timed(text)]
        if owners := [other for other in timed if own and own <= _own_words(table.header[other])]:
            found[at - 1 if at - 1 in owners else owners[0]] = at
        elif not own or role(heading) == "unit":
            nameless.append(at)
        elif at - 1 in timed:
            found[at - 1] = at
    # Where several have no name, each is for the column before it.
    return {at - 1 if len(nameless) > 1 else None: at for at in nameless} | found


def _own_words(heading: str) -> set[str]:
    return set(_OF_UNITS.sub("", phrase(as_written(heading))).split())


def add_shown_units(table: Table, shown: Mapping[int, Mapping[int, str]]) -> None:
    """Puts into headings the units that number formats such as 0.0 "h" show, given by column and line."""
    found = {}
    for at in sorted(shown.keys() & range(len(table.header))):
        rows = [row for row, cell in enumerate(table.columns[at]) if cell not in ("0", *BLANK)]
        labels = {label: row for row in rows if measure(f"({(label := shown[at].get(table.lines[row], ''))})").name}
        heading = table.header[at]
        if not labels or not (_is_timed(heading) or not role(heading)):
            continue
        if len({measure(text) for text in (heading, *(f"({label})" for label in labels))} - {Measure()}) > 1:
            cause = f"under {quoted(heading)}, the cells' format shows another unit of time than the heading or a cell"
            raise table.error(max(labels.values()), f"{cause} above; give the column one unit")
        found[at] = "" if measure(heading).name else next(iter(labels))
    # A machine keeps its name where nothing needs converting.
    is_mixed = len({*found.values(), *map(unit, table.header)} - {""}) > 1
    for at, label in found.items():
        if label and (is_mixed or _is_timed(table.header[at])):
            table.header[at] = with_unit(table.header[at], label)


def with_unit(heading: str, name: str) -> str:
    meant, mark, written = heading.partition(" \u2039")
    return f"{meant} ({name}){mark}{written}"


def _is_timed(heading: str) -> bool:
    return any(suggests(heading, meaning) for meaning in (*TIMED, "start", "end"))
