"""Tables of the same jobs that lie side by side: a matrix of times, one of machines, and perhaps one of setups."""

import re
from collections.abc import Sequence
from itertools import permutations

from coop.formats.numerals import is_numeric
from coop.formats.tables.header import STEP_HEADING
from coop.formats.tables.headings import are_numbered, role
from coop.formats.tables.keys import naming_columns, refuse_repeats, without_summaries
from coop.formats.tables.routes.reshaping import time_heading
from coop.formats.tables.sheets import subject
from coop.formats.tables.table import BLANK, Table
from coop.formats.text import counts_up, natural_key
from coop.messages import quoted


def step_columns(table: Table) -> list[int]:
    """Those that may hold a time or a machine for each job."""
    naming = naming_columns(table)[0]
    columns = [
        at
        for at, (heading, cells) in enumerate(zip(table.header, table.columns, strict=True))
        if heading and (not role(heading) or heading.casefold() == "finish") and at != naming
        if heading[-1].isdigit() or any(map(is_numeric, set(cells)))
    ]
    steps = [at for at in columns if STEP_HEADING.fullmatch(table.header[at])]
    return steps if len(steps) > 1 else columns


def joined_matrices(tables: Sequence[Table]) -> list[Table]:
    """The same tables, but with a matrix of machines, setups or transport times moved into that of the times."""
    result = [without_summaries(table, naming_columns(table)[0]) if step_columns(table) else table for table in tables]
    extras = [table for table in result if subject(table.name) in ("setups", "transport")]
    matrices = [table for table in result if step_columns(table) and table not in extras]
    pairs = [pair for pair in permutations(matrices, 2) if _holds_machines(*pair)]
    times, machines = pairs[0] if len(pairs) == 1 else (max(matrices, key=_width, default=None), None)
    if times is None:
        return result
    columns = step_columns(times)
    for extra in extras:
        if _width(extra) == len(columns) and _names(extra) == _names(times):
            _add_extra(times, columns, extra, by_step=machines is not None)
            result.remove(extra)
    if machines:
        _add_machines(times, columns, machines)
        result.remove(machines)
    return result


def _width(table: Table) -> int:
    return len(step_columns(table))


def _names(table: Table) -> set[str]:
    return set(map(str.casefold, table.columns[naming_columns(table)[0]]))


def _holds_machines(times: Table, other: Table) -> bool:
    """By their names if those tell, and else by their cells."""
    about = subject(times.name), subject(other.name)
    if about[0] != about[1] and about[0] in ("times", "") and about[1] in ("machines", "routes", "orders"):
        return _width(times) == _width(other) or about == ("times", "machines")
    if about[1] == "times" != about[0] or _width(times) != _width(other):
        return False
    return _are_routes(other) and (about[0] == "times" or not _are_routes(times))


def _are_routes(table: Table) -> bool:
    """Whether the cells are names, or each row has every machine's number once."""
    rows = list(zip(*(table.columns[at] for at in step_columns(table)), strict=True))
    if not any(is_numeric(cell) for row in rows for cell in row):
        return True
    return all(counts_up(sorted(row, key=lambda cell: cell.zfill(9)), least=2) for row in rows)


def _aligned(times: Table, other: Table) -> list[list[str]]:
    """The other table's columns, with its rows in the order of the times'. Columns that only it has are moved over."""
    own, others = (table.names(naming_columns(table)[0], "job") for table in (times, other))
    for table, names, lacking in (times, own, other), (other, others, times):
        keys = _names(lacking)
        for row, name in enumerate(names):
            if name.casefold() not in keys:
                raise table.error(row, f"the job {quoted(name)} is not in {lacking.place}")
    refuse_repeats(other, naming_columns(other)[0], "job")
    row_of = {name.casefold(): row for row, name in enumerate(others)}
    aligned, steps = other.take([row_of[name.casefold()] for name in own]), step_columns(other)
    shared = {*steps, naming_columns(other)[0]}
    for at, (heading, cells) in enumerate(zip(aligned.header, aligned.columns, strict=True)):
        if at not in shared and (heading, cells) not in zip(times.header, times.columns, strict=True):
            _append(times, heading, cells)
    times.layout += f" and {other.layout}" if other.layout != times.layout else ""
    # The same headings may stand in another order.
    order = {times.header[at].casefold(): place for place, at in enumerate(step_columns(times))}
    if all(other.header[at].casefold() in order for at in steps):
        steps.sort(key=lambda at: order[other.header[at].casefold()])
    return [aligned.columns[at] for at in steps]


def _add_extra(times: Table, columns: Sequence[int], extra: Table, by_step: bool) -> None:
    what = "setup" if subject(extra.name) == "setups" else "transport"
    extra.numbers(step_columns(extra), f"{what} time", blank="0")  # So that a fault is named where it stands.
    suffix = time_heading(extra, step_columns(extra), what)
    for step, (column, cells) in enumerate(zip(columns, _aligned(times, extra), strict=True), 1):
        _append(times, f"op{step} {suffix}" if by_step else f"{times.header[column]} {suffix}", cells)


def _add_machines(times: Table, columns: Sequence[int], machines: Table) -> None:
    if _width(machines) != len(columns):
        raise machines.error(None, f"there are {_width(machines)} steps here, but {len(columns)} in {times.place}")
    steps = sorted(columns, key=lambda at: natural_key(times.header[at]))
    headings, routes = [times.header[at] for at in columns], _aligned(times, machines)
    if are_numbered(r"[^\W\d]*", headings):
        routes, columns = [routes[list(columns).index(at)] for at in steps], steps
    if by_machine := _columns_by_machine(times, columns, machines):
        times.notes.append(f"the times are taken to stand under their machines, as the headings of {times.place} say")
        in_turn = [
            [
                times.columns[by_machine[cell.casefold()]][row] if cell not in BLANK else ""
                for row, cell in enumerate(route)
            ]
            for route in routes
        ]
        for column, cells in zip(columns, in_turn, strict=True):
            times.columns[column] = cells
    heading = time_heading(times, columns)
    times.meanings.update({times.header[at]: "times of a step" for at in columns})
    machines.meanings.update({machines.header[at]: "machines of a step" for at in step_columns(machines)})
    for step, (column, route) in enumerate(zip(columns, routes, strict=True), 1):
        times.header[column] = f"op{step} {heading}"
        _append(times, f"op{step} machine", route)


def _columns_by_machine(times: Table, columns: Sequence[int], machines: Table) -> dict[str, int]:
    """Each machine's column of times, if the headings name machines and not steps."""
    cells = {cell.casefold() for at in step_columns(machines) for cell in machines.columns[at]} - set(BLANK)
    by_name = {times.header[at].casefold(): at for at in columns}
    if not are_numbered("m|machine", by_name):
        return by_name if cells <= by_name.keys() and not all(map(is_numeric, by_name)) else {}
    by_name |= {re.sub(r"\D", "", name): at for name, at in by_name.items()}
    if not cells <= by_name.keys() or are_numbered("m|machine", (machines.header[at] for at in step_columns(machines))):
        cause = "it is not clear whether these columns are steps or machines; head steps O1, O2 and so on"
        raise machines.error(None, cause)
    return by_name


def _append(table: Table, heading: str, cells: list[str]) -> None:
    table.header.append(heading)
    table.columns.append(cells)
