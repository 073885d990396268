from itertools import combinations

import numpy as np
import pytest
from numba import njit

from coop.kernels import tabu_pairs

forbid = njit(lambda table, one, other, now, until: tabu_pairs.forbid(table, one, other, now, until))
is_forbidden = njit(lambda table, one, other, now: tabu_pairs.is_forbidden(table, one, other, now))


@pytest.mark.parametrize("bits", [3, 4, 9])
def test_the_table_forgets_no_pair_early_and_keeps_none_late(bits):
    chance, table, last = np.random.default_rng(bits), tabu_pairs.new_tabu_pairs(bits), {}
    for now in range(1, 400):
        one, other = chance.permutation(7)[:2].tolist()
        until = now + int(chance.integers(8))
        forbid(table, one, other, now, until)
        last[frozenset((one, other))] = max(until, last.get(frozenset((one, other)), 0))
        for pair in combinations(range(7), 2):
            assert is_forbidden(table, *pair, now) == (last.get(frozenset(pair), 0) >= now)


def test_a_full_table_keeps_the_pairs_that_stay_tabu_longest():
    table = tabu_pairs.new_tabu_pairs(2)
    for other in range(1, 10):
        forbid(table, 0, other, 1, 100 + other)
    assert [other for other in range(1, 10) if is_forbidden(table, 0, other, 1)] == [6, 7, 8, 9]
