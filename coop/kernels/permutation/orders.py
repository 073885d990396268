"""Changes to the first `length` jobs of an order, in place."""

from coop.kernels.jit import inline
from coop.kernels.lanes import peek, poke
from coop.kernels.permutation.shops import Order

INSERT, SWAP = 0, 1


@inline
def take(order: Order, length: int, place: int) -> int:
    """Removes the job at a place from order[:length], and returns it."""
    job = peek(order, place)
    for position in range(place, length - 1):
        poke(order, position, peek(order, position + 1))
    return job


@inline
def put(order: Order, length: int, place: int, job: int) -> None:
    """Inserts a job into order[:length], which grows by one."""
    for position in range(length, place, -1):
        poke(order, position, peek(order, position - 1))
    poke(order, place, job)


@inline
def copy(target: Order, source: Order, length: int) -> None:
    for position in range(length):
        poke(target, position, peek(source, position))


@inline
def apply_move(order: Order, kind: int, source: int, target: int) -> None:
    """Leaves the job from position `source` at position `target`."""
    job = peek(order, source)
    if kind == SWAP:
        poke(order, source, peek(order, target))
    else:
        for position in range(source, target):
            poke(order, position, peek(order, position + 1))
        for position in range(source, target, -1):
            poke(order, position, peek(order, position - 1))
    poke(order, target, job)
