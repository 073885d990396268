import numpy as np
import pytest

import coop
from coop.problems import OBJECTIVES
from tests.flow_variants import MIXES, optimum, slow_starts, slow_value, variant_shop


@pytest.mark.parametrize("features", MIXES, ids="+".join)
def test_schedules_and_bounds_agree_with_the_slow_evaluator(features):
    for seed in range(8):
        shop = variant_shop(seed, 4, 1 + seed % 3, features, list(OBJECTIVES)[seed % 4], longest=9)
        assert shop.features == features
        order = np.random.default_rng(seed).permutation(shop.size)
        starts = slow_starts(shop, order)
        assert shop.decode(order).start.tolist() == [start for job in range(4) for start in starts[job]]
        assert shop.solution(order).value == slow_value(shop, order)
        assert shop.lower_bound <= optimum(shop)


def test_decimals_are_shared():
    shop = coop.FlowShop([[1], [2]], releases=[0.5, 0], setups=[[[0, 0.25], [3, 0]]])
    assert shop.in_units(shop.solution([0, 1]).value) == 3.75


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"blocking": True, "no_wait": True}, "blocking and no-wait cannot be combined"),
        ({"factories": 0}, "factories must be"),
        ({"factories": 1.5}, "factories must be"),
        ({"releases": [1]}, "1 release dates for 2 jobs"),
        ({"releases": [1, -1]}, "release dates must not be negative"),
        ({"setups": [[0, 1], [1, 0]]}, "1 machines x 2 x 2 jobs"),
        ({"releases": [2**61, 2**61]}, "too large"),
    ],
)
def test_contradictions_are_named(options, cause):
    with pytest.raises(coop.InputError, match=cause):
        coop.FlowShop([[2**20], [2]], **options)


def test_a_reentrant_shop_has_no_variants():
    with pytest.raises(coop.InputError, match="re-entrant flow shop cannot have blocking"):
        coop.ReentrantShop([[[1], [2]]], blocking=True)
