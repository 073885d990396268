"""The calendar, the machines and their downtime, as JSON gives them."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from coop.formats.dates import is_date
from coop.formats.tables.headings import role, suggests
from coop.formats.tables.json_records import record_table
from coop.formats.tables.json_values import as_cells, depth_of, is_scalar, items_of
from coop.formats.tables.plant.availability import is_about_working
from coop.formats.tables.plant.working_hours import is_start
from coop.formats.tables.sheets import subject
from coop.formats.tables.table import Table


def calendar_rows(key: str, value: Any) -> Iterator[list[str]]:
    if subject(key) == "calendar" and not re.search("settings|parameters", key.lower()):
        yield from _leaves([key] if "holiday" in key.lower() else [], value)
    elif isinstance(value, str) and (role(key) == "unit" or (is_start(key) and is_date(value))):
        yield [key, value]


def _leaves(path: list[str], value: Any) -> Iterator[list[str]]:
    """A row for each value, after the keys that lead to it. A short list, or a record in a list, is one row."""
    if is_scalar(value):
        yield [*path[-1:], *as_cells([value])]
    elif isinstance(value, dict):
        for key, item in value.items():
            is_span = isinstance(item, dict) and any(suggests(name, "end") for name in item) and depth_of(item) == 1
            yield from _leaves([key], [item] if is_span else item)
    elif all(map(is_scalar, value)):
        yield [*path, *as_cells(value)]
    else:
        yield from ([*path, *as_cells([part for _, part in items_of(item)] or [item])] for item in value)


def record_tables(key: str, records: list[Any], place: str) -> Iterator[Table]:
    """A machine's record may hold its downtime, or the times at which it can work."""
    if not (first := records[0]):
        return
    table = record_table(records, key, place)
    name = next((name for wanted in ("machine", "identity") for name in first if role(name) == wanted), None)
    for at, inner in enumerate(table.header) if subject(key) == "machines" and name else ():
        spans = [(record.get(name), record.get(inner)) for record in records]
        if subject(inner) == "downtime" or (is_about_working(inner) and not all(is_scalar(own) for _, own in spans)):
            table.used |= {at, table.header.index(str(name))}
            yield from span_tables(spans, inner, place)
    yield table


def gives_spans(key: str, value: Any, machines: Sequence[Any]) -> bool:
    """Whether it gives each machine's downtime or availability. Other windows may be those of the jobs."""
    if isinstance(value, list) and isinstance(value[0], dict):
        return False
    if subject(key) == "downtime":
        return True
    is_by_machine = isinstance(value, dict) and value.keys() <= set(map(str, machines))
    is_named = "avail" in key.lower() and subject(key) != "orders"
    return is_about_working(key) and subject(key) != "times" and depth_of(value) > 1 and (is_named or is_by_machine)


def span_tables(by_machine: Sequence[tuple[Any, Any]], key: str, place: str) -> Iterator[Table]:
    records = [
        {"machine": machine}
        | (span if isinstance(span, dict) else {str(key): time for key, time in items_of(span, ("start", "end"))})
        for machine, spans in by_machine
        for span in _spans(spans)
    ]
    if records:
        yield record_table(records, key, place)


def _spans(value: Any) -> list[Any]:
    """A flat list has starts and ends in turn."""
    if isinstance(value, list) and depth_of(value) == 1:
        return [value[at : at + 2] for at in range(0, len(value), 2)]
    return list(value) if depth_of(value) > 1 else [value] if value else []
