"""The pool, the topologies, the line-up and the turns."""

from itertools import combinations

import numpy as np
import pytest

from coop.islands.island import topology
from coop.islands.island.elite_pool import ElitePool
from coop.islands.island.time_sharing import TimeSharing
from coop.islands.mpi import tree
from coop.run_state import append_thinning
from coop.settings import PoolSettings
from tests.toy import SHOP


def test_the_pool_keeps_the_best_and_no_two_elites_close_together():
    generator, pool, order, values = np.random.default_rng(1), ElitePool(SHOP, PoolSettings(size=5)), np.arange(30), []
    for _ in range(300):
        place = generator.integers(27)
        generator.shuffle(order[place : place + 4])
        values.append(SHOP.evaluate(order))
        pool.admit(SHOP.solution(order))
        assert pool.best.value == min(values)
    assert len(pool.elites) == 5
    assert all(SHOP.distance(one.order, other.order) >= 15 for one, other in combinations(pool.elites, 2))
    assert not pool.admit(pool.best)


@pytest.mark.parametrize("ranks", [2, 3, 5, 64, 1000])
def test_chords_reach_every_rank_in_log_hops_even_round_a_paused_one(ranks):
    hops = (ranks - 1).bit_length()
    assert len(topology.targets("chord", 0, ranks)) == hops
    reached = {0}
    for _ in range(hops + 1):
        reached |= {target for rank in reached - {1} for target in topology.targets("chord", rank, ranks)}
    assert len(reached) == ranks


@pytest.mark.parametrize("name", ["chord", "ring", "all"])
def test_a_rank_is_a_source_of_its_targets(name):
    links = {(rank, target) for rank in range(7) for target in topology.targets(name, rank, 7)}
    assert links == {(source, rank) for rank in range(7) for source in topology.sources(name, rank, 7)}


def test_the_tree_holds_every_rank_once():
    family = [(rank, child) for rank in range(30) for child in tree.children(rank, 30)]
    assert family == [(tree.parent(child), child) for child in range(1, 30)]


def test_turns_follow_the_shares():
    turns, taken = TimeSharing([1, 3]), [0, 0]
    for _ in range(100):
        member = turns.choose([0, 1])
        turns.record(member, 1000, 0)
        taken[member] += 1
    assert taken == [25, 75]


def test_a_thinned_series_keeps_its_first_and_its_latest():
    series = []
    for item in range(10_000):
        append_thinning(series, item, 100)
        assert len(series) <= 100
    assert series[0] == 0
    assert series[-50:] == list(range(9950, 10_000))
