from itertools import pairwise

import numpy as np
import pytest

from coop.kernels.job_shop.distance import distance
from coop.kernels.job_shop.graph import new_graph
from coop.solvers.job_shop.elites import new_elite, random_order, relink, shares_by_job
from tests.plain import random_job_shop


def two_elites(seed, longest):
    shop, chance = random_job_shop(seed, 1 + seed % 8, 1 + seed % 5, longest), np.random.default_rng(seed)
    graph = new_graph(*shop.operations)
    return shop, *(new_elite(graph, random_order(shop, chance, stagger)) for stagger in (0.5, 1))


def test_values_and_distances_are_the_problems_own():
    for seed in range(40):
        shop, one, other = two_elites(seed, 9)
        assert one.value == shop.solution(one.order).value
        assert distance(one.places, other.places) == shop.distance(one.order, other.order)


@pytest.mark.parametrize("longest", [0, 1, 99, 10**16])
def test_a_path_is_feasible_and_never_turns_back(longest):
    for seed in range(40):
        shop, origin, guide = two_elites(seed, longest)
        machine = shop.operations.machine

        def arcs(order, same_machine=machine[:, None] == machine):
            place = np.argsort(order)
            return same_machine & (place[:, None] < place)

        path = [shop.solution(relink(origin, guide, share)).order for share in np.linspace(0, 1, 9)]
        assert shop.distance(path[0], origin.order) == 0
        assert all((arcs(step) >= (arcs(origin.order) & arcs(guide.order))).all() for step in path)
        if longest == 99:  # with equal moments the guide may never quite be reached
            differing = [arcs(step) != arcs(guide.order) for step in path]
            assert all((later <= earlier).all() for earlier, later in pairwise(differing))
            assert differing[-1].sum() <= differing[0].sum() / 4


@pytest.mark.parametrize("longest", [0, 1, 99, 10**16])
def test_a_share_for_each_job_keeps_the_routes(longest):
    for seed in range(40):
        shop, origin, guide = two_elites(seed, longest)
        place = np.argsort(relink(origin, guide, shares_by_job(shop, np.random.default_rng(seed))))
        assert (np.diff(place)[np.diff(shop.operations.job) == 0] > 0).all()
