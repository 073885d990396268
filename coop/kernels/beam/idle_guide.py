"""The idle guide, for the makespan of a blocking shop. Blocking ties the machines together, so all of them count.

    key = weighted mean of both fronts + a share of the open work + a penalty if the machines' bounds differ

The first jobs go to both ends in turn, and the rest to the front. Near an end, the machines at that end weigh more,
since the others have to wait for them anyway.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.classic_guides import ClassicTables, line_up_times
from coop.kernels.beam.levels import ready_to_expand
from coop.kernels.beam.nodes import BACK, BOUND, FRONT, ROW_LANES, WORD, Beam, floats, open_lanes, row_part
from coop.kernels.beam.selection import add_child, narrow
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import bits, convert, load_like, lowest_bit, maximum, peek, splat, store
from coop.kernels.structs import Status

_NODE_WORK, _MACHINE_WORK, _WORD_WORK = 40, 3, 3  # the last for a word of children on a machine


class IdleTuning(NamedTuple):
    filling: float = 0.3  # the share of a job's own time that counts against it, as idle time does in full
    tilt: float = 1.0  # of the machines' weights at an end
    tilt_jobs: float = 2.0  # for each machine: over how many jobs the tilt fades
    back_jobs: float = 0.6  # for each machine: how many go to the back
    imbalance: float = 1.0


@kernel
def advance(beam: Beam, tables: ClassicTables, tunings: NDArray[np.void], work: int) -> None:
    status, tuning = beam.status[0], tunings[0]
    until = status.work + work
    while ready_to_expand(beam, until):
        line_up_times(beam, tables)
        _expand(beam, tables, tuning, status.first + status.cursor)
        if status.found >= 2 * status.width:
            narrow(beam, status.width)
        status.cursor += 1
        status.work += _NODE_WORK + status.machines * (_MACHINE_WORK + _WORD_WORK * status.words)


@inline
def _side_and_tilts(beam: Beam, tuning: Status) -> tuple[int, float, float]:
    """The side that the next job goes to, its tilt, and the other side's."""
    status = beam.status[0]
    placed, suffix = status.high - status.low - status.left, len(beam.order) - status.high
    wanted = max(0, int(tuning.back_jobs * status.machines + 1) - suffix)
    backs, side = min(wanted, placed // 2), BACK if placed % 2 and placed // 2 < wanted else FRONT
    fading = 1 / (tuning.tilt_jobs * status.machines)
    front = tuning.tilt * max(0.0, 1 - (status.low + placed - backs + (side == FRONT)) * fading)
    back = tuning.tilt * max(0.0, 1 - (suffix + backs + (side == BACK)) * fading)
    return (side, front, back) if side == FRONT else (side, back, front)


@inline
def _expand(beam: Beam, tables: ClassicTables, tuning: Status, node: int) -> None:
    status, rows, machines = beam.status[0], beam.rows, beam.status[0].machines
    side, tilt, other_tilt = _side_and_tilts(beam, tuning)
    first, step = (0, 1) if side == FRONT else (machines - 1, -1)
    origin, level = peek(rows, (node, side, first)), peek(rows, (node, BOUND, 0))  # keep the floats small
    slope, base = 2 / max(machines - 1, 1), 0.0
    for turn in range(machines):
        machine = first + step * turn
        own, other = peek(rows, (node, side, machine)), peek(rows, (node, 1 - side, machine))
        base += (1 + other_tilt * (slope * turn - 1)) * other + (1 + tilt * (1 - slope * turn)) * origin
        base += (1 - tuning.filling) * (peek(rows, (node, BOUND, machine)) - own - other)
    penalty = tuning.imbalance / ((status.left + 2) * tuning.mean_time)

    for column in range(0, status.words * WORD, ROW_LANES):
        is_open = open_lanes(beam, node, column)
        if not is_open:
            continue
        left = bound = splat(row_part(beam, node, side, 0), origin)
        fronts = times = excesses = squares = floats(0)
        for turn in range(machines):
            machine = first + step * turn
            time = load_like(left, tables.times, (column // ROW_LANES, machine))
            left = maximum(left + time, peek(rows, (node, side, machine + step)) if turn + 1 < machines else 0)
            own = left - time + (peek(rows, (node, BOUND, machine)) - peek(rows, (node, side, machine)))
            excess, bound = convert(own - level, np.float32), maximum(bound, own)
            fronts += convert(left - origin, np.float32) * (1 + tilt * (1 - slope * turn))
            times, excesses, squares = times + convert(time, np.float32), excesses + excess, squares + excess * excess
        costs = fronts - times * (1 - tuning.filling) + (squares - excesses * excesses * (1 / machines)) * penalty
        keys = convert(costs, np.float64) + base if status.left > 1 else convert(bound, np.float64)
        store(tables.keys, 0, keys)
        chosen = is_open & bits((keys <= status.limit) & (bound < status.cutoff))
        while chosen:
            lane = lowest_bit(chosen)
            add_child(beam, status.found, peek(tables.keys, lane), node, column + lane, side)
            status.found += 1
            chosen &= chosen - 1
