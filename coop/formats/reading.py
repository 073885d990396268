"""A problem as it was read, and the lines that tell the user what was understood."""

from collections.abc import Sequence
from typing import NamedTuple

from coop.log import announce
from coop.messages import counted, printable
from coop.problems import KINDS, Feature, Problem, ReentrantShop
from coop.problems.variant_names import variant_words


class ColumnReading(NamedTuple):
    """How one column was read; or a whole sheet, if `column` is empty."""

    place: str
    holds: str
    column: str
    read_as: str


class _Summary(NamedTuple):
    problem: Problem
    layout: str
    notes: tuple[str, ...] = ()
    job_noun: str = "job"


class Reading(_Summary):
    """A problem, the layout that it was found in, and anything else that the user should know about the reading."""

    columns: Sequence[ColumnReading] = ()  # Not a field, as programs unpack the other four.

    def describe(self) -> str:
        problem = self.problem
        content = _general(problem, self.job_noun) if problem.kind == "general" else _plain(problem)
        summary = f"{problem.name}: {KINDS[problem.kind]}, {content} ({self.layout})"
        return "\n".join(map(printable, [summary, *(f"note: {note}" for note in self.notes)]))

    def log_notes(self) -> None:
        for note in self.notes:
            announce(printable(f"{self.problem.name}: {note}"))


def _plain(problem: Problem) -> str:
    sizes = [counted(problem.jobs, "job"), counted(problem.machines, "machine")]
    if isinstance(problem, ReentrantShop):
        sizes.append(counted(problem.levels, "level"))
    return ", ".join([*sizes, *variant_words(problem), problem.objective])


def _general(shop: Problem, job_noun: str) -> str:
    machines = counted(shop.machines, "machine")
    if any(shop.centres):
        centres = len(set(shop.centres) - {None}) + shop.centres.count(None)
        machines = f"{counted(centres, 'work centre')} with {machines}"
    features = ["alternative machines" if name is Feature.ALTERNATIVES else name for name in shop.features]
    parts = [counted(shop.jobs, job_noun), machines, *features, *(["a calendar"] if shop.calendar else [])]
    return f"{', '.join(parts)}; minimising {shop.objective.replace('-', ' ')}"
