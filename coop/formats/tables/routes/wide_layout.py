"""A planner's table with a row per job and a column per machine."""

import re
from collections.abc import Sequence

import numpy as np

from coop.formats.shop_data import ShopData
from coop.formats.tables.advice import column_entry, columns_option
from coop.formats.tables.headings import MACHINE_COLUMN, OF_JOBS, SETUP, are_numbered, as_written, is_per_piece, role
from coop.formats.tables.keys import refuse_repeats
from coop.formats.tables.routes.routes import Routes
from coop.formats.tables.routes.wide_setups import machine_name, times_beside
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.time_scale import TimeScale
from coop.formats.text import counts_up
from coop.messages import quoted
from coop.problems.problem import check_size
from coop.problems.ticks import Integers, Ticks

MACHINE_TIMES = "times on this machine"
_OR_NAME_THEM = 'or name them with --columns "HEADING=job,HEADING=machine,HEADING=time"'
_CODE_RATIO = 100
_NOT_MACHINES = ("identity", "unit", "step", "start", "total", "remark", "setup", "transport")


def read_wide(table: Table, job_column: int, scale: TimeScale, may_skip: bool, insist: bool) -> Routes:
    """`insist` takes a table that looks like something else as it stands."""
    job_names = table.names(job_column, "job")
    machines = machine_columns(table, job_column)
    check_size(len(job_names), len(job_names) * len(machines))
    machine_names = [table.header[column] for column in machines]
    refuse_repeats(
        table, job_column, "job", f"; for a row per operation, head the columns 'machine' and 'time', {_OR_NAME_THEM}"
    )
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
    table.meanings.update({name: MACHINE_TIMES for name in machine_names if not _is_whole_time(name)})
    counts, decimals = scale.times(table, machines, "time", blank="0" if may_skip else None)
    if not insist:
        _refuse_sums(table, counts, job_names, machine_names)
    _doubt_codes(table, machines, counts)

    rows, machine = visited.nonzero()
    per_piece = np.array(list(map(is_per_piece, machine_names)))
    layout = f"{table.layout}, a row per job and a column per machine"
    shop = ShopData(
        layout, len(machines), visited.sum(axis=1), machine, Ticks((counts * ~per_piece)[visited], decimals)
    )
    for what in "setup", "transport":
        if beside := times_beside(table, machines, what, scale):
            setattr(shop, what, Ticks(beside.counts[visited], beside.decimals))
    short = list(map(machine_name, machine_names))
    if (shop.setup or per_piece.any()) and len(set(short) - {""}) == len(machines):
        machine_names = short
    machine_names = [
        as_written(table.header[at]) if table.header[at].startswith(MACHINE_COLUMN) else name
        for at, name in zip(machines, machine_names, strict=True)
    ]
    shop.job_names, shop.machine_names = job_names, machine_names
    shop.notes.append(f"machines in order: {', '.join(machine_names[:30])}{', ...' if len(machines) > 30 else ''}")
    piece_times = Ticks((counts * per_piece)[visited], decimals) if per_piece.any() else None
    return Routes(shop, table, np.arange(len(job_names)), rows, piece_times)


def machine_columns(table: Table, job_column: int) -> list[int]:
    columns = [at for at in range(len(table.header)) if at != job_column and _holds_times(table, at, job_column)]
    if not columns:
        raise table.error(
            None,
            f"no column holds a machine's times; write a row per operation under job,machine,time, {_OR_NAME_THEM}",
        )
    # "Duration" is the one machine of a shop that has no other, and else a total. "P" may well be a machine.
    named = [at for at in columns if not _is_whole_time(table.header[at])]
    return named or columns


def _doubt_codes(table: Table, machines: Sequence[int], counts: Integers) -> None:
    """Customer and article numbers have one length, and dwarf the times. So may an oven's times, hence only a note."""
    usual = np.median(counts, axis=0).min()
    for at in np.flatnonzero(counts.min(axis=0) > _CODE_RATIO * max(usual, 1)).tolist():
        cells, heading = table.columns[machines[at]], table.header[machines[at]]
        is_coded = all(map(str.isdecimal, cells)) and len(set(map(len, cells))) == 1 and len(cells[0]) >= 4
        if is_coded and not heading.startswith(MACHINE_COLUMN):
            option = columns_option({column_entry(table, machines[at]): "ignore"})
            table.notes.append(
                f"the plan may be wrong: {quoted(as_written(heading))} is taken for a machine, but its numbers look "
                f"like codes; if they are, pass {option}"
            )


def _is_whole_time(heading: str) -> bool:
    return (role(heading) == "time" and len(heading) > 1) or (is_per_piece(heading) and not machine_name(heading))


def _holds_times(table: Table, column: int, job_column: int) -> bool:
    heading, cells = table.header[column], table.columns[column]
    if not heading:
        if column > job_column and any(cells):
            raise table.error(None, f"column {column + 1} has no heading")
        return False
    is_initials = heading in ("AG", "AFO", "AVO")  # A step's number only in the long layout.
    if (role(heading) in _NOT_MACHINES + OF_JOBS and not is_initials) or (column < job_column and counts_up(cells)):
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
    for row in 0, len(job_names) - 1:
        if re.fullmatch(rf"({SETUP})( times?)?", job_names[row], re.IGNORECASE):
            example = quoted(f"{machine_names[0]} setup")
            raise table.error(row, f"give setups in columns such as {example}, or pass --format wide if this is a job")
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
