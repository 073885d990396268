"""Taillard's acceleration for a run of neighbouring jobs at once: each lane takes one out and finds its best place.

Before the job that it took, a lane's heads are the base order's; after it, its tails are. So a forward pass carries
each lane's heads past the later places and meets shared tails there, a backward pass does the reverse, and no lane
ever stores more than one front.
"""

from coop.kernels import lanes
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import Vector, load, maximum, peek, poke, splat, spread, store, where
from coop.kernels.permutation.shops import Order, Shop


@kernel
def best_reinsertions(shop: Shop, order: Order, length: int, first: int, count: int, late_ties: bool) -> None:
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
    shop.work[0] += 50 + (length + 2 * count) * (4 + shop.machines * 3 // 2)


@inline
def _carry(
    shop: Shop,
    order: Order,
    run: tuple[int, int],
    course: tuple[int, int, int],
    found: tuple[Vector, Vector],
    late_ties: bool,
) -> tuple[Vector, Vector]:
    """One pass, told forwards. Backwards, read tails for heads and take the machines in reverse."""
    times, front, own, machines = shop.lane_times, shop.front, shop.own, shop.machines
    (first, count), (start, stop, step), (best, places) = run, course, found
    forward = step > 0
    heads, tails = (shop.heads, shop.tails) if forward else (shop.tails, shop.heads)
    zero = splat(front, 0)
    numbers = lanes.lane_numbers(zero)
    for machine in range(machines):
        store(front, machine, splat(zero, peek(heads, (start + (not forward), machine))))

    position = start
    while position != stop:
        job = peek(order, position)
        lane = min(max(position - first, -1), count) + 1  # counted from 1, since lanes may be unsigned
        kept = numbers + 1 != lane
        head = end = span = zero
        for turn in range(machines):
            machine = turn if forward else machines - 1 - turn
            free = load(front, machine)
            head = where(kept, maximum(head, free) + spread(zero, times, (job, machine)), free)
            store(front, machine, head)
            end = maximum(end, head) + load(own, machine)
            span = maximum(span, end + peek(tails, (position + forward, machine)))
        beyond = numbers + 1 < lane if forward else numbers + 1 > lane
        better = beyond & (span - int(late_ties) < best)
        best, places = where(better, span, best), where(better, position, places)
        position += step
    return best, places
