"""The local searches of `ig`. Each changes `search.order` and `status.trial_value`, and can stop after any batch.

Heads and tails are extended only as far as a batch needs them, and a move spoils only those beyond it.
"""

import math

from coop.kernels import lanes
from coop.kernels.jit import CHECKED, inline, kernel
from coop.kernels.metropolis import tolerance
from coop.kernels.permutation.checks import check_value
from coop.kernels.permutation.neighbourhoods import INSERT, NO_CUTOFF, SWAP, apply_move, best_insertion, put, take
from coop.kernels.permutation.reinsertion import best_reinsertions
from coop.kernels.permutation.scans import scan
from coop.kernels.permutation.schedules import fill_heads, fill_tails
from coop.kernels.permutation.shops import SequenceShop, is_flow
from coop.kernels.rng import Stream, below, uniform
from coop.kernels.sequence_search.steps import SequenceState, keep_if_best

# A move reaches over the share u ** power of the order, for a uniform u. Most gains are near, but a job that is far
# from its place can seldom get there in short steps.
_INSERT_REACH_POWER, _SWAP_REACH_POWER = 8, 2


@kernel
def reinsert_jobs(shop: SequenceShop, search: SequenceState, work: int) -> bool:
    """For a flow shop's makespan: makes the best move of each run of jobs, even a sideways one.

    Works on the first `status.placed` jobs. Returns whether a whole round of runs has brought no gain.
    """
    status, order, stream = search.status[0], search.order, search.stream
    length, width = status.placed, shop.front.shape[1]
    runs = (length + width - 1) // width
    heads_to, tails_from = 0, length
    while status.failures < runs:
        status.cursor = (status.cursor + 1) % runs
        first, stop = status.cursor * length // runs, (status.cursor + 1) * length // runs
        value = status.trial_value
        if value < shop.ceiling:
            fill_heads(shop, order, min(heads_to, stop), stop)
            fill_tails(shop, order, length, max(tails_from, first), first)
            heads_to, tails_from = max(heads_to, stop), min(tails_from, first)
            late_ties = below(stream, 2) == 0
            best_reinsertions(shop, order, length, first, stop - first, late_ties)
            lane = draw_lane(shop, stream, stop - first, min(value, least_value(shop, stop - first)))
            if lane >= 0:
                source, target, value = first + lane, shop.places[lane], shop.values[lane]
                apply_move(order, INSERT, source, target)
                if CHECKED:
                    check_value(shop, order, length, value)
                heads_to, tails_from = min(heads_to, source, target), max(tails_from, source + 1, target + 1)
        else:  # too long a schedule for the lanes
            for position in range(first, stop):
                job = int(take(order, length, position))
                place, value = best_insertion(shop, order, length - 1, job)
                put(order, length - 1, place, job)
        status.positions += (stop - first) * (length - 1)
        status.failures = 0 if value < status.trial_value else status.failures + 1
        status.trial_value = value
        if length == len(order):
            keep_if_best(search, value)
        if shop.work[0] >= work:
            break
    return status.failures >= runs


@kernel
def move_jobs(shop: SequenceShop, search: SequenceState, insert_share: float, work: int) -> bool:
    """For any shop: takes the jobs in turn, and evaluates each one's insertions or swaps at a random run of positions.

    With no `status.heat`, it makes the best move that gains, and returns whether a whole round has brought none.
    With some, it makes any move that Metropolis's rule lets through, and returns whether it has been round once.
    """
    status, order, stream = search.status[0], search.order, search.stream
    jobs = len(order)
    count = min(jobs, shop.front.shape[1])
    heads_to = 0
    while status.failures < jobs:
        source = status.cursor = (status.cursor + 1) % jobs
        kind = INSERT if uniform(stream) < insert_share else SWAP
        reach = jobs * uniform(stream) ** (_INSERT_REACH_POWER if kind == INSERT else _SWAP_REACH_POWER)
        offset = reach if below(stream, 2) else -reach
        first = min(max(source - count // 2 + int(offset), 0), jobs - count)
        if is_flow(shop) and heads_to < min(source, first):
            fill_heads(shop, order, heads_to, min(source, first))
            heads_to = min(source, first)

        limit = status.trial_value - 1
        if status.heat:
            # A late move delays fewer jobs, so it settles at a lower temperature.
            limit = status.trial_value + tolerated_ticks(stream, status.heat * math.sqrt(1 - source / jobs))
        scan(shop, order, jobs, (kind, source, first), count, limit)
        if first <= source < first + count:
            shop.values[source - first] = NO_CUTOFF
        lane = draw_lane(shop, stream, count, limit if status.heat else min(limit, least_value(shop, count)))
        status.failures += 1
        if lane >= 0:
            apply_move(order, kind, source, first + lane)
            if CHECKED:
                check_value(shop, order, jobs, shop.values[lane])
            heads_to = min(heads_to, source, first + lane)
            if not status.heat:
                status.failures = 0
            status.trial_value = shop.values[lane]
            keep_if_best(search, status.trial_value)
        if shop.work[0] >= work:
            break
    return status.failures >= jobs


@inline
def tolerated_ticks(stream: Stream, temperature: float) -> int:
    """`tolerance` as a whole number, small enough that a value plus it stays below NO_CUTOFF."""
    return int(min(tolerance(stream, temperature), NO_CUTOFF / 4))


@inline
def least_value(shop: SequenceShop, count: int) -> int:
    numbers = lanes.lane_numbers(lanes.splat(shop.front, 0))
    return lanes.least(lanes.where(numbers < count, lanes.load_like(numbers, shop.values, 0), NO_CUTOFF))


@inline
def draw_lane(shop: SequenceShop, stream: Stream, count: int, limit: int) -> int:
    """One of the first `count` lanes whose value is within the limit, or -1 if there is none."""
    numbers = lanes.lane_numbers(lanes.splat(shop.front, 0))
    within = lanes.bits((numbers < count) & (lanes.load_like(numbers, shop.values, 0) <= limit))
    if not within:
        return -1
    for _ in range(below(stream, lanes.bit_count(within))):
        within &= within - 1  # drops the lowest
    return lanes.lowest_bit(within)
