"""The recurrence of the variants, for one sequence in each lane."""

from typing import Any

from numpy.typing import NDArray

from coop.kernels.jit import inline
from coop.kernels.lanes import Vector, maximum, store
from coop.kernels.permutation.shops import SequenceShop
from coop.kernels.variants.shops import blocks


@inline
def machine_at(shop: SequenceShop, turn: int, forward: bool) -> int:
    return turn if forward else shop.machines - 1 - turn


@inline
def visit(
    shop: SequenceShop, front: NDArray[Any], turn: int, forward: bool, arrival: Vector, free: Vector, time: Vector
) -> Vector:
    """Schedules a job on its `turn`-th machine, and returns its end. Under blocking it leaves the last one only now."""
    start = maximum(arrival, free)
    if blocks(shop) and turn:
        store(front, machine_at(shop, turn - 1, forward), start)
    end = start + time
    if not blocks(shop) or turn == shop.machines - 1:
        store(front, machine_at(shop, turn, forward), end)
    return end


@inline
def capped(shop: SequenceShop, time: int) -> int:
    return min(time, shop.ceiling)
