"""Routes that JSON gives as precedences between operations, which are numbered across the whole shop."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

from coop.errors import InputError
from coop.formats.tables.headings import as_written, named_by_user, role, suggests, words
from coop.formats.tables.json_pairs import are_pairs
from coop.formats.tables.json_records import Record
from coop.formats.tables.json_values import as_cells, is_scalar
from coop.formats.tables.sheets import subject
from coop.messages import listed, quoted

_FIRST = re.compile(r"(\w+ )?(before|from|first|source|src|prev(ious)?|pred(ecessor)?)( \w+)?", re.IGNORECASE)
_SECOND = re.compile(r"(\w+ )?(after|to|second|target|dst|next|succ(essor)?)( \w+)?", re.IGNORECASE)
_OPTION = ("option", "alternative", "mode")


class Arc(NamedTuple):
    before: str
    after: str
    job: str = ""


class Linked(NamedTuple):
    records: list[Record]  # Each with its job and step.
    keys: list[str]  # Those of the document that gave precedences.
    notes: list[str]


def linked(records: Sequence[Any], parts: Record) -> Linked | None:
    """None unless there are precedences, and they are between these operations rather than between their jobs."""
    if not all(isinstance(record, dict) for record in records):
        return None
    columns = list(dict.fromkeys(key for record in records for key in record))
    inline = [key for key in columns if role(key) in ("predecessors", "successors")]
    lists = {key: arcs for key, value in parts.items() if (arcs := _arcs_under(key, value))}
    if not inline and not lists:
        return None
    job_key = next((key for key in columns if role(key) == "job"), "")
    jobs = _cells(records, job_key)
    for id_key in (key for wanted in ("identity", "step") for key in columns if role(key) == wanted):
        ids = _cells(records, id_key)
        arcs = [arc for own in lists.values() for arc in own]
        named = {end for arc in arcs for end in arc[:2]}
        for key in inline:
            own = _arcs_of(key, ids, [record.get(key) for record in records])
            named |= {arc.after if role(key) == "successors" else arc.before for arc in own}
            arcs += own
        if _join_operations(arcs, named, ids, jobs, is_step=role(id_key) == "step" or any(map(_is_option, columns))):
            dropped = {job_key, id_key, *inline}
            kept = [key for key in columns if key not in dropped and role(key) != "step" and not _is_option(key)]
            notes = [note for key in lists for note in _unused(key, parts[key])]
            places = _places(dict(zip(ids, jobs, strict=True)), arcs, any(suggests(key, "due") for key in kept), notes)
            headings = job_key or "job", named_by_user("step", as_written(id_key)), "predecessors"
            routes = [
                dict(zip(headings, places[name], strict=False)) | {key: record[key] for key in kept if key in record}
                for name, record in zip(ids, records, strict=True)
            ]
            return Linked(routes, list(lists), notes)
    return None


def _cells(records: Sequence[Record], key: str) -> list[str]:
    return as_cells([record.get(key) for record in records])


def _is_option(key: str) -> bool:
    return as_written(key).lower() in _OPTION


def _end_keys(record: Record) -> list[str]:
    """Of the operation before and the one after."""
    before = next((key for key in record if _FIRST.fullmatch(" ".join(words(key)))), None)
    after = next((key for key in record if _SECOND.fullmatch(" ".join(words(key)))), None)
    return [before, after] if before and after else []


def _arcs_under(key: str, value: Any) -> list[Arc]:
    if subject(key) != "precedences" and role(key) != "successors" and words(key.lower()) not in (["arcs"], ["edges"]):
        return []
    if are_pairs(value):
        return [Arc(*as_cells(pair)) for pair in value]
    if isinstance(value, dict):
        return _arcs_of(key, list(value), list(value.values())) if "cessor" in key.lower() else []
    if not isinstance(value, list) or not value or not all(isinstance(record, dict) for record in value):
        return []
    keys = _end_keys(value[0])
    job_key = next((key for key in value[0] if role(key) == "job"), "")
    return list(map(Arc, *(_cells(value, key) for key in (*keys, job_key)))) if keys else []


def _arcs_of(key: str, ids: Sequence[str], values: Sequence[Any]) -> list[Arc]:
    """From each operation's predecessors or successors."""
    pairs = [
        (own, other)
        for own, value in zip(ids, values, strict=True)
        for other in as_cells([value] if is_scalar(value) else list(value))
        if other not in ("", "-1")
    ]
    return [Arc(own, other) if role(key) == "successors" else Arc(other, own) for own, other in pairs]


