"""The tree of steps that led to the living nodes. Their lines soon meet, so it stays small if the dead are swept."""

from coop.kernels.beam.nodes import FRONT, Beam
from coop.kernels.jit import inline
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
    """Sweeps away dead steps until the next level fits; if the living alone are too many, it gives some up."""
    status, trail, renumbered = beam.status[0], beam.trail, beam.scratch
    capacity = trail_capacity(status.width, len(beam.order))
    while status.trail_length + status.width > capacity:
        for step in range(status.trail_length):
            poke(renumbered, step, 0)
        for node in range(status.first, status.first + status.alive):
            poke(renumbered, peek(beam.tips, node), 1)
        for step in range(status.trail_length - 1, -1, -1):
            if peek(renumbered, step) and peek(trail, (step, 0)) != ROOT:
                poke(renumbered, peek(trail, (step, 0)), 1)
        kept = 0
        for step in range(status.trail_length):
            if peek(renumbered, step):
                before = peek(trail, (step, 0))
                poke(trail, (kept, 0), ROOT if before == ROOT else peek(renumbered, before))
                poke(trail, (kept, 1), peek(trail, (step, 1)))
                poke(renumbered, step, kept)
                kept += 1
        for node in range(status.first, status.first + status.alive):
            poke(beam.tips, node, peek(renumbered, peek(beam.tips, node)))
        status.work += 3 * status.trail_length
        status.trail_length = kept
        if kept + status.width > capacity:
            status.alive, status.dropped = (status.alive + 1) // 2, 1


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
