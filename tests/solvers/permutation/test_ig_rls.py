import math

import pytest

from coop.problems import FlowShop
from coop.solvers.permutation.ig_rls import base_temperature
from tests.driving import Draws, first_best, insertions, new_solver, plain_neh, reinsertions, run_to, swapped
from tests.plain import plain_value, random_shop


def plain_local_search(shop, order, draws):
    failures = 0
    while failures < shop.jobs:
        inserts = draws.uniform() < 0.5
        source, target = draws.two_positions(shop.jobs)
        trial = reinsertions(order, order[source])[target] if inserts else swapped(order, source, target)
        order, failures = (trial, 0) if plain_value(shop, trial) < plain_value(shop, order) else (order, failures + 1)
    return order


def plain_search(shop, draws, temperature):
    """The paper's Figure 1, a move at a time. Yields the current solution after each iteration."""
    current = plain_local_search(shop, plain_neh(shop, range(shop.jobs)), draws)
    while True:
        trial = list(current)
        for job in [trial.pop(draws.below(len(trial))) for _ in range(4)]:
            trial = first_best(shop, insertions(trial, job))
        trial = plain_local_search(shop, trial, draws)
        loss = plain_value(shop, trial) - plain_value(shop, current)
        if loss <= 0 or (temperature and draws.uniform() < math.exp(-loss / temperature)):
            current = trial
        yield current


@pytest.mark.parametrize("objective", ["tardiness", "weighted-tardiness", "flowtime", "makespan"])
@pytest.mark.parametrize(("jobs", "work", "temperature"), [(12, 1, 3.0), (12, 10**7, 0.0), (36, 5000, 1.0)])
def test_follows_the_paper_move_by_move(objective, jobs, work, temperature):
    shop = random_shop(2, jobs, 4, objective)
    solver = new_solver("ig-rls", shop, temperature=temperature)
    plain = plain_search(shop, Draws(solver), temperature * base_temperature(shop))
    for iteration, current in zip(range(1, 400 // jobs), plain, strict=False):
        assert run_to(solver, iteration, work).search.current.tolist() == current


def test_the_temperature():
    times = [[10], [20], [30]]  # every makespan is 60
    assert base_temperature(FlowShop(times, due_dates=[10, 20, 60])) == pytest.approx((50 + 40 + 0) / 30)
    assert base_temperature(FlowShop(times, due_dates=[10, 20, 60], weights=[2, 1, 5])) == pytest.approx(140 / 30)
    assert base_temperature(FlowShop(times, due_dates=[10, 20, 600])) == 0
    assert base_temperature(FlowShop(times)) == pytest.approx(0.4 * 20 / 10)


def pair_with_a_migrant(independence):
    """Two solvers on the same course, of which the second has been given a better solution."""
    shop = random_shop(3, 60, 12)
    alone, host = (run_to(new_solver("ig-rls", shop, independence=independence), 2) for _ in range(2))
    migrant = run_to(new_solver("ig-rls", shop, seed=2), 1000).best
    assert host.offer(migrant)
    assert host.best.value == migrant.value
    return alone, host, migrant


def test_by_default_the_search_goes_on_from_a_better_migrant():
    _, host, migrant = pair_with_a_migrant(0)
    assert run_to(host, 3).search.current.tolist() == migrant.order.tolist()


def test_an_independent_search_keeps_its_course_and_hands_over_each_gain_once():
    alone, host, migrant = pair_with_a_migrant(1000)
    for solver in alone, host:
        run_to(solver, 30)
    assert host.search.current.tolist() == alone.search.current.tolist()
    lead = host.take_lead()
    assert lead.value == plain_value(host.problem, lead.order) == alone.best.value > migrant.value
    assert host.take_lead() is alone.take_lead() is None


def test_an_independent_search_follows_a_migrant_once_its_own_gains_have_faded():
    alone, host, migrant = pair_with_a_migrant(0.3)
    assert run_to(host, 3).status["own_value"] > migrant.value
    assert run_to(host, 100).status["own_value"] <= migrant.value < run_to(alone, 100).best.value
