"""What the kernels that hold one sequence in each lane share.

`shop.front` says when each machine is free in each lane. `end` is when the latest job ends on the last machine.
"""

from coop.kernels import lanes
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import Vector, Vectors, load, maximum, peek, store, where
from coop.kernels.permutation.orders import apply_move, copy
from coop.kernels.permutation.schedules import evaluate
from coop.kernels.permutation.shops import DUE, WEIGHT, Order, SequenceShop, Three, is_flow, sums_costs


@inline
def open_front(shop: SequenceShop, start: int) -> None:
    """Sets every lane to the base order's heads at a position."""
    front, heads, ceiling = shop.front, shop.heads, shop.ceiling
    for machine in range(shop.machines):
        store(front, machine, lanes.splat(front, min(peek(heads, (start, machine)), ceiling)))


@inline
def close_front(shop: SequenceShop, start: int, stop: int, end: Vector, cost: Vector) -> int:
    """Fills `shop.values` once positions `start` to `stop` are scheduled. Returns the saturated lanes, as bits."""
    values = shop.values
    if sums_costs(shop):
        store(values, 0, lanes.convert(cost, values) + peek(shop.costs, start))
    else:
        if is_flow(shop):
            for machine in range(shop.machines):
                end = maximum(end, load(shop.front, machine) + min(peek(shop.tails, (stop, machine)), shop.ceiling))
        store(values, 0, lanes.convert(end, values))
    return lanes.bits(end == shop.ceiling)


@inline
def arrival(shop: SequenceShop, position: int, stage: int) -> Vector:
    """When the job at a position is free to begin the level that starts at a stage."""
    return load(shop.lane_ready, position) if not is_flow(shop) and stage else lanes.splat(shop.front, 0)


@inline
def departure(shop: SequenceShop, position: int, end: Vector, terms: Vectors) -> Vector:
    """Notes when the job at a position ends a level. Returns what it costs if that level is the last."""
    if not is_flow(shop):
        store(shop.lane_ready, position, end)
    due, weight = terms
    return maximum(lanes.convert(end, due) - due, 0) * weight


@inline
def blend_terms(terms: Order, jobs: Three, second: Vector, third: Vector) -> Vectors:
    """Due dates and weights: the first job's, but the others' in the lanes of their masks."""
    one, two, three = jobs
    due = where(second, peek(terms, (DUE, two)), peek(terms, (DUE, one)))
    weight = where(second, peek(terms, (WEIGHT, two)), peek(terms, (WEIGHT, one)))
    return where(third, peek(terms, (DUE, three)), due), where(third, peek(terms, (WEIGHT, three)), weight)


@kernel
def value_after(shop: SequenceShop, order: Order, length: int, move: Three) -> int:
    """The slow way, for a lane that has saturated and so holds only a lower bound."""
    copy(shop.trial, order, length)
    apply_move(shop.trial, *move)
    return evaluate(shop, shop.trial, length)
