"""Random numbers for kernels: SplitMix64, whose whole state is one word that a checkpoint can hold."""

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import inline

Stream = NDArray[np.uint64]


def new_stream(generator: np.random.Generator) -> Stream:
    return generator.integers(2**64, size=1, dtype=np.uint64)


@inline
def next_word(stream: Stream) -> np.uint64:
    word = stream[0] = stream[0] + np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def below(stream: Stream, limit: int) -> int:
    """A whole number from 0 to limit - 1, for a limit under 2 ** 32."""
    return int(np.int64((next_word(stream) >> np.uint64(32)) * np.uint64(limit) >> np.uint64(32)))


@inline
def uniform(stream: Stream) -> float:
    """A number in [0, 1)."""
    return np.int64(next_word(stream) >> np.uint64(11)) * 2.0**-53


@inline
def shuffle(stream: Stream, items: NDArray[np.integer], count: int) -> None:
    """Shuffles the first `count` items."""
    for last in range(count - 1, 0, -1):
        other = below(stream, last + 1)
        items[last], items[other] = items[other], items[last]
