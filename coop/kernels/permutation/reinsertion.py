"""Taillard's acceleration for a run of neighbouring jobs at once: each lane takes one out and finds its best place.

Before the job that it took, a lane's heads are the base order's; after it, its tails are. So a forward pass carries
each lane's heads past the later places and meets shared tails there, a backward pass does the reverse, and no lane
ever stores more than one front. Forwards, with a lane's own job just after position p:

    end[m] = max(end[m - 1], front[m]) + own[m],    makespan = the largest end[m] + tails[p + 1, m]
"""

from coop.kernels import lanes
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import Vector, Vectors, load, maximum, peek, poke, splat, spread, store, where
from coop.kernels.permutation.shops import Order, SequenceShop, Three, Two

_CALL_WORK, _POSITION_WORK, _CELL_WORK = 50, 4, 5 / 4


@kernel
def best_reinsertions(shop: SequenceShop, order: Order, length: int, first: int, count: int, late_ties: bool) -> None:
    """For the job at first + lane, sets shop.places[lane] to its best other position and shop.values[lane] to the
    makespan with it there, or `shop.ceiling` if that is less. Ties go to the place found last if `late_ties`.

    Needs a makespan below the ceiling, heads up to the run's last position and tails down to its second.
    """
    own, times = shop.own, shop.lane_times
    for lane in range(count):
        job = peek(order, first + lane)
        for machine in range(shop.machines):
            poke(own, (machine, lane), peek(times, (job, machine)))

    best = splat(own, shop.ceiling)
    found = best, lanes.convert(best, shop.places)
    found = _carry(shop, order, (first, count), (first, length, 1), found, late_ties)
    best, places = _carry(shop, order, (first, count), (first + count - 1, -1, -1), found, late_ties)
    store(shop.values, 0, lanes.convert(best, shop.values))
    store(shop.places, 0, places)
    positions = length + 2 * count  # the run is copied, and both passes cross it
    shop.work[0] += _CALL_WORK + positions * (_POSITION_WORK + int(shop.machines * _CELL_WORK))


@inline
def _carry(shop: SequenceShop, order: Order, run: Two, course: Three, found: Vectors, late_ties: bool) -> Vectors:
    """One pass, told forwards. Backwards, read tails for heads and take the machines in reverse."""
    (first, count), (start, stop, step), (best, places) = run, course, found
    forward = step > 0
    heads = shop.heads if forward else shop.tails
    zero = splat(shop.front, 0)
    numbers = lanes.lane_numbers(zero)
    for machine in range(shop.machines):
        store(shop.front, machine, splat(zero, peek(heads, (start + (not forward), machine))))

    position = start
    while position != stop:
        job, lane = peek(order, position), position - first
        if 0 <= lane < count:
            # With no times, the job that a lane has taken out leaves its front as it was.
            span = _step(shop, job, position, where(numbers == lane, zero, -1), forward)
            span = where(numbers < lane if forward else numbers > lane, span, shop.ceiling)
        else:
            span = _step(shop, job, position, splat(zero, -1), forward)
        better = (span - int(late_ties) < best) & (span != shop.ceiling)
        best, places = where(better, span, best), where(better, position, places)
        position += step
    return best, places


@inline
def _step(shop: SequenceShop, job: int, position: int, present: Vector, forward: bool) -> Vector:
    """Adds a job to the fronts of the lanes whose bits are set. Returns the makespans with their own job next."""
    times, front, own, machines = shop.lane_times, shop.front, shop.own, shop.machines
    tails = shop.tails if forward else shop.heads
    head = end = span = splat(front, 0)
    for turn in range(machines):
        machine = turn if forward else machines - 1 - turn
        head = maximum(head, load(front, machine)) + (spread(head, times, (job, machine)) & present)
        store(front, machine, head)
        end = maximum(end, head) + load(own, machine)
        span = maximum(span, end + peek(tails, (position + forward, machine)))
    return span
