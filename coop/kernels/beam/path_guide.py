"""The path guide: ranks a node by the length that `path_model` expects its completions to have.

    key = soft max(front + tail) + soft max(back + tail) + prices of the open jobs + bound + short gaps

A parent's key is computed in full, and its children's from its slopes, 32 at a time. That works on the gaps between
neighbouring machines in 16-bit fixed point, whatever the magnitude of the times, rounded so that no child is cut
unless its bound truly reaches the cutoff.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.levels import ready_to_expand
from coop.kernels.beam.nodes import (
    BOUND,
    ENDS,
    FRONT,
    ROW_LANES,
    WORD,
    Beam,
    floats,
    has_setups,
    makespan_bound,
    open_lanes,
    row_part,
    setup,
    sums_costs,
)
from coop.kernels.beam.path_model import PathModel, fit_path_model, grown, jobs_to_come
from coop.kernels.beam.selection import add_child, narrow
from coop.kernels.casts import int64
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import (
    Vector,
    bits,
    convert,
    greatest,
    high_product,
    lane_numbers,
    load,
    load_shifted,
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
from coop.kernels.portable_math import log
from coop.kernels.structs import Status

BATCH = 16  # parents rated together, so that their chains of dependent steps overlap
FULL = 65535  # the largest number in fixed point, and as a fraction, 1
_WIDEST_REBATE = 8  # of a job of mean price, in mean times
GAP, WEIGHT, SLACK = range(3)
# A fraction is below 1, so these two weights are held divided by 2 ** shift, which is also the most that they can be.
_BOUND_SHIFT, _GAP_SHIFT = 2, 3
_BOUND_SCALE, _GAP_SCALE = 2.0**_BOUND_SHIFT, 2**_GAP_SHIFT
# The model is fitted again when the first share of its open jobs is placed, or the second if the fit has paid its way.
_STALE_SHARE, _AGEING_SHARE, _PAID_MACHINE_WORK = 0.3, 0.06, 2000
_NODE_WORK, _MACHINE_WORK, _WORD_WORK = 90, 3, 3  # the last for a word of children on a machine

LEVEL = np.dtype(
    [
        (name, np.int64) for name in ("up", "down", "words", "fitted_left", "fitted_work")
    ]  # a time in fixed point is time << up >> down
    + [(name, np.float32) for name in ("scale", "softness", "bound_weight", "gap", "gap_weight", "top_price")]
)


class PathTables(NamedTuple):
    """Fixed-point tables for ranking children. All but `level` are scratch."""

    level: NDArray[np.void]
    times: NDArray[np.uint16]  # [word, machine, lane]
    setups: NDArray[np.uint16]  # [side, the job placed last there, word, machine, lane]; or empty
    setup_words: NDArray[np.int32]  # [side, job]: of the masks when those setups were filled in, or 0
    rebates: NDArray[np.uint16]  # [column]: how far its price is below the top one
    slopes: NDArray[np.uint32]  # [parent in batch, GAP | WEIGHT | SLACK, machine], spreadable
    keys: NDArray[np.float32]  # [parent in batch, 2]: its key but for the logarithm of the second number
    allowances: NDArray[np.int64]  # [parent in batch]: how far its bound may rise; negative if it is cut
    scores: NDArray[np.uint16]  # [lane]


@kernel
def advance(beam: Beam, model: PathModel, tables: PathTables, work: int) -> None:
    status = beam.status[0]
    until = status.work + work
    while ready_to_expand(beam, until):
        if status.cursor == 0 or tables.level[0].words != status.words:
            _set_up_level(beam, model, tables)
        side = FRONT if sums_costs(beam) else (status.high - status.low - status.left) & 1
        first, count = status.first + status.cursor, min(BATCH, status.alive - status.cursor)
        for slot in range(count):
            _rate_parent(beam, model, tables, first + slot, slot, side)
        for slot in range(count):
            tables.keys[slot, 0] += tables.level[0].softness * log(tables.keys[slot, 1])
        for slot in range(count):
            if tables.allowances[slot] >= 0:
                _rank_children(beam, tables, first + slot, slot, side)
                if status.found >= 2 * status.width:
                    narrow(beam, status.width)
        status.cursor += count
        status.work += count * (_NODE_WORK + status.machines * (_MACHINE_WORK + _WORD_WORK * status.words))


@inline
def _set_up_level(beam: Beam, model: PathModel, tables: PathTables) -> None:
    status, tuning, level = beam.status[0], model.tuning[0], tables.level[0]
    columns = status.words * WORD
    if level.words != status.words:
        for column in range(columns):
            for machine in range(status.machines):
                time = _rounded_down(level, peek(beam.times, (beam.columns[column], machine)))
                poke(tables.times, (column // WORD, machine, column % WORD), time)
        if has_setups(beam):
            tables.setup_words[:] = 0
    elif not _model_is_stale(status, level):
        return
    fit_path_model(beam, model)
    level.words, level.fitted_left, level.fitted_work = status.words, status.left, status.work
    level.softness = grown(tuning.softness, tuning.softness_growth, beam) * tuning.mean_time
    level.bound_weight = min(_BOUND_SCALE, grown(tuning.bound_weight, tuning.bound_growth, beam))
    level.gap = tuning.gap * tuning.mean_time
    level.gap_weight = grown(tuning.gap_weight, tuning.gap_growth, beam) / (level.gap * status.machines)
    highest, mean = model.prices[0], 0.0
    for column in range(columns):
        highest = max(highest, model.prices[column])
        mean += model.shares[column] * model.prices[column] / status.left
    # Measured from one huge job's price, all the other rebates would saturate alike.
    level.top_price = min(highest, mean + _WIDEST_REBATE * tuning.mean_time)
    for column in range(columns):
        tables.rebates[column] = min(max(level.top_price - model.prices[column], 0) * level.scale, FULL)


@inline
def _line_up_setups(beam: Beam, tables: PathTables, side: int, neighbour: int) -> None:
    """Only when first needed, since a small window or a narrow pass meets few of the jobs."""
    status = beam.status[0]
    if tables.setup_words[side, neighbour] != status.words:
        tables.setup_words[side, neighbour] = status.words
        for column in range(status.words * WORD):
            for machine in range(status.machines):
                time = _rounded_down(tables.level[0], setup(beam, side, neighbour, beam.columns[column], machine))
                poke(tables.setups, (side, neighbour, column // WORD, machine, column % WORD), time)


@inline
def _rounded_down(level: Status, time: int) -> int:
    return min(min(int64(time) >> level.down, FULL) << level.up, FULL)


@inline
def _model_is_stale(status: Status, level: Status) -> bool:
    """A fit costs as much as some tens of nodes, so a narrow level has to make do with an older one."""
    share_placed = 1 - status.left / level.fitted_left
    has_paid = status.work - level.fitted_work > _PAID_MACHINE_WORK * status.machines
    return share_placed > _STALE_SHARE or (share_placed > _AGEING_SHARE and has_paid)


@inline
def _rate_parent(beam: Beam, model: PathModel, tables: PathTables, node: int, slot: int, side: int) -> None:
    """Computes the node's key, and its slopes on the side that is to grow."""
    status, level = beam.status[0], tables.level[0]
    terms = floats(0)
    for column in range(0, status.words * WORD, ROW_LANES):
        is_open = mask_of(terms, open_lanes(beam, node, column))
        terms = where(is_open, terms + load(model.prices, column), terms)
    key, spread_sum = _soft_maximum(beam, model, tables, node, slot, side, True)
    for machine in range(0, status.machines, ROW_LANES):
        _store_slope(tables, slot, GAP, machine, _fixed_point(level, _gaps(beam, node, side, machine)))

    if sums_costs(beam):
        last, cost = status.machines - 1, peek(beam.costs, node)
        end, share = peek(beam.rows, (node, FRONT, last)), 1 / jobs_to_come(beam)
        last_weight = min(float(model.tuning[0].last_weight) * share, 1.0)
        # Relative to the first node, since a float32 cannot hold the sum itself.
        key += np.float32((cost - peek(beam.costs, status.first)) * share + end * last_weight)
        weight = min((peek(tables.slopes, (slot, WEIGHT, last)) & FULL) + int(last_weight * FULL), FULL)
        poke(tables.slopes, (slot, WEIGHT, last), weight | weight << 16)  # spreadable
        tables.allowances[slot] = FULL if cost < status.cutoff else -1
    else:
        other_key, other_sum = _soft_maximum(beam, model, tables, node, slot, 1 - side, False)
        bound = makespan_bound(beam, node)
        key, spread_sum = key + other_key + level.bound_weight * np.float32(bound), spread_sum * other_sum
        for machine in range(0, status.machines, ROW_LANES):
            bounds = row_part(beam, node, BOUND, machine)
            _store_slope(tables, slot, SLACK, machine, _fixed_point(level, splat(bounds, bound) - bounds))
            gaps = convert(_gaps(beam, node, 1 - side, machine), np.float32)
            shortfall = maximum(floats(level.gap) - gaps, 0)
            terms += shortfall * shortfall * level.gap_weight
        room = status.cutoff - 1 - bound
        rounded_up = -(-room >> level.down)
        tables.allowances[slot] = -1 if room < 0 else min(min(rounded_up, FULL) << level.up, FULL)
    tables.keys[slot, 0], tables.keys[slot, 1] = key + total(terms), spread_sum


