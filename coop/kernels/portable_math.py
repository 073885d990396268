"""exp, log and power that give the same bits on every CPU, in kernels and in Python.

The C library and numpy choose their code by the CPU, and the choices round differently. These use only the four
operations, which IEEE 754 defines exactly. exp and log are right to about one part in 10 ** 15.
"""

import math
from collections.abc import Callable

import numpy as np
from numba import types
from numba.extending import overload
from numpy.typing import NDArray

from coop.kernels.jit import INLINE_OPTIONS, inline, kernel

# log(2) in two parts. The first has few enough digits that its product with any exponent is exact.
_LOG_2_HIGH, _LOG_2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_EXP_SERIES = tuple(1 / math.factorial(term) for term in range(13, -1, -1))
_ATANH_SERIES = tuple(1 / term for term in range(19, 0, -2))
_WIDEST_EXPONENT = 708.0  # keeps the result a normal float64
_ROOT_2 = math.sqrt(2)


@inline
def exp(x: float) -> float:
    """An argument beyond 708 either way counts as 708."""
    x = min(max(x, -_WIDEST_EXPONENT), _WIDEST_EXPONENT)
    twos = math.floor(x * (1 / _LOG_2_HIGH) + 0.5)
    rest, series = x - twos * _LOG_2_HIGH - twos * _LOG_2_LOW, 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    return series * _two_to(twos)


@inline
def log(x: float) -> float:
    """For x from 1e-300 to 1e300."""
    twos = _exponent(x * _ROOT_2)
    near_one = x * _two_to(-twos)
    ratio, series = (near_one - 1) / (near_one + 1), 0.0
    for coefficient in _ATANH_SERIES:
        series = series * (ratio * ratio) + coefficient
    return twos * _LOG_2_HIGH + (2 * ratio * series + twos * _LOG_2_LOW)


@inline
def power(base: float, exponent: float) -> float:
    """For a positive base."""
    return exp(exponent * log(base))


@kernel
def exponentiate(numbers: NDArray[np.float64]) -> None:
    """Replaces each number by its `exp`, which is slow in Python."""
    for index in range(len(numbers)):
        numbers[index] = exp(numbers[index])


def _exponent(x: float) -> int:
    return math.frexp(x)[1] - 1


def _two_to(exponent: int) -> float:
    return math.ldexp(1.0, exponent)


@overload(_exponent, jit_options=INLINE_OPTIONS, strict=False)
def _exponent_from_bits(x: types.Type) -> Callable[[float], np.int64]:
    return lambda x: (np.float64(x).view(np.int64) >> 52) - 1023


@overload(_two_to, jit_options=INLINE_OPTIONS, strict=False)
def _two_to_from_bits(exponent: types.Type) -> Callable[[int], np.float64]:
    return lambda exponent: np.int64((exponent + 1023) << 52).view(np.float64)
