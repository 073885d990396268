"""The data of one beam search pass, and what it means to place a job.

A pass reorders the jobs in `order[low:high]`. A node has some of them placed after the prefix, some before the
suffix, and the rest open. Open jobs are named by their column: a bit of the node's mask, a lane of the guide's table.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import by_class, inline
from coop.kernels.lanes import Vector, greatest, load_like, maximum, peek, poke, splat, store
from coop.kernels.permutation.shops import DUE, WEIGHT

# The rows of a node, each with a number per machine. A sum has only the first.
FRONT = 0  # when the machine finishes the jobs placed in front
BACK = 1  # how long it is from the machine's first job placed at the back to the end
BOUND = 2  # front + open work + back: no completion of the node is shorter
FRONT_IDLE = 3  # idle time in front; only the classic guides have this row
ENDS = 3  # in its place with setups: the job placed last on each side

ROW_LANES = 16  # rows are padded to a multiple of this
WORD_SHIFT = 5
WORD = 1 << WORD_SHIFT  # columns in a word of a mask

EXPANDING, GROWING, DONE = range(3)

STATUS = np.dtype(
    [
        (name, np.int64)
        for name in (
            "machines",
            "low",
            "high",
            "width",
            "cutoff",  # only values below this are of interest
            "phase",
            "left",  # open jobs in each node of this level
            "words",  # of a mask that are in use
            "first",  # this level's nodes are first to first + alive - 1; the next level takes the other half
            "alive",
            "cursor",  # how many nodes have been expanded, or how many children grown
            "found",  # children chosen so far
            "dropped",  # whether any child was lost for want of width, so that the pass proves nothing
            "trail_length",
            "value",  # of `result`, or the cutoff if the pass found nothing
            "work",
        )
    ]
    + [("limit", np.float64)]  # a child whose key is above this cannot make the next level
)


class Beam(NamedTuple):
    status: NDArray[np.void]
    times: NDArray[Any]  # [job, machine], in the rows' type
    loads: NDArray[Any]  # [machine]: its total time
    terms: NDArray[np.int64]  # [DUE | WEIGHT, job]; empty but for tardiness
    setups: NDArray[Any]  # [job before, job after, machine], with a last job that stands for none; or empty
    order: NDArray[np.int32]  # the sequence that the window is cut from
    result: NDArray[np.int32]
    columns: NDArray[np.int32]  # the job in each column
    rows: NDArray[Any]  # [node, row, machine]
    masks: NDArray[np.uint32]  # [node, word]: the open columns
    costs: NDArray[np.int64]  # [node]: the cost of the placed jobs, or the makespan once complete
    tips: NDArray[np.int32]  # [node]: its last step in `trail`
    trail: NDArray[np.int32]  # [step, 2]: the step before, and 2 * job + side
    keys: NDArray[np.float64]  # [child]: the guide's value; lower is better
    children: NDArray[np.int32]  # [child, 2]: the parent node, and 2 * column + side
    scratch: NDArray[np.int32]  # as long as the trail
    pause: NDArray[np.int64]  # one number: the pass goes no further while its nodes have so few open jobs


class BlockingBeam(Beam):
    """For a shop in which a job holds its machine until the next is free."""

    __slots__ = ()


class SetupBeam(Beam):
    """For the makespan with setups. A node's bound counts only those between the jobs placed on one side."""

    __slots__ = ()


has_setups = by_class({SetupBeam: lambda beam: True, Beam: lambda beam: False})


@inline
def sums_costs(beam: Beam) -> bool:
    return beam.rows.shape[1] == 1


@inline
def has_due_dates(beam: Beam) -> bool:
    return beam.terms.shape[1] > 0


@inline
def floats(value: float) -> Vector:
    """A vector of ROW_LANES float32."""
    return splat(np.float32, value)


@inline
def row_part(beam: Beam, node: int, row: int, machine: int) -> Vector:
    """ROW_LANES numbers of a row, starting at a machine."""
    return load_like(floats(0), beam.rows, (node, row, machine))


@inline
def open_lanes(beam: Beam, node: int, column: int) -> int:
    """A bit for each of ROW_LANES columns, starting at one: whether the node has it open."""
    return peek(beam.masks, (node, column >> WORD_SHIFT)) >> (column & (WORD - 1)) & ((1 << ROW_LANES) - 1)


@inline
def makespan_bound(beam: Beam, node: int) -> int:
    largest = row_part(beam, node, BOUND, 0)
    for machine in range(ROW_LANES, beam.rows.shape[2], ROW_LANES):
        largest = maximum(largest, row_part(beam, node, BOUND, machine))
    return greatest(largest)