@inline
def _soft_maximum(
    beam: Beam, model: PathModel, tables: PathTables, node: int, slot: int, side: int, weigh: bool
) -> tuple[np.float32, np.float32]:
    """The largest front + tail, and the sum of exp((front + tail - largest) / softness) over the machines."""
    machines = beam.status[0].machines
    lengths = floats(-np.inf)
    for machine in range(0, machines, ROW_LANES):
        lengths = maximum(lengths, _lengths(beam, model, node, side, machine))
    longest, steepness = greatest(lengths), np.float32(0.125) / tables.level[0].softness
    terms = floats(0)
    for machine in range(0, machines, ROW_LANES):
        terms += _decay((_lengths(beam, model, node, side, machine) - longest) * steepness)
    spread_sum = total(terms)
    if weigh:
        scale = np.float32(FULL) / spread_sum
        for machine in range(0, machines, ROW_LANES):
            weights = _decay((_lengths(beam, model, node, side, machine) - longest) * steepness) * scale
            _store_slope(tables, slot, WEIGHT, machine, convert(weights, np.int32))
    return longest, spread_sum


@inline
def _lengths(beam: Beam, model: PathModel, node: int, side: int, machine: int) -> Vector:
    return convert(row_part(beam, node, side, machine), np.float32) + load(model.tails, (side, machine))


