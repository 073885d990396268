"""One job's moves to a run of neighbouring positions, one to a lane.

Lanes hold different jobs only inside the run, where a blend of three spread rows of times serves them all, and at the
position that a swap leaves. Everywhere else they schedule the same job on different fronts.
"""

from coop.kernels import lanes
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import load, maximum, peek, poke, spread, store, where
from coop.kernels.permutation.fronts import Three, add_cost, blend_terms, close_front, open_front, value_after
from coop.kernels.permutation.orders import SWAP
from coop.kernels.permutation.schedules import DUE, WEIGHT
from coop.kernels.permutation.shops import Order, Shop, is_flow, sums_costs


@kernel
def scan(shop: Shop, order: Order, length: int, move: Three, count: int, cutoff: int) -> None:
    """For move = (kind, source, first), sets shop.values[lane] to the value after (kind, source, first + lane).

    A flow shop's heads must be the order's up to the first position that changes, and for makespan its tails too.
    """
    times, front, own, ready, terms = shop.lane_times, shop.front, shop.own, shop.lane_ready, shop.terms
    machines, own_terms = shop.machines, shop.own_terms
    kind, source, first = move
    last, mover = first + count - 1, peek(order, source)
    start = min(source, first) if is_flow(shop) else 0
    stop = max(source, last) + 1 if is_flow(shop) and not sums_costs(shop) else length
    end = zero = lanes.splat(front, 0)
    cost = no_cost = lanes.convert(zero, terms)
    numbers = lanes.lane_numbers(zero)
    allowance = cutoff - peek(shop.costs, start)

    open_front(shop, start)
    position = spent = 0
    for stage in range(0, times.shape[1], machines):
        position, cost, chained = start, no_cost, not is_flow(shop) and stage > 0
        while position < stop:
            end = load(ready, position) if chained else zero
            ahead, behind = _neighbours(order, length, kind, source, position)
            if kind == SWAP and position == source:
                for lane in range(count):
                    job = peek(order, first + lane)
                    for machine in range(machines):
                        poke(own, (machine, lane), peek(times, (job, stage + machine)))
                    poke(own_terms, (DUE, lane), peek(terms, (DUE, job)))
                    poke(own_terms, (WEIGHT, lane), peek(terms, (WEIGHT, job)))
                for machine in range(machines):
                    end = maximum(end, load(front, machine)) + load(own, machine)
                    store(front, machine, end)
                due, weight = lanes.load_like(zero, own_terms, DUE), lanes.load_like(zero, own_terms, WEIGHT)
                spent += count * (machines + 4) // 2
            elif position + 1 < stop and _agree(kind, source, first, last, position):
                # Two jobs at once halve the loads and stores, and hide each other's latency.
                next_ahead, next_behind = _neighbours(order, length, kind, source, position + 1)
                job, next_job = (ahead, next_ahead) if position < first else (behind, next_behind)
                earlier, end = end, load(ready, position + 1) if chained else zero
                for machine in range(machines):
                    earlier = maximum(earlier, load(front, machine)) + spread(zero, times, (job, stage + machine))
                    end = maximum(end, earlier) + spread(zero, times, (next_job, stage + machine))
                    store(front, machine, end)
                if not is_flow(shop):
                    store(ready, position, earlier)
                cost = add_cost(cost, earlier, peek(terms, (DUE, job)), peek(terms, (WEIGHT, job)))
                due = lanes.splat(cost, peek(terms, (DUE, next_job)))
                weight = lanes.splat(cost, peek(terms, (WEIGHT, next_job)))
                position += 1
                spent += 6 + machines * 3 // 4
            else:
                passed = numbers < min(max(position - first, 0), count)
                here = numbers == (position - first if first <= position <= last else count)
                for machine in range(machines):
                    step = spread(zero, times, (ahead, stage + machine))
                    if kind != SWAP:
                        step = where(passed, spread(zero, times, (behind, stage + machine)), step)
                    step = where(here, spread(zero, times, (mover, stage + machine)), step)
                    end = maximum(end, load(front, machine)) + step
                    store(front, machine, end)
                due, weight = blend_terms(terms, (ahead, behind, mover), passed, here)
                spent += 8 + machines
            if not is_flow(shop):
                store(ready, position, end)
            cost = add_cost(cost, end, due, weight)
            position += 1
            checks = sums_costs(shop) and is_flow(shop) and position % 32 < 2
            if checks and lanes.least(where(numbers < count, cost, lanes.lane(cost, 0))) > allowance:
                break
    shop.work[0] += 50 + spent

    saturated = close_front(shop, start, stop, end, cost)
    if saturated:
        for lane in range(count):
            if saturated >> lane & 1 and shop.values[lane] <= cutoff:
                shop.values[lane] = value_after(shop, order, length, (kind, source, first + lane))


@inline
def _neighbours(order: Order, length: int, kind: int, source: int, position: int) -> tuple[int, int]:
    """The job at a position in the lanes whose target is still ahead, and in those whose target is behind."""
    if kind == SWAP:
        return peek(order, position), peek(order, position)
    ahead, behind = position + (position >= source), position - (position <= source)
    return peek(order, min(ahead, length - 1)), peek(order, max(behind, 0))


@inline
def _agree(kind: int, source: int, first: int, last: int, position: int) -> bool:
    """Whether all lanes hold the same job at a position and at the next."""
    return (position > last or position + 1 < first) and not (kind == SWAP and position + 1 == source)