@inline
def complete_makespan(beam: Beam, node: int) -> int:
    """Of a node with no open jobs."""
    if not has_setups(beam):
        return makespan_bound(beam, node)
    front, back, makespan = peek(beam.rows, (node, ENDS, FRONT)), peek(beam.rows, (node, ENDS, BACK)), 0
    for machine in range(beam.status[0].machines):
        makespan = max(makespan, peek(beam.rows, (node, BOUND, machine)) + peek(beam.setups, (front, back, machine)))
    return makespan


@inline
def setup(beam: Beam, side: int, neighbour: int, job: int, machine: int) -> int:
    """Between a job and the one placed before it on the same side."""
    return peek(beam.setups, (neighbour, job, machine) if side == FRONT else (job, neighbour, machine))


@inline
def copy_node(beam: Beam, target: int, source: int) -> None:
    for row in range(beam.rows.shape[1]):
        for machine in range(0, beam.rows.shape[2], ROW_LANES):
            store(beam.rows, (target, row, machine), row_part(beam, source, row, machine))
    for word in range(0, beam.status[0].words):
        poke(beam.masks, (target, word), peek(beam.masks, (source, word)))
    poke(beam.costs, target, peek(beam.costs, source))


def _place_plain(beam: Beam, node: int, job: int, side: int) -> None:
    """Adds a job to one side. The back is the front of the mirrored shop: its machines run from last to first."""
    rows, machines = beam.rows, beam.status[0].machines
    end = 0
    if sums_costs(beam):
        for machine in range(machines):
            end = max(end, peek(rows, (node, FRONT, machine))) + peek(beam.times, (job, machine))
            poke(rows, (node, FRONT, machine), end)
        cost = end
        if has_due_dates(beam):
            cost = peek(beam.terms, (WEIGHT, job)) * max(end - peek(beam.terms, (DUE, job)), 0)
        poke(beam.costs, node, peek(beam.costs, node) + cost)
        return
    tracks_idle = side == FRONT and rows.shape[1] > FRONT_IDLE
    for step in range(machines):
        machine = step if side == FRONT else machines - 1 - step
        free = peek(rows, (node, side, machine))
        start = max(end, free)
        end = start + peek(beam.times, (job, machine))
        poke(rows, (node, side, machine), end)
        poke(rows, (node, BOUND, machine), peek(rows, (node, BOUND, machine)) + start - free)
        if tracks_idle:
            poke(rows, (node, FRONT_IDLE, machine), peek(rows, (node, FRONT_IDLE, machine)) + start - free)


def _place_blocking(beam: Beam, node: int, job: int, side: int) -> None:
    rows, machines = beam.rows, beam.status[0].machines
    first, step = (0, 1) if side == FRONT else (machines - 1, -1)
    left = peek(rows, (node, side, first))  # when the job left the machine before
    for turn in range(machines):
        machine = first + step * turn
        free, time = peek(rows, (node, side, machine)), peek(beam.times, (job, machine))
        left = max(left + time, peek(rows, (node, side, machine + step)) if turn + 1 < machines else 0)
        poke(rows, (node, side, machine), left)
        poke(rows, (node, BOUND, machine), peek(rows, (node, BOUND, machine)) + left - free - time)


def _place_with_setups(beam: Beam, node: int, job: int, side: int) -> None:
    rows, machines = beam.rows, beam.status[0].machines
    neighbour, end = peek(rows, (node, ENDS, side)), 0
    for step in range(machines):
        machine = step if side == FRONT else machines - 1 - step
        free = peek(rows, (node, side, machine))
        start = max(end, free + setup(beam, side, neighbour, job, machine))
        end = start + peek(beam.times, (job, machine))
        poke(rows, (node, side, machine), end)
        poke(rows, (node, BOUND, machine), peek(rows, (node, BOUND, machine)) + start - free)
    poke(rows, (node, ENDS, side), job)


place = by_class({BlockingBeam: _place_blocking, SetupBeam: _place_with_setups, Beam: _place_plain})


@inline
def place_fixed_jobs(beam: Beam, node: int) -> None:
    """Makes a node's rows and cost those of the root, where the whole window is open."""
    status, rows, order = beam.status[0], beam.rows, beam.order
    beam.costs[node] = 0
    for row in range(rows.shape[1]):
        for machine in range(status.machines):
            rows[node, row, machine] = 0
    if has_setups(beam):
        rows[node, ENDS, FRONT] = rows[node, ENDS, BACK] = len(order)
    for position in range(status.low):
        place(beam, node, order[position], FRONT)
    if not sums_costs(beam):
        for position in range(len(order) - 1, status.high - 1, -1):
            place(beam, node, order[position], BACK)
        for machine in range(status.machines):
            rows[node, BOUND, machine] += beam.loads[machine]
