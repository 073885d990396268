"""Public benchmark instances and their published values, recognised by their numbers and never by a name."""

import csv
import hashlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coop.catalogue import taillard
from coop.problems import FlowShop, PermutationShop, Problem, Shop
from coop.problems.objectives import MAKESPAN

TABLE = Path(__file__).with_name("best_known.csv")


class Entry(NamedTuple):
    fingerprint: str
    collection: str
    name: str
    jobs: int
    machines: int
    objective: str
    value: int | None  # the best known
    bound: int | None  # the published lower bound


class Published(NamedTuple):
    """What the literature gives for an instance. It is only ever shown: the search and its proofs never use it."""

    best_known: int | float | None = None
    bound: int | float | None = None


def fingerprint(problem: Problem) -> str:
    """A hash of the objective, of a flow shop's variant, and of just those numbers that it depends on."""
    permutation = problem.no_overtaking
    digest = hashlib.sha256(f"{permutation} {problem.objective} {problem.value_decimals} {problem.jobs}".encode())
    arrays = [*problem.operations]
    if isinstance(problem, Shop) and problem.features:
        arrays = [*problem.arrays.given().values()]
        digest.update(f"{problem.features} {[array.shape for array in arrays]}".encode())
    if isinstance(problem, PermutationShop) and problem.features:
        digest.update(f"{problem.features} {problem.factories}".encode())
        arrays += [array for array in (problem.variant.releases, problem.variant.setups) if array is not None]
    if permutation or problem.criterion is not MAKESPAN:
        arrays += problem.cost_terms
    for array in arrays:
        digest.update(np.ascontiguousarray(array, "<i8").data)
    return digest.hexdigest()[:16]


@cache
def entries() -> dict[str, Entry]:
    with TABLE.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return {
        key: Entry(key, collection, name, int(jobs), int(machines), objective, _number(value), _number(bound))
        for key, collection, name, jobs, machines, objective, value, bound in rows
    }


def _number(cell: str) -> int | None:
    return int(cell) if cell else None


def identify(problem: Problem) -> Entry | None:
    # A large plant takes seconds to hash.
    if all((entry.jobs, entry.objective) != (problem.jobs, problem.objective) for entry in entries().values()):
        return None
    return entries().get(fingerprint(problem))


def best_known(problem: Problem) -> int | None:
    """In ticks."""
    entry = identify(problem)
    return entry.value if entry else None


def values(problem: Problem) -> Published:
    """The best-known value and the published lower bound, in the user's units."""
    entry = identify(problem)
    ticks = (entry.value, entry.bound) if entry else ()
    return Published(*(None if count is None else problem.in_units(count) for count in ticks))


def named(name: str) -> FlowShop | None:
    """An instance that needs no file: ta001 to ta120."""
    if name.lower() not in taillard.INSTANCES:
        return None
    jobs, machines, seed = taillard.INSTANCES[name.lower()]
    return FlowShop(taillard.flow_times(taillard.TaillardRandom(seed), jobs, machines), name=name.lower())
