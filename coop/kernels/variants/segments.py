"""Taillard's acceleration for segments of neighbouring jobs: each lane takes one out and finds its best place.

As in `permutation.reinsertion`, a forward pass carries each lane's heads past the later places and meets shared tails
there, and a backward pass does the reverse. A lane enters a pass at the first job beyond its segment.
"""

from typing import Any

from numpy.typing import NDArray

from coop.kernels import lanes
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import Vector, Vectors, load, maximum, peek, poke, splat, spread, store, where
from coop.kernels.permutation.shops import Order, SequenceShop, Three, Two
from coop.kernels.variants.fronts import capped, machine_at, visit
from coop.kernels.variants.shops import has_setups, job_at, setup

_CALL_WORK, _POSITION_WORK, _CELL_WORK = 50, 4, 2 / 3


@kernel
def best_segment_moves(shop: SequenceShop, order: Order, factory: Two, run: Three, late_ties: bool) -> None:
    """For run = (first, count, size), each lane moves the `size` jobs from first + lane within order[factory].

    Sets shop.places[lane] to the last position that they pass, and shop.values[lane] to the factory's makespan or to
    `shop.ceiling` if that is less. Needs heads up to the last segment, and tails down to the first.
    """
    (low, high), (first, count, size), variant = factory, run, shop.variant
    for position in range(first, first + count + size - 1):
        job, before = peek(order, position), job_at(shop, order, high, position - 1)
        poke(variant.lined_jobs, position, job)
        poke(variant.lined_releases, position, peek(variant.releases, job))
        for machine in range(shop.machines):
            poke(shop.lined_times, (machine, position), peek(shop.times, (job, machine)))
            if has_setups(shop):
                poke(variant.lined_setups, (machine, position), setup(shop, before, job, machine, True))

    best = splat(shop.front, shop.ceiling)
    found = best, lanes.convert(best, shop.places)
    found = _pass(shop, order, high, run, (first + size, high), found, late_ties, True)
    best, places = _pass(shop, order, high, run, (first + count - 2, low - 1), found, late_ties, False)
    store(shop.values, 0, lanes.convert(best, shop.values))
    store(shop.places, 0, places)
    # At each position: the job that is passed, the segment, the tails, and the setups at the segment's two ends.
    cells = shop.machines * (1 + size + 1 + 2 * has_setups(shop))
    shop.work[0] += _CALL_WORK + (high - low + count) * (_POSITION_WORK + int(cells * _CELL_WORK))


@inline
def _pass(
    shop: SequenceShop,
    order: Order,
    length: int,
    run: Three,
    course: Two,
    found: Vectors,
    late_ties: bool,
    forward: bool,
) -> Vectors:
    (first, count, size), (position, stop), (best, places) = run, course, found
    step, variant = 1 if forward else -1, shop.variant
    floor = splat(shop.front, 0)  # going backwards, the longest path from a release
    numbers = lanes.lane_numbers(floor)
    while position != stop:
        job, lane = peek(order, position), position - first - size if forward else position - first + 1
        neighbour = job_at(shop, order, length, position - step)
        outer = job_at(shop, order, length, position - step * (size + 1))  # beyond the segment of an entering lane
        jobs = job, neighbour, outer
        if 0 <= lane < count:
            row = position - size if forward else position + size + 1
            floor = where(numbers == lane, capped(shop, peek(variant.floors, row)), floor)
            end = _carry(shop, jobs, row, numbers == lane, forward)
        else:
            end = _carry(shop, jobs, 0, numbers < 0, forward)
        floor = maximum(floor, end + peek(variant.releases, job))

        beyond = job_at(shop, order, length, position + step)
        span = splat(floor, capped(shop, peek(variant.floors, position + 1))) if forward else floor
        span = _insert(shop, run, (job, beyond), position + forward, span, forward)
        has_entered = numbers <= min(lane, count) if forward else numbers >= max(lane, 0)
        better = has_entered & (span - int(late_ties) < best) & (span != shop.ceiling)
        best, places = where(better, span, best), where(better, position, places)
        position += step
    return best, places


@inline
def _carry(shop: SequenceShop, jobs: Three, row: int, entering: Vector, forward: bool) -> Vector:
    """Adds a job to the fronts, after its neighbour. An entering lane starts from a row, after the outer job."""
    (job, neighbour, outer), heads = jobs, shop.heads if forward else shop.tails
    end = splat(shop.front, peek(shop.variant.releases, job) if forward else 0)
    for turn in range(shop.machines):
        machine = machine_at(shop, turn, forward)
        fresh = capped(shop, peek(heads, (row, machine)) + setup(shop, outer, job, machine, forward))
        free = where(entering, fresh, load(shop.front, machine) + setup(shop, neighbour, job, machine, forward))
        end = visit(shop, shop.front, turn, forward, end, free, spread(end, shop.lane_times, (job, machine)))
    return end


@inline
def _insert(shop: SequenceShop, run: Three, neighbours: Two, row: int, span: Vector, forward: bool) -> Vector:
    """The makespans with each lane's segment between two jobs."""
    (first, _, size), (passed, beyond), variant = run, neighbours, shop.variant
    tails, spare, last = shop.tails if forward else shop.heads, variant.spare, first + size - 1
    entries, exits = (
        (variant.setups_after, variant.setups_before) if forward else (variant.setups_before, variant.setups_after)
    )
    for index in range(size):
        position = first + index if forward else last - index
        release, jobs = load(variant.lined_releases, position), load(variant.lined_jobs, position)
        end = release if forward else splat(span, 0)
        for turn in range(shop.machines):
            machine = machine_at(shop, turn, forward)
            free = load(spare, machine) if index else load(shop.front, machine)
            if has_setups(shop) and index:
                free += load(variant.lined_setups, (machine, position + (not forward)))
            elif has_setups(shop):
                free += _picked(entries, passed, machine, jobs)
            end = visit(shop, spare, turn, forward, end, free, load(shop.lined_times, (machine, position)))
        span = span if forward else maximum(span, end + release)

    jobs = load(variant.lined_jobs, last if forward else first)
    for machine in range(shop.machines):
        free = load(spare, machine)
        if has_setups(shop):
            free += _picked(exits, beyond, machine, jobs)
        span = maximum(span, free + capped(shop, peek(tails, (row, machine))))
    return span


@inline
def _picked(table: NDArray[Any], job: int, machine: int, picks: Vector) -> Vector:
    """table[job, machine, picks], by one shuffle for each vector of the row."""
    width = lanes.VECTOR_BYTES // table.itemsize
    found = lanes.load_permuted(table, (job, machine, 0), picks)
    for start in range(width, table.shape[2], width):
        found = where(picks >= start, lanes.load_permuted(table, (job, machine, start), picks), found)
    return found


@inline
def move_segment(order: Order, spare: Order, start: int, size: int, place: int) -> None:
    """Moves order[start : start + size] just past a place."""
    low, middle, high = (start, start + size, place + 1) if place > start else (place, start, start + size)
    for position in range(low, middle):
        poke(spare, position, peek(order, position))
    for position in range(middle, high):
        poke(order, position - middle + low, peek(order, position))
    for position in range(low, middle):
        poke(order, position + high - middle, peek(spare, position))
