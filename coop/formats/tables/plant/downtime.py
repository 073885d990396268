"""The times at which machines cannot work."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from coop.formats.dates import as_datetime
from coop.formats.shop_data import ShopData, as_decimals
from coop.formats.tables.durations import SECONDS
from coop.formats.tables.plant.machines import machines_by_name, place_names
from coop.formats.tables.plant.states import row_states
from coop.formats.tables.routes.machine_cells import place_columns, split_names
from coop.formats.tables.table import Table
from coop.formats.tables.time_scale import TimeScale
from coop.messages import quoted
from coop.problems import Machine

Span = tuple[Decimal, Decimal]


def span_columns(table: Table) -> tuple[int | None, int | None, int | None]:
    """Those of the start, the end and the length."""
    return table.guess("start"), table.guess("end"), table.guess("time")


def add_downtime(shop: ShopData, table: Table, scale: TimeScale) -> None:
    rows = [row for row, state in enumerate(row_states(table, "down")) if state == "down"]
    if len(rows) < len(table.lines):
        table.notes.append("rows that are cancelled, or say that the machine works, are no downtime")
    add_spans(shop, table, scale, rows)


def add_spans(shop: ShopData, table: Table, scale: TimeScale, rows: Sequence[int]) -> None:
    """Makes downtime of these rows."""
    machines = list(shop.listed_machines)
    for at, spans in machine_spans(machines, table, scale, rows).items():
        machines[at] = replace(machines[at], downtime=[*machines[at].downtime, *spans])
    shop.plant = machines


def machine_spans(
    machines: Sequence[Machine], table: Table, scale: TimeScale, rows: Sequence[int], is_open_ended: bool = False
) -> dict[int, list[Span]]:
    """By the number of the machine. If `is_open_ended`, a span may lack its start or its end."""
    columns = [column for column in place_columns(table) if column is not None] or table.find_all("identity")[:1]
    if not columns:
        raise table.error(None, "no column names the machine; give one the heading 'Machine'")
    found: dict[int, list[Span]] = {}
    called = machines_by_name(machines)
    known = set(place_names(machines))
    cells = [next(filter(None, names), "") for names in zip(*map(table.cells, columns), strict=True)]
    chosen = table.take(rows)
    spans = _spans(chosen, scale, is_open_ended) if rows else []
    table.used |= chosen.used if rows else {at for at in span_columns(table) if at is not None}
    for row, span in zip(rows, spans, strict=True):
        for name in split_names(cells[row], known):
            if not (down := called.get(name.casefold())):
                raise table.error(row, f"{quoted(name)} is no machine or work centre of this shop, or is switched off")
            for at in down:
                found.setdefault(at, []).append(span)
    return found


def _spans(table: Table, scale: TimeScale, is_open_ended: bool) -> list[Span]:
    start, end, length = span_columns(table)
    if start is None or (end is None and length is None and not is_open_ended):
        raise table.error(None, "a downtime needs a start and an end, under the headings Start and End")
    starts, days = scale.moments(table, start, "start"), scale.dates(table, start)
    ends: list[Decimal | None] = []
    if end is not None:
        # From one bare date to another, both days are meant. After a time of day, a bare date is a sheet's midnight.
        for time, first, last in zip(scale.moments(table, end, "end"), days, scale.dates(table, end), strict=True):
            is_whole = last and first and not isinstance(first, datetime) and not isinstance(last, datetime)
            ends.append(scale.working_time(last, day_ends=True) if last and is_whole else time)
            if first and last and as_datetime(last) < as_datetime(first):
                raise table.error(len(ends) - 1, "the downtime ends before it starts")
        if any(day and not isinstance(day, datetime) for day in days):
            table.notes.append("from one date to another, with no times of day, includes both days")
    elif length is None:
        ends = [None] * len(starts)
    else:
        for time, day, span in zip(starts, days, as_decimals(scale.times(table, [length], "length")), strict=True):
            ends.append(_after(day, span, scale) if day else (time or 0) + span)
    spans = []
    for row, (begin, finish) in enumerate(zip(starts, ends, strict=True)):
        if is_open_ended:
            begin, finish = begin or Decimal(0), Decimal("Infinity") if finish is None else finish
        if begin is None or finish is None:
            raise table.error(row, "a downtime needs a start and an end")
        if finish < begin:
            raise table.error(row, "the downtime ends before it starts")
        spans.append((begin, finish))
    return spans


def _after(day: date, length: Decimal, scale: TimeScale) -> Decimal:
    """A repair goes on outside working hours too."""
    room = datetime.max - as_datetime(day)
    seconds = min(float(length) * SECONDS[scale.unit], room.total_seconds() - 1)
    return scale.working_time(as_datetime(day) + timedelta(seconds=round(seconds)))
