"""The path guide: ranks a node by the length that `path_model` expects its completions to have.

    key = soft max(front + tail) + soft max(back + tail) + prices of the open jobs + bound + short gaps

A parent's key is computed in full, and its children's from its slopes, 32 at a time. That works on the gaps between
neighbouring machines in 16-bit fixed point, whatever the magnitude of the times, rounded so that no child is cut
unless its bound truly reaches the cutoff.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.levels import ready_to_expand
from coop.kernels.beam.nodes import (
    BOUND,
    FRONT,
    ROW_LANES,
    WORD,
    Beam,
    floats,
    makespan_bound,
    open_lanes,
    row_part,
    sums_costs,
)
from coop.kernels.beam.path_model import Model, fit_model, grown, jobs_to_come
from coop.kernels.beam.selection import add_child, narrow
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import (
    bits,
    convert,
    greatest,
    high_product,
    lane_numbers,
    load,
    lowest_bit,
    mask_of,
    maximum,
    minimum,
    peek,
    poke,
    splat,
    spread,
    store,
    total,
    where,
)

BATCH = 16  # parents rated together, so that their chains of dependent steps overlap
FULL = 65535
_WIDEST_REBATE = 8  # of a job of mean price, in mean times
GAP, WEIGHT, SLACK = range(3)

LEVEL = np.dtype(
    [
        (name, np.int64) for name in ("up", "down", "words", "fitted_left", "fitted_work")
    ]  # a time in fixed point is time << up >> down
    + [(name, np.float32) for name in ("scale", "softness", "bound_weight", "gap", "gap_weight", "top_price")]
)


class Screen(NamedTuple):
    """Fixed-point tables for ranking children. All but `level` are scratch."""

    level: NDArray[np.void]
    times: NDArray[np.uint16]  # [word, machine, lane]
    rebates: NDArray[np.uint16]  # [column]: how far its price is below the top one
    slopes: NDArray[np.uint32]  # [parent in batch, GAP | WEIGHT | SLACK, machine], spreadable
    keys: NDArray[np.float32]  # [parent in batch, 2]: its key but for the logarithm of the second number
    allowances: NDArray[np.int64]  # [parent in batch]: how far its bound may rise; negative if it is cut
    scores: NDArray[np.uint16]  # [lane]


@kernel
def advance(beam: Beam, model: Model, screen: Screen, work: int) -> None:
    status = beam.status[0]
    until = status.work + work
    while ready_to_expand(beam, until):
        if status.cursor == 0 or screen.level[0].words != status.words:
            _set_up_level(beam, model, screen)
        side = FRONT if sums_costs(beam) else (status.high - status.low - status.left) & 1
        first, count = status.first + status.cursor, min(BATCH, status.alive - status.cursor)
        for slot in range(count):
            _rate_parent(beam, model, screen, first + slot, slot, side)
        for slot in range(count):
            screen.keys[slot, 0] += screen.level[0].softness * math.log(screen.keys[slot, 1])
        for slot in range(count):
            if screen.allowances[slot] >= 0:
                _screen_children(beam, screen, first + slot, slot, side)
                if status.found >= 2 * status.width:
                    narrow(beam, status.width)
        status.cursor += count
        status.work += count * (90 + status.machines * (3 + 3 * status.words))


@inline
def _set_up_level(beam: Beam, model: Model, screen: Screen) -> None:
    status, tuning, level = beam.status[0], model.tuning[0], screen.level[0]
    columns = status.words * WORD
    if level.words != status.words:
        for column in range(columns):
            for machine in range(status.machines):
                time = min(np.int64(peek(beam.times, (beam.columns[column], machine))) >> level.down, FULL)
                poke(screen.times, (column // WORD, machine, column % WORD), min(time << level.up, FULL))
    elif not _model_is_stale(status, level):
        return
    fit_model(beam, model)
    level.words, level.fitted_left, level.fitted_work = status.words, status.left, status.work
    level.softness = grown(tuning.softness, tuning.softness_growth, beam) * tuning.mean_time
    level.bound_weight = min(4.0, grown(tuning.bound_weight, tuning.bound_growth, beam))
    level.gap = tuning.gap * tuning.mean_time
    level.gap_weight = grown(tuning.gap_weight, tuning.gap_growth, beam) / (level.gap * status.machines)
    dearest, mean = model.prices[0], 0.0
    for column in range(columns):
        dearest = max(dearest, model.prices[column])
        mean += model.shares[column] * model.prices[column] / status.left
    # Measured from one huge job's price, all the other rebates would saturate alike.
    level.top_price = min(dearest, mean + _WIDEST_REBATE * tuning.mean_time)
    for column in range(columns):
        screen.rebates[column] = min(max(level.top_price - model.prices[column], 0) * level.scale, FULL)


@inline
def _model_is_stale(status: Any, level: Any) -> bool:
    """A fit costs as much as some tens of nodes, so a narrow level has to make do with an older one."""
    share_placed = 1 - status.left / level.fitted_left
    return share_placed > 0.3 or (share_placed > 0.06 and status.work - level.fitted_work > 2000 * status.machines)


@inline
def _rate_parent(beam: Beam, model: Model, screen: Screen, node: int, slot: int, side: int) -> None:
    """Computes the node's key, and its slopes on the side that is to grow."""
    status, level = beam.status[0], screen.level[0]
    terms = floats(0)
    for column in range(0, status.words * WORD, ROW_LANES):
        is_open = mask_of(terms, open_lanes(beam, node, column))
        terms = where(is_open, terms + load(model.prices, column), terms)
    key, spread_sum = _soft_maximum(beam, model, screen, node, slot, side, True)
    for machine in range(0, status.machines, ROW_LANES):
        _store_slope(screen, slot, GAP, machine, _fixed_point(level, _gaps(beam, node, side, machine)))

    if sums_costs(beam):
        last, cost = status.machines - 1, peek(beam.costs, node)
        end, share = peek(beam.rows, (node, FRONT, last)), 1 / jobs_to_come(beam)
        last_weight = min(float(model.tuning[0].last_weight) * share, 1.0)
        # Relative to the first node, since a float32 cannot hold the sum itself.
        key += np.float32((cost - peek(beam.costs, status.first)) * share + end * last_weight)
        weight = min((peek(screen.slopes, (slot, WEIGHT, last)) & FULL) + int(last_weight * FULL), FULL)
        poke(screen.slopes, (slot, WEIGHT, last), weight * 0x10001)
        screen.allowances[slot] = FULL if cost < status.cutoff else -1
    else:
        other_key, other_sum = _soft_maximum(beam, model, screen, node, slot, 1 - side, False)
        bound = makespan_bound(beam, node)
        key, spread_sum = key + other_key + level.bound_weight * np.float32(bound), spread_sum * other_sum
        for machine in range(0, status.machines, ROW_LANES):
            bounds = row_part(beam, node, BOUND, machine)
            _store_slope(screen, slot, SLACK, machine, _fixed_point(level, splat(bounds, bound) - bounds))
            gaps = convert(_gaps(beam, node, 1 - side, machine), np.float32)
            shortfall = maximum(floats(level.gap) - gaps, 0)
            terms += shortfall * shortfall * level.gap_weight
        room = status.cutoff - 1 - bound
        screen.allowances[slot] = -1 if room < 0 else min(min(-(-room >> level.down), FULL) << level.up, FULL)
    screen.keys[slot, 0], screen.keys[slot, 1] = key + total(terms), spread_sum


