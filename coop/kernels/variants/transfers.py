"""Moves between the factories of a plain flow shop: each lane sends one job to another factory, or exchanges it there.

Only the latest factory sets the makespan, so moves are judged by the sum of all factories' burdens instead.
"""

from coop.kernels import lanes
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import Vector, load, maximum, peek, poke, splat, spread, store, where
from coop.kernels.permutation.checks import free_value
from coop.kernels.permutation.orders import INSERT, SWAP, apply_move, copy
from coop.kernels.permutation.shops import NO_CUTOFF, Order, SequenceShop, Three, Two
from coop.kernels.variants.fronts import capped
from coop.kernels.variants.shops import job_at

_CALL_WORK, _PLACE_WORK, _CELL_WORK = 50, 10, 2


@inline
def burdens(shop: SequenceShop, makespans: Vector, goal: Two) -> Vector:
    """For goal = (target, penalty): a factory's makespan, and the penalty for each unit of it above the target."""
    wide = lanes.convert(makespans, shop.values)
    return wide + maximum(wide - goal[0], 0) * goal[1]


@inline
def factory_around(shop: SequenceShop, order: Order, length: int, place: int) -> Two:
    """The positions of the factory that a job inserted at a place would join."""
    low = high = place
    while low > 0 and peek(order, low - 1) < shop.variant.jobs:
        low -= 1
    while high < length and peek(order, high) < shop.variant.jobs:
        high += 1
    return low, high


@kernel
def best_transfers(shop: SequenceShop, order: Order, length: int, first: int, count: int, goal: Two) -> None:
    """For the job at first + lane, sets shop.values[lane] to the least change of the burdens, and shop.places[lane] to
    2 * target + kind of the move that gives it. Needs all heads and tails.
    """
    own, heads, tails = shop.own, shop.variant.spare, shop.variant.other_spare
    are_jobs = 0
    for lane in range(count):
        job = peek(order, first + lane)
        are_jobs |= (job < shop.variant.jobs) << lane
        for machine in range(shop.machines):
            poke(own, (machine, lane), peek(shop.times, (job, machine)))
            poke(heads, (machine, lane), capped(shop, peek(shop.heads, (first + lane, machine))))
            poke(tails, (machine, lane), capped(shop, peek(shop.tails, (first + lane + 1, machine))))

    zero = without = end = span = splat(own, 0)
    for machine in range(shop.machines):
        without = maximum(without, load(heads, machine) + load(tails, machine))
        end = maximum(end, load(heads, machine)) + load(own, machine)
        span = maximum(span, end + load(tails, machine))
    present, relieved = burdens(shop, span, goal), burdens(shop, without, goal)
    positions = lanes.convert(lanes.lane_numbers(zero), order) + first
    best, moves, low = splat(present, NO_CUTOFF), positions, 0
    while low <= length:
        high = factory_around(shop, order, length, low)[1]
        may_come = lanes.mask_of(zero, are_jobs) & ((positions < low) | (positions > high))
        before = present + burdens(shop, splat(zero, capped(shop, peek(shop.tails, (low, 0)))), goal)
        for place in range(low, high + 1 if lanes.bits(may_come) else low):
            other = peek(order, min(place, length - 1))
            inserted, replaced, returned = _spans(shop, other, place, min(place + 1, high))
            change = relieved + burdens(shop, inserted, goal) - before
            better = may_come & (change < best) & (inserted != shop.ceiling)
            # A job from earlier in the order leaves a gap, so its target is one before the place.
            insertions = where(positions < place, 2 * (place - 1), splat(moves, 2 * place)) + INSERT
            best, moves = where(better, change, best), where(better, insertions, moves)
            if place < high:
                change = burdens(shop, replaced, goal) + burdens(shop, returned, goal) - before
                better = may_come & (change < best) & (maximum(replaced, returned) != shop.ceiling)
                best, moves = where(better, change, best), where(better, 2 * place + SWAP, moves)
        low = high + 1
    store(shop.values, 0, best)
    store(shop.places, 0, moves)
    shop.work[0] += _CALL_WORK + length * _PLACE_WORK + (count + length) * shop.machines * _CELL_WORK


@inline
def _spans(shop: SequenceShop, job: int, place: int, next_place: int) -> tuple[Vector, Vector, Vector]:
    """The makespans here with each lane's job before the job at a place, and instead of it; and there with that job."""
    heads, tails = shop.variant.spare, shop.variant.other_spare
    end = other_end = inserted = replaced = returned = splat(shop.own, 0)
    for machine in range(shop.machines):
        end = maximum(end, capped(shop, peek(shop.heads, (place, machine)))) + load(shop.own, machine)
        inserted = maximum(inserted, end + capped(shop, peek(shop.tails, (place, machine))))
        replaced = maximum(replaced, end + capped(shop, peek(shop.tails, (next_place, machine))))
        other_end = maximum(other_end, load(heads, machine)) + spread(end, shop.lane_times, (job, machine))
        returned = maximum(returned, other_end + load(tails, machine))
    return inserted, replaced, returned


@kernel
def check_change(shop: SequenceShop, order: Order, move: Three, goal: Two, change: int) -> None:
    """For the checked build: asserts by how much a move that has not been made would change the burdens."""
    copy(shop.trial, order, len(order))
    apply_move(shop.trial, *move)
    (before, makespan), (after, _) = _full_burdens(shop, order, goal), _full_burdens(shop, shop.trial, goal)
    is_exact = makespan < shop.ceiling  # a saturated lane only misjudges a move, whose value is then worked out
    assert after - before == change or not is_exact, "a predicted change differs from a full evaluation"


@inline
def _full_burdens(shop: SequenceShop, order: Order, goal: Two) -> Two:
    """Their sum, and the makespan."""
    makespan, total = free_value(shop, order, len(order)), 0
    for position in range(len(order)):
        if job_at(shop, order, len(order), position + 1) == shop.variant.jobs:  # the last of its factory
            total += shop.ready[position] + max(shop.ready[position] - goal[0], 0) * goal[1]
    return total, makespan
