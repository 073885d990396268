"""The tables in a JSON document: each key becomes one, or a row of the calendar, or is named in a note."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from coop.errors import InputError
from coop.formats.tables.headings import role, suggests, words
from coop.formats.tables.json_records import EXPECTED, Record, as_cells, is_scalar, operations, record_table
from coop.formats.tables.sheets import Contents, Sheet, subject
from coop.formats.tables.table import Table
from coop.formats.text import listed, natural_key, quoted
from coop.formats.unsupported import refuse_unsupported

_OF_JOBS = ("due", "release", "weight", "family", "predecessors", "successors", "quantity")


def json_contents(document: Any, layout: str = "JSON") -> Contents:
    while isinstance(document, dict) and len(document) == 1 and _is_wrapper(*next(iter(document.items()))):
        (document,) = document.values()
    _refuse_unsupported(document)
    is_routes = not isinstance(document, dict) or (
        not any(map(subject, document)) and len(document) > 1 and operations(document)
    )
    parts = {"times" if _depth(document) == 2 and is_routes else "jobs": document} if is_routes else document
    reader = _Reader(parts)
    contents, unused = Contents([], [], []), []
    for key, value in parts.items():
        place = "" if is_routes else f"key {quoted(key)}"
        if rows := list(_calendar_rows(key, value)):
            contents.calendars.append(Sheet(key, place, layout, "entry", list(enumerate(rows, 1))))
        elif tables := list(reader.tables(key, value, place)):
            contents.tables.extend(tables)
        elif value not in ([], {}) and not isinstance(value, str | None) and not reader.is_accounted_for(key, value):
            unused.append(key)
    if not contents.tables:
        raise InputError(EXPECTED)
    for table in contents.tables:
        table.layout = layout
    contents.notes.extend(reader.notes + ([f"keys not used: {listed(unused, 100)}"] if unused else []))
    return contents


def _is_wrapper(key: str, value: Any) -> bool:
    return isinstance(value, dict) and not subject(key) and any(map(subject, value))


def _refuse_unsupported(document: Any, depth: int = 2) -> None:
    for key, value in document.items() if isinstance(document, dict) else ():
        if isinstance(value, list) and "factories" in key:
            refuse_unsupported(key, str(len(value)))
        for item in value[:5] if isinstance(value, list) else [value]:
            if is_scalar(item):
                refuse_unsupported(key, str(item))
        if depth:
            _refuse_unsupported(value, depth - 1)


def _depth(value: Any) -> int:
    """How many lists or objects lie round the first number."""
    depth = 0
    while not is_scalar(value):
        value, depth = next((item for _, item in _items(value) if item not in ([], {})), None), depth + 1
    return depth


def _items(value: Any, names: Sequence[Any] = ()) -> list[tuple[Any, Any]]:
    """An object's keys and values, or a list's items under some names or else their numbers."""
    if not isinstance(value, list):
        return list(value.items()) if isinstance(value, dict) else []
    return list(zip(names if len(names) == len(value) else range(1, len(value) + 1), value, strict=True))


def _calendar_rows(key: str, value: Any) -> Iterator[list[str]]:
    if subject(key) == "calendar" and not re.search("settings|parameters", key.lower()):
        yield from _leaves([key] if "holiday" in key.lower() else [], value)
    elif isinstance(value, str) and (role(key) == "unit" or (suggests(key, "start") and "-" in value)):
        yield [key, value]


def _leaves(path: list[str], value: Any) -> Iterator[list[str]]:
    """A row for each value, after the keys that lead to it. A short list, or a record in a list, is one row."""
    if is_scalar(value):
        yield [*path[-1:], *as_cells([value])]
    elif isinstance(value, dict):
        for key, item in value.items():
            is_span = isinstance(item, dict) and any(suggests(name, "end") for name in item) and _depth(item) == 1
            yield from _leaves([key], [item] if is_span else item)
    elif all(map(is_scalar, value)):
        yield [*path, *as_cells(value)]
    else:
        yield from ([*path, *as_cells([part for _, part in _items(item)] or [item])] for item in value)


class _Reader:
    """Lists without names go by position, so it first finds the names of the jobs and machines."""

    def __init__(self, parts: Record) -> None:
        self.notes: list[str] = []
        self.routes = {
            key: operations(value, "product" if suggests(key, "product") else "job")
            for key, value in parts.items()
            if subject(key) not in ("setups", "transport", "downtime", "calendar")
        }
        self.matrices = {key: value for key, value in parts.items() if _is_matrix(key, value)}
        self.counts = {
            what: value
            for key, value in parts.items()
            for what in ("job", "machine")
            if _counts(key, what) and type(value) is int
        }
        names = {
            what: value for key, value in parts.items() for what in ("job", "machine") if _lists_names(key, value, what)
        }
        self.jobs, self.machines = names.get("job", []), names.get("machine", [])
        records = next((found for found in self.routes.values() if _has_routes(found)), None)
        if records:
            self.jobs, self.machines = (_distinct(records, what) for what in ("job", "machine"))
        elif self.matrices and not self.jobs:
            self.jobs = list(range(1, len(self._by_job(next(iter(self.matrices.values())))) + 1))
        self.names_used = [] if records else [self.jobs, self.machines]

    def is_accounted_for(self, key: str, value: Any) -> bool:
        return any(value is names for names in self.names_used) or (_counts(key, "job") and value == len(self.jobs))

    def tables(self, key: str, value: Any, place: str) -> Iterator[Table]:
        about = subject(key)
        if is_scalar(value) or not value:
            return
        if _has_routes(self.routes.get(key, [])):
            yield record_table(self.routes[key], "routes", place)
        elif about == "downtime" and not (isinstance(value, list) and isinstance(value[0], dict)):
            yield from _downtime(_items(value, self.machines), place)
        elif isinstance(value, list) and isinstance(value[0], dict):
            yield from _listed(key, value, place)
        elif key in self.matrices:
            yield self._matrix(key, value, place)
        elif about in ("setups", "transport") and _depth(value) in (2, 3):
            yield record_table(list(self._pairs(value, self.jobs if about == "setups" else self.machines)), key, place)
        elif what := next((what for what in _OF_JOBS if suggests(key, what)), None):
            yield from self._of_jobs(key, value, place, what)
        elif isinstance(value, dict) and all(isinstance(item, dict) for item in value.values()):
            noun = "machine" if about == "machines" else "product" if suggests(key, "product") else "job"
            yield from _listed(key, [{noun: name} | item for name, item in value.items()], place)
        elif about == "machines" and (isinstance(value, dict) or suggests(key, "count") or suggests(key, "stage")):
            yield record_table(
                [{"stage": name, "machines": item} for name, item in _items(value, self.machines)], key, place
            )

    def _by_job(self, matrix: Any) -> Any:
        """A row for each job, unless the numbers of jobs and machines say that it is a column."""
        jobs = self.counts.get("job") or len(self.jobs)
        if isinstance(matrix, list) and jobs != len(matrix) and {len(row) for row in matrix} == {jobs}:
            return list(map(list, zip(*matrix, strict=True)))
        return matrix

    def _matrix(self, key: str, value: Any, place: str) -> Table:
        names = self.machines if len(self.matrices) == 1 else ()
        rows = _items(self._by_job(value), self.jobs)
        table = record_table(
            [{"job": job} | {str(at): item for at, item in _items(row, names)} for job, row in rows], key, place
        )
        table.unit = "row"
        return table

    def _pairs(self, value: Any, names: Sequence[Any]) -> Iterator[Record]:
        if _depth(value) == 3:
            for machine, matrix in _items(value, sorted(self.machines, key=lambda name: natural_key(str(name)))):
                yield from ({"machine": machine} | pair for pair in self._pairs(matrix, names))
            return
        for before, row in _items(value, names):
            yield from ({"from": before, "to": after, "time": time} for after, time in _items(row, names))

    def _of_jobs(self, key: str, value: Any, place: str, what: str) -> Iterator[Table]:
        if (
            what == "predecessors"
            and isinstance(value, list)
            and all(isinstance(pair, list) and len(pair) == 2 for pair in value)
        ):
            self.notes.append(f"in each pair of {place}, the second job waits for the first")
            yield record_table([{"job": after, key: before} for before, after in value], "orders", place)
            return
        if isinstance(value, list) and len(value) != len(self.jobs):
            raise InputError(f"{place} has {len(value)} entries for {len(self.jobs)} jobs")
        yield record_table([{"job": job, key: item} for job, item in _items(value, self.jobs)], "orders", place)


def _has_routes(records: Sequence[Record]) -> bool:
    keys = list(records[0]) if records else []
    has = {what: any(suggests(key, what) for key in keys) for what in ("machine", "centre", "time", "end", "to")}
    return (has["machine"] or has["centre"]) and has["time"] and not has["to"]


def _distinct(records: Sequence[Record], what: str) -> list[Any]:
    key = next((key for wanted in (what, "identity") for key in records[0] if suggests(key, wanted)), "")
    cells = as_cells([record.get(key) for record in records if isinstance(record, dict)])
    names = list(dict.fromkeys(name for cell in cells for name in cell.split("|")))
    return sorted(names, key=natural_key) if all(map(str.isdecimal, names)) else names


def _is_matrix(key: str, value: Any) -> bool:
    """Of times or machines, by job and step."""
    if is_scalar(value) or not value or any(is_scalar(row) for _, row in _items(value)) or suggests(key, "centre"):
        return False
    about, first = subject(key), _items(value)[0][1]
    if any(suggests(key, what) for what in _OF_JOBS) or (
        isinstance(first, dict) and (about != "times" or isinstance(value, list))
    ):
        return False
    if about in ("setups", "transport"):  # A square one is from and to, and has nothing on its diagonal.
        return (
            isinstance(value, list)
            and _depth(value) == 2
            and any(len(row) != len(value) or row[at] for at, row in enumerate(value))
        )
    return about in ("times", "machines", "routes") and _depth(value) in (2, 3)


def _counts(key: str, what: str) -> bool:
    return suggests(key, "job count") if what == "job" else suggests(key, "count") or key == "m"


def _lists_names(key: str, value: Any, what: str) -> bool:
    is_named = re.fullmatch(rf"({what}{'|stage' * (what == 'machine')})s?( names| ids)?", " ".join(words(key)).lower())
    return bool(is_named) and isinstance(value, list) and all(isinstance(name, str) for name in value)


def _listed(key: str, records: list[Any], place: str) -> Iterator[Table]:
    """A machine's record may hold its downtime."""
    first = records[0]
    inner = next(
        (name for record in records if isinstance(record, dict) for name in record if subject(name) == "downtime"), None
    )
    name = next((name for wanted in ("machine", "identity") for name in first if role(name) == wanted), None)
    table = record_table(records, key, place)
    if subject(key) == "machines" and inner and name:
        table.used.add(table.header.index(inner))
        yield from _downtime([(record.get(name), record.get(inner)) for record in records], place)
    yield table


def _downtime(by_machine: Sequence[tuple[Any, Any]], place: str) -> Iterator[Table]:
    records = [
        {"machine": machine} | (span if isinstance(span, dict) else dict(_items(span, ("start", "end"))))
        for machine, spans in by_machine
        for span in (spans if _depth(spans) > 1 else [spans] if spans else [])
    ]
    if records:
        yield record_table(records, "downtime", place)
