"""One order at a time, in 64 bits: its value, heads and tails."""

from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import peek, poke
from coop.kernels.permutation.shops import Order, Shop, sums_costs

DUE, WEIGHT = 0, 1


@inline
def job_cost(shop: Shop, job: int, end: int) -> int:
    return peek(shop.terms, (WEIGHT, job)) * max(0, end - peek(shop.terms, (DUE, job)))


@kernel
def evaluate(shop: Shop, order: Order, length: int) -> int:
    """The value of order[:length]. Leaves each position's end in `shop.ready`."""
    times, heads, ready, machines = shop.times, shop.heads, shop.ready, shop.machines
    spare = len(heads) - 1  # a row that is no position's
    for machine in range(machines):
        poke(heads, (spare, machine), 0)
    end = cost = 0
    for stage in range(0, times.shape[1], machines):
        cost = 0
        for position in range(length):
            job = peek(order, position)
            end = peek(ready, position) if stage else 0
            for machine in range(machines):
                end = max(end, peek(heads, (spare, machine))) + peek(times, (job, stage + machine))
                poke(heads, (spare, machine), end)
            poke(ready, position, end)
            cost += job_cost(shop, job, end)
    shop.work[0] += 20 + length * times.shape[1] * 3 // 4
    return cost if sums_costs(shop) else end


@kernel
def fill_heads(shop: Shop, order: Order, start: int, stop: int) -> int:
    """Extends a flow shop's heads and costs from position `start` to `stop`. Returns the value of order[:stop]."""
    times, heads, machines = shop.times, shop.heads, shop.machines
    for position in range(start, stop):
        job, end = peek(order, position), 0
        for machine in range(machines):
            end = max(end, peek(heads, (position, machine))) + peek(times, (job, machine))
            poke(heads, (position + 1, machine), end)
        if sums_costs(shop):
            poke(shop.costs, position + 1, peek(shop.costs, position) + job_cost(shop, job, end))
    shop.work[0] += 20 + (stop - start) * machines * 2 // 3
    return shop.costs[stop] if sums_costs(shop) else heads[stop, machines - 1]


@kernel
def fill_tails(shop: Shop, order: Order, length: int, start: int, stop: int) -> None:
    """Extends a flow shop's tails back from position `start` to `stop`.

    A tail is the time from the start of a position's job on a machine to the end of the schedule.
    """
    times, tails, machines = shop.times, shop.tails, shop.machines
    for machine in range(machines):
        poke(tails, (length, machine), 0)
    for position in range(start - 1, stop - 1, -1):
        job, tail = peek(order, position), 0
        for machine in range(machines - 1, -1, -1):
            tail = max(tail, peek(tails, (position + 1, machine))) + peek(times, (job, machine))
            poke(tails, (position, machine), tail)
    shop.work[0] += 20 + (start - stop) * machines * 2 // 3
