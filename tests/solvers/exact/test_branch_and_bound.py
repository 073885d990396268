"""A false bound is the worst of faults, so the proofs are checked against brute force under every kind of mishap."""

import random

import numpy as np
import pytest

from coop.problems import FlowShop
from coop.solvers.exact import branch_and_bound
from coop.solvers.exact.intervals import Interval, whole_tree
from coop.solvers.exact.range_search import RangeSearch
from tests.plain import plain_value
from tests.teams import SimulatedTeam, all_makespans, all_orders, plain_tree_size

LANE_LIMITS = {np.uint16: 2**16 - 1, np.int32: 2**31 - 1, np.int64: 2**60}


def small_shop(seed, jobs=None):
    """Often with ties, zero times or one machine."""
    generator = np.random.default_rng(seed)
    shape = jobs or generator.integers(1, 8), generator.integers(3 if jobs else 1, 7)
    times = generator.integers(0, generator.choice([2, 4, 20, 100]), shape)
    return FlowShop(times * (generator.random(shape) > generator.choice([0, 0, 0.3])))


def uniform_shop(seed, jobs, machines):
    return FlowShop(np.random.default_rng(seed).integers(1, 100, (jobs, machines)))


def check_solved(team, optimum):
    assert team.run(work=10**5)
    assert team.bound == team.best.value == optimum == plain_value(team.solvers[0].problem, team.best.order)


def test_proves_the_optimum_of_thousands_of_small_shops():
    for seed in range(2000):
        shop = small_shop(seed)
        check_solved(SimulatedTeam(shop, 1, random.Random(seed)), all_makespans(shop.times).min())


def test_settles_a_cutoff_just_below_at_and_just_above_the_optimum():
    for seed in range(200):
        shop = small_shop(seed, 7)
        optimum = all_makespans(shop.times).min()
        for cutoff in optimum - 1, optimum, optimum + 1:
            team = SimulatedTeam(shop, 1, random.Random(seed), int(cutoff))
            assert team.run()
            assert team.best.value == optimum if cutoff > optimum else cutoff <= team.bound <= optimum


@pytest.mark.parametrize("lane_type", LANE_LIMITS)
def test_times_at_the_limit_of_a_lane_and_just_past_it(lane_type):
    met = set()
    for seed in range(60):
        times = uniform_shop(seed, 6, 4).times
        first = SimulatedTeam(FlowShop(times), 1, random).best.value
        scale = LANE_LIMITS[lane_type] // (first + times.sum(axis=1).max()) // (3 if lane_type is np.int64 else 1)
        shop = FlowShop(times * (scale + seed % 2))
        team = SimulatedTeam(shop, 1 + seed % 3, random.Random(seed))
        met.add(team.solvers[0]._search._stack.blocks.dtype.type)
        check_solved(team, all_makespans(shop.times).min())
    assert lane_type in met
    assert len(met) == (1 if lane_type is np.int64 else 2)


@pytest.mark.parametrize(
    ("jobs", "machines", "scale"), [(12, 8, 1), (33, 20, 1), (70, 25, 1), (130, 40, 1), (40, 20, 999)]
)
def test_the_tree_is_that_of_the_plain_rule(jobs, machines, scale):
    shop = FlowShop(uniform_shop(jobs, jobs, machines).times * scale)
    cutoff, nodes = shop.lower_bound, 0
    while nodes < 300:
        cutoff += 4 * scale
        team = SimulatedTeam(shop, 1, random.Random(1), cutoff)
        assert team.run(work=10**6)
        nodes = team.nodes
    assert team.bound == cutoff
    assert nodes == plain_tree_size(shop.times, cutoff)


@pytest.mark.parametrize("jobs", [33, 65, 200])
def test_finds_johnsons_optimum_among_many_jobs(jobs):
    shop = uniform_shop(jobs, jobs, 2)
    first, second = shop.times.T
    johnson = np.argsort(np.where(first < second, first, 10**6 - second))
    check_solved(SimulatedTeam(shop, 3, random.Random(1)), plain_value(shop, johnson))


def test_a_fixed_tree_has_the_same_nodes_on_any_number_of_members():
    shop = uniform_shop(1, 15, 20)
    solved = SimulatedTeam(shop, 1, random.Random(1))
    assert solved.run(work=10**6)
    teams = [SimulatedTeam(shop, members, random.Random(members), solved.bound) for members in (1, 2, 7, 64)]
    assert all(team.run(work=10**4) and team.bound == solved.bound for team in teams)
    assert len({team.nodes for team in teams}) == 1
    assert sum(solver.ledger().progress.nodes > 0 for solver in teams[-1].solvers) > 48


