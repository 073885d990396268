"""A team of beams in one process, whose messages are delayed at random."""

import pickle
import random

import numpy as np
import pytest

from coop.catalogue import generate
from coop.problems import FlowShop
from coop.solvers.beam import shared_pass
from coop.solvers.beam.shuffle import Shuffle, Stop
from coop.solvers.solver import NO_VALUE
from coop.solvers.team import Membership
from tests.driving import FOR_EVER, new_solver
from tests.flow_variants import optimum, slow_value, variant_shop
from tests.plain import brute_force


@pytest.fixture(autouse=True)
def narrow_passes_are_shared(monkeypatch):
    monkeypatch.setattr(shared_pass, "_STAGE_WORK", 0)
    monkeypatch.setattr(shared_pass, "_FEWEST_LEVELS", 4)


def uniform_shop(seed, jobs, machines, objective="makespan"):
    return FlowShop(np.random.default_rng(seed).integers(1, 100, (jobs, machines)), objective=objective)


class Team:
    def __init__(self, shop, members, width, states=()):
        self.solvers = [new_solver("beam", shop, seed, first_width=width, guide="path") for seed in range(members)]
        self.chance, self.in_flight = random.Random(1), []
        for member, solver in enumerate(self.solvers):
            solver.join(Membership(member, members))
        for solver, state in zip(self.solvers, states, strict=False):
            solver.restore(state)

    def step(self, passes=FOR_EVER, paused=(), work=10**6):
        for member, solver in enumerate(self.solvers):
            if member not in paused:
                solver.advance(work, passes)
                arriving = [sent for sent in self.in_flight if sent[1] == member and self.chance.random() < 0.7]
                self.in_flight = [sent for sent in self.in_flight if sent not in arriving]
                arrivals = [(sender, pickle.loads(parcels)) for sender, _, parcels in arriving]
                busy = {receiver for sender, receiver, _ in self.in_flight if sender == member}
                leaving = solver.exchange(arrivals, lambda peer, busy=busy: peer not in busy, NO_VALUE, True)
                self.in_flight += [(member, peer, pickle.dumps(parcels)) for peer, parcels in leaving.items()]

    def run(self, passes, paused=(), patience=None):
        working = [solver for member, solver in enumerate(self.solvers) if member not in paused]
        waits = dict.fromkeys(working, 0)
        for _ in range(20_000):
            if all(solver.iterations >= passes for solver in working):
                for solver in working:
                    assert solver.best.value == slow_value(solver.problem, solver.best.order)
                    assert sorted(solver.best.order) == list(range(solver.problem.jobs))
                return min(solver.best.value for solver in working)
            self.step(passes, paused)
            for solver in working:
                waits[solver] = waits[solver] + 1 if solver.is_idle else 0
                if waits[solver] == patience:
                    solver.stop_waiting()
        pytest.fail("the team is stuck")


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.parametrize("members", [2, 7])
def test_a_beam_that_holds_every_node_finds_the_optimum_but_claims_no_proof(objective, members):
    for seed in range(3):
        shop = uniform_shop(seed, 6, 4, objective)
        team = Team(shop, members, 1000)
        assert team.run(1) == brute_force(shop)
        assert not any(solver.lower_bound for solver in team.solvers)


def test_setups_are_counted_across_trades():
    for seed in range(3):
        shop = variant_shop(seed, 6, 4, ("changeovers",))
        assert Team(shop, 3, 1000).run(1) == optimum(shop)
    shop = variant_shop(1, 70, 5, ("changeovers",))
    assert Team(shop, 4, 12).run(1) < 0.9 * shop.evaluate(shop.first_order())


@pytest.mark.parametrize(("objective", "jobs"), [("makespan", 70), ("flowtime", 40)])
def test_a_team_of_narrow_beams_beats_as_many_apart(objective, jobs):
    shops = [uniform_shop(seed, jobs, 20, objective) for seed in range(6)]
    together = sum(Team(shop, 12, 12).run(1) for shop in shops)
    apart = [[new_solver("beam", shop, seed, first_width=12, guide="path") for seed in range(12)] for shop in shops]
    for solver in (solver for solvers in apart for solver in solvers):
        solver.advance(FOR_EVER, 1)
    assert together < sum(min(solver.best.value for solver in solvers) for solvers in apart)


@pytest.mark.parametrize("members", [2, 3, 16, 26, 1000])
def test_partners_are_mutual_and_soon_connect_all(members):
    shuffles = [Shuffle(member, members) for member in range(members)]
    reached = {0}
    for number in range(6):
        links = {(own.member, other) for own in shuffles for other in own.partners(Stop(1, 0, number))}
        assert links == {(other, member) for member, other in links}
        reached |= {other for member, other in links if member in reached}
    assert len(reached) == members


def test_the_others_go_on_without_a_paused_member_who_then_catches_up():
    team = Team(uniform_shop(1, 60, 10), 4, 4)
    team.run(1)
    team.run(4, paused=[2], patience=10)
    assert len(team.in_flight) < 12
    team.run(5, paused=[], patience=10)
    assert not any(solver.search.shuffle._absent for solver in team.solvers[:2])
    assert team.solvers[2].status["width"] > team.solvers[2].iterations * 16


@pytest.mark.parametrize("members", [1, 3, 6])
def test_a_pass_goes_on_from_its_middle_on_another_number_of_members(members):
    shop = uniform_shop(1, 100, 20)
    first = Team(shop, 3, 32)
    while first.solvers[0].search.depth < 50:
        first.step(work=10**5)
    states = [solver.state() for solver in first.solvers]
    second = Team(shop, members, 4, states)
    second.run(1, patience=10)
    starts = {tuple(path[:40]) for state in states for path in state["paths"].tolist()}
    order = min((solver.best for solver in second.solvers), key=lambda best: best.value).order.tolist()
    assert tuple(order[-(depth + 1) // 2 if depth % 2 else depth // 2] for depth in range(40)) in starts


def test_stored_paths_that_do_not_fit_are_refused():
    team = Team(uniform_shop(1, 30, 5), 2, 8)
    while team.solvers[0].search.depth < 10:
        team.step(work=1000)
    state = team.solvers[0].state()
    state["paths"][0, 0] = state["paths"][0, 1]
    with pytest.raises(ValueError, match="paths do not fit"):
        Team(team.solvers[0].problem, 1, 8, [state])


def test_members_fit_their_guides_between_shared_passes():
    team = Team(generate.flow_shop(50, 8, 1, family="lots"), 3, 4)
    team.run(250, patience=50)
    for solver in team.solvers:
        assert solver._fit.work > 0
        assert solver.search.shuffle.stop.width >= 32


def test_a_team_skips_every_second_width_until_its_passes_are_shared(monkeypatch):
    monkeypatch.undo()
    team = Team(uniform_shop(1, 200, 40), members=2, width=4)
    team.run(passes=3)
    alone = new_solver("beam", team.solvers[0].problem, 1, guide="path")
    alone.advance(FOR_EVER, 3)
    assert [solver.status["width"] for solver in (*team.solvers, alone)] == [256, 256, 32]
