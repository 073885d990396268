"""The loop of `hts` and `ts`: tabu search over swaps, with NEH on a substring when it stalls."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import inline, kernel
from coop.kernels.permutation.neighbourhoods import SWAP, apply_move
from coop.kernels.permutation.shops import Order, SequenceShop
from coop.kernels.rng import Stream, below
from coop.kernels.sequence_search.steps import NO_VALUE, keep_if_best, may_go_on, neh_step
from coop.kernels.sequence_search.swap_tabu import NONE, TabuList, begin_scan, push, scan_swaps

BUILDING, SCANNING = range(2)


class HybridTabuRules(NamedTuple):
    max_iterations: int
    max_failures: int
    threshold: int
    priority: Order


class HybridTabuState(NamedTuple):
    status: NDArray[np.void]
    best: Order
    order: Order
    tabu: TabuList  # of jobs
    stream: Stream


@kernel
def run_search(
    shop: SequenceShop,
    search: HybridTabuState,
    rules: HybridTabuRules,
    values: NDArray[np.int64],
    work: int,
    until: int,
) -> None:
    status, order = search.status[0], search.order
    while may_go_on(shop, status, work, until):
        if status.phase == BUILDING:
            if neh_step(shop, search, order[status.low : status.high]):
                if status.trial_value < status.record:
                    status.record, status.failures = status.trial_value, 0
                status.phase = SCANNING
        elif scan_swaps(shop, search, values, order, status.record, work):
            _move(search)
            status.iterations += 1
            status.age += 1
            status.finished = status.age >= rules.max_iterations or status.failures >= rules.max_failures
            if status.stalled >= rules.threshold and len(order) > 1:
                _sort_substring(search, rules.priority, values)


@inline
def _move(search: HybridTabuState) -> None:
    status, order = search.status[0], search.order
    one = other = NONE  # when every swap is tabu, the list only ages
    if status.move_from != NONE:
        one, other = order[status.move_from], order[status.move_to]
        apply_move(order, SWAP, status.move_from, status.move_to)
        keep_if_best(search, status.move_value)
    push(search.tabu, one, other)
    if status.move_value < status.record:
        status.record, status.failures, status.stalled = status.move_value, 0, 0
    else:
        status.failures += 1
        status.stalled += 1
    begin_scan(status, NO_VALUE)


@inline
def _sort_substring(search: HybridTabuState, priority: Order, places: NDArray[np.int64]) -> None:
    """Sorts the jobs between two random positions by priority, ready for NEH."""
    status, order = search.status[0], search.order
    one, other = below(search.stream, len(order)), below(search.stream, len(order) - 1)
    other += other >= one
    status.low, status.high = min(one, other), max(one, other) + 1
    for place in range(len(order)):
        places[order[place]] = place
    filled = status.low
    for job in priority:
        if status.low <= places[job] < status.high:
            order[filled] = job
            filled += 1
    status.phase, status.placed, status.stalled = BUILDING, 0, 0
