"""One order at a time, in 64 bits: its value, heads and tails.

    heads[p + 1, m] = max(heads[p, m], heads[p + 1, m - 1]) + times[order[p], m]
    tails[p, m]     = max(tails[p + 1, m], tails[p, m + 1]) + times[order[p], m]

At any position p, the makespan is the largest heads[p, m] + tails[p, m]. On a later level of a re-entrant shop, a job
also waits for its own end on the level before.
"""

from coop.kernels.jit import by_class, inline, kernel
from coop.kernels.lanes import peek, poke
from coop.kernels.permutation.shops import Integers, Order, SequenceShop, VariantShop, job_cost, sums_costs
from coop.kernels.variants import schedules as variants

_CALL_WORK, _VALUE_CELL_WORK, _TABLE_CELL_WORK = 20, 3 / 4, 2 / 3


@kernel
def evaluate(shop: SequenceShop, order: Order, length: int) -> int:
    """The value of order[:length]. Leaves each position's end in `shop.ready`."""
    return _evaluate(shop, order, length)


@kernel
def fill_heads(shop: SequenceShop, order: Order, start: int, stop: int) -> int:
    """Extends a flow shop's heads and costs from position `start` to `stop`. Returns the value of order[:stop]."""
    return _fill_heads(shop, order, start, stop)


@kernel
def fill_tails(shop: SequenceShop, order: Order, length: int, start: int, stop: int) -> None:
    """Extends a flow shop's tails back from position `start` to `stop`.

    A tail is the time from the start of a position's job on a machine to the end of the schedule.
    """
    _fill_tails(shop, order, length, start, stop)


def _plain_value(shop: SequenceShop, order: Order, length: int) -> int:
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
    shop.work[0] += _CALL_WORK + int(length * times.shape[1] * _VALUE_CELL_WORK)
    return cost if sums_costs(shop) else end


def _plain_heads(shop: SequenceShop, order: Order, start: int, stop: int) -> int:
    heads, costs, last = shop.heads, shop.costs, shop.machines - 1
    _extend(shop, heads, order, start, stop - start, 1)
    if not sums_costs(shop):
        return heads[stop, last]
    for position in range(start, stop):
        cost = job_cost(shop, peek(order, position), peek(heads, (position + 1, last)))
        poke(costs, position + 1, peek(costs, position) + cost)
    return costs[stop]


def _plain_tails(shop: SequenceShop, order: Order, length: int, start: int, stop: int) -> None:
    for machine in range(shop.machines):
        poke(shop.tails, (length, machine), 0)
    _extend(shop, shop.tails, order, start, start - stop, -1)


@inline
def _extend(shop: SequenceShop, table: Integers, order: Order, row: int, count: int, step: int) -> None:
    """Fills `count` rows of heads after a known one. With a step of -1, tails: the same on the line reversed."""
    times, machines, backward = shop.times, shop.machines, step < 0
    for _ in range(count):
        job, end = peek(order, row - backward), 0
        for turn in range(machines):
            machine = machines - 1 - turn if backward else turn
            end = max(end, peek(table, (row, machine))) + peek(times, (job, machine))
            poke(table, (row + step, machine), end)
        row += step
    shop.work[0] += _CALL_WORK + int(count * machines * _TABLE_CELL_WORK)


_evaluate = by_class({VariantShop: variants.evaluate, SequenceShop: _plain_value})
_fill_heads = by_class({VariantShop: variants.fill_heads, SequenceShop: _plain_heads})
_fill_tails = by_class({VariantShop: variants.fill_tails, SequenceShop: _plain_tails})
