import msgspec
import numpy as np
import pytest

from coop.islands.island.lineup import Member, auto_members, members_for
from coop.problems import FlowShop
from coop.settings import Settings
from coop.solvers.registry import solver_class
from tests import general_shops
from tests.plain import random_job_shop, random_shop

PROBLEMS = [
    random_shop(1, 30, 5),
    random_shop(1, 300, 5, "flowtime"),
    random_shop(1, 30, 5, "tardiness"),
    random_shop(1, 30, 5, levels=2),
    random_job_shop(1, 5, 5),
]


def names(problem, solvers, ranks):
    return [
        [member.solver for member in members_for(problem, Settings(solvers=solvers), rank, ranks)]
        for rank in range(ranks)
    ]


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("ranks", [1, 2, 200])
def test_auto_gives_every_rank_solvers_that_fit(problem, ranks):
    for rank in range(ranks):
        portfolio = members_for(problem, Settings(), rank, ranks)
        assert portfolio
        for member in portfolio:
            kind = solver_class(member.solver)
            assert kind.supports(problem)
            assert member.share > 0
            msgspec.convert(dict(member.parameters), kind.Parameters)


def test_auto_puts_the_strongest_first_and_lets_the_papers_join():
    assert names(PROBLEMS[1], ["auto"], 2) == [["beam", "window-beam", "ig"]] * 2
    assert names(PROBLEMS[2], ["auto"], 2) == [["ig", "window-beam"]] * 2
    [papers] = names(PROBLEMS[0], ["papers"], 1)
    assert {name for portfolio in names(PROBLEMS[0], ["auto"], 160) for name in portfolio} >= set(papers)


def test_tardiness_with_weights_or_very_many_jobs_is_left_to_the_greedy_search():
    for shop in random_shop(1, 30, 5, "weighted-tardiness"), random_shop(1, 1000, 5, "tardiness"):
        assert names(shop, ["auto"], 1) == [["ig"]]


def test_the_greedy_search_gets_more_time_where_jobs_differ_widely_in_length():
    times = np.random.default_rng(1).integers(1, 100, (200, 10))
    shops = FlowShop(times), FlowShop(times * np.arange(1, 201)[:, None])
    even, uneven = ({member.solver: member.share for member in members_for(shop, Settings(), 0, 1)} for shop in shops)
    assert uneven["ig"] > 4 * even["ig"]
    assert min(uneven.values()) > 0


def test_factories_get_beams_only_if_they_are_large_and_the_beam_can_search_them():
    times = random_shop(1, 200, 10).times
    assert names(FlowShop(times, factories=2), ["auto"], 1) == [["ig", "factory-beam"]]
    for options in {"factories": 8}, {"factories": 2, "objective": "flowtime"}, {"factories": 2, "no_wait": True}:
        assert names(FlowShop(times, **options), ["auto"], 1) == [["ig"]]


def test_solvers_are_dealt_round_the_ranks_and_none_is_dropped():
    dealt = ["pararach1", "pararach2", "hts", "ig-rls", "aco", "pararach1", "pararach2"]
    assert names(PROBLEMS[0], ["papers"], 7) == [[name] for name in dealt]
    assert names(PROBLEMS[0], ["papers"], 2) == [["pararach1", "hts", "aco"], ["pararach2", "ig-rls"]]
    assert names(PROBLEMS[4], ["papers"], 1) == [["first-last-ts"]]


def test_solvers_named_one_by_one_run_with_their_own_defaults_and_equal_shares():
    assert members_for(PROBLEMS[0], Settings(solvers=("hts", "ig-rls")), 0, 1) == [Member("hts"), Member("ig-rls")]


def test_auto_leaves_out_dispatch_for_a_feature_that_it_does_not_list(monkeypatch):
    monkeypatch.setattr(solver_class("dispatch"), "features", ())
    shop = general_shops.shop(1, jobs=6, features=["downtime"], objective="makespan")
    assert [member.solver for member in auto_members(shop, 0, 1)] == ["sa-pr"]
