"""After the least work, `auto` is not behind the rules that a user could apply by hand."""

import numpy as np
import pytest

import coop
from coop.islands.island.lineup import auto_members
from coop.problems.flow_variants import factory_order
from coop.solvers.permutation.priority_rules import orders_by_rule
from tests import flow_variants
from tests.driving import FOR_EVER, new_solver

pytestmark = pytest.mark.filterwarnings("ignore")


def after_one_step(name, shop):
    solver = new_solver(name, shop)
    solver.advance(1, FOR_EVER)
    return solver.best.value


def test_many_factories_begin_no_worse_than_round_robin():
    shop = coop.FlowShop(np.random.default_rng(1).integers(1, 100, (400, 5)), factories=100)
    round_robin = factory_order([range(first, 400, 100) for first in range(100)], 400)
    assert after_one_step("ig", shop) <= shop.solution(round_robin).value


def test_releases_begin_no_worse_than_in_their_own_order():
    generator = np.random.default_rng(1)
    releases = generator.integers(0, 15_000, 300)
    shop = coop.FlowShop(generator.integers(1, 100, (300, 5)), releases=releases)
    assert after_one_step("ig", shop) <= shop.solution(np.argsort(releases)).value


@pytest.mark.parametrize("name", ["ig", "beam"])
def test_setups_begin_with_a_tour_that_needs_none(name):
    tour = [0, *np.random.default_rng(1).permutation(np.arange(1, 60))]
    setups = np.full((2, 60, 60), 50) * ~np.eye(60, dtype=bool)
    setups[:, tour[:-1], tour[1:]] = 0
    assert after_one_step(name, coop.FlowShop(np.ones((60, 2), int), setups=setups)) == 61


def test_every_rule_gives_a_whole_order():
    for seed, features in enumerate(flow_variants.MIXES):
        shop = flow_variants.variant_shop(seed, 9, 3, features, "weighted-tardiness")
        assert {tuple(sorted(order)) for order in orders_by_rule(shop)} == {tuple(range(shop.size))}


def test_a_large_job_shop_goes_on_from_what_dispatching_finds():
    shop = coop.JobShop([[((job + step) % 10, job % 7 + step) for step in range(10)] for job in range(300)])
    assert [member.solver for member in auto_members(shop, 0, 1)] == ["dispatch", "ts-pr"]
    dispatch, search = new_solver("dispatch", shop), new_solver("ts-pr", shop)
    dispatch.advance(10**7, FOR_EVER)
    assert search.offer(dispatch.best)
    assert shop.solution(search.search.current.astype(int)).value == dispatch.best.value
