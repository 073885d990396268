from decimal import Decimal

import numpy as np
import pytest

from coop.errors import InputError
from coop.problems import FlowShop
from tests.plain import EVERY_KIND, brute_force, plain_value, random_shop


@pytest.mark.parametrize(("objective", "levels"), EVERY_KIND)
def test_evaluation_follows_the_definition_and_the_bound_is_valid(objective, levels):
    for seed in range(25):
        shop = random_shop(seed, 1 + seed % 5, 1 + seed % 4, objective, levels)
        order = np.random.default_rng(seed).permutation(shop.jobs)
        assert shop.solution(order).value == plain_value(shop, order)
        assert shop.lower_bound <= brute_force(shop)


def test_decimal_times_are_exact():
    shop = FlowShop([[0.1, Decimal("0.2")], [1, 0.25]], due_dates=[0.005, 2], weights=[1.5, 1])
    assert shop.in_units(shop.solution([0, 1]).value) == 0.4425
    assert shop.schedule(np.array([0, 1]))[1] == (0, 1, 0.1, 0.3)


@pytest.mark.parametrize(
    ("times", "extras", "cause"),
    [
        ([[1, 2], [3]], {}, "differ in length"),
        ([[1, -2]], {}, "negative"),
        ([[1, "x"]], {}, "must be numbers"),
        ([[float("nan")]], {}, "finite"),
        ([[1 / 3]], {}, "at most 9 decimals"),
        ([[2**61, 2**61]], {}, "too large"),
        ([[]], {}, "at least one"),
        ([[1]], {"objective": "tardiness"}, "needs due dates"),
        ([[1]], {"due_dates": [1, 2]}, "2 due dates for 1 jobs"),
        ([[1], [2]], {"job_names": ["A", "A"]}, "'A' is used 2 times"),
    ],
)
def test_bad_data_is_refused_with_its_cause(times, extras, cause):
    with pytest.raises(InputError, match=cause):
        FlowShop(times, **extras)
