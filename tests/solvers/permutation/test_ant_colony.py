import numpy as np
import pytest

from coop.kernels.sequence_search import pheromone
from coop.problems import FlowShop
from coop.solvers.permutation.ant_colony import heuristic_values, usual_z
from tests.driving import FOR_EVER, Draws, first_best, new_solver, reinsertions, run_to
from tests.plain import plain_value, random_shop


def plain_colony(shop, draws, chosen):
    """Equations 4, 5 and 9 on a full table of trails. Yields the table after each iteration."""
    appeal = heuristic_values(shop, chosen.heuristic) ** chosen.beta
    tau = np.full((shop.jobs, shop.jobs), chosen.tau0)
    order, leaders = np.argsort(-shop.times.sum(axis=1), kind="stable").tolist(), []
    while True:
        for _ in range(chosen.ants):
            order = list(order)  # the wheel takes the jobs as the last ant left them
            for position in range(shop.jobs):
                pulls = (tau[position] * appeal)[order[position:]]
                greedy = draws.uniform() < chosen.q0
                pick = pulls.argmax() if greedy else np.searchsorted(pulls.cumsum(), draws.uniform() * pulls.sum())
                order[position], order[position + pick] = order[position + pick], order[position]
            drawn = [job for job in order if draws.uniform() < chosen.local_search]
            order = first_best(shop, [order, *(moved for job in drawn for moved in reinsertions(order, job))])
            leaders.append(order)
        leader = first_best(shop, leaders)
        edges = range(shop.jobs), leader
        tau[edges] = (1 - chosen.rho) * tau[edges] + chosen.rho * shop.times.size / plain_value(shop, leader)
        leaders = [leader] if chosen.update == "best-so-far" else []
        yield tau


def full_table(solver):
    search = solver.search
    table = np.full((solver.problem.jobs,) * 2, solver.parameters.tau0)
    for position, count in enumerate(search.trail_counts):
        table[position, search.trail_jobs[position, :count]] = search.trails[position, :count]
    return table


@pytest.mark.parametrize("work", [1, 10**7])
@pytest.mark.parametrize(
    "settings", [{}, {"q0": 0.5, "beta": 2.0, "tau0": 0.01, "local_search": 0.2, "update": "iteration-best"}]
)
def test_lays_the_papers_trails(work, settings):
    shop = random_shop(4, 12, 5)
    solver = new_solver("aco", shop, **settings)
    for iteration, tau in zip(range(1, 60), plain_colony(shop, Draws(solver), solver.parameters), strict=False):
        np.testing.assert_allclose(full_table(run_to(solver, iteration, work)), tau)


def test_the_six_heuristics():
    shop = FlowShop([[1, 1, 2, 4], [6, 6, 2, 10]])
    first, second = np.array([3, 1]) / 4, np.array([3, 1]) / 4
    np.testing.assert_allclose(heuristic_values(shop, "a"), first)
    np.testing.assert_allclose(heuristic_values(shop, "b"), second)
    shop = FlowShop([[2, 4, 1, 1], [4, 4, 8, 8]])  # rule 1 gives 1/7 and 6/7, rule 2 gives 3/4 and 1/4
    combined = {"c": [1 / 7, 1 / 4], "d": [3 / 28, 6 / 28], "e": [25 / 56, 31 / 56], "f": [3 / 4, 6 / 7]}
    for case, expected in combined.items():
        np.testing.assert_allclose(heuristic_values(shop, case), expected)


def test_z_is_the_papers_for_makespan_and_keeps_up_with_larger_values():
    times = np.arange(1, 101).reshape(20, 5)
    assert usual_z(FlowShop(times)) == 100
    assert usual_z(FlowShop(times * 1000, objective="flowtime")) == 100 * 1000 * 20


@pytest.mark.parametrize("iterations", [0, 30])
def test_a_migrant_lays_the_trail_at_once(iterations):
    shop = random_shop(4, 30, 8)
    migrant, solver = run_to(new_solver("ig-rls", shop), 50).best, run_to(new_solver("aco", shop), iterations)
    assert solver.offer(migrant)
    assert full_table(run_to(solver, iterations + 1)).argmax(axis=1).tolist() == migrant.order.tolist()


def test_a_full_position_forgets_its_weakest_trail(monkeypatch):
    monkeypatch.setattr(pheromone, "MAX_TRAILS", 8)
    search = new_solver("aco", random_shop(1, 4, 2)).search
    for job, target in (0, 3.0), (1, 1.0), (0, 5.0), (2, 7.0):
        pheromone.reinforce((search.trail_counts, search.trail_jobs, search.trails), 3, job, 1.0, 0.5, target)
    assert (search.trail_jobs[3].tolist(), search.trails[3].tolist()) == ([0, 2], [3.5, 4.0])


def test_stops_after_2500_iterations():
    assert run_to(new_solver("aco", random_shop(1, 5, 2)), FOR_EVER).iterations == 2500
