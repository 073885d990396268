"""One job's moves to a run of neighbouring positions, one to a lane.

Lanes hold different jobs only inside the run, where a blend of spread rows of times serves them all, and at the
position that a swap leaves. Everywhere else they schedule the same job on different fronts.

A spot is a position and the first stage of a level. The helpers that schedule one return its end and its cost.
"""

from coop.kernels import lanes
from coop.kernels.jit import by_class, inline, kernel
from coop.kernels.lanes import Vector, Vectors, load, maximum, peek, poke, spread, store, where
from coop.kernels.permutation.fronts import arrival, blend_terms, close_front, departure, open_front, value_after
from coop.kernels.permutation.orders import SWAP
from coop.kernels.permutation.shops import (
    DUE,
    WEIGHT,
    Order,
    SequenceShop,
    Three,
    Two,
    VariantShop,
    is_flow,
    sums_costs,
)
from coop.kernels.variants import scans as variants

_CALL_WORK = 50
# Of a step, besides its cells: a swap's source, two positions beyond the run, two within it, and one blended position.
_SOURCE_WORK, _OUTER_PAIR_WORK, _INNER_PAIR_WORK, _BLEND_WORK = 30, 6, 10, 8
_OUTER_CELL_WORK = 3 / 4  # the other steps' cells cost 1
_CUTOFF_EVERY = 32  # positions, between looks at whether all lanes are past the cutoff


@kernel
def scan(shop: SequenceShop, order: Order, length: int, move: Three, count: int, cutoff: int) -> None:
    """For move = (kind, source, first), sets shop.values[lane] to the value after (kind, source, first + lane).

    A flow shop's heads must be the order's up to the first position that changes, and for makespan its tails too.
    """
    _scan(shop, order, length, move, count, cutoff)


def _plain_scan(shop: SequenceShop, order: Order, length: int, move: Three, count: int, cutoff: int) -> None:
    (kind, source, first), machines = move, shop.machines
    last, mover = first + count - 1, peek(order, source)
    start = min(source, first) if is_flow(shop) else 0
    stop = max(source, last) + 1 if is_flow(shop) and not sums_costs(shop) else length
    end = lanes.splat(shop.front, 0)
    cost = no_cost = lanes.convert(end, shop.terms)
    numbers = lanes.lane_numbers(end)
    allowance = cutoff - peek(shop.costs, start)

    open_front(shop, start)
    spent = 0
    for stage in range(0, shop.times.shape[1], machines):
        position, cost = start, no_cost
        while position < stop:
            spot, lane = (position, stage), position - first
            ahead, behind = _neighbours(order, length, kind, source, position)
            has_next = position + 1 < stop and not (kind == SWAP and position + 1 == source)
            if kind == SWAP and position == source:
                _line_up(shop, order, first, count)
                end, added = _schedule_run(shop, spot, first)
                spent += _SOURCE_WORK + machines
            elif has_next and (position > last or position + 1 < first):
                next_ahead, next_behind = _neighbours(order, length, kind, source, position + 1)
                jobs = (ahead, next_ahead) if position < first else (behind, next_behind)
                end, added = _schedule_two(shop, spot, jobs, mover, (numbers < 0, numbers < 0))
                position += 1
                spent += _OUTER_PAIR_WORK + int(machines * _OUTER_CELL_WORK)
            elif has_next and kind == SWAP:
                targets = _only(numbers, lane, count), _only(numbers, lane + 1, count)
                end, added = _schedule_two(shop, spot, (ahead, peek(order, position + 1)), mover, targets)
                position += 1
                spent += _INNER_PAIR_WORK + machines
            else:
                passed = numbers < min(max(lane, 0), count)
                end, added = _schedule_blend(shop, spot, (ahead, behind, mover), passed, _only(numbers, lane, count))
                spent += _BLEND_WORK + machines
            cost += added
            position += 1
            checks = sums_costs(shop) and is_flow(shop) and position % _CUTOFF_EVERY < 2  # a step may take two
            if checks and lanes.least(where(numbers < count, cost, lanes.lane(cost, 0))) > allowance:
                break
    shop.work[0] += _CALL_WORK + spent

    saturated = close_front(shop, start, stop, end, cost)
    for lane in range(count if saturated else 0):
        if saturated >> lane & 1 and shop.values[lane] <= cutoff:
            shop.values[lane] = value_after(shop, order, length, (kind, source, first + lane))


