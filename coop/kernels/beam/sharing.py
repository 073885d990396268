"""Takes nodes out of a paused pass of the path guide over all jobs, and puts other ranks' nodes in.

Such a pass keeps each node's jobs, in the order of placing, in a table of paths as they were at the last pause. The
trail holds only the steps since then, and begins with a step for each node that names its row of the table.
"""

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.levels import start_level
from coop.kernels.beam.nodes import (
    FRONT,
    WORD,
    WORD_SHIFT,
    Beam,
    complete_makespan,
    place,
    place_fixed_jobs,
    sums_costs,
)
from coop.kernels.beam.trail import ROOT
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import load, lowest_bit, peek, poke, store

Paths = NDArray[np.uint16]  # [node, depth], padded to whole vectors

_NODE_WORK, _STEP_WORK, _COPY_WORK = 10, 4, 1 / 16  # of a path: a new step is traced, and an old one copied
_JOB_WORK, _WORD_WORK = 3, 5  # of a mask


@inline
def side_at(beam: Beam, depth: int) -> int:
    return FRONT if sums_costs(beam) else depth & 1


@kernel
def extend_paths(beam: Beam, old: Paths, old_depth: int, new: Paths) -> None:
    """Writes the living nodes' paths to `new`."""
    status, trail = beam.status[0], beam.trail
    depth = len(beam.order) - status.left
    for index in range(status.alive):
        origin = tip = peek(beam.tips, status.first + index)
        for _ in range(depth - old_depth):
            origin = peek(trail, (origin, 0))
        for position in range(0, old_depth, WORD):
            store(new, (index, position), load(old, (peek(trail, (origin, 1)), position)))
        for position in range(depth - 1, old_depth - 1, -1):
            poke(new, (index, position), peek(trail, (tip, 1)) >> 1)
            tip = peek(trail, (tip, 0))
    status.work += status.alive * (_NODE_WORK + _STEP_WORK * (depth - old_depth) + int(depth * _COPY_WORK))


@kernel
def replay_paths(beam: Beam, paths: Paths, depth: int) -> None:
    """Works out the living nodes' rows and costs."""
    status = beam.status[0]
    for index in range(status.alive):
        place_fixed_jobs(beam, status.first + index)
        for position in range(depth):
            place(beam, status.first + index, paths[index, position], side_at(beam, position))


@kernel
def resume_level(beam: Beam, paths: Paths, newcomers: NDArray[np.int64], columns_of: NDArray[np.int64]) -> None:
    """Makes the newcomers' masks from their paths, and a new trail for all nodes. `columns_of` is scratch."""
    status, masks, jobs = beam.status[0], beam.masks, len(beam.order)
    depth, nodes = jobs - status.left, range(status.first, status.first + status.alive)
    for index in newcomers:
        for word in range(status.words):
            masks[status.first + index, word] = 0
    _assign_columns(beam, paths, newcomers, columns_of)
    for index in newcomers:
        for word in range(status.words):
            masks[status.first + index, word] = beam.scratch[word]
        for position in range(depth):
            column = peek(columns_of, peek(paths, (index, position)))
            if column >= 0:
                at = status.first + index, column >> WORD_SHIFT
                poke(masks, at, peek(masks, at) & ~(1 << (column & (WORD - 1))))
    for index, node in enumerate(nodes):
        beam.tips[node], beam.trail[index, 0], beam.trail[index, 1] = index, ROOT, index
    status.trail_length, status.dropped = status.alive, 1
    status.work += _JOB_WORK * len(newcomers) * depth + _WORD_WORK * status.alive * status.words
    start_level(beam)


@inline
def _assign_columns(beam: Beam, paths: Paths, newcomers: NDArray[np.int64], columns_of: NDArray[np.int64]) -> None:
    """Gives a column to each job that some node has open, and -1 to the others. Leaves their mask in `scratch`."""
    status, masks, used, jobs = beam.status[0], beam.masks, beam.scratch, len(beam.order)
    nodes = range(status.first, status.first + status.alive)
    for job in range(jobs):  # for now: -1 less the number of newcomers that have it open
        columns_of[job] = -1 - len(newcomers)
    for index in newcomers:
        for position in range(jobs - status.left):
            job = peek(paths, (index, position))
            poke(columns_of, job, peek(columns_of, job) + 1)
    for word in range(masks.shape[1]):
        union = 0
        for node in nodes if word < status.words else range(0):
            union |= peek(masks, (node, word))
        used[word] = union
        while union:
            columns_of[beam.columns[word * WORD + lowest_bit(union)]] = word * WORD + lowest_bit(union)
            union &= union - 1
    word = 0
    for job in range(jobs):
        if columns_of[job] < -1:
            while used[word] == -1:
                word += 1
            if word == status.words:
                for node in nodes:
                    poke(masks, (node, word), 0)
                status.words += 1
            column = columns_of[job] = word * WORD + lowest_bit(~used[word])
            beam.columns[column] = job
            used[word] |= 1 << (column & (WORD - 1))


@kernel
def complete_best(beam: Beam, paths: Paths) -> None:
    """Places every node's last open job, and makes the best sequence the pass's result."""
    status, jobs = beam.status[0], len(beam.order)
    status.value = status.cutoff
    for index in range(status.alive):
        node, word = status.first + index, 0
        while not beam.masks[node, word]:
            word += 1
        job = paths[index, jobs - 1] = beam.columns[word * WORD + lowest_bit(beam.masks[node, word])]
        place(beam, node, job, side_at(beam, jobs - 1))
        value = beam.costs[node] if sums_costs(beam) else complete_makespan(beam, node)
        if value < status.value:
            status.value = value
            for depth in range(jobs):
                from_end = depth if sums_costs(beam) else depth // 2
                beam.result[from_end if side_at(beam, depth) == FRONT else jobs - 1 - from_end] = paths[index, depth]
