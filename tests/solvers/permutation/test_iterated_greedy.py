"""What `ig` does beyond the contract of every solver."""

import numpy as np
import pytest

from coop.formats import read
from coop.kernels.sequence_search.iterated_greedy import ANNEALING
from coop.problems import FlowShop
from tests.driving import FOR_EVER, new_solver, run_to
from tests.plain import plain_value, random_shop


def test_solves_a_small_taillard_instance():
    assert run_to(new_solver("ig", read("ta011")), 20_000).best.value == 1582


@pytest.mark.parametrize(("objective", "levels"), [("makespan", 1), ("weighted-tardiness", 1), ("makespan", 2)])
def test_values_stay_true_over_several_runs_of_lanes(objective, levels):
    problem = random_shop(1, 75, 5, objective, levels)
    solver = new_solver("ig", problem)
    for iteration in range(1, 120):
        solver.advance(10**12, iteration)
        assert solver.best.value == plain_value(problem, solver.best.order)
        if objective != "makespan" or levels > 1:
            if solver.status["phase"] == ANNEALING:
                assert solver.status["trial_value"] == plain_value(problem, solver.search.order)
        else:
            assert solver.status["current_value"] == plain_value(problem, solver.search.current)


def test_descends_from_a_start_too_long_for_its_lanes():
    problem = FlowShop([[10, 2000], [2000, 10]] * 20)
    solver = new_solver("ig", problem)
    solver.restart(problem.solution([*range(1, 40, 2), *range(0, 40, 2)]))
    assert solver.best.value > solver.shop.ceiling
    assert run_to(solver, 5).best.value == plain_value(problem, solver.best.order) == problem.lower_bound


def test_a_migrant_is_polished_and_the_annealing_then_goes_on():
    problem = random_shop(2, 60, 8, "flowtime")
    good = run_to(new_solver("ig", problem, seed=5), 2000).best
    spoilt = good.order.copy()
    spoilt[-2:] = spoilt[-1], spoilt[-2]
    migrant = problem.solution(spoilt)
    assert migrant.value > good.value

    solver = run_to(new_solver("ig", problem), 3)
    paused, rounds_left = solver.search.order.copy(), int(solver.status["rounds_left"])
    assert solver.offer(migrant)
    solver.advance(10**12, 4)
    assert solver.best.value < migrant.value
    assert (solver.status["phase"], solver.status["rounds_left"]) == (ANNEALING, rounds_left)
    assert np.array_equal(solver.search.order, paused)


def test_the_course_does_not_depend_on_how_work_is_sliced():
    for objective in "makespan", "tardiness":
        problem = random_shop(3, 40, 5, objective)
        whole, sliced = run_to(new_solver("ig", problem), 200), new_solver("ig", problem)
        while sliced.iterations < 200:
            sliced.advance(5000, 200)
        assert sliced.search.stream == whole.search.stream
        assert np.array_equal(sliced.search.order, whole.search.order)


def test_a_stalled_search_starts_afresh():
    problem = random_shop(4, 30, 5, "tardiness")
    for patience, starts_afresh in (1, True), (FOR_EVER // 10**6, False):
        solver = new_solver("ig", problem, patience=patience)
        placed = [int(run_to(solver, iteration).status["placed"]) for iteration in range(1, 60)]
        assert (0 in placed) == starts_afresh
