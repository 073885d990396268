"""The loop of `pararach1` and `pararach2`: Laha and Sarin's start, then tabu search over swaps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import inline, kernel
from coop.kernels.permutation.neighbourhoods import INSERT, SWAP, apply_move, best_insertion, copy, evaluate, put, take
from coop.kernels.permutation.shops import Order, SequenceShop
from coop.kernels.rng import Stream, below
from coop.kernels.sequence_search.steps import NO_VALUE, keep_if_best, may_go_on, neh_step
from coop.kernels.sequence_search.swap_tabu import NONE, TabuList, begin_scan, push, scan_swaps

STOPGAP, GROWING, POLISHING, SEARCHING = range(4)
_NO_ASPIRATION = -1


class PararachRules(NamedTuple):
    max_iterations: int
    random_swaps: int
    drawn_positions: int
    insertion_order: Order  # in which Laha and Sarin take the jobs
    positions: Order


class PararachState(NamedTuple):
    status: NDArray[np.void]
    best: Order
    order: Order
    tabu: TabuList  # of positions
    stream: Stream


@kernel
def run_search(
    shop: SequenceShop, search: PararachState, rules: PararachRules, values: NDArray[np.int64], work: int, until: int
) -> None:
    status, order = search.status[0], search.order
    while may_go_on(shop, status, work, until):
        if status.phase == STOPGAP:
            if neh_step(shop, search, order):
                copy(order, rules.insertion_order, len(order))
                status.phase, status.placed = GROWING, 0
        elif status.phase == GROWING:
            if _laha_sarin_step(shop, search):
                keep_if_best(search, status.trial_value)
                begin_scan(status, status.trial_value)
                status.phase = POLISHING
        elif scan_swaps(shop, search, values, rules.positions, _NO_ASPIRATION, work):
            improved = status.move_from != NONE
            if status.phase == SEARCHING and not improved:
                _choose_random_swap(shop, search, rules)
            if status.move_from != NONE:
                apply_move(order, SWAP, status.move_from, status.move_to)
                status.trial_value = status.move_value
                keep_if_best(search, status.move_value)
            if status.phase == SEARCHING:
                if improved:
                    status.record, status.move_from, status.move_to = status.move_value, NONE, NONE
                push(search.tabu, status.move_from, status.move_to)
                status.iterations += 1
                status.age += 1
                status.finished = status.age >= rules.max_iterations
            status.phase = SEARCHING
            begin_scan(status, status.record)


@inline
def _laha_sarin_step(shop: SequenceShop, search: PararachState) -> bool:
    """Each job goes in at its best place; then the one best move of any other job is made, if it gains.

    A step finds the best place of one job. Returns whether the sequence is whole, its value in `status.trial_value`.
    """
    status, order = search.status[0], search.order
    if status.newest == NONE:
        job = order[status.placed]
        status.newest, value = best_insertion(shop, order, status.placed, job)
        put(order, status.placed, status.newest, job)
        status.placed += 1
        begin_scan(status, value)
    elif status.row < status.placed:
        if status.row != status.newest:
            job = take(order, status.placed, status.row)
            place, value = best_insertion(shop, order, status.placed - 1, job)
            put(order, status.placed - 1, status.row, job)
            if value < status.move_value:
                status.move_from, status.move_to, status.move_value = status.row, place, value
        status.row += 1
    else:
        if status.move_from != NONE:
            apply_move(order, INSERT, status.move_from, status.move_to)
        status.newest, status.trial_value = NONE, status.move_value
        return status.placed == len(order)
    return False


@inline
def _choose_random_swap(shop: SequenceShop, search: PararachState, rules: PararachRules) -> None:
    status, order = search.status[0], search.order
    status.move_value = NO_VALUE
    for _ in range(rules.random_swaps):
        first = below(search.stream, rules.drawn_positions)
        second = (first + 1) % len(order)
        apply_move(order, SWAP, first, second)
        value = evaluate(shop, order, len(order))
        apply_move(order, SWAP, first, second)
        if value < status.move_value:
            status.move_from, status.move_to, status.move_value = first, second, value
