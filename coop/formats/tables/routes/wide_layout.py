"""A planner's table with a row per job and a column per machine."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from coop.formats.numerals import is_numeric
from coop.formats.shop_data import ShopData
from coop.formats.tables.headings import SETUP, TRANSPORT, are_numbered, is_per_piece, role, unit, words
from coop.formats.tables.keys import refuse_repeats
from coop.formats.tables.routes.routes import Routes
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.time_scale import TimeScale
from coop.formats.text import counts_up, quoted
from coop.problems.problem import check_size
from coop.problems.ticks import Integers, Ticks

_NOT_MACHINES = ("identity", "unit", "step", "start", "total", "remark", "setup", "transport")
_OF_JOBS = ("due", "weight", "release", "family", "predecessors", "successors")
_SYMBOLS = {"r": "release", "d": "due", "w": "weight"}
_NO_NAME = re.compile(rf"({SETUP}|{TRANSPORT})(time)?|times?|processing|process|proc|run|duration|on|at|for|after|from")


def read_wide(table: Table, job_column: int, scale: TimeScale, may_skip: bool, insist: bool) -> Routes:
    """`insist` takes a table that looks like something else as it stands."""
    job_names = table.names(job_column, "job")
    machines = machine_columns(table, job_column)
    check_size(len(job_names), len(job_names) * len(machines))
    machine_names = [table.header[column] for column in machines]
    refuse_repeats(table, job_column, "job")
    if (at := _first_repeat(machine_names)) is not None:
        raise table.error(
            None, f"the machine {quoted(machine_names[at])} has two columns; for levels, use the long layout"
        )
    if not insist:
        _refuse_other_layouts(table, job_column, machine_names)

    visited = np.ones((len(job_names), len(machines)), bool)
    if may_skip:
        visited = np.array([[cell not in BLANK for cell in table.columns[column]] for column in machines]).T
        if (idle := ~visited.any(axis=1)).any():
            raise table.error(int(idle.argmax()), "this job has no operations")
    counts, decimals = scale.times(table, machines, "time", blank="0" if may_skip else None)
    if not insist:
        _refuse_sums(table, counts, job_names, machine_names)

    rows, machine = visited.nonzero()
    per_piece = np.array(list(map(is_per_piece, machine_names)))
    layout = f"{table.layout}, a row per job and a column per machine"
    shop = ShopData(
        layout, len(machines), visited.sum(axis=1), machine, Ticks((counts * ~per_piece)[visited], decimals)
    )
    shop.setup, shop.transport = (_beside(table, machines, what, scale, visited) for what in ("setup", "transport"))
    if shop.setup and len(set(short := [_short_name(name) for name in machine_names])) == len(machines):
        machine_names = short
    shop.job_names, shop.machine_names = job_names, machine_names
    shop.notes.append(f"machines in order: {', '.join(machine_names[:30])}{', ...' if len(machines) > 30 else ''}")
    piece_times = Ticks((counts * per_piece)[visited], decimals) if per_piece.any() else None
    return Routes(shop, table, np.arange(len(job_names)), rows, piece_times)


def spell_out_symbols(table: Table) -> None:
    """Beside times headed p or p1, p2 and so on, r, d, w and s1 have their meanings of the textbooks."""
    symbols = [re.sub(r"[\W_]", "", heading) for heading in table.header]
    others = [symbol for heading, symbol in zip(table.header, symbols, strict=True) if symbol and not role(heading)]
    has_times = any(re.fullmatch(r"p[ij]?\d*[ij]?", symbol) for symbol in symbols)
    if has_times and all(re.fullmatch(r"[ps][ij]?\d*[ij]?|[rdw]i?", symbol) for symbol in others):
        for at, symbol in enumerate(symbols):
            if symbol in others and symbol[0] != "p":
                table.header[at] = _SYMBOLS.get(symbol[0], f"p{symbol[1:]} setup")


def _beside(
    table: Table, machines: Sequence[int], what: str, scale: TimeScale, visited: NDArray[np.bool_]
) -> Ticks | None:
    """The setups or the transport times, from columns such as "Cut setup", or from one column for all machines."""
    columns = [at for at in table.find_all(what) if any(map(is_numeric, set(table.columns[at])))]
    if not columns:
        return None
    times = scale.times(table, columns, f"{what} time", blank="0")
    names = [_stem(table.header[column]) for column in machines]
    counts = np.zeros(visited.shape, np.int64)
    if len(columns) == 1 and _stem(table.header[columns[0]]) in ("", "to next"):
        table.notes.append(f"{quoted(table.header[columns[0]])} is taken to hold at every machine")
        return Ticks((counts + times.counts)[visited], times.decimals)
    taken: set[int] = set()
    for place, column in enumerate(columns):
        stem = _stem(table.header[column]).partition(" to ")[0]
        found = [at for at, name in enumerate(names) if stem and stem in (name, re.sub(r"^[a-z]+ ?(?=\d)", "", name))]
        if len(found) != 1 or found[0] in taken:
            example = quoted(f"{_short_name(table.header[machines[0]])} {what}")
            raise table.error(None, f"{quoted(table.header[column])} must name its machine, as in {example}")
        taken.add(found[0])
        counts[:, found[0]] = times.counts[:, place]
    return Ticks(counts[visited], times.decimals)


def _short_name(heading: str) -> str:
    """Cut, for "Cut time (min)"."""
    kept = [word for word in words(heading) if not _NO_NAME.fullmatch(word.casefold())]
    return heading if not kept or kept == words(heading) else " ".join(kept)


def _stem(heading: str) -> str:
    """What the headings of one machine have in common."""
    found = [word.casefold() for word in words(re.sub(r"per.?(piece|unit)|(?<=[a-z]{4})(?=\d)", " ", heading))]
    found = found[:-1] if found and unit(found[-1]) else found
    return " ".join(word for word in found if not _NO_NAME.fullmatch(word))


def machine_columns(table: Table, job_column: int) -> list[int]:
    columns = [at for at in range(len(table.header)) if at != job_column and _holds_times(table, at, job_column)]
    if not columns:
        raise table.error(None, "no column holds a machine's times")
    # "Duration" is the one machine of a shop that has no other, and else a total. "P" may well be a machine.
    named = [at for at in columns if role(table.header[at]) != "time" or len(table.header[at]) == 1]
    return named or columns


def _holds_times(table: Table, column: int, job_column: int) -> bool:
    heading, cells = table.header[column], table.columns[column]
    if not heading:
        if column > job_column and any(cells):
            raise table.error(None, f"column {column + 1} has no heading")
        return False
    if role(heading) in _NOT_MACHINES + _OF_JOBS or (column < job_column and counts_up(cells)):
        return False
    if role(heading) == "end" and column - 1 in table.find_all("start"):  # By itself, "Finish" is a machine.
        return False
    # A column of words is a remark. One digit makes it times, so that its faults are reported.
    return len(cells) == 1 or set(cells) <= set(BLANK) or any(re.match(r"\W?\d", cell) for cell in cells)


def _refuse_other_layouts(table: Table, job_column: int, machine_names: Sequence[str]) -> None:
    corner, job_names = table.header[job_column], table.columns[job_column]
    if (
        role(corner) == "machine"
        or re.match(r"(machine|stage)s?\b", corner, re.IGNORECASE)
        or _is_series("m|machine", job_names)
        or _is_series("j|job", machine_names)
        or role(job_names[-1]) in ("due", "weight")
    ):
        raise table.error(None, "this table seems to have a row per machine; turn it, or pass --format wide")
    after = table.header[job_column + 1 :][:4]
    if len(after) == 4 and are_numbered("m|machine", after[::2]) and are_numbered("t|p|time|duration", after[1::2]):
        raise table.error(
            None,
            "these columns seem to be pairs of a machine and a time; write a row per operation under "
            "job,machine,time, or pass --format wide if each is a machine",
        )


def _refuse_sums(table: Table, counts: Integers, job_names: Sequence[str], machine_names: Sequence[str]) -> None:
    """A total under a name that does not say so. In a very small table, it is as likely to be chance."""
    sums = (2 * counts == counts.sum(axis=1, keepdims=True)).all(axis=0)
    if sums.any() and len(job_names) > 1 and np.count_nonzero(counts.any(axis=0)) > 2:
        raise table.error(
            None,
            f"{quoted(machine_names[sums.argmax()])} is the sum of the other columns; "
            "head it 'Total', or pass --format wide if it is a machine",
        )
    others = counts[:-1]
    if (counts[-1] == others.sum(axis=0)).all() and min(others.shape) > 1 and np.count_nonzero(others) > 4:
        raise table.error(
            len(others),
            f"{quoted(job_names[-1])} is the sum of the other rows; "
            "name it 'Total', or pass --format wide if it is a job",
        )


def _is_series(prefix: str, names: Sequence[str]) -> bool:
    """Such as M1, M2, M3."""
    return are_numbered(prefix, names) and counts_up([re.sub(r"\D", "", name) for name in names], least=2)


def _first_repeat(names: Sequence[str]) -> int | None:
    firsts: dict[str, int] = {}
    return next((at for at, name in enumerate(names) if firsts.setdefault(name, at) != at), None)