@inline
def _soft_maximum(beam: Beam, model: Model, screen: Screen, node: int, slot: int, side: int, weigh: bool) -> Any:
    """The largest front + tail, and the sum of exp((front + tail - largest) / softness) over the machines."""
    machines = beam.status[0].machines
    lengths = floats(-np.inf)
    for machine in range(0, machines, ROW_LANES):
        lengths = maximum(lengths, _lengths(beam, model, node, side, machine))
    longest, steepness = greatest(lengths), np.float32(0.125) / screen.level[0].softness
    terms = floats(0)
    for machine in range(0, machines, ROW_LANES):
        terms += _decay((_lengths(beam, model, node, side, machine) - longest) * steepness)
    spread_sum = total(terms)
    if weigh:
        scale = np.float32(FULL) / spread_sum
        for machine in range(0, machines, ROW_LANES):
            weights = _decay((_lengths(beam, model, node, side, machine) - longest) * steepness) * scale
            _store_slope(screen, slot, WEIGHT, machine, convert(weights, np.int32))
    return longest, spread_sum


@inline
def _lengths(beam: Beam, model: Model, node: int, side: int, machine: int) -> Any:
    return convert(row_part(beam, node, side, machine), np.float32) + load(model.tails, (side, machine))


@inline
def _decay(eighth: Any) -> Any:
    """About exp(8 * eighth), for eighth <= 0."""
    root = maximum(eighth + 1, 1e-3)
    square = root * root
    fourth = square * square
    return fourth * fourth


