"""Grafting, by itself and on the islands of `papers`."""

import pytest

import coop
from coop.hunt import Hunt
from coop.islands.island import Island
from coop.islands.nursery import Nursery
from coop.islands.recruiting import recruits_for
from coop.problems import FlowShop
from coop.settings import Migration, Settings
from tests.driving import swapped
from tests.plain import random_shop

SHOP = FlowShop([[time] for time in range(1, 13)], objective="flowtime")  # shortest first is optimal
BEST = list(range(12))
ONE, OTHER = SHOP.solution(swapped(BEST, 1, 3)), SHOP.solution(swapped(BEST, 6, 10))


@pytest.mark.parametrize(("newcomer", "held"), [(ONE, OTHER), (OTHER, ONE)])
def test_a_donor_waits_for_time_to_be_earned_even_across_a_checkpoint(newcomer, held):
    first, second = Nursery(SHOP, deterministic=True), Nursery(SHOP, deterministic=True)
    first.note(newcomer, held)
    assert first.improve(ONE) is None
    second.restore(first.state())
    second.earn(0.05)
    assert second.improve(ONE).order.tolist() == BEST
    assert second.improve(ONE) is None


def test_grafting_stops_when_its_time_is_spent():
    nursery = Nursery(SHOP, deterministic=True)
    nursery.earn(1e-9)
    for _ in range(2):
        nursery.note(OTHER, ONE)
    assert nursery.improve(ONE)
    assert nursery.improve(ONE) is None


def test_an_island_joins_two_migrants_and_sends_the_result_on():
    shop = random_shop(1, 200, 10, "flowtime")
    settings = Settings(solvers=("papers",), deterministic=True, migration=Migration(warm_up=0.0))
    hunt = Hunt(shop, settings, shop.solution(range(200)), 0)
    island = Island(hunt, recruits_for(hunt, {}, 4, 5), 4, 5, lambda: 0.0)  # `aco`, which is far behind
    island.begin(None, [])
    island.search(None)
    start = coop.solve(shop, solvers="ig-rls", iterations=30)
    migrants = [
        shop.solution(coop.solve(shop, solvers="ig-rls", iterations=3, seed=seed, start=start).order) for seed in (1, 2)
    ]
    island.immigrate(list(enumerate(migrants)))
    finders = []
    island.crew.seats[0].solver.advance = lambda *_: finders.append(island.own_best[0].solver)
    island.search(None)
    assert finders == ["graft"]
    sent = island.emigrate(lambda peer: True)[0]
    assert sent.value == island.record.best < min(migrant.value for migrant in migrants)


def test_a_deterministic_run_that_grafts_resumes_on_the_same_course(tmp_path):
    shop, options = random_shop(2, 150, 20), {"solvers": "papers", "deterministic": True, "seed": 1}
    whole = coop.solve(shop, iterations=1500, **options)
    assert "graft" in {find.solver for find in whole.history}
    coop.solve(shop, iterations=700, checkpoint=tmp_path / "run.h5", **options)
    assert coop.resume(tmp_path / "run.h5", iterations=800).sequence == whole.sequence
