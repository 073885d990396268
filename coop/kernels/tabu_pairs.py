"""The pairs of operations that a tabu search may not exchange, in a hash table.

A row holds a pair, and the last iteration in which it is tabu. Pairs that collide lie in the following rows, those
that stay tabu longest first, so a search may stop at the first row that has run out. None is ever pushed out: two that
took turns in one row would let the search go round in a cycle for good.
"""

import numpy as np
from numpy.typing import NDArray

from coop.kernels.casts import int64
from coop.kernels.jit import inline

TabuPairs = NDArray[np.int64]

_PAIR, _UNTIL = range(2)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2 ** 64 over the golden ratio, for Fibonacci hashing


def new_tabu_pairs(bits: int) -> TabuPairs:
    """Room for 2 ** bits pairs at once."""
    return np.zeros((2**bits, 2), np.int64)


@inline
def forbid(table: TabuPairs, one: int, other: int, now: int, until: int) -> None:
    """The pair takes the first row that runs out sooner. That row's pair, if still tabu, moves on in the same way."""
    pair = _pair(one, other)
    for probe in range(len(table)):
        row = _row(table, _pair(one, other), probe)
        if table[row, _UNTIL] < until:
            table[row, _PAIR], pair = pair, table[row, _PAIR]
            table[row, _UNTIL], until = until, table[row, _UNTIL]
            if until < now:
                return


@inline
def is_forbidden(table: TabuPairs, one: int, other: int, now: int) -> bool:
    """Iterations count from 1."""
    pair = _pair(one, other)
    for probe in range(len(table)):
        row = _row(table, pair, probe)
        if table[row, _UNTIL] < now:
            break
        if table[row, _PAIR] == pair:
            return True
    return False


@inline
def _pair(one: int, other: int) -> int:
    return int64(min(one, other)) << 32 | int64(max(one, other))


@inline
def _row(table: TabuPairs, pair: int, probe: int) -> np.uint64:
    scattered = np.uint64(pair) * _GOLDEN >> np.uint64(32)
    home = scattered * np.uint64(len(table)) >> np.uint64(32)
    return (home + np.uint64(probe)) & np.uint64(len(table) - 1)
