"""The columns of a wide table that belong to a machine without being one: its setups and transport times."""

import re
from collections.abc import Sequence

import numpy as np

from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import SETUP, TRANSPORT, bare_words
from coop.formats.tables.table import Table
from coop.formats.tables.time_scale import TimeScale
from coop.messages import quoted
from coop.problems.ticks import Ticks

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
    stems = [_stem(table.header[column]) for column in machines]
    free = dict(enumerate(stems))
    for place, column in enumerate(columns):
        stem = _stem(table.header[column]).partition(" to ")[0]
        if what == "transport" and stem.startswith("to ") and stem[3:] in stems[1:]:
            stem = stems[stems.index(stem[3:], 1) - 1]
        elif what == "transport" and stem.isdecimal() and column - 1 in machines:  # As in Cut, Move 1, Bend.
            stem = _stem(table.header[column - 1])
        found = [at for at, name in free.items() if stem and stem in (name, re.sub(r"^[a-z]+ ?(?=\d)", "", name))]
        found = found or [at for at, name in free.items() if stem and re.match(rf"{re.escape(stem)}\D", name)]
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
