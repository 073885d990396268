"""What a Gantt chart shows of a schedule: its bars, its critical path and its late jobs."""

from typing import NamedTuple

import numpy as np

from coop.problems import Order, PermutationShop, Problem
from coop.problems.ticks import Integers

# Jobs take the hues in turn, in the order they start, and neighbours take different shades. Red means late.
JOB_COLOURS = (
    ("#8fb8de", "#b1cde8"),
    ("#93cca9", "#b7ddc6"),
    ("#f0cd70", "#f5dfa3"),
    ("#b9a4dc", "#d0c2e7"),
    ("#83ced2", "#addfe1"),
    ("#bfcf78", "#d5e0a6"),
    ("#aab6c3", "#c6ced7"),
)
LATE_COLOURS = ("#e8796f", "#f09d94")
CRITICAL_COLOUR = "#1b2430"

# Beyond so many jobs, neighbours share a hue: bands can be followed down the machines, where slivers would blur.
_MOST_BANDS = 35


class Timeline(NamedTuple):
    """Times are in ticks. The first four arrays are by operation, as in `problem.operations`."""

    job: Integers
    machine: Integers
    start: Integers
    end: Integers
    critical_path: list[int]
    completion: Integers  # By job, as are the rest.
    tardiness: Integers
    colours: list[str]


def timeline(problem: Problem, order: Order) -> Timeline:
    job, machine, time = problem.operations
    end = problem.ends(order)
    start = end - time
    lasts = np.flatnonzero(np.diff(job, append=problem.jobs))
    completion = end[lasts]
    tardiness = np.maximum(completion - (completion if problem.due_dates is None else problem.due_dates), 0)

    places = np.argsort(np.argsort(start[np.append(0, lasts[:-1] + 1)], kind="stable")).tolist()
    band = -(-problem.jobs // _MOST_BANDS)
    colours = [
        (LATE_COLOURS if late else JOB_COLOURS[place // band % len(JOB_COLOURS)])[place % 2]
        for place, late in zip(places, tardiness, strict=True)
    ]
    path = _critical_path(_machine_predecessors(problem, order), start, end)
    return Timeline(job, machine, start, end, path, completion, tardiness, colours)


def _machine_predecessors(problem: Problem, order: Order) -> Integers:
    """The operation before each on its machine, or -1."""
    machine = problem.operations.machine
    operations = order.astype(np.int64)
    if isinstance(problem, PermutationShop):
        operations = np.arange(len(machine)).reshape(problem.level_times.shape)[order].swapaxes(0, 1).ravel()
    queues = operations[np.argsort(machine[operations], kind="stable")]
    predecessors = np.full(len(machine), -1)
    predecessors[queues[1:]] = np.where(np.diff(machine[queues]) == 0, queues[:-1], -1)
    return predecessors


def _critical_path(predecessors: Integers, start: Integers, end: Integers) -> list[int]:
    """An unbroken chain from time 0 to the makespan: each operation waits for its machine, or else for its job."""
    path = [int(end.argmax())]
    while (time := start[path[-1]]) > 0:
        before = int(predecessors[path[-1]])
        path.append(before if before >= 0 and end[before] == time else path[-1] - 1)
    return path[::-1]