def _unused(key: str, value: Any) -> list[str]:
    records = [record for record in value if isinstance(record, dict)] if isinstance(value, list) else []
    names = dict.fromkeys(name for record in records for name in record if role(name) != "job")
    unused = [name for name in names if name not in _end_keys(records[0])]
    return [f"key {quoted(key)}: columns not used: {listed(unused)}"] if unused else []


def _join_operations(
    arcs: Sequence[Arc], named: set[str], ids: Sequence[str], jobs: Sequence[str], is_step: bool
) -> bool:
    """`named` holds what the precedences spell out, so not the record that one stands in."""
    if "" in ids or named.isdisjoint(ids) or len(set(zip(ids, jobs, strict=True))) > len(set(ids)):
        return False
    if not any(jobs):  # Rows with a name each are jobs of one step, which may wait for each other as they are.
        return is_step or any(arc.job for arc in arcs)
    if not named <= set(jobs) or any(arc.job for arc in arcs):
        return True
    job_of = dict(zip(ids, jobs, strict=True))  # The names fit both, so see whether they give whole routes.
    within = sum(arc.before in job_of and job_of[arc.before] == job_of.get(arc.after) for arc in arcs)
    return 0 < within >= len(job_of) - len(set(jobs))


def _places(job_of: dict[str, str], arcs: Sequence[Arc], has_due_dates: bool, notes: list[str]) -> dict[str, list[Any]]:
    """Each operation's job, its step, and any jobs that it waits for. Each unbranched chain of them is a job."""
    earlier = _predecessors(job_of, arcs)
    chains = _chains(earlier, job_of)
    labels = {end: arc.job for arc in arcs for end in arc[:2]} | {name: job for name, job in job_of.items() if job}
    names = [labels.get(chain[0]) or f"operation {chain[0]}" for chain in chains]
    if branching := [name for name, count in Counter(names).items() if count > 1]:
        cause = f"the operations of the jobs {listed(branching)} are not in one line"
        if has_due_dates:
            raise InputError(f"{cause}; with due dates, make each branch a job of its own")
        notes.append(f"{cause}, so each branch is a job of its own, named by its first operation")
        split = set(branching)
        names = [f"{name}/{chain[0]}" if name in split else name for name, chain in zip(names, chains, strict=True)]
    name_of = {operation: name for name, chain in zip(names, chains, strict=True) for operation in chain}
    places: dict[str, list[Any]] = {}
    for name, chain in zip(names, chains, strict=True):
        places |= {operation: [name, step] for step, operation in enumerate(chain, 1)}
        if earlier[chain[0]]:
            places[chain[0]].append([name_of[operation] for operation in earlier[chain[0]]])
    return places


def _predecessors(job_of: dict[str, str], arcs: Sequence[Arc]) -> dict[str, list[str]]:
    """If no precedence lies within a job, its operations go in the order in which they are listed."""
    if unknown := [end for arc in arcs for end in arc[:2] if end not in job_of]:
        raise InputError(f"a precedence names {quoted(unknown[0])}, which is no operation")
    pairs = [arc[:2] for arc in arcs]
    if all(job_of.values()) and all(job_of[before] != job_of[after] for before, after in pairs):
        routes = defaultdict(list)
        for operation, job in job_of.items():
            routes[job].append(operation)
        pairs += [pair for route in routes.values() for pair in pairwise(route)]
    earlier: dict[str, list[str]] = {operation: [] for operation in job_of}
    for before, after in dict.fromkeys(pairs):
        earlier[after].append(before)
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError as error:
        raise InputError(f"these operations wait for each other: {listed(error.args[1][1:])}") from None
    return earlier


def _chains(earlier: dict[str, list[str]], job_of: dict[str, str]) -> list[list[str]]:
    successors = Counter(before for others in earlier.values() for before in others)
    following = {
        others[0]: operation
        for operation, others in earlier.items()
        if len(others) == 1 == successors[others[0]] and job_of[others[0]] == job_of[operation]
    }
    later = set(following.values())
    chains = [[operation] for operation in earlier if operation not in later]
    for chain in chains:
        while chain[-1] in following:
            chain.append(following[chain[-1]])
    return chains
