"""JSON documents that hold several instances, each under a name or in a list."""

import re
from typing import Any

from coop.errors import InputError
from coop.formats.tables.headings import role
from coop.formats.tables.json_pairs import are_pairs
from coop.formats.tables.json_records import STEP_NAME, Record, operations, parse_json
from coop.formats.tables.json_values import depth_of, is_scalar, items_of
from coop.formats.tables.sheets import subject
from coop.messages import listed, quoted

_JOB = re.compile(r"(j|job|order)([ _-]?\d+|[ _-][a-z]|(?-i:[A-Z]))", re.IGNORECASE)
_COLLECTION = re.compile(r"instances|problems|benchmarks|datasets|scenarios|cases", re.IGNORECASE)


def instance_names(text: str) -> list[str]:
    """Empty for a document of one shop."""
    return list(_split(parse_json(text))[0])


def _split(document: Any) -> tuple[Record, Record]:
    """The instances by name, and the keys that stand beside them all."""
    collections = [
        key
        for key, value in items_of(document)
        if _COLLECTION.fullmatch(str(key)) and not is_scalar(value) and not _names_jobs(value)
    ]
    items = items_of(document[collections[0]] if collections else document)
    if collections:
        shops = [(key, value) for key, value in items if not is_scalar(value)]
    else:
        shops = [(key, value) for key, value in items if _has_parts(value)]
        if len(shops) < 2 and isinstance(document, dict) and len(set(map(subject, document)) - {""}) < 2:
            shops = [(key, value) for key, value in items if _lists_jobs(key, value)]
        if len(shops) < 2 and _are_job_shops(document):
            shops = items
        if len(shops) < 2:
            return {}, {}
    taken = set(collections or dict(shops))
    shared = {key: value for key, value in items_of(document) if key not in taken and isinstance(key, str)}
    names = [_name(key, value) for key, value in shops]
    names = names if len(set(names)) == len(names) else [str(key) for key, _ in shops]
    return {name: value for name, (_, value) in zip(names, shops, strict=True)}, shared


def chosen_instance(document: Any, choice: str) -> Any:
    """By its name, or else by its number."""
    instances, shared = _split(document)
    instances = instances or {"1": document}
    names = list(instances)
    by_name = {str(number): name for number, name in enumerate(names, 1)} | {name.lower(): name for name in names}
    if name := choice if choice in instances else by_name.get(choice.lower()):
        return _with_keys(instances[name], shared)
    if len(names) == 1:
        if choice:
            raise InputError(f"the file holds one instance, so there is no {choice!r} to choose")
        return _with_keys(instances[names[0]], shared)
    cause = f"has no instance {quoted(choice)}" if choice else f"holds {len(names)} instances"
    raise InputError(
        f"the file {cause}; choose one as PATH:NAME from {listed(names, 100)}. "
        "If they are the jobs of one shop, put them under a key 'jobs'"
    )


def _has_parts(value: Any) -> bool:
    """Such as a list of jobs or a matrix of times, which no single job has."""
    return isinstance(value, dict) and any(
        (subject(key) == "orders" and depth_of(part) > 1 and bool(operations(part)))
        or (subject(key) == "times" and isinstance(part, list) and depth_of(part) == 2 and isinstance(part[0], list))
        or _names_jobs(part)
        for key, part in value.items()
    )


def _names_jobs(records: Any) -> bool:
    """Whether these are the operations of several jobs."""
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        return False
    jobs = {str(value) for record in records for key, value in record.items() if role(key) == "job"}
    return len(jobs) > 1 and bool(operations(records))


def _lists_jobs(name: str, value: Any) -> bool:
    """Lists of pairs may be a shop's routes, or a job's operations with their alternatives. Only the names tell."""
    if name == "jobs" or _JOB.fullmatch(name) or subject(name) in ("routes", "downtime", "calendar", "precedences"):
        return False
    if not subject(name) and _names_jobs(value):
        return True
    routes = {str(key): route for key, route in items_of(value) if not is_scalar(route)}
    others = [key for key in routes if not (key.isdecimal() or _JOB.fullmatch(key))]
    if not routes or len(others) == len(routes) == 1 or any(subject(key) or STEP_NAME.fullmatch(key) for key in others):
        return False
    return all(are_pairs(route) or (isinstance(value, dict) and operations([route])) for route in routes.values())


def _are_job_shops(value: Any) -> bool:
    """Lists that all name the same machines, but in differing orders, are routes rather than alternatives."""
    if not isinstance(value, list) or not all(isinstance(shop, list) and shop for shop in value):
        return False
    if not all(are_pairs(route) for shop in value for route in shop):
        return False
    orders = [{tuple(str(machine) for machine, _ in route) for route in shop} for shop in value]
    return all(len(set(map(frozenset, own))) == 1 < len(own) for own in orders)


def _name(key: str | int, value: Any) -> str:
    own = (part for name, part in items_of(value) if name in ("name", "instance", "id") and is_scalar(part))
    return str(next(own, key) if isinstance(key, int) else key)


def _with_keys(instance: Any, shared: Record) -> Any:
    if not shared:
        return instance
    has_keys = isinstance(instance, dict) and any(subject(key) and not _JOB.fullmatch(key) for key in instance)
    return shared | (instance if has_keys else {"jobs": instance})
