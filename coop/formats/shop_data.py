"""From the numbers that a file holds to the problem that they pose."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from coop.errors import InputError
from coop.formats.text import counted
from coop.log import announce
from coop.problems import KINDS, FlowShop, JobShop, Objective, Problem, ReentrantShop
from coop.problems.objectives import unused_data
from coop.problems.ticks import Integers, Ticks
from coop.result import printable


class Reading(NamedTuple):
    """A problem, the layout that it was found in, and anything else that the user should know about the reading."""

    problem: Problem
    layout: str
    notes: tuple[str, ...] = ()

    def describe(self) -> str:
        problem = self.problem
        sizes = [counted(problem.jobs, "job"), counted(problem.machines, "machine")]
        if isinstance(problem, ReentrantShop):
            sizes.append(counted(problem.levels, "level"))
        summary = f"{problem.name}: {KINDS[problem.kind]}, {', '.join(sizes)}, {problem.objective} ({self.layout})"
        return "\n".join(map(printable, [summary, *(f"note: {note}" for note in self.notes)]))

    def log_notes(self) -> None:
        for note in self.notes:
            announce(printable(f"{self.problem.name}: {note}"))


@dataclass
class ShopData:
    """What every reader makes: operations job by job in route order, `lengths[job]` of them for each job."""

    layout: str
    machines: int
    lengths: Integers
    machine: Integers
    time: Ticks
    due_dates: Ticks | None = None
    weights: Ticks | None = None
    name: str = ""
    job_names: Sequence[str] | None = None
    machine_names: Sequence[str] | None = None
    notes: list[str] = field(default_factory=list)

    @classmethod
    def in_line(cls, layout: str, times: Ticks, levels: int = 1) -> "ShopData":
        """A shop whose jobs, a row of `times` each, pass down the machines in order, once per level."""
        jobs, steps = times.counts.shape
        machines = steps // levels
        machine = np.tile(np.arange(machines), jobs * levels)
        return cls(layout, machines, np.full(jobs, steps), machine, Ticks(times.counts.ravel(), times.decimals))

    @property
    def levels(self) -> int:
        """How often every job passes down the line of machines, or 0 if the routes are not like that."""
        levels, rest = divmod(int(self.lengths[0]), self.machines)
        alike = not rest and (self.lengths == self.lengths[0]).all()
        return levels if alike and (self.machine.reshape(-1, self.machines) == np.arange(self.machines)).all() else 0

    def reading(self, kind: str | None = None, objective: Objective | None = None) -> Reading:
        """Poses the shop as the given kind of problem, or else as the narrowest kind that its routes allow."""
        levels, notes = self.levels, list(self.notes)
        natural = "job" if not levels else "flow" if levels == 1 else "reentrant"
        kind = kind or natural
        if list(KINDS).index(kind) < list(KINDS).index(natural):
            raise InputError(f"the routes are those of a {KINDS[natural]}, so --problem {kind} does not fit")
        names: dict[str, Any] = {"name": self.name, "job_names": self.job_names, "machine_names": self.machine_names}
        if kind == "job":
            if objective not in (None, "makespan"):
                raise InputError(f"a job shop is solved for makespan only, not for {objective}")
            if self.due_dates or self.weights:
                notes.append("due dates and weights are not used: a job shop is solved for makespan")
            return Reading(JobShop(self._routes(), machines=self.machines, **names), self.layout, tuple(notes))

        shape = (-1, self.machines) if kind == "flow" else (-1, levels, self.machines)
        times = Ticks(self.time.counts.reshape(shape), self.time.decimals)
        build = FlowShop if kind == "flow" else ReentrantShop
        problem = build(times, due_dates=self.due_dates, weights=self.weights, objective=objective, **names)
        notes += unused_data(problem)
        if (
            problem.objective.endswith("tardiness")
            and problem.due_dates is not None
            and problem.due_dates.min() > problem.times.sum()
        ):
            notes.append("no job can be late; due dates must be in the unit of the times, counted from the start")
        return Reading(problem, self.layout, tuple(notes))

    def _routes(self) -> list[list[tuple[int, int | str]]]:
        times = self.time.counts.tolist()
        if self.time.decimals:
            times = [f"{count}e-{self.time.decimals}" for count in times]
        steps = list(zip(self.machine.tolist(), times, strict=True))
        ends = np.cumsum(self.lengths).tolist()
        return [steps[start:end] for start, end in zip([0, *ends], ends, strict=False)]
