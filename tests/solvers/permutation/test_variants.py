"""`auto`'s solvers on the flow shop variants, against brute force."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import coop
from coop.islands.island.lineup import auto_members
from coop.problems import OBJECTIVES
from coop.problems.flow_variants import no_wait_delays
from tests.driving import FOR_EVER, new_solver, run_to
from tests.flow_variants import MIXES, optimum, slow_value, variant_shop


@pytest.mark.parametrize("features", MIXES, ids="+".join)
def test_every_mix_reaches_its_optimum_for_every_objective(features):
    for seed, objective in enumerate(OBJECTIVES):
        for jobs in 1, 2, 4 if "factories" in features else 5:
            shop = variant_shop(seed, jobs, 1 + (seed + jobs) % 3, features, objective)
            solver, best = new_solver(auto_members(shop, 0, 1)[0].solver, shop), optimum(shop)
            for _ in range(50):
                solver.advance(10**6 * (solver.best.value > best) + 1, FOR_EVER)
            assert solver.lower_bound <= solver.best.value == slow_value(shop, solver.best.order) == best


@pytest.mark.parametrize("features", [("changeovers",), ("blocking",), ("factories",), ("releases", "no-wait")])
def test_a_start_too_long_for_the_lanes_is_improved_truly(features):
    shop = variant_shop(1, 40, 3, features, longest=1000)
    scale = 61_000 / shop.evaluate(np.random.default_rng(0).permutation(shop.size))
    releases, setups = (part if part is None else (part * scale).astype(int) for part in shop.variant[:2])
    shop = coop.FlowShop(
        (shop.times * scale).astype(int), **shop.variant._replace(releases=releases, setups=setups)._asdict()
    )
    orders = [shop.first_order(), *(np.random.default_rng(seed).permutation(shop.size) for seed in range(300))]
    solver, worst = new_solver("ig", shop), max(map(shop.solution, orders), key=lambda each: each.value)
    assert solver.shop.ceiling == 2**16 - 1
    solver.restart(worst)
    run_to(solver, 40)
    assert solver.best.value == slow_value(shop, solver.best.order) < worst.value


def test_the_bound_of_eax_is_that_of_the_assignment():
    for seed in range(10):
        shop = variant_shop(seed, 3 + 5 * seed, 4, ("no-wait", "changeovers")[: 1 + seed % 2])
        costs = np.pad(no_wait_delays(shop.times, shop.variant), (0, 1))
        costs[-1, :-1] = shop.times.sum(axis=1)
        np.fill_diagonal(costs, 10**9)
        solver = run_to(new_solver("eax", shop), 300)
        assert solver.lower_bound == costs[linear_sum_assignment(costs)].sum()
        assert solver.best.value == slow_value(shop, solver.best.order)


@pytest.mark.parametrize("feature", ["blocking", "changeovers"])
def test_the_beam_proves_the_optimum_of_a_small_shop(feature):
    for seed in range(6):
        shop = variant_shop(seed, 6, 1 + seed, (feature,))
        solver = run_to(new_solver("beam", shop), 30)
        assert solver.finished
        assert solver.best.value == optimum(shop)


def test_a_solver_that_would_ignore_a_variant_is_refused_by_name():
    with pytest.raises(coop.InputError, match="branch-and-bound cannot honour this shop's blocking"):
        coop.solve(variant_shop(1, 5, 3, ("blocking",)), solvers="branch-and-bound", iterations=1)
    with pytest.raises(coop.InputError, match="beam cannot solve a flow shop with changeovers and blocking for"):
        coop.solve(variant_shop(1, 5, 3, ("changeovers", "blocking")), solvers="beam", iterations=1)
