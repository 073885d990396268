"""Carries the good parts of one sequence, the donor, over to another.

A link is a pair of neighbouring jobs. A sequence of n jobs has n + 1: the number n stands for both of its ends.
"""

from typing import NamedTuple

from coop.kernels.jit import CHECKED, inline, kernel
from coop.kernels.permutation.checks import check_value
from coop.kernels.permutation.neighbourhoods import BATCH, INSERT, SWAP, apply_move, copy, move_values, set_base
from coop.kernels.permutation.shops import Integers, Order, SequenceShop

_MOVES_A_LINK = 4  # see `_list_moves`


class GraftScratch(NamedTuple):
    places: Order  # by job
    trial: Order
    moves: Order  # a batch of them
    values: Integers


@kernel
def graft(shop: SequenceShop, order: Order, donor: Order, followers: Order, scratch: GraftScratch, work: int) -> int:
    """Goes round the donor's links that `order` lacks, and makes each that costs nothing. Returns the new value.

    `followers` gives the job after each in the donor. It ends after a round without a move, or when `work` is spent.
    """
    jobs = len(order)
    shop.work[0] = 0
    value = _set_base_and_places(shop, order, scratch)
    link = unchanged = 0
    while unchanged <= jobs and shop.work[0] < work:
        count = 0
        while unchanged <= jobs and count + _MOVES_A_LINK <= BATCH:
            first = donor[link] if link < jobs else jobs
            count = _list_moves(scratch, count, first, followers[first])
            link, unchanged = (link + 1) % (jobs + 1), unchanged + 1
        move_values(shop, order, jobs, scratch.moves, count, value, scratch.values)
        move = _choose(order, followers, scratch, count, value)
        if move < count:
            apply_move(order, scratch.moves[move, 0], scratch.moves[move, 1], scratch.moves[move, 2])
            if CHECKED:
                check_value(shop, order, jobs, scratch.values[move])
            value, unchanged = _set_base_and_places(shop, order, scratch), 0
    return value


@kernel
def shared_links(order: Order, followers: Order) -> int:
    shared, before = 0, len(order)
    for job in order:
        shared += followers[before] == job
        before = job
    return shared + (followers[before] == len(order))


@inline
def _set_base_and_places(shop: SequenceShop, order: Order, scratch: GraftScratch) -> int:
    for place, job in enumerate(order):
        scratch.places[job] = place
    return set_base(shop, order, len(order))


@inline
def _list_moves(scratch: GraftScratch, count: int, first: int, second: int) -> int:
    """Adds the moves that make a link, by bringing either job to the other. Returns the new count."""
    jobs = len(scratch.places)
    left = scratch.places[first] if first < jobs else -1
    right = scratch.places[second] if second < jobs else jobs
    if right == left + 1:
        return count
    onwards = right > left
    for kind, source, target in (
        (INSERT, right, left + onwards),
        (SWAP, right, left + 1),
        (INSERT, left, right - onwards),
        (SWAP, left, right - 1),
    ):
        if min(source, target) >= 0 and max(source, target) < jobs:
            scratch.moves[count, 0], scratch.moves[count, 1], scratch.moves[count, 2] = kind, source, target
            count += 1
    return count


@inline
def _choose(order: Order, followers: Order, scratch: GraftScratch, count: int, value: int) -> int:
    """The move that gains most, or else the first that ties and comes nearer the donor, or else `count`."""
    chosen, least = count, value
    for move in range(count):
        if scratch.values[move] < least:
            chosen, least = move, scratch.values[move]
    if chosen < count:
        return chosen
    for move in range(count):
        if scratch.values[move] == value:
            copy(scratch.trial, order, len(order))
            apply_move(scratch.trial, scratch.moves[move, 0], scratch.moves[move, 1], scratch.moves[move, 2])
            if shared_links(scratch.trial, followers) > shared_links(order, followers):
                return move
    return count
