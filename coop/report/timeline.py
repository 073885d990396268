"""What a Gantt chart shows of a schedule: its bars, setups and downtime, its critical path and its late jobs."""

from collections.abc import Sequence
from itertools import pairwise
from os.path import commonprefix
from typing import NamedTuple

import numpy as np

from coop.problems import Feature, Order, Problem
from coop.problems.general.from_plain import relaxed_shop
from coop.problems.objectives import MAKESPAN
from coop.problems.problem import Timetable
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
SETUP_COLOUR = "#5d6b7a"
BLOCKED_COLOUR = "#d9a066"
DOWNTIME_COLOUR = "#39434f"
NOW_COLOUR = "#1558d6"

# Beyond so many jobs, neighbours share a hue: bands can be followed down the machines, where slivers would blur.
_MOST_BANDS = 35


class Timeline(NamedTuple):
    """Times are in ticks. The first six arrays are by operation, as in `problem.operations`."""

    job: Integers
    machine: Integers
    start: Integers
    end: Integers
    setup_start: Integers
    setup: Integers
    critical_path: list[int]  # Empty where none is known.
    tardiness: Integers  # By job, as are the colours.
    colours: list[str]
    extent: tuple[int, int]  # Work that a new plan keeps may lie before time 0.
    downtime: Integers  # Rows of (machine, start, end), cut to the extent.
    now: int | None
    blocked: Integers  # Rows of (machine, start, end): a job has ended there, and cannot yet move on.


def timeline(problem: Problem, order: Order) -> Timeline:
    table = problem.decode(order)
    job, _, start, end = table[:4]
    lasts = np.flatnonzero(np.diff(job, append=problem.jobs))
    completion = end[lasts]
    tardiness = np.maximum(completion - (completion if problem.due_dates is None else problem.due_dates), 0)

    places = np.argsort(np.argsort(start[np.append(0, lasts[:-1] + 1)], kind="stable")).tolist()
    band = -(-problem.jobs // _MOST_BANDS)
    colours = [
        (LATE_COLOURS if late else JOB_COLOURS[place // band % len(JOB_COLOURS)])[place % 2]
        for place, late in zip(places, tardiness, strict=True)
    ]

    now, downtime = problem._now, problem._downtime
    extent = min(0, int(table.setup_start.min())), max(1, int(end.max()), now or 0)
    downtime = np.minimum(downtime[downtime[:, 1] < extent[1]], (problem.machines, extent[1], extent[1]))
    path = _critical_path(problem, order, table)
    return Timeline(*table, path, tardiness, colours, extent, downtime, now, _blocked(problem, table))


def _blocked(problem: Problem, table: Timetable) -> Integers:
    waits = (np.diff(table.job) == 0) & (table.start[1:] > table.end[:-1]) & (Feature.BLOCKING in problem.features)
    return np.column_stack([table.machine[:-1], table.end[:-1], table.start[1:]])[waits]


def telling_lengths(names: Sequence[str]) -> list[int]:
    """For each name, how many of its first letters tell it from the others. A chart cuts no name shorter."""
    shared = dict.fromkeys(names, 0)
    for pair in pairwise(sorted(names)):
        for name in pair:
            shared[name] = max(shared[name], len(commonprefix(pair)))  # noqa: RUF071 (these are no paths)
    return [shared[name] + 1 for name in names]


def _critical_path(problem: Problem, order: Order, table: Timetable) -> list[int]:
    """The chain that sets the makespan: each operation waits for its machine and setup, or else for its job.

    It goes back to time 0, to a release, to now, or to an operation that had started. Downtime would break the chain,
    and with another objective a general shop's makespan does not matter. With blocking or no-wait, an operation may
    be held up by a later machine, which no such chain shows.
    """
    if {Feature.BLOCKING, Feature.NO_WAIT, Feature.DOWNTIME} & set(problem.features):
        return []
    if problem.kind == "general" and problem.criterion is not MAKESPAN:
        return []
    arrays = relaxed_shop(problem).arrays
    on_machine, firsts = _machine_predecessors(problem, order, table.machine), arrays.first_operations
    precedences, started = arrays.precedences, set(arrays.operation[arrays.started[:, 0]].tolist())
    path = [int(table.end.argmax())]
    while (at := path[-1]) not in started and table.start[at] > 0:
        job, before = table.job[at], int(on_machine[at])
        awaited = firsts[precedences[precedences[:, 1] == job, 0] + 1] - 1 if at == firsts[job] else [at - 1]
        causes = [before] if before >= 0 and table.end[before] + table.setup[at] == table.start[at] else []
        causes += [int(each) for each in awaited if table.end[each] + arrays.transport[each] == table.start[at]]
        if not causes:
            break
        path.append(causes[0])
    return path[::-1]


def _machine_predecessors(problem: Problem, order: Order, machine: Integers) -> Integers:
    """The operation before each on its machine, or -1."""
    operations = problem._operation_order(order)
    queues = operations[np.argsort(machine[operations], kind="stable")]
    predecessors = np.full(len(machine), -1)
    predecessors[queues[1:]] = np.where(np.diff(machine[queues]) == 0, queues[:-1], -1)
    return predecessors
