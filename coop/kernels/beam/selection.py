"""Choosing the children that make the next level, without sorting them."""

import numpy as np

from coop.kernels.beam.nodes import Beam
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import (
    bit_count,
    bits,
    greatest,
    lane_count,
    least,
    load,
    maximum,
    minimum,
    peek,
    poke,
    splat,
    store,
)

_BISECTIONS = 60
_ROUGHNESS = 32  # one in so many of the children kept may be only nearly the best
_KEY_PRECISION = 1e-15  # keys that are relatively so close cannot be told apart
_CHILD_WORK = 3
_KEY_LANES = lane_count(np.float64)


@inline
def add_child(beam: Beam, found: int, key: float, parent: int, column: int, side: int) -> None:
    poke(beam.keys, found, key)
    poke(beam.children, (found, 0), parent)
    poke(beam.children, (found, 1), 2 * column + side)


@kernel
def narrow(beam: Beam, width: int) -> None:
    """Keeps the `width` children with about the lowest keys, in their order, and lowers the limit to match."""
    status, keys = beam.status[0], beam.keys
    found = status.found
    store(keys, found, splat(keys, keys[0]))
    lows = highs = load(keys, 0)
    for index in range(0, found, _KEY_LANES):
        lows, highs = minimum(lows, load(keys, index)), maximum(highs, load(keys, index))
    store(keys, found, splat(keys, np.inf))

    # Fewer than `width` keys are below `sure`, and at least `width` are at or below `limit`.
    sure, limit, sure_count, limit_count = least(lows), greatest(highs), 0, found
    for _ in range(_BISECTIONS):
        if limit_count - sure_count <= 1 + width // _ROUGHNESS or limit - sure < _KEY_PRECISION * abs(limit):
            break
        middle, count = (sure + limit) / 2, 0
        for index in range(0, found, _KEY_LANES):
            count += bit_count(bits(load(keys, index) < middle))
        if count < width:
            sure, sure_count = middle, count
        else:
            limit, limit_count = middle, count

    kept, spare = 0, width - sure_count
    for index in range(found):
        key = peek(keys, index)
        borderline = (key >= sure) & (key <= limit) & (spare > 0)
        spare -= borderline
        poke(keys, kept, key)
        poke(beam.children, (kept, 0), peek(beam.children, (index, 0)))
        poke(beam.children, (kept, 1), peek(beam.children, (index, 1)))
        kept += (key < sure) | borderline
    status.found, status.limit, status.dropped = kept, limit, 1
    status.work += _CHILD_WORK * found