def test_teams_prove_the_optimum_with_messages_in_any_order():
    gifts = 0
    for seed in range(150):
        shop = small_shop(seed, 7)
        team = SimulatedTeam(shop, 2 + seed % 6, random.Random(seed))
        assert team.run()
        assert team.bound == team.best.value == all_makespans(shop.times).min()
        gifts += team.gifts
    assert gifts > 300


def orders_in(intervals, jobs):
    """Which of `all_orders` lie in the intervals, by the sides that the ends of the intervals give."""
    paths = {path for interval in intervals for path in interval} - {whole_tree(jobs).end}
    sides = {path[:depth]: step % 2 for path in paths for depth, step in enumerate(path)}
    inside = []
    for order in all_orders(jobs).tolist():
        path = ()
        while order:
            side = sides.get(path, 0)
            path = (*path, 2 * order.pop(-side) + side)
        inside.append(any(start <= path < end for start, end in intervals))
    return np.array(inside)


def test_kills_and_changes_of_team_never_lose_a_subtree():
    """The best solution is lost with each kill too, so a ledger must hold true by itself."""
    partial_ledgers = 0
    for seed in range(60):
        shop, chance = uniform_shop(seed, 6, 6), random.Random(seed)
        makespans = all_makespans(shop.times)
        stored, bound = None, 0
        while not (team := SimulatedTeam(shop, chance.randint(1, 5), chance, None, stored, bound)).run(
            steps=chance.randint(1, 60)
        ):
            stored, bound = team.checkpoint(), team.bound
            assert bound <= makespans.min()
            if stored.searched not in ([], [whole_tree(6)]):
                partial_ledgers += 1
                assert (makespans[orders_in(stored.searched, 6)] >= stored.progress.cutoff).all()
        assert team.bound == team.best.value == makespans.min()
    assert partial_ledgers > 50


def test_a_resumed_proof_goes_on_where_it_was():
    shop, chance = uniform_shop(1, 17, 20), random.Random(1)
    solved = SimulatedTeam(shop, 1, chance)
    assert solved.run(work=10**6)
    whole = SimulatedTeam(shop, 1, chance, solved.bound)
    assert whole.run(work=10**6)
    stored, stops = None, 0
    while not (team := SimulatedTeam(shop, chance.randint(1, 6), chance, solved.bound, stored)).run(10**5, steps=40):
        team.ledgers = [solver.ledger() for solver in team.solvers]
        stored, stops = team.checkpoint(), stops + 1
    assert (team.bound, stops > 3) == (solved.bound, True)
    assert whole.nodes <= team.nodes < 1.3 * whole.nodes


def test_a_stack_that_is_too_low_for_the_tree_still_proves_the_optimum(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_LEAST_MEMORY", 0)
    for seed in range(6):
        shop = uniform_shop(seed, 12, 8)
        roomy = SimulatedTeam(shop, 1, random.Random(seed))
        assert roomy.run(work=10**6)
        cramped = SimulatedTeam(shop, 1 + seed % 3, random.Random(seed), memory=0)
        assert len(cramped.solvers[0]._search._stack.slots) < 12
        check_solved(cramped, roomy.bound)


def test_a_path_that_is_too_long_for_a_smaller_stack_is_not_restored():
    shop, span = uniform_shop(1, 30, 5), Interval(tuple(range(0, 40, 2)), (60,))
    roomy, cramped = (RangeSearch(shop, 10**4, memory) for memory in (2**20, 0))
    roomy.start(span, 10**4)
    roomy.follow_path(1)
    assert (roomy.fits(roomy.state()), cramped.fits(roomy.state())) == (True, False)


def test_the_estimate_of_a_tree_is_near_its_size():
    shop = uniform_shop(3, 15, 12)
    solved = SimulatedTeam(shop, 1, random.Random(1))
    assert solved.run(work=10**6)
    whole, begun = (SimulatedTeam(shop, 1, random.Random(1), solved.bound) for _ in range(2))
    assert whole.run(work=10**6)
    begun.step(1)
    worker = begun.solvers[0]._worker
    for seed in range(500):
        worker.estimate(np.random.default_rng(seed), np.array([seed], np.uint64), 10**9)
    assert worker.progress.nodes_left == pytest.approx(whole.nodes, rel=0.2)
