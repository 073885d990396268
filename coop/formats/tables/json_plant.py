"""The calendar, the machines and their downtime, as JSON gives them."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from coop.formats.dates import is_date
from coop.formats.tables.headings import role, suggests
from coop.formats.tables.json_records import record_table
from coop.formats.tables.json_values import as_cells, depth_of, is_scalar, items_of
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
    """A machine's record may hold its downtime."""
    if not (first := records[0]):
        return
    inner = next(
        (name for record in records if isinstance(record, dict) for name in record if subject(name) == "downtime"), None
    )
    name = next((name for wanted in ("machine", "identity") for name in first if role(name) == wanted), None)
    table = record_table(records, key, place)
    if subject(key) == "machines" and inner and name:
        table.used.add(table.header.index(inner))
        yield from downtime_tables([(record.get(name), record.get(inner)) for record in records], place)
    yield table


def downtime_tables(by_machine: Sequence[tuple[Any, Any]], place: str) -> Iterator[Table]:
    records = [
        {"machine": machine}
        | (span if isinstance(span, dict) else {str(key): time for key, time in items_of(span, ("start", "end"))})
        for machine, spans in by_machine
        for span in (spans if depth_of(spans) > 1 else [spans] if spans else [])
    ]
    if records:
        yield record_table(records, "downtime", place)
