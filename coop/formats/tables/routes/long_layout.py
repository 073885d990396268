"""A planner's table with a row per operation, or per alternative for an operation."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from coop.errors import LineError
from coop.formats.numerals import is_numeric
from coop.formats.shop_data import ShopData
from coop.formats.tables.advice import column_entry, columns_option
from coop.formats.tables.headings import (
    MACHINE_COLUMN,
    are_numbered,
    is_named_by_user,
    is_per_lot,
    is_per_piece,
    is_rate,
    meaning_of,
    role,
    suggests,
    words,
)
from coop.formats.tables.routes.machine_cells import machines_in_centres, place_columns, with_one_machine_a_row
from coop.formats.tables.routes.route_order import LETTERS, route_order
from coop.formats.tables.routes.routes import Routes
from coop.formats.tables.table import Table
from coop.formats.tables.time_scale import TimeScale
from coop.formats.text import natural_key
from coop.messages import listed, quoted
from coop.problems.problem import check_size
from coop.problems.ticks import Integers, Ticks

_MOST_HEADINGS = 30


def is_long(table: Table) -> bool:
    roles = set(map(role, table.header))
    has_times = any(suggests(heading, "time") for heading in table.header)
    # With no times beside it, a first column "machine" may be the corner of a wide table.
    if "machine" in roles and (roles & {"job", "identity"} or has_times):
        return True
    # "Line" and "Run" could be machines, but not if jobs come again.
    names = table.columns[next(iter(table.find_all("job") or table.find_all("identity")), 0)]
    if not has_times or (place := place_columns(table)[0]) is None:
        # No wide table has most jobs twice. Beside a column of words, it is the headings that are unknown.
        rows = Counter(filter(None, names))
        is_repeating = 2 * sum(count > 1 for count in rows.values()) > len(rows)
        return is_repeating and any(
            any(cells) and not any(map(is_numeric, set(cells))) for cells in table.columns if cells is not names
        )
    if len(set(names)) < len(names) or is_named_by_user(table.header[place]):
        return True
    # Nor if nothing else could be a machine's times, as where each job is one step.
    others = [
        at
        for at, heading in enumerate(table.header[1:], 1)
        if at != place and not meaning_of(heading) and not role(heading)
    ]
    is_named = not all(map(is_numeric, set(table.columns[place])))
    return (is_named or "time" in roles) and not any(map(table.has_digits, others))


def time_columns(table: Table) -> list[int]:
    """The one with the times; or one with a time for each lot and one with a time for each piece."""
    timed = [at for at, heading in enumerate(table.header) if suggests(heading, "time")]
    filled = [at for at in timed if table.has_digits(at)] or timed
    per_piece = [at for at in filled if is_per_piece(table.header[at])]
    per_lot = [at for at in filled if is_per_lot(table.header[at])]
    if per_piece and per_lot:
        return [table.preferred(per_lot)[0], table.preferred(per_piece)[0]]
    filled = table.preferred(filled)
    per_piece = [at for at in filled if at in per_piece]
    plain = table.find("time", [at for at in filled if at not in per_piece])
    return (per_piece or filled)[:1] if plain is None else [plain]


def step_time_column(table: Table, what: str) -> int | None:
    """That of the setups or of the transport times."""
    filled = [
        at
        for at, heading in enumerate(table.header)
        if suggests(heading, what) and any(map(is_numeric, set(table.columns[at])))
    ]
    found = table.find(what, filled)
    return next(iter(filled), None) if found is None else found


def read_long(table: Table, job_column: int, scale: TimeScale, places: Sequence[str]) -> Routes:
    """`places` has the names of the machines and work centres that other tables give."""
    machine_column, _ = place_columns(table)
    if machine_column is None or not time_columns(table):
        raise _missing_column(table, job_column, machine_column)
    table, origins = with_one_machine_a_row(table, time_columns(table), places)
    jobs, job_names = _numbered(table, table.names(job_column, "job"), "job")
    check_size(len(job_names), len(jobs))
    if all(name.isdecimal() for name in job_names):
        jobs, job_names = _in_natural_order(jobs, job_names)
    time, piece_times = _times(table, scale)
    rows, operation = route_order(table, job_column, jobs, origins)

    cells, plant = machines_in_centres(table, has_choice=operation is not None)
    machine, machine_names = _numbered(table, [cells[row] for row in rows.tolist()], "machine")
    layout = f"{table.layout}, a {'record' if table.unit == 'record' else 'row'} per operation"
    shop = ShopData(layout, len(machine_names), np.bincount(jobs), machine, _at(time, rows), operation=operation)
    if not shop.levels and are_numbered(LETTERS, machine_names):
        shop.machine, machine_names = _in_natural_order(machine, machine_names)
    shop.job_names, shop.machine_names, shop.plant = job_names, machine_names, plant
    for what in "setup", "transport":
        if (column := step_time_column(table, what)) is not None:
            setattr(shop, what, _at(scale.times(table, [column], f"{what} time", blank="0"), rows))
    _refuse_transport_by_machine(table, shop, rows)
    if shop.transport and _is_on_the_way_in(heading := table.header[step_time_column(table, "transport") or 0]):
        shop.transport = _one_step_earlier(table, shop, shop.transport, rows)
        table.notes.append(f"{quoted(heading)} is taken for the transport before each step")
    return Routes(shop, table, jobs, rows, piece_times and _at(piece_times, rows))


def _missing_column(table: Table, job: int, machine: int | None) -> LineError:
    """Says what each heading is taken for, as no listing of the columns follows a refusal."""
    missing = "machine" if machine is None else "time"
    meanings = [
        f"{quoted(heading)} ({'job' if at == job else meaning_of(heading) or 'unknown'})"
        for at, heading in enumerate(table.header[:_MOST_HEADINGS])
        if heading
    ]
    advice = f"name it with --columns HEADING={missing}"
    if machine is not None:
        advice += ', or "HEADING=time per piece" if it is for one piece'
        if rates := list(filter(is_rate, table.header)):
            advice = f"{listed(rates)} is a rate or is for several pieces, so add a column 'Minutes per piece'"
            advice += "; or if another column has the time, name that with --columns"
        elif is_named_by_user(table.header[machine]) and all(map(is_numeric, set(table.columns[machine]))):
            option = columns_option({column_entry(table, machine): MACHINE_COLUMN})
            advice += f"; or if each machine has a column of times, pass {option}"
    cause = f"a row per operation needs job, machine and time, and there is no {missing}"
    return table.error(None, f"{cause} among the headings {', '.join(meanings)}; {advice}")


def _times(table: Table, scale: TimeScale) -> tuple[Ticks, Ticks | None]:
    """For each lot, and for each piece."""
    columns = time_columns(table)
    if len(columns) > 1:
        if ("", "") in (pairs := list(zip(*map(table.cells, columns), strict=True))):
            raise table.error(pairs.index(("", "")), "the time is missing")
        per_lot, per_piece = (scale.times(table, [column], "time", blank="0") for column in columns)
        return per_lot, per_piece
    times = scale.times(table, columns, "time")
    return (Ticks(np.zeros_like(times.counts), 0), times) if is_per_piece(table.header[columns[0]]) else (times, None)


def _at(column: Ticks, rows: Integers) -> Ticks:
    return Ticks(column.counts[rows, 0], column.decimals)


def _refuse_transport_by_machine(table: Table, shop: ShopData, rows: Integers) -> None:
    if shop.operation is not None and shop.transport:
        given = shop.transport.counts.nonzero()[0]
        differs = (np.diff(shop.operation[given]) == 0) & (np.diff(shop.transport.counts[given]) != 0)
        if differs.any():
            raise table.error(rows[given[differs.argmax() + 1]], "a step has one transport time, whichever its machine")


def _is_on_the_way_in(heading: str) -> bool:
    found = {word.casefold() for word in words(heading)}
    return bool(found & {"before", "previous", "prev", "prior", "inbound"}) and "next" not in found


def _one_step_earlier(table: Table, shop: ShopData, transport: Ticks, rows: Integers) -> Ticks:
    """The model has the transport after each step."""
    operation = np.arange(len(rows)) if shop.operation is None else shop.operation
    before = np.zeros(operation[-1] + 2, np.int64)
    np.maximum.at(before, operation, transport.counts)
    firsts = shop.lengths.cumsum() - shop.lengths
    if (early := before[operation[firsts]] > 0).any():
        raise table.error(rows[firsts[early.argmax()]], "a transport before the first step must be given as a release")
    return transport._replace(counts=before[operation + 1])


def _numbered(table: Table, cells: Sequence[str], what: str) -> tuple[Integers, list[str]]:
    """Numbers names by their first appearance, whatever their letter case."""
    names: list[str] = []
    numbers: dict[str, int] = {}
    for cell in dict.fromkeys(cells):
        number = numbers[cell] = numbers.setdefault(
            unicodedata.normalize("NFKC", cell).casefold() if what == "machine" else cell.casefold(), len(names)
        )
        if number == len(names):
            names.append(cell)
        elif len(table.notes) < 5:
            table.notes.append(f"{quoted(cell)} is taken for the {what} {quoted(names[number])}")
    return np.array(list(map(numbers.__getitem__, cells))), names


def _in_natural_order(numbers: Integers, names: list[str]) -> tuple[Integers, list[str]]:
    order = sorted(range(len(names)), key=lambda at: natural_key(names[at]))
    return np.argsort(order)[numbers], [names[at] for at in order]
