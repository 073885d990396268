"""Solvers that keep one population on several ranks, as teams in one process."""

import pickle

import numpy as np
import pytest

from coop.catalogue import generate
from coop.islands.island.island import Island
from coop.islands.island.solver_specs import specs_for
from coop.islands.island.teams import Teams
from coop.kernels.sequence_search.iterated_greedy import ANNEALING
from coop.run_state import RunState
from coop.settings import MigrationSettings, Settings
from coop.solvers.team import Membership
from tests.driving import FOR_EVER, new_solver
from tests.plain import plain_value

JOB_SHOP = generate.job_shop(8, 8, 1)
TARDY_SHOP = generate.flow_shop(40, 5, 1, tardiness_factor=0.4)
QUICK = {"population": 3, "patience": 10, "generations": 2}


def team_of(members, name, shop, **parameters):
    team = [new_solver(name, shop, seed, **parameters) for seed in range(members)]
    for member, solver in enumerate(team):
        solver.join(Membership(member, members))
    return team


def leaving(solver, is_free=lambda peer: True):
    return solver.exchange([], is_free, 0, True)


def deliver(team):
    for sender, messages in [(sender, leaving(solver)) for sender, solver in enumerate(team)]:
        for peer, message in messages.items():
            team[peer].exchange([(sender, pickle.loads(pickle.dumps(message)))], lambda peer: False, 0, True)


def annealing(team, rounds):
    for solver in team:
        while not (solver.status["phase"] == ANNEALING and solver.status["rounds"] == rounds):
            solver.advance(FOR_EVER, solver.iterations + 1)
    return team


@pytest.mark.parametrize(("members", "sizes"), [(1, [1]), (16, [16]), (17, [8, 9]), (50, [12, 12, 13, 13])])
def test_a_team_splits_into_even_groups_whose_members_hear_each_other(members, sizes):
    groups = set()
    for member, solver in enumerate(team_of(members, "ts-pr", JOB_SHOP)):
        solver.tell_peers("a find")
        groups.add(frozenset([member, *leaving(solver)]))
    assert sorted(map(len, groups)) == sizes


def test_only_the_latest_messages_wait_for_a_busy_peer():
    solver = team_of(3, "ts-pr", JOB_SHOP)[0]
    for number in range(100):
        solver.tell_peers(number)
        assert leaving(solver, lambda peer: peer == 1) == {1: [number]}
    assert leaving(solver) == {2: list(range(84, 100))}
    assert leaving(solver) == {}


def test_a_member_that_never_searches_holds_the_population_and_the_epoch_of_its_peers():
    *workers, listener = team = team_of(4, "ts-pr", JOB_SHOP, **QUICK)
    while min(worker.status["epoch"] for worker in workers) < 2 or len(listener.state()["elites"]) < 4:
        for worker in workers:
            worker.advance(FOR_EVER, worker.iterations + 40)
        deliver(team)
    values = [JOB_SHOP.solution(order).value for order in listener.state()["elites"]]
    assert listener.iterations == 0
    assert listener.status["epoch"] >= 2
    assert values[0] == min(JOB_SHOP.solution(worker.state()["elites"][0]).value for worker in workers)


def test_a_population_resumes_on_fewer_ranks():
    member = team_of(8, "ts-pr", JOB_SHOP, **QUICK | {"generations": 1000})[0]
    while len(member.state()["elites"]) <= 4 and member.iterations < 2000:  # newcomers can shrink it again
        member.advance(FOR_EVER, member.iterations + 10)
    alone = new_solver("ts-pr", JOB_SHOP, **QUICK | {"generations": 1000})
    alone.restore(member.state())
    assert len(alone.state()["elites"]) == len(member.state()["elites"]) > 3
    alone.advance(FOR_EVER, 6000)
    assert len(alone.state()["elites"]) <= 3
    assert JOB_SHOP.solution(alone.best.order).value == alone.best.value <= member.best.value


def test_the_worse_replicas_become_copies_of_the_best_quarter():
    team = annealing(team_of(8, "ig", TARDY_SHOP), 16)
    values = [solver.status["trial_value"] for solver in team]
    deliver(team)
    for solver in team:
        solver.advance(0, FOR_EVER)
    survivors = sorted(values)[:2]
    assert len(set(values)) == 8
    for solver, before in zip(team, values, strict=True):
        assert solver.status["trial_value"] == plain_value(TARDY_SHOP, solver.search.order)
        assert solver.status["trial_value"] in ([before] if before in survivors else survivors)
    assert len({solver.status["first_heat"] for solver in team}) == 1


def test_a_member_that_lags_skips_to_its_peer_s_annealing_and_only_once():
    slow, fast = team = team_of(2, "ig", TARDY_SHOP)
    annealing([slow], 16), annealing([fast], 64)
    deliver(team)
    for solver in team:
        solver.advance(0, FOR_EVER)
    assert [(solver.status["rounds"], solver.status["rounds_left"]) for solver in team] == [(64, 64)] * 2
    for _ in range(10):  # the peer is paused
        slow.advance(FOR_EVER, slow.iterations + 1)
    assert slow.status["rounds_left"] == 54


def test_a_team_s_values_stay_true_when_messages_are_late():
    team, chance = team_of(5, "ig", TARDY_SHOP), np.random.default_rng(0)
    for _ in range(600):
        solver = team[chance.integers(5)]
        solver.advance(int(chance.integers(1, 10**6)), FOR_EVER)
        assert solver.best.value == plain_value(TARDY_SHOP, solver.best.order)
        if chance.random() < 0.2:
            deliver(team)
    assert min(solver.status["rounds"] for solver in team) > 16


def test_an_explorer_leaves_the_population_while_it_is_alone_even_after_a_resume():
    settings = Settings(solvers=("ts-pr",), migration=MigrationSettings(stale=0.12))
    run_state = RunState(JOB_SHOP, settings, JOB_SHOP.solution(range(JOB_SHOP.size)), 0)

    def begun(snapshot=None):
        island = Island(run_state, specs_for(run_state, {}, 1, 2), 1, 2, lambda: 0.0, Teams({"ts-pr": [0, 1]}))
        island.begin(snapshot, [])
        return island

    def search_until_group_is(size):
        while island.portfolio.solvers[0].group_size != size:
            island.search(None)
            yield island.teams.exchange([], lambda peer: True, 0, True)

    island = begun()
    first = island.portfolio.solvers[0]
    assert any(list(search_until_group_is(1)))
    assert island.portfolio.solvers[0] is not first
    island = begun(island.snapshot(island.state()))
    assert island.portfolio.solvers[0].group_size == 1
    assert not any(list(search_until_group_is(2)))
    assert island.teams.solvers["ts-pr"] is island.portfolio.solvers[0]
