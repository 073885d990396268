"""Tables from JSON that has a record per operation."""

import json
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from typing import Any

from coop.errors import InputError
from coop.formats.numerals import unmistakable
from coop.formats.tables.headings import role
from coop.formats.tables.table import Table, tidy
from coop.formats.text import LineError


def parse_json(text: str) -> Any:
    """With exact decimals. A file of one object a line is read as a list."""
    try:
        try:
            return json.loads(text, parse_float=Decimal)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or error.lineno == 1 or text[: error.pos].strip().count("\n"):
                raise
            return json.loads("[" + text.strip().replace("}\n", "},\n") + "]", parse_float=Decimal)
    except json.JSONDecodeError as error:
        raise LineError(error.lineno, f"not valid JSON: {error.msg} at column {error.colno}") from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError("the JSON is nested too deeply, or has a number that is too long") from None


def from_json(text: str) -> Table:
    document = parse_json(text)
    lists = [document] if isinstance(document, list) else document.values() if isinstance(document, dict) else []
    found = [records for each in lists if isinstance(each, list) and (records := _operations(each))]
    if len(found) != 1:
        raise InputError('expected one list of records such as {"job": 1, "machine": 1, "time": 5}')
    records = found[0]
    keys = list(dict.fromkeys(key for record in records for key in record))
    columns = [_column(key, [record.get(key) for record in records]) for key in keys]
    return Table("JSON", keys, 1, list(range(1, len(records) + 1)), columns, unit="record")


def _operations(items: list[Any]) -> list[dict[str, Any]]:
    """The records in a list of operations, or in a list of jobs that each list theirs. Empty for any other list."""
    if items and isinstance(items[0], dict) and _route(items[0]) is None:
        records = items
    elif items and all(_route(job) for job in items):
        records = list(_flattened(items))
    else:
        return []
    if not isinstance(records[0], dict) or not {"machine", "time"} & set(map(role, records[0])):
        return []
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise LineError(number, "expected an object with a job, a machine and a time", "record")
    return records


def _route(job: Any) -> list[Any] | None:
    parts = job.values() if isinstance(job, dict) else [job]
    return next((part for part in parts if isinstance(part, list) and part and isinstance(part[0], dict)), None)


def _flattened(jobs: list[Any]) -> Iterator[Any]:
    for number, job in enumerate(jobs, 1):
        fields = job if isinstance(job, dict) else {}
        name = next((fields[key] for wanted in ("job", "identity") for key in fields if role(key) == wanted), number)
        shared = {key: value for key, value in fields.items() if role(key) in ("due", "weight", "release")}
        for step in _route(job) or []:
            if isinstance(step, dict):
                step = {"job": name, **shared, **{key: value for key, value in step.items() if role(key) != "job"}}
            yield step


def _column(key: str, values: list[Any]) -> list[str]:
    if role(key) in ("job", "machine") and {list, dict} & set(map(type, values)):
        number = next(number for number, value in enumerate(values, 1) if isinstance(value, list | dict))
        raise LineError(number, f"an operation has one {role(key)}, given by its name or number", "record")
    as_words, as_number = cache(tidy), cache(unmistakable)  # A few names and times come again and again.
    return [
        as_words(value) if isinstance(value, str) else "" if value is None else as_number(str(value))
        for value in values
    ]
