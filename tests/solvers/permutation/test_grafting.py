from itertools import pairwise

import numpy as np
import pytest

from coop.problems import FlowShop
from coop.solvers.permutation.grafting import Grafter
from tests.driving import reinsertions, swapped
from tests.plain import EVERY_KIND, plain_value, random_shop


def links(sequence):
    return set(pairwise([None, *sequence, None]))


def relatives(shop, seed):
    """Two solutions that are each a few moves away from the same one."""
    generator = np.random.default_rng(seed)
    parent = generator.permutation(shop.jobs).tolist()
    for _ in range(2):
        child = parent
        for _ in range(2):
            job, place = generator.integers(shop.jobs, size=2)
            child = reinsertions(child, job)[place]
        yield shop.solution(child)


def insertions_towards(sequence, donor):
    """Those that put a job straight after the one that it follows in the donor."""
    for before, job in links(donor) - links(sequence):
        if job is not None:
            yield from (other for other in reinsertions(sequence, job) if (before, job) in links(other))


@pytest.mark.parametrize(("objective", "levels"), EVERY_KIND)
def test_a_join_beats_both_parents_and_no_move_towards_its_donor_gains(objective, levels):
    joins = 0
    for seed in range(12):
        shop = random_shop(seed, 14, 3, objective, levels)
        parents = list(relatives(shop, seed))
        orders = [parent.order.tolist() for parent in parents]
        joined = Grafter(shop).join(*parents)
        assert [parent.order.tolist() for parent in parents] == orders
        if joined:
            joins += 1
            sequence = joined.order.tolist()
            assert sorted(sequence) == list(range(shop.jobs))
            assert joined.value == plain_value(shop, sequence) < min(parent.value for parent in parents)
            assert any(
                all(plain_value(shop, other) >= joined.value for other in insertions_towards(sequence, donor))
                for donor in orders
            )
    assert joins


def test_gains_in_different_places_add_up():
    shop = FlowShop([[time] for time in range(1, 13)], objective="flowtime")  # shortest first is optimal
    best = list(range(12))
    one, other = shop.solution(swapped(best, 1, 3)), shop.solution(reinsertions(best, 11)[7])
    assert Grafter(shop).join(one, other).order.tolist() == best


def test_twins_and_strangers_cost_no_work():
    shop = random_shop(1, 30, 5)
    grafter, forwards, backwards = Grafter(shop), shop.solution(range(30)), shop.solution(range(29, -1, -1))
    assert grafter.join(forwards, forwards) is grafter.join(forwards, backwards) is None
    assert grafter.work == 0


@pytest.mark.parametrize("jobs", [1, 2, 3])
def test_the_smallest_shops(jobs):
    shop = FlowShop([[time] for time in range(1, jobs + 1)], objective="flowtime")
    grafter = Grafter(shop)
    grafter.compile()
    assert grafter.join(shop.solution(range(jobs)), shop.solution(np.roll(range(jobs), 1))) is None
