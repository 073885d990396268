"""Public benchmark instances and their best-known values, recognised by their numbers and never by a name."""

import csv
import hashlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from coop.catalogue import taillard
from coop.problems import FlowShop, PermutationShop, Problem

TABLE = Path(__file__).with_name("best_known.csv")


class Entry(NamedTuple):
    fingerprint: str
    collection: str
    name: str
    jobs: int
    machines: int
    objective: str
    value: int | None


def fingerprint(problem: Problem) -> str:
    """A hash of the objective and of just those numbers that it depends on."""
    permutation = isinstance(problem, PermutationShop)
    digest = hashlib.sha256(f"{permutation} {problem.objective} {problem.value_decimals} {problem.jobs}".encode())
    for array in (*problem.operations, *(problem.cost_terms if isinstance(problem, PermutationShop) else ())):
        digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()[:16]


@cache
def entries() -> dict[str, Entry]:
    with TABLE.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return {
        key: Entry(key, collection, name, int(jobs), int(machines), objective, int(value) if value else None)
        for key, collection, name, jobs, machines, objective, value in rows
    }


def identify(problem: Problem) -> Entry | None:
    return entries().get(fingerprint(problem))


def best_known(problem: Problem) -> int | None:
    """In ticks."""
    entry = identify(problem)
    return entry.value if entry else None


def best_known_value(problem: Problem) -> int | float | None:
    """In the user's units."""
    ticks = best_known(problem)
    return None if ticks is None else problem.in_units(ticks)


def named(name: str) -> FlowShop | None:
    """An instance that needs no file: ta001 to ta120."""
    if name.lower() not in taillard.INSTANCES:
        return None
    jobs, machines, seed = taillard.INSTANCES[name.lower()]
    return FlowShop(taillard.flow_times(taillard.TaillardRandom(seed), jobs, machines), name=name.lower())
