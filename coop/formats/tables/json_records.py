"""Tables from JSON records: one for each operation, or one for each job with its operations inside."""

import json
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

from coop.errors import InputError, LineError
from coop.formats.tables.headings import are_numbered, as_written, named_by_user, role, suggests
from coop.formats.tables.json_pairs import Pair, are_pairs, is_pair, settle_order
from coop.formats.tables.json_values import as_cells, is_scalar
from coop.formats.tables.plant.availability import is_about_working
from coop.formats.tables.sheets import subject
from coop.formats.tables.table import Table
from coop.formats.text import natural_key

Record = dict[str, Any]

EXPECTED = 'expected one list of records such as {"job": 1, "machine": 1, "time": 5}'
STEP_NAME = re.compile(r"(o|op|operation|step|task)[ _-]?\d[\d_]*", re.IGNORECASE)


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


def record_table(records: Sequence[Record], name: str = "", place: str = "") -> Table:
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise LineError(number, "expected an object, like the first", "record", place)
    keys = list(dict.fromkeys(key for record in records for key in record))
    if not keys:
        raise InputError(EXPECTED)
    if len(keys) * len(records) > max(10**6, 20 * sum(map(len, records))):
        raise LineError(1, f"{len(keys):,} different keys are too many for records of one kind", "record", place)
    columns = [as_cells([record.get(key) for record in records]) for key in keys]
    return Table("JSON", keys, 1, list(range(1, len(records) + 1)), columns, "record", name=name, place=place)


def operations(value: Any, noun: str = "job") -> list[Record]:
    """The records in a list of operations, or in jobs that each list theirs. Empty for any other value.

    `noun` is what the keys of an object name.
    """
    if isinstance(value, list) and value and _is_operation(value[0]) and not _route(value[0])[1]:
        return _with_choices(value)
    jobs = value.items() if isinstance(value, dict) else enumerate(value, 1) if isinstance(value, list) else ()
    routes = [(name, job, *_route(job)) for name, job in jobs]
    if not routes or not routes[0][3] or not _is_operation(routes[0][3][0]):
        return []
    settle_order([route for *_, route in routes], are_alternatives=False)
    steps, heading = [], _job_heading(routes[0][1], noun)
    for number, (name, job, keys, route) in enumerate(routes, 1):
        if not route:
            raise LineError(number, "this job has no operations", "record")
        shared = _of_job(job if isinstance(job, dict) else {}, keys, name, heading)
        for step in route:
            own = {key: part for key, part in step.items() if role(key) != "job"} if isinstance(step, dict) else None
            steps.append(step if own is None else shared | own)
    return _with_choices(steps)


def _is_operation(record: Any) -> bool:
    if not isinstance(record, dict):
        return False
    return _options_key(record) is not None or any(role(key) == "machine" or suggests(key, "time") for key in record)


def _route(job: Any) -> tuple[list[str], list[Any]]:
    """The keys that hold a job's route, and its steps."""
    fields: Mapping[str, Any] = job if isinstance(job, dict) else {"": job}
    if fields and all(
        (key.isdecimal() or STEP_NAME.fullmatch(key)) and not is_scalar(part) for key, part in fields.items()
    ):
        return list(fields), _route([fields[key] for key in sorted(fields, key=natural_key)])[1]
    lists = {key: part for key, part in fields.items() if isinstance(part, list) and part}
    # A job may list other things too, such as its materials or its time windows.
    for key in sorted(lists, key=lambda key: subject(key) != "routes"):
        part = lists[key]
        if subject(key) in ("downtime", "calendar") or (
            is_about_working(key) and subject(key) not in ("routes", "times")
        ):
            continue
        if _is_operation(part[0]) and (not _names_options(key) or not any(suggests(name, "step") for name in fields)):
            return [key], part
        if are_pairs(part) and not _names_options(key):
            return [key], list(map(Pair, part))
        if all(isinstance(step, list) and step and isinstance(step[0], dict) for step in part):
            return [key], [{"options": step} for step in part]
        if not _names_options(key) and all(is_pair(step) or _are_options(step) for step in part):
            return [key], [{"options": [step] if is_pair(step) else step} for step in part]
    lists = {key: part for key, part in lists.items() if all(map(is_scalar, part))}
    times = next((key for key in lists if suggests(key, "time")), None)
    machines = next((key for key in lists if key in ("route", "routing") or suggests(key, "machine")), None)
    # A record with a step of its own lists that step's alternatives.
    if times is None or any(suggests(key, "step") or key.casefold() == "machine" for key in fields):
        return [], []
    on = lists[machines] if machines else range(1, len(lists[times]) + 1)
    if len(on) != len(lists[times]):
        raise InputError(f"a job's {machines!r} and {times!r} differ in length")
    return [times, machines or ""], [{"machine": at, times: time} for at, time in zip(on, lists[times], strict=True)]


