"""The tables in a JSON document: each key becomes one, or a row of the calendar, or is named in a note."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from coop.errors import InputError
from coop.formats.statements import names_rule
from coop.formats.tables.headings import OF_JOBS, role, suggests, words
from coop.formats.tables.json_instances import chosen_instance
from coop.formats.tables.json_pairs import TIME_FIRST
from coop.formats.tables.json_plant import calendar_rows, gives_spans, record_tables, span_tables
from coop.formats.tables.json_precedences import linked
from coop.formats.tables.json_records import EXPECTED, Record, operations, record_table
from coop.formats.tables.json_statements import split_statements
from coop.formats.tables.json_values import as_cells, depth_of, is_scalar, items_of
from coop.formats.tables.plant.availability import is_about_working
from coop.formats.tables.sheets import Contents, Sheet, subject
from coop.formats.tables.table import Table
from coop.formats.text import counts_up, natural_key
from coop.messages import listed, quoted


def json_contents(document: Any, layout: str = "JSON", choice: str = "") -> Contents:
    """`choice` picks one of several instances."""
    document, statements = split_statements(_unwrapped(chosen_instance(document, choice)))
    is_routes = not isinstance(document, dict) or (
        not any(map(subject, document)) and len(document) > 1 and operations(document)
    )
    parts = {"times" if depth_of(document) == 2 and is_routes else "jobs": document} if is_routes else document
    reader = _Reader(parts)
    contents, unused = Contents([], [], [], tuple(statements)), []
    for key, value in parts.items():
        place = "" if is_routes else f"key {quoted(key)}"
        if rows := list(calendar_rows(key, value)):
            contents.calendars.append(Sheet(key, place, layout, "entry", list(enumerate(rows, 1))))
        elif tables := list(reader.tables(key, value, place)):
            contents.tables.extend(tables)
        elif not _is_remark(key, value) and not reader.is_accounted_for(key, value):
            unused.append(key)
    if not contents.tables:
        raise InputError(EXPECTED)
    for table in contents.tables:
        table.layout = layout
    contents.notes.extend(reader.notes + ([f"keys not used: {listed(unused, 100)}"] if unused else []))
    return contents


def _is_remark(key: str, value: Any) -> bool:
    """Text needs no note, unless it is a rule that was not understood, such as another kind of blocking."""
    return value in ([], {}, None) or (isinstance(value, str) and not names_rule(key))


def _unwrapped(document: Any) -> Any:
    """The keys of an object such as {"name": "week 12", "instance": {"jobs": ...}}, on one level."""
    inner = [(key, value) for key, value in items_of(document) if not is_scalar(value)]
    if isinstance(document, dict) and len(inner) == 1:
        ((key, value),) = inner
        if isinstance(value, dict) and not subject(key) and any(map(subject, value)):
            return {name: part for name, part in document.items() if name != key} | value
    return document


class _Reader:
    """Lists without names go by position, so it first finds the names of the jobs and machines."""

    def __init__(self, parts: Record) -> None:
        self.notes: list[str] = []
        self.routes = {
            key: operations(value, "product" if suggests(key, "product") else "job")
            for key, value in parts.items()
            if _may_hold_routes(key, value)
        }
        self.precedence_keys: list[str] = []  # Those that are part of the routes.
        for key, steps in self.routes.items():
            if _has_routes(steps) and (found := linked(steps, parts)):
                self.routes[key], self.precedence_keys = found.records, found.keys
                self.notes += found.notes
            if _has_routes(steps) and TIME_FIRST[0] in steps[0]:
                self.notes.append("each pair is read as [time, machine], since its second values are like machines")
        self.matrices = {
            key: value for key, value in parts.items() if _is_matrix(key, value) and not gives_spans(key, value, ())
        }
        self.matrices |= _partner(self.matrices, parts)
        self.job_count = next(
            (value for key, value in parts.items() if suggests(key, "job count") and type(value) is int), 0
        )
        self.jobs, self.machines = _names(parts, "job"), _names(parts, "machine|stage")
        records = next((found for found in self.routes.values() if _has_routes(found)), None)
        if records:
            self.jobs, self.machines = (_distinct(records, what) for what in ("job", "machine"))
        elif self.matrices and not self.jobs:
            self.jobs = list(range(1, len(self._by_job(next(iter(self.matrices.values())))) + 1))
        # With a matrix of machines, the columns are steps.
        self.columns = [] if records or {"machines", "routes"} & set(map(subject, self.matrices)) else self.machines

    def is_accounted_for(self, key: str, value: Any) -> bool:
        if value is self.jobs or value is self.columns or key in self.precedence_keys:
            return True
        is_machine_count = suggests(key, "count") or key.lower() in ("m", "machines")
        return (suggests(key, "job count") and value == len(self.jobs)) or (
            is_machine_count and value == self._machine_count()
        )

    def _machine_count(self) -> int:
        matrix = next(iter(self.matrices.values()), None)
        return len(self.machines) or max((len(row) for _, row in items_of(matrix and self._by_job(matrix))), default=0)

    def tables(self, key: str, value: Any, place: str) -> Iterator[Table]:
        about = subject(key)
        if is_scalar(value) or not value or key in self.precedence_keys:
            return
        if _has_routes(self.routes.get(key, [])):
            yield record_table(self.routes[key], "routes", place)
        elif gives_spans(key, value, self.machines):
            yield from span_tables(items_of(value, self.machines), key, place)
        elif isinstance(value, list) and isinstance(value[0], dict):
            yield from record_tables(key, value, place)
        elif key in self.matrices:
            yield self._matrix(key, value, place)
        elif about in ("setups", "transport") and depth_of(value) in (2, 3):
            yield record_table(list(self._pairs(value, self.jobs if about == "setups" else self.machines)), key, place)
        elif what := next((what for what in OF_JOBS if suggests(key, what)), None):
            yield from self._of_jobs(key, value, place, what)
        elif isinstance(value, dict) and all(isinstance(item, dict) for item in value.values()):
            noun = "machine" if about == "machines" else "product" if suggests(key, "product") else "job"
            yield from record_tables(key, [{noun: name} | item for name, item in value.items()], place)
        elif about == "machines" and _gives_centres(key, value):
            yield record_table(
                [{"stage": name, "machines": item} for name, item in items_of(value, self.machines)], key, place
            )

    def _by_job(self, matrix: Any) -> Any:
        """A row for each job, unless the numbers of jobs and machines say that it is a column."""
        jobs = self.job_count or len(self.jobs)
        if isinstance(matrix, list) and jobs != len(matrix) and {len(row) for row in matrix} == {jobs}:
            return list(map(list, zip(*matrix, strict=True)))
        return matrix

    def _matrix(self, key: str, value: Any, place: str) -> Table:
        if len(self.matrices) == 1 and subject(key) == "times" and depth_of(value) == 3:
            example = '"jobs": [[[{"machine": 1, "time": 5}, {"machine": 2, "time": 7}]]]'
            raise InputError(f"{place} has several times for a step, but no machines; write them as {example}")
        rows = items_of(self._by_job(value), self.jobs)
        table = record_table(
            [{"job": job} | {str(at): item for at, item in items_of(row, self.columns)} for job, row in rows],
            key,
            place,
        )
        table.unit = "row"
        return table

    def _pairs(self, value: Any, names: Sequence[Any]) -> Iterator[Record]:
        if depth_of(value) == 3:
            for machine, matrix in items_of(value, sorted(self.machines, key=lambda name: natural_key(str(name)))):
                yield from ({"machine": machine} | pair for pair in self._pairs(matrix, names))
            return
        for before, row in items_of(value, names):
            yield from ({"from": before, "to": after, "time": time} for after, time in items_of(row, names))

    def _of_jobs(self, key: str, value: Any, place: str, what: str) -> Iterator[Table]:
        if (
            what == "predecessors"
            and isinstance(value, list)
            and all(isinstance(pair, list) and len(pair) == 2 for pair in value)
        ):
            self.notes.append(f"in each pair of {place}, the second job waits for the first")
            yield record_table([{"job": after, key: before} for before, after in value], "orders", place)
            return
        if isinstance(value, dict) or len(value) == len(self.jobs):
            yield record_table([{"job": job, key: item} for job, item in items_of(value, self.jobs)], "orders", place)
        elif role(key) == what != "family":
            raise InputError(f"{place} has {len(value)} entries for {len(self.jobs)} jobs")


def _may_hold_routes(key: str, value: Any) -> bool:
    """Under "times" or "machines", lists of two numbers are no pairs of a machine and a time."""
    if subject(key) in ("times", "machines"):
        return isinstance(value, list) and all(isinstance(item, dict) for item in value)
    return subject(key) in ("routes", "orders") or not (subject(key) or is_about_working(key))


def _has_routes(records: Sequence[Record]) -> bool:
    keys = list(records[0]) if records else []
    has = {what: any(suggests(key, what) for key in keys) for what in ("machine", "centre", "time", "from", "to")}
    return (has["machine"] or has["centre"]) and has["time"] and not (has["from"] and has["to"])


def _distinct(records: Sequence[Record], what: str) -> list[Any]:
    key = next((key for wanted in (what, "identity") for key in records[0] if suggests(key, wanted)), "")
    cells = as_cells([record.get(key) for record in records if isinstance(record, dict)])
    names = list(dict.fromkeys(name for cell in cells for name in cell.split("|")))
    return sorted(names, key=natural_key) if all(map(str.isdecimal, names)) else names


def _gives_centres(key: str, value: Any) -> bool:
    """Such as {"Mix": 1, "Bake": 2}, {"Mills": ["Mill 1", "Mill 2"]}, or [1, 2] under "machines_per_stage"."""
    is_counts = suggests(key, "count") or suggests(key, "centre")
    if isinstance(value, list):
        return is_counts and all(type(item) is int for item in value) and not counts_up(as_cells(value))
    is_named = is_counts or suggests(key, "machine") or "capacit" in key.lower()
    return is_named and all(type(item) in (int, list) for item in value.values())


def _is_matrix(key: str, value: Any) -> bool:
    """Of times or machines, by job and step."""
    if is_scalar(value) or not value or any(is_scalar(row) for _, row in items_of(value)) or suggests(key, "centre"):
        return False
    about, first = subject(key), items_of(value)[0][1]
    if any(suggests(key, what) for what in OF_JOBS if what != "due" or len(key) > 1) or (
        isinstance(first, dict) and (about != "times" or isinstance(value, list))
    ):
        return False
    if about in ("setups", "transport"):  # A square one is from and to, and has nothing on its diagonal.
        return (
            isinstance(value, list)
            and depth_of(value) == 2
            and all(isinstance(row, list) for row in value)
            and any(len(row) != len(value) or row[at] for at, row in enumerate(value))
        )
    return about in ("times", "machines", "routes") and depth_of(value) in (2, 3)


def _partner(matrices: Record, parts: Record) -> Record:
    """A lone matrix of machines or of times has the other under some key, if just one has its shape and fits."""

    def shape(value: Any) -> list[int] | None:
        is_matrix = isinstance(value, list) and depth_of(value) == 2 and all(isinstance(row, list) for row in value)
        return list(map(len, value)) if is_matrix else None

    if len(matrices) != 1 or not shape(known := next(iter(matrices.values()))):
        return {}
    alike = {
        key: value
        for key, value in parts.items()
        if subject(key) in ("", "orders") and role(key) not in OF_JOBS and shape(value) == shape(known)
    }
    if subject(next(iter(matrices))) == "times":
        alike = {key: value for key, value in alike.items() if all(map(_is_route, value))}
    return alike if len(alike) == 1 else {}


def _is_route(row: list[Any]) -> bool:
    return counts_up(sorted(as_cells(row), key=natural_key), least=2)


def _names(parts: Record, what: str) -> list[Any]:
    """Those under a key such as "jobs" or "job_names"."""
    for key, value in parts.items():
        is_named = re.fullmatch(rf"({what})s?( names| ids)?", " ".join(words(key)).lower())
        if is_named and isinstance(value, list) and all(isinstance(name, str) for name in value):
            return value
    return []
