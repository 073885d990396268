"""The due guide, for tardiness: ranks a node by what `due_model` expects if the open jobs keep their present order.

    key = cost so far + expected cost of the open jobs + extra idle time * weight of the late jobs to come

A child pulls one job to the front. That job's cost is exact; those that it passes move back by a position.
"""

import numpy as np

from coop.kernels.beam.due_model import DueModel, chance_late
from coop.kernels.beam.levels import ready_to_expand
from coop.kernels.beam.nodes import FRONT, ROW_LANES, WORD, Beam, floats, open_lanes
from coop.kernels.beam.selection import add_child, narrow
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import Vector, bits, load, lowest_bit, mask_of, maximum, peek, poke, store, total, where

_COMPLETED_SHARE = 0.14  # of the width: the complete windows that are worth evaluating to the end of the sequence
_LEAST_LATE = 0.08  # in weight; idle time is never free, as it takes slack from later windows
_NODE_WORK, _MACHINE_WORK, _WORD_WORK = 40, 1, 5  # the last for a word of children on a machine
_OPEN_JOB_WORK = 6


@kernel
def advance(beam: Beam, model: DueModel, work: int) -> None:
    status = beam.status[0]
    until = status.work + work
    while ready_to_expand(beam, until):
        node = status.first + status.cursor
        if peek(beam.costs, node) < status.cutoff:
            _expand(beam, model, node)
        status.cursor += 1
        status.work += _NODE_WORK + status.machines * (_MACHINE_WORK + _WORD_WORK * status.words)
        status.work += _OPEN_JOB_WORK * status.left
        if status.found >= 2 * status.width:
            narrow(beam, status.width)
        if status.left == 1 and status.cursor == status.alive and status.high < len(beam.order):
            completed = min(2 + int(_COMPLETED_SHARE * status.width), status.width)
            if status.found > completed:
                narrow(beam, completed)


@inline
def _expand(beam: Beam, model: DueModel, node: int) -> None:
    status, tuning, totals = beam.status[0], model.tuning[0], model.totals[0]
    position, fronts = status.high - status.low - status.left, 0.0
    for machine in range(status.machines):
        fronts += peek(beam.rows, (node, FRONT, machine))
    front, done = fronts / status.machines - totals.origin, totals.work - _open_work(beam, model, node)
    idle = tuning.persistence * (front - done - model.idles[position])
    expected, late = _walk_open_jobs(beam, model, node, position, done + idle)

    late_after = totals.late_after + _LEAST_LATE
    base = peek(beam.costs, node) + expected + late_after * idle
    slope = tuning.persistence * (late * (status.left - 1) / status.left + late_after)
    usual_start = front + model.idles[position + 1] - model.idles[position]
    found = status.found
    for column in range(0, status.words * WORD, ROW_LANES):
        is_open = open_lanes(beam, node, column)
        if not is_open:
            continue
        end, next_front = _place_columns(beam, model, node, column)
        own = maximum(end - load(model.dues, column), 0) * load(model.weights, column)
        keys = own + load(model.keys, column) + (next_front - load(model.lengths, column) - usual_start) * slope
        store(model.keys, column, keys)
        chosen = bits(keys <= status.limit - base) & is_open
        while chosen:
            child = column + lowest_bit(chosen)
            add_child(beam, found, base + peek(model.keys, child), node, child, FRONT)
            found += 1
            chosen &= chosen - 1
    status.found = found


@inline
def _open_work(beam: Beam, model: DueModel, node: int) -> float:
    lengths = floats(0)
    for column in range(0, beam.status[0].words * WORD, ROW_LANES):
        is_open = mask_of(lengths, open_lanes(beam, node, column))
        lengths = where(is_open, lengths + load(model.lengths, column), lengths)
    return total(lengths)


@inline
def _walk_open_jobs(beam: Beam, model: DueModel, node: int, position: int, clock: float) -> tuple[float, float]:
    """Their expected cost, and the weight of those that are late if passed.

    Leaves in `model.keys` how that cost changes when each is taken out and put before the others.
    """
    mean_time = model.tuning[0].mean_time
    blur = model.tuning[0].blur * mean_time
    expected = passing = late = 0.0
    for word in range(beam.status[0].words):
        is_open = np.int64(peek(beam.masks, (node, word)))
        while is_open:
            column = word * WORD + lowest_bit(is_open)
            length, weight = peek(model.lengths, column), peek(model.weights, column)
            clock += length
            lateness = clock + peek(model.ends, position) - peek(model.dues, column)
            if_passed = clock + mean_time + peek(model.ends, position + 1) - peek(model.dues, column)
            cost = weight * _expected_tardiness(lateness, blur)
            poke(model.keys, column, passing + late * (length - mean_time) - cost)
            expected += cost
            passing += weight * _expected_tardiness(if_passed, blur) - cost
            late += weight * chance_late(if_passed, blur)
            position += 1
            is_open &= is_open - 1
    return expected, late


@inline
def _expected_tardiness(lateness: float, blur: float) -> float:
    """If the lateness is uniform within `blur` either way."""
    chance = chance_late(lateness, blur)
    return chance * chance * blur + max(lateness - blur, 0.0)


@inline
def _place_columns(beam: Beam, model: DueModel, node: int, column: int) -> tuple[Vector, Vector]:
    """For ROW_LANES jobs, each placed next: its end, and the mean front after it with a penalty for short gaps."""
    machines, tuning, origin = beam.status[0].machines, model.tuning[0], model.totals[0].origin
    gap, group = tuning.gap * tuning.mean_time, column // ROW_LANES
    end = floats(peek(beam.rows, (node, FRONT, 0)) - origin) + load(model.times, (group, 0, 0))
    ends, shortfalls = end, floats(0)
    for machine in range(1, machines):
        before = end
        end = maximum(end, peek(beam.rows, (node, FRONT, machine)) - origin) + load(model.times, (group, machine, 0))
        shortfall = maximum(before - end + gap, 0)
        ends += end
        shortfalls += shortfall * shortfall
    return end, (ends + shortfalls * (tuning.gap_weight / gap)) * (1 / machines)
