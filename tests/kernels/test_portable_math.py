import math

import numpy as np
import pytest

from coop.kernels.jit import kernel
from coop.kernels.portable_math import exp, log, power


@kernel
def compiled(x, y):
    return exp(x), log(y), power(y, x / 1000)


def test_they_are_accurate_and_give_the_same_bits_in_kernels_and_in_python():
    generator = np.random.default_rng(1)
    exponents = [0.0, -708.0, 708.0, *generator.uniform(-700, 700, 500), *generator.uniform(-1, 1, 500)]
    for x in map(float, exponents):
        y = math.exp(0.97 * x)
        assert compiled(x, y) == (exp(x), log(y), power(y, x / 1000))
        assert (exp(x), log(y)) == pytest.approx((math.exp(x), math.log(y)), rel=1e-15, abs=0)
        assert power(y, x / 1000) == pytest.approx(y ** (x / 1000), rel=1e-12, abs=0)


def test_exp_stays_finite_and_positive():
    assert 0 < exp(-1e300) == compiled(-1e300, 1.0)[0] < 1e-300
    assert 1e300 < exp(1e300) == compiled(1e300, 1.0)[0] < math.inf