@inline
def _decay(eighth: Vector) -> Vector:
    """About exp(8 * eighth), for eighth <= 0, as (1 + eighth) ** 8. The floor keeps it a normal float32."""
    root = maximum(eighth + 1, 1e-3)
    square = root * root
    fourth = square * square
    return fourth * fourth


@inline
def _gaps(beam: Beam, node: int, side: int, machine: int) -> Vector:
    """How long after the machine before it each machine frees up. Huge where there is no such pair."""
    before = -1 if side == FRONT else 1
    own = row_part(beam, node, side, machine)
    gaps = own - load_shifted(own, beam.rows, (node, side, machine), before)
    numbers = lane_numbers(gaps) + machine
    paired = (numbers >= 1 - side) & (numbers < beam.status[0].machines - side)
    return where(paired, gaps, 1 << (8 * beam.rows.itemsize - 2))


@inline
def _fixed_point(level: Status, times: Vector) -> Vector:
    """Rounded up."""
    return convert(minimum(minimum((times + ((1 << level.down) - 1)) >> level.down, FULL) << level.up, FULL), np.int32)


@inline
def _store_slope(tables: PathTables, slot: int, row: int, machine: int, values: Vector) -> None:
    store(tables.slopes, (slot, row, machine), convert(values | values << 16, np.uint32))


@inline
def _scaled(values: Vector, shift: int, fraction: Vector) -> Vector:
    """values * 2 ** shift * fraction / 2 ** 16"""
    return high_product(minimum(values, FULL >> shift) << shift, fraction)


@inline
def _rank_children(beam: Beam, tables: PathTables, node: int, slot: int, side: int) -> None:
    status, level, slopes = beam.status[0], tables.level[0], tables.slopes
    base, unit = tables.keys[slot, 0] - level.top_price, np.float32(1) / level.scale
    headroom = (status.limit - base) * level.scale
    if headroom < 0:
        return
    zero = splat(tables.times, 0)
    highest, allowance = splat(zero, min(headroom, FULL)), splat(zero, tables.allowances[slot])
    wide_gap = splat(zero, min(level.gap * level.scale, FULL))
    bound_weight = splat(zero, level.bound_weight * (FULL / _BOUND_SCALE))
    gap_weight = splat(zero, min(level.gap_weight * unit * (FULL + 1) * (FULL + 1) / _GAP_SCALE, FULL))
    start, step = (0, 1) if side == FRONT else (status.machines - 1, -1)
    found, neighbour = status.found, peek(beam.rows, (node, ENDS, side)) if has_setups(beam) else 0
    if has_setups(beam):
        _line_up_setups(beam, tables, side, neighbour)
    for word in range(status.words):
        is_open = peek(beam.masks, (node, word))
        # `lag` is how far the job's end on a machine is beyond the machine's front. Differences stop at 0.
        lag = score = rise = shortfalls = zero
        machine = start
        for _ in range(status.machines):
            gap, time = spread(zero, slopes, (slot, GAP, machine)), load(tables.times, (word, machine))
            idle, shortfall = lag - gap, wide_gap - time - (gap - lag)
            if has_setups(beam):
                change = load(tables.setups, (side, neighbour, word, machine))
                idle, shortfall = maximum(idle, change), wide_gap - time - (gap + change - lag)
            lag = idle + time
            score += high_product(lag, spread(zero, slopes, (slot, WEIGHT, machine)))
            rise = maximum(rise, idle - spread(zero, slopes, (slot, SLACK, machine)))
            shortfalls += high_product(shortfall, shortfall)
            machine += step
        penalties = _scaled(rise, _BOUND_SHIFT, bound_weight) + _scaled(shortfalls, _GAP_SHIFT, gap_weight)
        score += load(tables.rebates, word * WORD) + penalties
        chosen = bits((score <= highest) & (rise <= allowance)) & is_open
        store(tables.scores, 0, score)
        while chosen:
            lane = lowest_bit(chosen)
            add_child(beam, found, base + np.float32(peek(tables.scores, lane)) * unit, node, word * WORD + lane, side)
            found += 1
            chosen &= chosen - 1
    status.found = found
