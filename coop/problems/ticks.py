"""Decimal numbers as exact integers: with two decimals, 2.5 is 250 ticks."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from coop.errors import InputError

Integers = NDArray[np.int64]
Cell = TypeVar("Cell")

MAX_DECIMALS = 9
MAX_TICKS = 2**61


class Ticks(NamedTuple):
    counts: Integers
    decimals: int

    def at(self, decimals: int) -> Integers:
        """The same numbers in finer ticks."""
        factor = 10 ** (decimals - self.decimals)
        if self.counts.size and int(np.abs(self.counts).max()) * factor > MAX_TICKS:
            raise InputError(f"the numbers are too large to hold exactly with {decimals} decimals")
        return self.counts * factor


# Numbers in the user's units, nested to any depth, or ticks from a reader.
Numbers = ArrayLike | Sequence[object] | Ticks


def read_only(array: Integers) -> Integers:
    array.flags.writeable = False
    return array


def factorised(cells: Sequence[Cell]) -> tuple[list[Cell], Integers]:
    """The distinct cells, and the place of each cell among them."""
    places = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
    return list(places), np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))


def to_ticks(numbers: Numbers, what: str) -> Ticks:
    """Converts an array-like of ints, floats or Decimals, with as few decimals as hold it exactly."""
    if isinstance(numbers, Ticks):
        return numbers
    try:
        array = np.asarray(numbers)
    except ValueError:
        raise InputError(f"the rows of {what} differ in length") from None
    if array.dtype.kind in "iu":
        distinct, decimals, counts = None, 0, array
    else:
        texts, distinct = np.unique(array.astype(str), return_inverse=True)
        values = [exact(str(text), what) for text in texts]
        decimals = max((max(0, -int(number.as_tuple().exponent)) for number in values), default=0)
        counts = np.array([int(number.scaleb(decimals)) for number in values], dtype=object)
    if counts.size and max(int(counts.max()), -int(counts.min())) > MAX_TICKS:
        raise InputError(f"{what} are too large to hold exactly")
    counts = counts.astype(np.int64)
    return Ticks(counts if distinct is None else counts[distinct].reshape(array.shape), decimals)


def from_ticks(count: int, decimals: int) -> int | float:
    """An int where the number is whole, else the float that prints as the exact decimal."""
    whole, rest = divmod(int(count), 10**decimals)
    return int(count) / 10**decimals if rest else whole


def exact(text: str, what: str) -> Decimal:
    try:
        number = Decimal(text).normalize()
    except ArithmeticError:
        raise InputError(f"{what} must be numbers, not {text!r}") from None
    if not number.is_finite() or abs(number) > MAX_TICKS:
        raise InputError(f"{what} must be finite and at most {MAX_TICKS}, not {text}")
    rounded = number.quantize(Decimal(10) ** -MAX_DECIMALS)
    # A float's last digit is binary noise, as in 0.1 + 0.2 = 0.30000000000000004.
    if abs(number - rounded) > min(abs(number) / 10**15, Decimal("1e-11")):
        raise InputError(f"{what} may have at most {MAX_DECIMALS} decimals; round {text}")
    return rounded.normalize()
