"""The migration protocol, on one island with slices of fixed work: each ages it by 0.05 s."""

import pytest

import coop
from coop.islands.island.island import Island
from coop.islands.island.solver_specs import specs_for
from coop.run_state import RunState
from coop.settings import MigrationSettings, Settings
from tests.toy import SHOP, Idler, Toy

OWN = {"toy": Toy, "idler": Idler}
FIRST = SHOP.solution(range(30))


def island_of(*solvers, rank=0, **rules):
    parameters = {name: {"pause": 0.0} for name in OWN}
    settings = Settings(
        solvers=solvers, parameters=parameters, migration=MigrationSettings(**{"warm_up": 0.0, **rules})
    )
    run_state = RunState(SHOP, settings, FIRST, 0)
    island = Island(run_state, specs_for(run_state, OWN, 0, 1), rank, 4, lambda: 0.0)
    island.begin(None, [])
    return island


def searched(island, slices):
    for _ in range(slices):
        island.search(None)
    return island


def leaving(island):
    return island.emigrate(lambda peer: True)


@pytest.fixture(scope="module")
def good():
    return searched(island_of("toy"), 4).pool.best


def test_nothing_leaves_or_is_admitted_during_the_warm_up(good):
    island = searched(island_of("idler", warm_up=0.12), 2)
    island.immigrate([(3, good)])
    assert (leaving(island), island.stats.best) == ({}, FIRST.value)
    searched(island, 1).immigrate([])
    assert (island.stats.best, island.stats.adopted_from) == (good.value, {3: 1})


def test_a_busy_target_gets_the_new_best_later_and_once():
    island = searched(island_of("toy", interval=100), 1)
    assert list(island.emigrate(lambda peer: peer != 2)) == [1]
    assert leaving(island) == {2: island.pool.best}
    assert leaving(island) == {}


def test_an_elite_leaves_every_interval_without_a_new_best():
    island = island_of("idler", interval=0.19)
    assert [bool(leaving(searched(island, 1))) for _ in range(9)] == [True, False, False, False] * 2 + [True]


@pytest.mark.parametrize(("relay", "targets"), [(True, [1]), (False, [])])
def test_a_new_best_is_relayed_but_not_back_to_its_source(good, relay, targets):
    island = searched(island_of("idler", relay=relay), 1)
    leaving(island)
    island.immigrate([(2, good)])
    assert list(leaving(island)) == targets


def test_a_patient_island_takes_migrants_only_once_it_has_stalled(good):
    island = searched(island_of("idler", patience=0.12), 1)
    island.immigrate([(3, good)])
    assert island.stats.best == FIRST.value
    searched(island, 2).immigrate([])
    assert island.stats.best == good.value


@pytest.mark.parametrize(("accept", "offers"), [("better", 0), ("elite", 1), ("always", 2)])
def test_acceptance_decides_which_migrants_the_solvers_see(accept, offers):
    island, seen = searched(island_of("toy", accept=accept), 4), []
    island.portfolio.slots[0].solver.offer = seen.append
    poor = SHOP.solution(range(29, -1, -1))
    for _ in range(2):
        island.immigrate([(3, poor)])
    assert len(seen) == offers


def test_a_portfolio_shares_its_finds_and_its_memory():
    island = searched(island_of("toy", "idler"), 4)
    toy, idler = (slot.solver for slot in island.portfolio.slots)
    assert idler.best.value == toy.best.value < FIRST.value
    assert idler.iterations == toy.iterations == 100
    assert idler.memory == toy.memory == 128 * 2**20


def test_a_stale_explorer_starts_afresh_alone_and_later_comes_back(good):
    stayer, explorer = (island_of("idler", rank=rank, stale=0.12) for rank in (1, 2))
    for island in stayer, explorer:
        island.immigrate([(0, good)])
        searched(island, 3).immigrate([(0, good)])
    assert (stayer.portfolio.best_value, explorer.portfolio.best_value) == (good.value, FIRST.value)
    assert searched(explorer, 3).portfolio.best_value == good.value
    assert explorer.stats.iterations == 300


def test_a_stored_state_outlives_a_new_parameter_and_a_changed_one(tmp_path):
    class Later(Toy):
        class Parameters(Toy.Parameters, frozen=True):
            added: int = 1

        def restore(self, state):
            super().restore(state)
            restored.append(self.done)

    restored, path = [], tmp_path / "run.h5"
    coop.solve(SHOP, solvers=Toy, iterations=5, checkpoint=path)
    coop.resume(path, solvers=Later, iterations=5)
    coop.resume(path, solvers=Later, iterations=5, config={"toy": {"added": 2}})
    assert restored == [5, 10]
