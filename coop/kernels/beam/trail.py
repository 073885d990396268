"""The tree of steps that led to the living nodes. Their lines soon meet, so it stays small if the dead are swept."""

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.nodes import FRONT, Beam, copy_node, place, place_fixed_jobs
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import peek, poke

ROOT = -1


@inline
def trail_capacity(width: int, jobs: int) -> int:
    return 24 * width + 4 * jobs


@inline
def extend_trail(beam: Beam, node: int, parent: int, job: int, side: int) -> None:
    status = beam.status[0]
    step = status.trail_length
    poke(beam.trail, (step, 0), peek(beam.tips, parent))
    poke(beam.trail, (step, 1), 2 * job + side)
    poke(beam.tips, node, step)
    status.trail_length = step + 1


@inline
def make_trail_room(beam: Beam) -> None:
    """Sweeps until the next level fits; if the living steps alone are too many, it gives up some nodes."""
    status = beam.status[0]
    capacity = trail_capacity(status.width, len(beam.order))
    while status.trail_length + status.width > capacity:
        tips = beam.tips[status.first : status.first + status.alive]
        status.trail_length = sweep(beam.trail[: status.trail_length], tips, beam.scratch)
        if status.trail_length + status.width > capacity:
            status.alive, status.dropped = (status.alive + 1) // 2, 1


@kernel
def sweep(trail: NDArray[np.int32], tips: NDArray[np.int32], renumbered: NDArray[np.int32]) -> int:
    """Moves the steps that lead to the tips to the start of the trail, and returns how many they are."""
    for step in range(len(trail)):
        poke(renumbered, step, 0)
    for tip in tips:
        if tip != ROOT:
            poke(renumbered, tip, 1)
    for step in range(len(trail) - 1, -1, -1):
        if peek(renumbered, step) and peek(trail, (step, 0)) != ROOT:
            poke(renumbered, peek(trail, (step, 0)), 1)
    kept = 0
    for step in range(len(trail)):
        if peek(renumbered, step):
            before = peek(trail, (step, 0))
            poke(trail, (kept, 0), ROOT if before == ROOT else peek(renumbered, before))
            poke(trail, (kept, 1), peek(trail, (step, 1)))
            poke(renumbered, step, kept)
            kept += 1
    for index, tip in enumerate(tips):
        tips[index] = ROOT if tip == ROOT else peek(renumbered, tip)
    return kept


@kernel
def replay(beam: Beam, steps: int) -> None:
    """Works out the living nodes' rows from a swept trail, so that a checkpoint need not hold them.

    The trail lists the nodes' ancestors level by level, and they take turns in the two halves as they once did.
    """
    status = beam.status[0]
    depth = status.high - status.low - status.left
    half = status.width - status.first if depth % 2 else status.first
    place_fixed_jobs(beam, half)
    parents_from = level_from = ROOT
    for step in range(steps):
        before, move = beam.trail[step, 0], beam.trail[step, 1]
        if before >= level_from:
            parents_from, level_from, half = level_from, step, status.width - half
        copy_node(beam, half + step - level_from, status.width - half + before - parents_from)
        place(beam, half + step - level_from, move >> 1, move & 1)


@inline
def write_result(beam: Beam, node: int) -> bool:
    """Spells out a complete node's sequence. Returns whether it differs from the one the window was cut from."""
    status, trail = beam.status[0], beam.trail
    junction, step = status.low, beam.tips[node]
    while step != ROOT:
        junction += trail[step, 1] & 1 == FRONT
        step = trail[step, 0]
    front, back, step, differs = junction - 1, junction, beam.tips[node], False
    while step != ROOT:
        job, side = trail[step, 1] >> 1, trail[step, 1] & 1
        position = front if side == FRONT else back
        front, back = front - (side == FRONT), back + side
        beam.result[position] = job
        differs |= beam.order[position] != job
        step = trail[step, 0]
    return differs
