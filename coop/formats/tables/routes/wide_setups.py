"""The columns of a wide table that belong to a machine without being one: its setups and transport times."""

import re
from collections.abc import Sequence

import numpy as np

from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import SETUP, TRANSPORT, bare_words, role
from coop.formats.tables.table import Table
from coop.formats.tables.time_scale import TimeScale
from coop.formats.text import quoted
from coop.problems.ticks import Ticks

_SYMBOLS = {"r": "release", "d": "due", "w": "weight"}
_NO_NAME = re.compile(
    rf"\b(({SETUP}|{TRANSPORT})(time)?|times?|processing|process|proc|run|duration|on|at|for|after|from)(?![a-z])",
    re.IGNORECASE,
)


def times_beside(table: Table, machines: Sequence[int], what: str, scale: TimeScale) -> Ticks | None:
    """By job and machine: from columns such as "Cut setup", or from one column for all machines."""
    columns = [at for at in table.find_all(what) if any(map(is_numeric, set(table.columns[at])))]
    if not columns:
        return None
    times = scale.times(table, columns, f"{what} time", blank="0")
    counts = np.zeros((len(table.lines), len(machines)), np.int64)
    if len(columns) == 1 and _stem(table.header[columns[0]]) in ("", "to next"):
        table.notes.append(f"{quoted(table.header[columns[0]])} is taken to hold at every machine")
        return Ticks(counts + times.counts, times.decimals)
    free = {at: _stem(table.header[column]) for at, column in enumerate(machines)}
    for place, column in enumerate(columns):
        stem = _stem(table.header[column]).partition(" to ")[0]
        found = [at for at, name in free.items() if stem and stem in (name, re.sub(r"^[a-z]+ ?(?=\d)", "", name))]
        if len(found) != 1:
            example = quoted(f"{machine_name(table.header[machines[0]])} {what}")
            raise table.error(None, f"{quoted(table.header[column])} must name its machine, as in {example}")
        counts[:, found[0]] = times.counts[:, place]
        del free[found[0]]
    return Ticks(counts, times.decimals)


def machine_name(heading: str) -> str:
    """Cut, for "Cut time (min)"."""
    return " ".join(_NO_NAME.sub("", " ".join(bare_words(heading))).split())


def _stem(heading: str) -> str:
    return machine_name(heading).casefold()


def spell_out_symbols(table: Table) -> None:
    """Beside times headed p or p1, p2 and so on, r, d, w and s1 have their meanings of the textbooks."""
    symbols = [re.sub(r"[\W_]", "", heading) for heading in table.header]
    others = [symbol for at, symbol in enumerate(symbols) if at and symbol and not role(table.header[at])]
    has_times = any(re.fullmatch(r"p[ij]?\d*[ij]?", symbol) for symbol in symbols)
    if has_times and all(re.fullmatch(r"[ps][ij]?\d*[ij]?|[rdw]i?", symbol) for symbol in others):
        for at, symbol in enumerate(symbols):
            if symbol in others and symbol[0] != "p":
                table.header[at] = _SYMBOLS.get(symbol[0], f"p{symbol[1:]} setup")
