"""The tabu list and the resumable scan of all swaps, on which `pararach` and `hybrid_tabu` are built."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import CHECKED, inline
from coop.kernels.permutation.checks import check_move
from coop.kernels.permutation.neighbourhoods import SWAP, set_base, swap_values
from coop.kernels.permutation.shops import Order, SequenceShop
from coop.kernels.sequence_search.steps import NO_VALUE, SequenceState
from coop.kernels.structs import Status

TabuList = NDArray[np.int32]  # pairs, oldest first

NONE = -1
# The status fields of a scan: the next position to try, and the best move so far.
NEW_SCAN = {"row": 0, "move_from": NONE, "move_to": NONE, "move_value": NO_VALUE}


class SwapTabuState(SequenceState, Protocol):
    @property
    def tabu(self) -> TabuList: ...


def new_tabu_list(length: int) -> TabuList:
    return np.full((length, 2), NONE, np.int32)


@inline
def push(tabu: TabuList, one: int, other: int) -> None:
    """Adds a pair and drops the oldest."""
    for slot in range(len(tabu)):
        if slot + 1 < len(tabu):
            tabu[slot, 0], tabu[slot, 1] = tabu[slot + 1, 0], tabu[slot + 1, 1]
        else:
            tabu[slot, 0], tabu[slot, 1] = min(one, other), max(one, other)


@inline
def _holds(tabu: TabuList, one: int, other: int) -> bool:
    found = False
    for slot in range(len(tabu)):
        found |= tabu[slot, 0] == min(one, other) and tabu[slot, 1] == max(one, other)
    return found


@inline
def begin_scan(status: Status, below: int) -> None:
    """Only a move to a value under `below` will be chosen."""
    status.row, status.move_from, status.move_to, status.move_value = 0, NONE, NONE, below


@inline
def scan_swaps(
    shop: SequenceShop, search: SwapTabuState, values: NDArray[np.int64], labels: Order, aspiration: int, work: int
) -> bool:
    """Goes on looking for the best swap in `search.order`, the first of equals. Returns whether it has seen them all.

    A swap whose positions' `labels` are on the tabu list counts only if its value is under `aspiration`.
    """
    status, order = search.status[0], search.order
    jobs = len(order)
    set_base(shop, order, jobs)
    while status.row < jobs - 1:
        first = status.row
        swap_values(shop, order, jobs, first, status.move_value - 1, values)
        for second in range(first + 1, jobs):
            value = values[second]
            if value < status.move_value and (
                value < aspiration or not _holds(search.tabu, labels[first], labels[second])
            ):
                status.move_from, status.move_to, status.move_value = first, second, value
                if CHECKED:
                    check_move(shop, order, jobs, (SWAP, first, second), value)
        status.row += 1
        if shop.work[0] >= work:
            break
    return status.row >= jobs - 1
