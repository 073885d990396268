"""The two makespan guides of Libralesso, Focke, Secardin and Jost (2022), with their choice of side.

With LB a child's bound, UB the cutoff, and W the sum over both sides and all machines of idle time / front:

    walpha = alpha LB + (1 - alpha) W LB,  alpha the share of jobs placed
    gap    = LB / g + g W,                 g = (UB - LB) / UB

Keys are float64, because near the optimum g W is far below the last digit of LB / g in a float32.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.levels import ready_to_expand
from coop.kernels.beam.nodes import (
    BACK,
    BOUND,
    FRONT,
    FRONT_IDLE,
    ROW_LANES,
    WORD,
    Beam,
    floats,
    open_lanes,
    row_part,
)
from coop.kernels.beam.selection import add_child, narrow
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import (
    Vector,
    bit_count,
    bits,
    convert,
    load_like,
    lowest_bit,
    mask_of,
    maximum,
    peek,
    poke,
    splat,
    store,
    total,
    where,
)

_NODE_WORK, _MACHINE_WORK, _WORD_WORK = 80, 2, 10  # the last for a word of children on a machine


class ClassicTables(NamedTuple):
    """Scratch space. Columns come in groups of ROW_LANES."""

    words: NDArray[np.int64]  # [1]: of the masks when `times` was filled
    times: NDArray[Any]  # [group, machine, lane]
    bounds: NDArray[Any]  # [side, column]: of the current parent's children
    keys: NDArray[np.float64]  # [lane]


@kernel
def advance(beam: Beam, tables: ClassicTables, by_gap: bool, work: int) -> None:
    status = beam.status[0]
    until = status.work + work
    while ready_to_expand(beam, until):
        line_up_times(beam, tables)
        node = status.first + status.cursor
        _add_children(beam, tables, node, _tighter_side(beam, tables, node), by_gap)
        if status.found >= 2 * status.width:
            narrow(beam, status.width)
        status.cursor += 1
        status.work += _NODE_WORK + status.machines * (_MACHINE_WORK + _WORD_WORK * status.words)


@inline
def line_up_times(beam: Beam, tables: ClassicTables) -> None:
    status = beam.status[0]
    if tables.words[0] != status.words:
        tables.words[0] = status.words
        for column in range(status.words * WORD):
            for machine in range(status.machines):
                time = peek(beam.times, (beam.columns[column], machine))
                poke(tables.times, (column // ROW_LANES, machine, column % ROW_LANES), time)


@inline
def _open_mask(beam: Beam, node: int, column: int) -> Vector:
    return mask_of(floats(0), open_lanes(beam, node, column))


@inline
def _tighter_side(beam: Beam, tables: ClassicTables, node: int) -> int:
    """Bounds the children on both sides. Picks the side where fewer survive, or else where their bounds are higher."""
    status = beam.status[0]
    zero = splat(row_part(beam, node, FRONT, 0), 0)
    front_lead, bound_lead = 0, floats(0)
    for column in range(0, status.words * WORD, ROW_LANES):
        group, front_end, back_end, front_bound, back_bound = column // ROW_LANES, zero, zero, zero, zero
        for machine in range(status.machines):
            front_end, front_bound = _step(beam, tables, node, FRONT, group, machine, front_end, front_bound)
            mirrored = status.machines - 1 - machine
            back_end, back_bound = _step(beam, tables, node, BACK, group, mirrored, back_end, back_bound)
        store(tables.bounds, (FRONT, column), front_bound)
        store(tables.bounds, (BACK, column), back_bound)
        is_open = _open_mask(beam, node, column)
        fronts, backs = is_open & (front_bound < status.cutoff), is_open & (back_bound < status.cutoff)
        front_lead += bit_count(bits(fronts)) - bit_count(bits(backs))
        bound_lead += convert(where(fronts, front_bound, 0) - where(backs, back_bound, 0), np.float32)
    placed = status.high - status.low - status.left
    if placed < 2:  # an empty side adds nothing to W, so the guides would favour leaving it empty
        return FRONT if placed == 0 else BACK
    return FRONT if front_lead < 0 or (front_lead == 0 and total(bound_lead) > 0) else BACK


@inline
def _step(
    beam: Beam, tables: ClassicTables, node: int, side: int, group: int, machine: int, end: Vector, bound: Vector
) -> tuple[Vector, Vector]:
    free = peek(beam.rows, (node, side, machine))
    start = maximum(end, free)
    bound = maximum(bound, start + (peek(beam.rows, (node, BOUND, machine)) - free))
    return start + load_like(end, tables.times, (group, machine)), bound


@inline
def _idle(beam: Beam, node: int, side: int, machine: int) -> int:
    in_front = peek(beam.rows, (node, FRONT_IDLE, machine))
    return in_front if side == FRONT else peek(beam.rows, (node, BOUND, machine)) - peek(beam.loads, machine) - in_front


@inline
def _add_children(beam: Beam, tables: ClassicTables, node: int, side: int, by_gap: bool) -> None:
    status, rows = beam.status[0], beam.rows
    other_side = floats(0)
    for machine in range(0, status.machines, ROW_LANES):
        idle = row_part(beam, node, FRONT_IDLE, machine)
        if side == FRONT:
            idle = row_part(beam, node, BOUND, machine) - load_like(idle, beam.loads, machine) - idle
        length = maximum(row_part(beam, node, 1 - side, machine), 1)
        other_side += convert(idle, np.float32) / convert(length, np.float32)
    alpha = 1 - (status.left - 1) / len(beam.order)

    for column in range(0, status.words * WORD, ROW_LANES):
        bounds = load_like(other_side, tables.bounds, (side, column))
        surviving = bits(_open_mask(beam, node, column) & (bounds < status.cutoff))
        if not surviving:
            continue
        end, idleness = splat(bounds, 0), floats(total(other_side))
        for step in range(status.machines):
            machine = step if side == FRONT else status.machines - 1 - step
            free = peek(rows, (node, side, machine))
            start = maximum(end, free)
            end = start + load_like(end, tables.times, (column // ROW_LANES, machine))
            idle = start + (_idle(beam, node, side, machine) - free)
            idleness += convert(idle, np.float32) / convert(maximum(end, 1), np.float32)
        bound, weighted = convert(bounds, np.float64), convert(idleness, np.float64)
        if by_gap:
            gap = convert(maximum(splat(bounds, status.cutoff) - bounds, 1), np.float64) / status.cutoff
            keys = bound / gap + gap * weighted
        else:
            keys = bound * alpha + weighted * bound * (1 - alpha)
        store(tables.keys, 0, keys)
        chosen = surviving & bits(keys <= status.limit)
        while chosen:
            lane = lowest_bit(chosen)
            add_child(beam, status.found, peek(tables.keys, lane), node, column + lane, side)
            status.found += 1
            chosen &= chosen - 1