@inline
def _gaps(beam: Beam, node: int, side: int, machine: int) -> Any:
    """How long after the machine before it each machine frees up. Huge where there is no such pair."""
    before = -1 if side == FRONT else 1
    gaps = row_part(beam, node, side, machine) - row_part(beam, node, side, machine + before)
    numbers = lane_numbers(gaps) + machine
    paired = (numbers >= 1 - side) & (numbers < beam.status[0].machines - side)
    return where(paired, gaps, 1 << (8 * beam.rows.itemsize - 2))


@inline
def _fixed_point(level: Any, times: Any) -> Any:
    """Rounded up."""
    return convert(minimum(minimum((times + ((1 << level.down) - 1)) >> level.down, FULL) << level.up, FULL), np.int32)


@inline
def _store_slope(screen: Screen, slot: int, row: int, machine: int, values: Any) -> None:
    store(screen.slopes, (slot, row, machine), convert(values | values << 16, np.uint32))


@inline
def _scaled(values: Any, shift: int, fraction: Any) -> Any:
    """values * 2 ** shift * fraction / 2 ** 16"""
    return high_product(minimum(values, FULL >> shift) << shift, fraction)


@inline
def _screen_children(beam: Beam, screen: Screen, node: int, slot: int, side: int) -> None:
    status, level, slopes = beam.status[0], screen.level[0], screen.slopes
    base, unit = screen.keys[slot, 0] - level.top_price, np.float32(1) / level.scale
    headroom = (status.limit - base) * level.scale
    if headroom < 0:
        return
    zero = splat(screen.times, 0)
    highest, allowance = splat(zero, min(headroom, FULL)), splat(zero, screen.allowances[slot])
    wide_gap, bound_weight = (
        splat(zero, min(level.gap * level.scale, FULL)),
        splat(zero, level.bound_weight * (FULL / 4)),
    )
    gap_weight = splat(zero, min(level.gap_weight * unit * (FULL + 1) * (FULL + 1) / 8, FULL))
    start, step = (0, 1) if side == FRONT else (status.machines - 1, -1)
    found = status.found
    for word in range(status.words):
        is_open = peek(beam.masks, (node, word))
        # `lag` is how far the job's end on a machine is beyond the machine's front. Differences stop at 0.
        lag = score = rise = shortfalls = zero
        machine = start
        for _ in range(status.machines):
            gap, time = spread(zero, slopes, (slot, GAP, machine)), load(screen.times, (word, machine))
            idle, shortfall = lag - gap, wide_gap - time - (gap - lag)
            lag = idle + time
            score += high_product(lag, spread(zero, slopes, (slot, WEIGHT, machine)))
            rise = maximum(rise, idle - spread(zero, slopes, (slot, SLACK, machine)))
            shortfalls += high_product(shortfall, shortfall)
            machine += step
        score += load(screen.rebates, word * WORD) + _scaled(rise, 2, bound_weight) + _scaled(shortfalls, 3, gap_weight)
        chosen = bits((score <= highest) & (rise <= allowance)) & is_open
        store(screen.scores, 0, score)
        while chosen:
            lane = lowest_bit(chosen)
            add_child(beam, found, base + np.float32(peek(screen.scores, lane)) * unit, node, word * WORD + lane, side)
            found += 1
            chosen &= chosen - 1
    status.found = found
