"""Any moves on any shop, one to a lane.

At each position a lane holds the job that was there, a neighbour's, or one that it has moved. So its times are a
blend of three spread rows and its own, and nothing is gathered.
"""

from coop.kernels import lanes
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import Vector, bits, load, maximum, peek, poke, spread, store, where
from coop.kernels.permutation.orders import INSERT, SWAP, apply_move, copy
from coop.kernels.permutation.schedules import DUE, WEIGHT, evaluate
from coop.kernels.permutation.shops import Order, Shop, is_flow, sums_costs

KIND, SOURCE, TARGET = 0, 1, 2


@inline
def plan_move(shop: Shop, lane: int, kind: int, source: int, target: int) -> None:
    poke(shop.plan, (KIND, lane), kind)
    poke(shop.plan, (SOURCE, lane), source)
    poke(shop.plan, (TARGET, lane), target)


@inline
def add_cost(cost: Vector, end: Vector, due: Vector, weight: Vector) -> Vector:
    return cost + maximum(lanes.convert(end, cost) - due, 0) * weight


@kernel
def evaluate_plan(shop: Shop, order: Order, length: int, count: int, cutoff: int) -> None:
    """Fills `shop.values` for the first `count` moves in `shop.plan`. A flow shop's base must be this order."""
    times, front, own, terms, machines = shop.lane_times, shop.front, shop.own, shop.terms, shop.machines
    zero = lanes.splat(front, 0)
    every = (1 << front.shape[1]) - 1
    used = lanes.lane_numbers(zero) < count
    # Idle lanes repeat the first move.
    kind = where(used, lanes.load_like(zero, shop.plan, KIND), shop.plan[KIND, 0])
    source = where(used, lanes.load_like(zero, shop.plan, SOURCE), shop.plan[SOURCE, 0])
    target = where(used, lanes.load_like(zero, shop.plan, TARGET), shop.plan[TARGET, 0])
    start = lanes.least(lanes.minimum(source, target)) if is_flow(shop) else 0
    has_tails = is_flow(shop) and not sums_costs(shop)
    stop = lanes.greatest(maximum(source, target)) + 1 if has_tails else length

    for machine in range(machines):
        store(front, machine, lanes.splat(zero, min(peek(shop.heads, (start, machine)), shop.ceiling)))
    end = zero
    cost = no_cost = lanes.convert(zero, terms)
    spent = 0
    for stage in range(0, times.shape[1], machines):
        cost = no_cost
        for position in range(start, stop):
            job = peek(order, position)
            before, after = peek(order, max(position - 1, 0)), peek(order, min(position + 1, length - 1))
            pulled = (kind == INSERT) & (source <= position) & (target > position)
            pushed = (kind == INSERT) & (target < position) & (source >= position)
            moved = (target == position) | (kind == SWAP) & (source == position)
            end = load(shop.lane_ready, position) if not is_flow(shop) and stage else zero
            if bits(moved | pulled) == 0 and (bits(pushed) == 0 or bits(pushed) == every):
                job = before if bits(pushed) else job
                for machine in range(machines):
                    end = maximum(end, load(front, machine)) + spread(zero, times, (job, stage + machine))
                    store(front, machine, end)
                due, weight = lanes.splat(cost, peek(terms, (DUE, job))), lanes.splat(cost, peek(terms, (WEIGHT, job)))
                spent += 6 + machines
            else:
                due = _blend(terms, DUE, (job, before, after), pushed, pulled)
                weight = _blend(terms, WEIGHT, (job, before, after), pushed, pulled)
                origin, waiting = where(target == position, source, target), bits(moved)
                while waiting:
                    mover = lanes.lane(origin, lanes.lowest_bit(waiting))
                    sharing, mover = moved & (origin == mover), peek(order, mover)
                    waiting &= ~bits(sharing)
                    for machine in range(machines):
                        step = spread(zero, times, (mover, stage + machine))
                        store(own, machine, where(sharing, step, load(own, machine)))
                    due = where(sharing, peek(terms, (DUE, mover)), due)
                    weight = where(sharing, peek(terms, (WEIGHT, mover)), weight)
                    spent += 6 + machines
                for machine in range(machines):
                    step = spread(zero, times, (job, stage + machine))
                    step = where(pushed, spread(zero, times, (before, stage + machine)), step)
                    step = where(pulled, spread(zero, times, (after, stage + machine)), step)
                    end = maximum(end, load(front, machine)) + where(moved, load(own, machine), step)
                    store(front, machine, end)
                spent += 10 + machines * 3 // 2
            if not is_flow(shop):
                store(shop.lane_ready, position, end)
            if sums_costs(shop):
                cost = add_cost(cost, end, due, weight)
                if is_flow(shop) and position % 16 == 0 and lanes.least(cost) + shop.costs[start] > cutoff:
                    break
    if has_tails:
        for machine in range(machines):
            end = maximum(end, load(front, machine) + min(peek(shop.tails, (stop, machine)), shop.ceiling))
    shop.work[0] += 50 + spent

    if sums_costs(shop):
        store(shop.values, 0, lanes.convert(cost, shop.values) + shop.costs[start])
    else:
        store(shop.values, 0, lanes.convert(end, shop.values))
    if bits(used & (end == shop.ceiling)):
        mend_saturated(shop, order, length, bits(used & (end == shop.ceiling)), cutoff)


@inline
def _blend(terms: Order, row: int, jobs: tuple[int, int, int], pushed: Vector, pulled: Vector) -> Vector:
    job, before, after = jobs
    return where(pulled, peek(terms, (row, after)), where(pushed, peek(terms, (row, before)), peek(terms, (row, job))))


@kernel
def mend_saturated(shop: Shop, order: Order, length: int, saturated: int, cutoff: int) -> None:
    """A saturated lane's value is only a lower bound. Makes it exact, unless it is already above the cutoff."""
    plan = shop.plan
    for lane in range(shop.front.shape[1]):
        if saturated >> lane & 1 and shop.values[lane] <= cutoff:
            copy(shop.trial, order, length)
            apply_move(shop.trial, plan[KIND, lane], plan[SOURCE, lane], plan[TARGET, lane])
            shop.values[lane] = evaluate(shop, shop.trial, length)
