"""Grafting, by itself and on the islands of `papers`."""

import pytest

import coop
from coop.islands.island.grafting import GraftQueue
from coop.islands.island.island import Island
from coop.islands.island.solver_specs import specs_for
from coop.problems import FlowShop
from coop.run_state import RunState
from coop.settings import MigrationSettings, Settings
from tests.driving import swapped
from tests.plain import random_shop

SHOP = FlowShop([[time] for time in range(1, 13)], objective="flowtime")  # shortest first is optimal
BEST = list(range(12))
ONE, OTHER = SHOP.solution(swapped(BEST, 1, 3)), SHOP.solution(swapped(BEST, 6, 10))


@pytest.mark.parametrize(("newcomer", "held"), [(ONE, OTHER), (OTHER, ONE)])
def test_a_donor_waits_for_time_to_be_earned_even_across_a_checkpoint(newcomer, held):
    first, second = GraftQueue(SHOP, deterministic=True), GraftQueue(SHOP, deterministic=True)
    first.note(newcomer, held)
    assert first.improve(ONE) is None
    second.restore(first.state())
    second.earn(0.05)
    assert second.improve(ONE).order.tolist() == BEST
    assert second.improve(ONE) is None


def test_grafting_stops_when_its_time_is_spent():
    queue = GraftQueue(SHOP, deterministic=True)
    queue.earn(1e-9)
    for _ in range(2):
        queue.note(OTHER, ONE)
    assert queue.improve(ONE)
    assert queue.improve(ONE) is None


def test_an_island_joins_two_migrants_and_sends_the_result_on():
    shop = random_shop(1, 200, 10, "flowtime")
    settings = Settings(solvers=("papers",), deterministic=True, migration=MigrationSettings(warm_up=0.0))
    run_state = RunState(shop, settings, shop.solution(range(200)), 0)
    island = Island(run_state, specs_for(run_state, {}, 4, 5), 4, 5, lambda: 0.0)  # `aco`, which is far behind
    island.begin(None, [])
    island.search(None)
    start = coop.solve(shop, solvers="ig-rls", iterations=30)
    migrants = [
        shop.solution(coop.solve(shop, solvers="ig-rls", iterations=3, seed=seed, start=start).order) for seed in (1, 2)
    ]
    island.immigrate(list(enumerate(migrants)))
    finders = []
    island.portfolio.slots[0].solver.advance = lambda *_: finders.append(island.own_best[0].solver)
    island.search(None)
    assert finders == ["graft"]
    sent = island.emigrate(lambda peer: True)[0]
    assert sent.value == island.stats.best < min(migrant.value for migrant in migrants)


def test_a_deterministic_run_that_grafts_resumes_on_the_same_course(tmp_path):
    shop, options = random_shop(2, 150, 20), {"solvers": "papers", "deterministic": True, "seed": 1}
    whole = coop.solve(shop, iterations=1500, **options)
    assert "graft" in {entry.solver for entry in whole.history}
    coop.solve(shop, iterations=700, checkpoint=tmp_path / "run.h5", **options)
    assert coop.resume(tmp_path / "run.h5", iterations=800).sequence == whole.sequence
