"""One order at a time, in 64 bits: its value, heads and tails, and the best place for one more job.

    start[m] = max(end[m - 1], free[m] + setup[job before, job, m]),    end[m] = start[m] + times[job, m]

A job's release stands for end[-1]. Machine m is free again at end[m], or under blocking at start[m + 1]. A number that
parts two factories frees all machines at 0.

Tails are the heads of the mirrored shop, whose machines and setups are reversed. Neither includes the setup that joins
it to the other.
"""

from coop.kernels.jit import inline
from coop.kernels.lanes import peek, poke
from coop.kernels.permutation.shops import NO_CUTOFF, Integers, Order, SequenceShop, Two, job_cost, sums_costs
from coop.kernels.variants.shops import blocks, job_at, setup

_CALL_WORK = 20  # and 1 for each cell


def evaluate(shop: SequenceShop, order: Order, length: int) -> int:
    spare, value = len(shop.heads) - 1, 0
    for position in range(-1, length):  # no job at -1, which empties the machines
        jobs = job_at(shop, order, length, position - 1), job_at(shop, order, length, position)
        end = _append(shop, shop.heads, (spare, spare), jobs, True)
        poke(shop.ready, max(position, 0), end)
        value = _with_job(shop, value, jobs[1], end)
    shop.work[0] += _CALL_WORK + length * shop.machines
    return value


def fill_heads(shop: SequenceShop, order: Order, start: int, stop: int) -> int:
    for position in range(start, stop):
        jobs = job_at(shop, order, stop, position - 1), job_at(shop, order, stop, position)
        end = _append(shop, shop.heads, (position, position + 1), jobs, True)
        poke(shop.costs, position + 1, _with_job(shop, peek(shop.costs, position), jobs[1], end))
    shop.work[0] += _CALL_WORK + (stop - start) * shop.machines
    return shop.costs[stop]


def fill_tails(shop: SequenceShop, order: Order, length: int, start: int, stop: int) -> None:
    floors = shop.variant.floors
    for machine in range(shop.machines):
        poke(shop.tails, (length, machine), 0)
    floors[length] = 0
    for position in range(start - 1, stop - 1, -1):
        jobs = job_at(shop, order, length, position + 1), job_at(shop, order, length, position)
        tail = _append(shop, shop.tails, (position + 1, position), jobs, False)
        floor = max(peek(floors, position + 1), peek(shop.variant.releases, jobs[1]) + tail)
        poke(floors, position, floor if jobs[1] < shop.variant.jobs else 0)
    shop.work[0] += _CALL_WORK + (start - stop) * shop.machines


@inline
def best_place(shop: SequenceShop, order: Order, length: int, job: int) -> Two:
    """Taillard's acceleration, given heads and tails. The value is the makespan of the factory that gets the job."""
    if job >= shop.variant.jobs:
        return _middle_of_longest_factory(shop, order, length), NO_CUTOFF
    spare, best_place, best = len(shop.heads) - 1, 0, NO_CUTOFF
    for place in range(length + 1):
        _append(shop, shop.heads, (place, spare), (job_at(shop, order, length, place - 1), job), True)
        following, span = job_at(shop, order, length, place), peek(shop.variant.floors, place)
        for machine in range(shop.machines):
            free = peek(shop.heads, (spare, machine)) + setup(shop, job, following, machine, True)
            span = max(span, free + peek(shop.tails, (place, machine)))
        if span < best:
            best_place, best = place, span
    shop.work[0] += 2 * length * shop.machines  # a cell is appended, and then joined to its tail
    return best_place, best


@inline
def _middle_of_longest_factory(shop: SequenceShop, order: Order, length: int) -> int:
    low = middle = longest = 0
    for position in range(length + 1):
        if job_at(shop, order, length, position) == shop.variant.jobs:
            if position - low > longest:
                middle, longest = (low + position) // 2, position - low
            low = position + 1
    return middle


@inline
def _with_job(shop: SequenceShop, value: int, job: int, end: int) -> int:
    return value + job_cost(shop, job, end) if sums_costs(shop) else max(value, end)


@inline
def _append(shop: SequenceShop, table: Integers, rows: Two, jobs: Two, forward: bool) -> int:
    """From the row that ends with a neighbour, fills the row that ends with a job. Returns that job's end."""
    (row, next_row), (neighbour, job), machines = rows, jobs, shop.machines
    if job == shop.variant.jobs:
        for machine in range(machines):
            poke(table, (next_row, machine), 0)
        return 0
    end = peek(shop.variant.releases, job) if forward else 0
    for turn in range(machines):
        machine = turn if forward else machines - 1 - turn
        start = max(end, peek(table, (row, machine)) + setup(shop, neighbour, job, machine, forward))
        if blocks(shop) and turn:
            poke(table, (next_row, machine - 1 if forward else machine + 1), start)
        end = start + peek(shop.times, (job, machine))
        poke(table, (next_row, machine), end)
    return end