_scan = by_class({VariantShop: variants.scan, SequenceShop: _plain_scan})


@inline
def _schedule_two(shop: SequenceShop, spot: Two, jobs: Two, mover: int, targets: Vectors) -> Vectors:
    """Two jobs, or the mover in their targets' lanes. Two halve the loads and stores, and hide each other's latency."""
    (position, stage), (job, next_job), (here, next_here) = spot, jobs, targets
    times, front = shop.lane_times, shop.front
    end, next_end = arrival(shop, position, stage), arrival(shop, position + 1, stage)
    for machine in range(shop.machines):
        moved = spread(end, times, (mover, stage + machine))
        end = maximum(end, load(front, machine)) + where(here, moved, spread(end, times, (job, stage + machine)))
        next_end = maximum(next_end, end) + where(next_here, moved, spread(end, times, (next_job, stage + machine)))
        store(front, machine, next_end)
    cost = departure(shop, position, end, blend_terms(shop.terms, (job, job, mover), here, here))
    next_terms = blend_terms(shop.terms, (next_job, next_job, mover), next_here, next_here)
    return next_end, cost + departure(shop, position + 1, next_end, next_terms)


@inline
def _schedule_blend(shop: SequenceShop, spot: Two, jobs: Three, passed: Vector, here: Vector) -> Vectors:
    """The first job, but the second in the lanes whose target has been passed, and the third where it is here."""
    (position, stage), (ahead, behind, mover) = spot, jobs
    times, front = shop.lane_times, shop.front
    end = arrival(shop, position, stage)
    for machine in range(shop.machines):
        step = spread(end, times, (ahead, stage + machine))
        step = where(passed, spread(end, times, (behind, stage + machine)), step)
        end = maximum(end, load(front, machine)) + where(here, spread(end, times, (mover, stage + machine)), step)
        store(front, machine, end)
    return end, departure(shop, position, end, blend_terms(shop.terms, jobs, passed, here))


@inline
def _schedule_run(shop: SequenceShop, spot: Two, first: int) -> Vectors:
    """In each lane, the job that is lined up at first + lane."""
    position, stage = spot
    end = arrival(shop, position, stage)
    for machine in range(shop.machines):
        end = maximum(end, load(shop.front, machine)) + load(shop.lined_times, (stage + machine, first))
        store(shop.front, machine, end)
    due = lanes.load_like(end, shop.lined_terms, (DUE, first))
    return end, departure(shop, position, end, (due, lanes.load_like(end, shop.lined_terms, (WEIGHT, first))))


@inline
def _line_up(shop: SequenceShop, order: Order, first: int, count: int) -> None:
    """Makes the lined-up tables true of a run of positions. Most hold the same job as at the last call."""
    for position in range(first, first + count):
        job = peek(order, position)
        if job != peek(shop.lined_order, position):
            poke(shop.lined_order, position, job)
            for stage in range(len(shop.lined_times)):
                poke(shop.lined_times, (stage, position), peek(shop.lane_times, (job, stage)))
            for term in DUE, WEIGHT:
                poke(shop.lined_terms, (term, position), peek(shop.terms, (term, job)))


@inline
def _only(numbers: Vector, lane: int, count: int) -> Vector:
    """The mask of one lane, or of none that is in use."""
    return numbers == (lane if 0 <= lane < count else count)


@inline
def _neighbours(order: Order, length: int, kind: int, source: int, position: int) -> Two:
    """The job at a position in the lanes whose target is still ahead, and in those whose target is behind."""
    if kind == SWAP:
        return peek(order, position), peek(order, position)
    ahead, behind = position + (position >= source), position - (position <= source)
    return peek(order, min(ahead, length - 1)), peek(order, max(behind, 0))
