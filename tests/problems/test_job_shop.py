import numpy as np
import pytest

from coop.errors import InputError
from coop.problems import JobShop
from tests.plain import brute_force, random_job_shop

SHOP = JobShop([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])


def test_operations_start_as_early_as_their_job_and_machine_allow():
    assert SHOP.schedule(np.array([0, 2, 1, 3])) == [(0, 0, 0, 3), (0, 1, 4, 6), (1, 1, 0, 4), (1, 0, 4, 5)]


def test_an_order_against_a_route_is_refused():
    with pytest.raises(InputError, match="job 1 out of turn"):
        SHOP.solution([1, 0, 2, 3])


def test_distance_sees_only_the_machines_queues():
    assert SHOP.distance(np.array([0, 2, 1, 3]), np.array([2, 0, 3, 1])) == 0
    assert SHOP.distance(np.array([0, 2, 1, 3]), np.array([0, 1, 2, 3])) == 2


def test_the_bound_is_valid():
    for seed in range(30):
        shop = random_job_shop(seed, 1 + seed % 3, 1 + seed % 2)
        assert shop.lower_bound <= brute_force(shop)