def _are_options(value: Any) -> bool:
    """Such as [[1, 3], [2, 5]] or {"M1": 3, "M2": 5}."""
    is_by_machine = isinstance(value, dict) and value and are_numbered("m|machine|", value)
    return all(map(is_scalar, value.values())) if is_by_machine else are_pairs(value)


def _name_key(fields: Record) -> str | None:
    named = (key for wanted in ("job", "identity") for key in fields if role(key) == wanted)
    return next(chain(named, (key for key in fields if key.casefold() in ("label", "title", "code"))), None)


def _job_heading(job: Any, noun: str) -> str:
    """For the column of the jobs' names. It keeps the file's own key, for the user to see."""
    key = _name_key(job) if isinstance(job, dict) else None
    if key is None:
        return noun
    return key if noun == "product" and suggests(key, noun) else named_by_user(noun, as_written(key))


def _of_job(fields: Record, route_keys: Sequence[str], name: Any, heading: str) -> Record:
    """What a job's steps all get: its name, and whatever else it has."""
    key = _name_key(fields)
    shared = {heading: name if key is None else fields[key]}
    for other, value in fields.items():
        if other not in (key, *route_keys):
            of_steps = role(other) in ("job", "machine", "step", "level") or suggests(other, "time")
            shared[f"the job's {other}" if of_steps else other] = value
    return shared


def _names_options(key: str) -> bool:
    return key.casefold() in ("options", "modes", "choices", "alternatives") or suggests(key, "machine")


def _options_key(step: Record) -> str | None:
    """The key of a list such as [{"machine": "Saw", "time": 3}], or of an object such as {"Saw": 3}."""
    for key, part in step.items():
        if type(part) not in (list, dict):
            continue
        is_list = isinstance(part, list) and part and not is_scalar(part[0]) and _names_options(key)
        if is_list or (isinstance(part, dict) and part and (_names_options(key) or suggests(key, "time"))):
            return key
    return None


def _with_choices(steps: Sequence[Any]) -> list[Any]:
    """A step with alternatives becomes one record, whose lists of machines and times are read like a cell's."""
    keys = {
        at: key for at, step in enumerate(steps) if isinstance(step, dict) and (key := _options_key(step)) is not None
    }
    choices = {at: _options(steps[at][key], at + 1) for at, key in keys.items()}
    settle_order(list(choices.values()), are_alternatives=True)
    records = list(steps)
    for at, options in choices.items():
        lists = {name: [option.get(name) for option in options] for name in dict.fromkeys(chain(*options))}
        if not any(suggests(name, "machine") for name in lists):
            lists = {"machine" if role(name) == "identity" else name: part for name, part in lists.items()}
        records[at] = {name: part for name, part in steps[at].items() if name != keys[at]} | lists
    return records


def _options(value: Any, number: int) -> list[Record]:
    if isinstance(value, dict):
        return [{"machine": machine, "time": time} for machine, time in value.items()]
    options = [Pair(each) if is_pair(each) else each for each in value]
    if not all(isinstance(option, dict) for option in options):
        raise LineError(number, "each alternative needs a machine and a time", "record")
    return options
