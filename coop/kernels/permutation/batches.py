"""Unrelated moves, one to a lane.

At each position a lane holds the job that was there, a neighbour's, or one that it has moved. So its times are a
blend of three spread rows and its own, and nothing is gathered.
"""

from coop.kernels import lanes
from coop.kernels.jit import kernel
from coop.kernels.lanes import bits, load, maximum, peek, spread, store, where
from coop.kernels.permutation.fronts import arrival, blend_terms, close_front, departure, open_front, value_after
from coop.kernels.permutation.orders import INSERT, SWAP
from coop.kernels.permutation.shops import DUE, WEIGHT, Order, SequenceShop, is_flow, sums_costs

KIND, SOURCE, TARGET = 0, 1, 2
_POSITION_WORK, _CELL_WORK = 10, 5 / 4


@kernel
def evaluate_plan(shop: SequenceShop, order: Order, length: int, cutoff: int) -> None:
    """Fills `shop.values` for the moves in `shop.plan`, which has one for every lane. The order must be the base."""
    times, front, own, terms, plan = shop.lane_times, shop.front, shop.own, shop.terms, shop.plan
    machines = shop.machines
    end = zero = lanes.splat(front, 0)
    cost = no_cost = lanes.convert(zero, terms)
    inserts, swaps = lanes.load_like(zero, plan, KIND) == INSERT, lanes.load_like(zero, plan, KIND) == SWAP
    source, target = lanes.load_like(zero, plan, SOURCE), lanes.load_like(zero, plan, TARGET)
    start = lanes.least(lanes.minimum(source, target)) if is_flow(shop) else 0
    stop = lanes.greatest(maximum(source, target)) + 1 if is_flow(shop) and not sums_costs(shop) else length

    open_front(shop, start)
    for stage in range(0, times.shape[1], machines):
        cost = no_cost
        for position in range(start, stop):
            job = peek(order, position)
            before, after = peek(order, max(position - 1, 0)), peek(order, min(position + 1, length - 1))
            pushed = inserts & (target < position) & (source >= position)
            pulled = inserts & (source <= position) & (target > position)
            moved = (target == position) | swaps & (source == position)
            due, weight = blend_terms(terms, (job, before, after), pushed, pulled)

            waiting = bits(moved)
            while waiting:
                lane = lanes.lowest_bit(waiting)
                waiting &= waiting - 1
                # This position is one end of the lane's move, and the job comes from the other.
                mover = peek(order, peek(plan, (SOURCE, lane)) + peek(plan, (TARGET, lane)) - position)
                alone = lanes.lane_numbers(zero) == lane
                for machine in range(machines):
                    store(own, machine, where(alone, spread(zero, times, (mover, stage + machine)), load(own, machine)))
                due = where(alone, peek(terms, (DUE, mover)), due)
                weight = where(alone, peek(terms, (WEIGHT, mover)), weight)

            end = arrival(shop, position, stage)
            for machine in range(machines):
                step = spread(zero, times, (job, stage + machine))
                step = where(pushed, spread(zero, times, (before, stage + machine)), step)
                step = where(pulled, spread(zero, times, (after, stage + machine)), step)
                end = maximum(end, load(front, machine)) + where(moved, load(own, machine), step)
                store(front, machine, end)
            cost += departure(shop, position, end, (due, weight))
        positions = stop - start + front.shape[1]  # a lane's moved job costs as much as a position
        shop.work[0] += positions * (_POSITION_WORK + int(machines * _CELL_WORK))

    saturated = close_front(shop, start, stop, end, cost)
    for lane in range(front.shape[1] if saturated else 0):
        if saturated >> lane & 1 and shop.values[lane] <= cutoff:
            move = int(plan[KIND, lane]), int(plan[SOURCE, lane]), int(plan[TARGET, lane])
            shop.values[lane] = value_after(shop, order, length, move)
