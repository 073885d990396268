"""The values with which coop has beaten published ones. Like those, they are only ever shown."""

import csv
from functools import cache
from pathlib import Path

from coop.catalogue import published
from coop.log import warn
from coop.problems import Problem
from coop.proof import bound_fault

TABLE = Path(__file__).with_name("records.csv")


@cache
def own_records() -> dict[str, int]:
    """Their values, by fingerprint."""
    with TABLE.open(encoding="utf-8", newline="") as file:
        return {row["fingerprint"]: int(row["value"]) for row in csv.DictReader(file)}


def own_record(problem: Problem) -> int | float | None:
    """In the user's units."""
    entry = published.identify(problem)
    ticks = own_records().get(entry.fingerprint) if entry else None
    return None if ticks is None else problem.in_units(ticks)


def warn_of_false_bound(problem: Problem, bound: int | float) -> None:
    if text := bound_fault(bound, published.values(problem).best_known, own_record(problem)):
        warn(text)
