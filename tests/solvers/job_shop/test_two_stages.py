from itertools import combinations_with_replacement, permutations

import numpy as np
import pytest

from coop.kernels.job_shop.job_order import PATH_WAIT, anneal
from coop.kernels.rng import new_stream
from coop.problems import JobShop
from coop.solvers.job_shop.elites import random_order
from coop.solvers.job_shop.two_stages import annealed_start, johnson_order, new_routes
from tests.plain import random_job_shop
from tests.solvers.job_shop.test_path_relinking import QUICK, searched


def two_stage_shop(seed, jobs, machines, longest=99):
    chance, half = np.random.default_rng(seed), machines // 2
    visits = ([*chance.permutation(half), *half + chance.permutation(machines - half)] for _ in range(jobs))
    return JobShop([[(int(machine), int(chance.integers(longest + 1))) for machine in route] for route in visits])


def plain_soft_length(routes, order):
    """The soft maximum of all paths' lengths."""
    operations = [range(routes.firsts[job], routes.firsts[job + 1]) for job in order]

    def work(machine, jobs):
        return sum(routes.time[operation] for job in jobs for operation in job if routes.machine[operation] == machine)

    lengths = [
        work(routes.machine[first], operations[:place])
        + routes.time[first : last + 1].sum()
        + PATH_WAIT * (last - first)
        + work(routes.machine[last], operations[place + 1 :])
        for place, job in enumerate(operations)
        for first, last in combinations_with_replacement(job, 2)
    ]
    return routes.softness * np.logaddexp.reduce(np.array(lengths) / routes.softness)


def test_johnsons_rule_orders_only_a_shop_of_two_stages():
    routes = [[(0, 5), (1, 2)], [(0, 1), (1, 6)], [(0, 9), (1, 7)], [(0, 3), (1, 8)]]
    assert johnson_order(JobShop(routes)).tolist() == [1, 3, 2, 0]
    assert johnson_order(JobShop(routes[:2] + [route[::-1] for route in routes[2:]])) is None


@pytest.mark.parametrize("seed", range(8))
def test_annealing_comes_close_to_the_best_order_of_five_jobs(seed):
    routes = new_routes(two_stage_shop(seed, 5, 4))
    lengths = {order: plain_soft_length(routes, order) for order in permutations(range(5))}
    order = np.array(max(lengths, key=lengths.get))
    anneal(routes, order, 500, new_stream(np.random.default_rng(seed)), np.empty((2, 5)), np.empty((2, 4)))
    assert lengths[tuple(order)] < min(lengths.values()) + 0.02


def test_annealed_starts_beat_random_ones():
    shop, chance = two_stage_shop(0, 30, 10), np.random.default_rng(0)
    annealed = [shop.solution(annealed_start(new_routes(shop), johnson_order(shop), chance)).value for _ in range(5)]
    assert max(annealed) < min(shop.solution(random_order(shop, chance, 1)).value for _ in range(5))


@pytest.mark.parametrize("longest", [0, 1, 99, 10**15])
def test_awkward_shops_get_feasible_starts(longest):
    for seed in range(30):
        shop = random_job_shop(seed, 1 + seed % 9, 1 + seed % 7, longest)
        place = np.argsort(annealed_start(new_routes(shop), np.arange(shop.jobs), np.random.default_rng(seed)))
        assert (np.diff(place)[np.diff(shop.operations.job) == 0] > 0).all()


def test_the_weights_of_a_long_shop_stay_finite():
    routes = new_routes(two_stage_shop(0, 3000, 4))
    assert np.isfinite(routes.load_weight.max() ** 2 * routes.weight.max() ** 4 * len(routes.time) ** 2)


@pytest.mark.parametrize("longest", [1, 99, 10**15])
def test_the_search_of_a_two_stage_shop_keeps_true_values(longest):
    for seed in range(10):
        shop = two_stage_shop(seed, 2 + seed, 2 + seed % 5, longest)
        solver = searched(shop, 300, seed, **QUICK)
        assert shop.solution(solver.best.order).value == solver.best.value
