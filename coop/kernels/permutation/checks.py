"""Assertions of the checked build: a value that was found by a shortcut must equal a full evaluation.

Call them under `if CHECKED:`. They charge no work and leave the base alone, so both builds take the same course.
"""

from coop.kernels.jit import inline, kernel
from coop.kernels.permutation.orders import apply_move, copy, put
from coop.kernels.permutation.schedules import evaluate
from coop.kernels.permutation.shops import Order, SequenceShop, Three


@kernel
def check_value(shop: SequenceShop, order: Order, length: int, value: int) -> None:
    assert value == free_value(shop, order, length), "a predicted value differs from a full evaluation"


@inline
def check_move(shop: SequenceShop, order: Order, length: int, move: Three, value: int) -> None:
    """For a move that has not been made."""
    copy(shop.trial, order, length)
    apply_move(shop.trial, *move)
    check_value(shop, shop.trial, length, value)


@inline
def check_insertion(shop: SequenceShop, order: Order, length: int, job: int, place: int, value: int) -> None:
    """For a job that has not been put in."""
    copy(shop.trial, order, length)
    put(shop.trial, length, place, job)
    check_value(shop, shop.trial, length + 1, value)


@inline
def free_value(shop: SequenceShop, order: Order, length: int) -> int:
    """`evaluate`, with no charge."""
    work = shop.work[0]
    value = evaluate(shop, order, length)
    shop.work[0] = work
    return value
