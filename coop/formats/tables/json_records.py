"""Tables from JSON records: one for each operation, or one for each job with its operations inside."""

import json
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache
from itertools import chain
from typing import Any

from coop.errors import InputError
from coop.formats.numerals import unmistakable
from coop.formats.tables.headings import role, suggests
from coop.formats.tables.table import Table
from coop.formats.text import LineError, tidy

Record = dict[str, Any]

EXPECTED = 'expected one list of records such as {"job": 1, "machine": 1, "time": 5}'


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
    """The one table of operations."""
    document = parse_json(text)
    values = document.values() if isinstance(document, dict) else [document]
    found = [records for value in values if (records := operations(value))]
    if len(found) != 1:
        raise InputError(EXPECTED)
    return record_table(found[0])


def record_table(records: Sequence[Record], name: str = "", place: str = "") -> Table:
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise LineError(number, "expected an object, like the first", "record", place)
    keys = list(dict.fromkeys(key for record in records for key in record))
    columns = [as_cells([record.get(key) for record in records]) for key in keys]
    return Table("JSON", keys, 1, list(range(1, len(records) + 1)), columns, "record", name=name, place=place)


def as_cells(values: Sequence[Any]) -> list[str]:
    as_words, as_number = cache(tidy), cache(unmistakable)  # A few names and times come again and again.

    def cell(value: Any) -> str:
        if isinstance(value, list):
            return "|".join(cell(item) if is_scalar(item) else "..." for item in value)
        if isinstance(value, dict):
            return "..." if value else ""
        return as_words(value) if isinstance(value, str) else "" if value is None else as_number(str(value))

    return list(map(cell, values))


def is_scalar(value: Any) -> bool:
    return not isinstance(value, list | dict)


def operations(value: Any, noun: str = "job") -> list[Record]:
    """The records in a list of operations, or in jobs that each list theirs. Empty for any other value.

    `noun` is what the keys of an object name.
    """
    if isinstance(value, list) and value and isinstance(value[0], dict) and _is_operation(value[0]):
        has_choices = any(
            not is_scalar(part) for record in value if isinstance(record, dict) for part in record.values()
        )
        return list(_with_choices(value)) if has_choices else value
    jobs = value.items() if isinstance(value, dict) else enumerate(value, 1) if isinstance(value, list) else ()
    routes = [(name, job, *_route(job)) for name, job in jobs]
    if not routes or not routes[0][3] or not _is_operation(routes[0][3][0]):
        return []
    steps = []
    for number, (name, job, keys, route) in enumerate(routes, 1):
        if not route:
            raise LineError(number, "this job has no operations", "record")
        shared = _of_job(job if isinstance(job, dict) else {}, keys, name, noun)
        for step in route:
            own = {key: part for key, part in step.items() if role(key) != "job"} if isinstance(step, dict) else None
            steps.append(step if own is None else shared | own)
    return list(_with_choices(steps))


def _is_operation(record: Any) -> bool:
    if not isinstance(record, dict):
        return False
    if _options_key(record) is not None:
        return True
    # A job may have a time or a machine of its own, beside its route.
    has_either = any(role(key) in ("machine", "time") or suggests(key, "time") for key in record)
    return has_either and not _route(record)[1]


def _route(job: Any) -> tuple[list[str], list[Any]]:
    """The keys that hold a job's route, and its steps."""
    fields: Mapping[str, Any] = job if isinstance(job, dict) else {"": job}
    lists = {key: part for key, part in fields.items() if isinstance(part, list) and part}
    for key, part in lists.items():
        if isinstance(part[0], dict) and not _names_options(key):
            return [key], part
        if all(isinstance(step, list) and len(step) == 2 and all(map(is_scalar, step)) for step in part):
            return [key], [{"machine": machine, "time": time} for machine, time in part]
        if all(isinstance(step, list) and step and isinstance(step[0], dict) for step in part):
            return [key], [{"options": step} for step in part]
    times = next((key for key in lists if suggests(key, "time")), None)
    machines = next((key for key in lists if key in ("route", "routing") or suggests(key, "machine")), None)
    # A record with a step of its own lists that step's alternatives.
    if times is None or any(suggests(key, "step") or key.casefold() == "machine" for key in fields):
        return [], []
    on = lists[machines] if machines else range(1, len(lists[times]) + 1)
    if len(on) != len(lists[times]):
        raise InputError(f"a job's {machines!r} and {times!r} differ in length")
    return [times, machines or ""], [{"machine": at, times: time} for at, time in zip(on, lists[times], strict=True)]


def _of_job(fields: Record, route_keys: Sequence[str], name: Any, noun: str) -> Record:
    """What a job's steps all get: its name, and whatever else it has."""
    key = next((key for wanted in ("job", "identity") for key in fields if role(key) == wanted), None)
    shared = {key if key and noun == "product" and suggests(key, noun) else noun: name if key is None else fields[key]}
    for other, value in fields.items():
        if other not in (key, *route_keys):
            of_steps = role(other) in ("job", "machine", "time", "step", "level") or suggests(other, "time")
            shared[f"the job's {other}" if of_steps else other] = value
    return shared


def _names_options(key: str) -> bool:
    return key.casefold() in ("options", "modes", "choices") or suggests(key, "alternative") or suggests(key, "machine")


def _options_key(step: Record) -> str | None:
    """The key of a list such as [{"machine": "Saw", "time": 3}], or of an object such as {"Saw": 3}."""
    for key, part in step.items():
        is_list = isinstance(part, list) and part and not is_scalar(part[0]) and _names_options(key)
        if is_list or (isinstance(part, dict) and part and (_names_options(key) or suggests(key, "time"))):
            return key
    return None


def _with_choices(steps: Sequence[Any]) -> Iterator[Any]:
    """A step with alternatives becomes one record, whose lists of machines and times are read like a cell's."""
    for number, step in enumerate(steps, 1):
        if not isinstance(step, dict) or (key := _options_key(step)) is None:
            yield step
            continue
        options = list(step[key].items()) if isinstance(step[key], dict) else step[key]
        options = [
            dict(zip(("machine", "time"), each, strict=False))
            if isinstance(each, list | tuple) and len(each) == 2
            else each
            for each in options
        ]
        if not all(isinstance(option, dict) for option in options):
            raise LineError(number, "each alternative needs a machine and a time", "record")
        lists = {name: [option.get(name) for option in options] for name in dict.fromkeys(chain(*options))}
        if not any(suggests(name, "machine") for name in lists):
            lists = {"machine" if role(name) == "identity" else name: part for name, part in lists.items()}
        yield {name: part for name, part in step.items() if name != key} | lists
