"""What a Gantt chart shows of a schedule: its bars, its critical path and its late jobs."""

from typing import NamedTuple

import numpy as np

from coop.problems import Order, PermutationShop, Problem
from coop.problems.ticks import Integers

# Jobs take these in turn, in the order they start. Red is kept for late jobs, and near-black for the critical path.
JOB_COLOURS = ("#8fb8de", "#a8d5ba", "#f3d78c", "#c3b1e1", "#8fd3d6", "#c9d68c", "#b7c1cc")
LATE_COLOURS = ("#e8796f", "#f4aaa0")
CRITICAL_COLOUR = "#1b2430"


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
    palettes = (LATE_COLOURS if late else JOB_COLOURS for late in tardiness)
    colours = [palette[place % len(palette)] for palette, place in zip(palettes, places, strict=True)]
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
