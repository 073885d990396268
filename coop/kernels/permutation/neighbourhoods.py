"""The values of a sequence's neighbours, exact for every objective, kind of shop and magnitude of times.

The sequence is `order[:length]`, and no function here changes it. Each adds its cost to `shop.work[0]`.

`swap_values` and `move_values` need `set_base` to have been called on the same sequence. The base lasts until the
sequence changes or `best_insertion` or `set_base` is called; `evaluate` leaves it alone. It is not in a checkpoint, so
a solver sets it again in each `advance`. Both may report a value above `cutoff` as any other number above `cutoff`.
"""

from coop.kernels.jit import CHECKED, by_class, kernel
from coop.kernels.lanes import peek
from coop.kernels.permutation.batches import evaluate_plan
from coop.kernels.permutation.checks import check_insertion
from coop.kernels.permutation.orders import INSERT, SWAP, apply_move, copy, put, take
from coop.kernels.permutation.scans import scan
from coop.kernels.permutation.schedules import evaluate, fill_heads, fill_tails
from coop.kernels.permutation.shops import (
    BATCH,
    NO_CUTOFF,
    FlowCost,
    FlowMakespan,
    Integers,
    Order,
    SequenceShop,
    VariantShop,
)
from coop.kernels.variants.schedules import best_place
from coop.kernels.variants.shops import FactoryMakespan, SegmentShop

__all__ = [
    "BATCH",
    "INSERT",
    "NO_CUTOFF",
    "SWAP",
    "apply_move",
    "best_insertion",
    "copy",
    "evaluate",
    "move_values",
    "put",
    "set_base",
    "swap_values",
    "take",
]


@kernel
def set_base(shop: SequenceShop, order: Order, length: int) -> int:
    """Prepares for `swap_values` and `move_values`. Returns the sequence's value."""
    return _set_base(shop, order, length)


@kernel
def best_insertion(shop: SequenceShop, order: Order, length: int, job: int) -> tuple[int, int]:
    """The first best place for a job that is not in the sequence, and the value with the job there."""
    return _best_insertion(shop, order, length, job)


@kernel
def swap_values(shop: SequenceShop, order: Order, length: int, first: int, cutoff: int, values: Integers) -> None:
    """Sets values[second] to the value with positions `first` and `second` swapped, for each second > first."""
    width = shop.front.shape[1]
    for start in range(first + 1, length, width):
        count = min(width, length - start)
        scan(shop, order, length, (SWAP, first, start), count, cutoff)
        for lane in range(count):
            values[start + lane] = shop.values[lane]


@kernel
def move_values(
    shop: SequenceShop, order: Order, length: int, moves: Order, count: int, cutoff: int, values: Integers
) -> None:
    """Sets values[i] to the value after `apply_move(order, *moves[i])`, for each i < count."""
    width = shop.front.shape[1]
    for start in range(0, count, width):
        size = min(width, count - start)
        for lane in range(width):
            for field in range(3):
                shop.plan[field, lane] = moves[start + min(lane, size - 1), field]
        evaluate_plan(shop, order, length, cutoff)
        for lane in range(size):
            values[start + lane] = shop.values[lane]


def _heads_and_tails(shop: SequenceShop, order: Order, length: int) -> int:
    fill_tails(shop, order, length, length, 0)
    return fill_heads(shop, order, 0, length)


def _heads(shop: SequenceShop, order: Order, length: int) -> int:
    return fill_heads(shop, order, 0, length)


_set_heads = by_class({FlowCost: _heads, VariantShop: _heads, SequenceShop: lambda shop, order, length: 0})
_set_base = by_class(
    {
        FlowMakespan: _heads_and_tails,
        FlowCost: _heads,
        SequenceShop: lambda shop, order, length: evaluate(shop, order, length),
    }
)


def _taillard_insertion(shop: SequenceShop, order: Order, length: int, job: int) -> tuple[int, int]:
    set_base(shop, order, length)
    best_place, best = 0, NO_CUTOFF
    for place in range(length + 1):
        end = span = 0
        for machine in range(shop.machines):
            end = max(end, peek(shop.heads, (place, machine))) + peek(shop.times, (job, machine))
            span = max(span, end + peek(shop.tails, (place, machine)))
        if span < best:
            best_place, best = place, span
    shop.work[0] += length * shop.machines
    if CHECKED:
        check_insertion(shop, order, length, job, best_place, best)
    return best_place, best


def _scanned_insertion(shop: SequenceShop, order: Order, length: int, job: int) -> tuple[int, int]:
    extended, width = shop.extended, shop.front.shape[1]
    copy(extended, order, length)
    extended[length] = job
    _set_heads(shop, extended, length)
    best_place, best = 0, NO_CUTOFF
    # Late places are the cheap ones, and give the early ones a cutoff.
    for stop in range(length + 1, 0, -width):
        first = max(0, stop - width)
        scan(shop, extended, length + 1, (INSERT, length, first), stop - first, best)
        for place in range(stop - 1, first - 1, -1):
            if peek(shop.values, place - first) <= best:
                best_place, best = place, peek(shop.values, place - first)
    if CHECKED:
        check_insertion(shop, order, length, job, best_place, best)
    return best_place, best


def _variant_insertion(shop: SequenceShop, order: Order, length: int, job: int) -> tuple[int, int]:
    fill_tails(shop, order, length, length, 0)
    fill_heads(shop, order, 0, length)
    place, value = best_place(shop, order, length, job)
    if CHECKED:  # noqa: SIM102
        if len(shop.trial) == shop.variant.jobs:  # with several factories, the value is that of only one
            check_insertion(shop, order, length, job, place, value)
    return place, value


_best_insertion = by_class(
    {
        FlowMakespan: _taillard_insertion,
        SegmentShop: _variant_insertion,
        FactoryMakespan: _variant_insertion,
        SequenceShop: _scanned_insertion,
    }
)
