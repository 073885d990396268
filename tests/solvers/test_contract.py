"""What `Solver` promises, checked for every solver in the registry on the kinds of problem that it supports."""

from functools import cache

import numpy as np
import pytest

from coop.problems import FlowShop, JobShop, PermutationShop
from coop.problems.general.from_plain import as_shop
from tests import flow_variants
from tests.driving import FOR_EVER, new_solver, run_to
from tests.mixes import KINDS, PAIRS, checked_value, pairs, random_order
from tests.plain import brute_force

DEGENERATE = {
    "one-job": FlowShop([[3, 1, 4]]),
    "two-jobs": FlowShop([[3, 1], [1, 5]]),
    "one-machine": FlowShop([[3], [1], [4], [1]]),
    "one-machine-flowtime": FlowShop([[3], [1], [4], [1]], objective="flowtime"),
    "zero-times": FlowShop(np.zeros((5, 3), int)),
    "never-late": FlowShop([[3, 1], [4, 1], [5, 9]], due_dates=[99, 99, 99]),
    "one-route": JobShop([[(0, 3), (1, 1), (0, 4)]]),
    "one-queue": JobShop([[(0, 3)], [(0, 1), (0, 4)], [(0, 1)]]),
    "zero-routes": JobShop([[(0, 0), (1, 0)], [(1, 0), (0, 0)]]),
}
DEGENERATE |= {f"general-{label}": as_shop(problem) for label, problem in DEGENERATE.items()}


every_pair = pytest.mark.parametrize(("name", "kind"), PAIRS)


def medium(kind):
    return KINDS[kind](5, 14, 6)


@cache
def tiny(kind, seed):
    problem = KINDS[kind](seed, 3, 2)
    if isinstance(problem, PermutationShop):
        problem = KINDS[kind](seed, 7 - problem.factories, 3)
        return problem, (flow_variants.optimum if problem.features else brute_force)(problem)
    return problem, brute_force(problem)


def snapshot(solver):
    state = {name: array.tobytes() for name, array in solver.state().items()}
    return solver.best.value, solver.best.order.tolist(), solver.iterations, solver.finished, state


def frozen(solution):
    solution.order.flags.writeable = False
    return solution


def good_solution(name, problem):
    return frozen(run_to(new_solver(name, problem, seed=9), 30).best)


def poor_solution(problem):
    orders = [problem.first_order()] + [np.arange(problem.size)[::-1]] * isinstance(problem, PermutationShop)
    return frozen(max(map(problem.solution, orders), key=lambda solution: solution.value))


@every_pair
def test_best_is_true_and_never_worsens_from_the_first_moment(name, kind):
    solver = new_solver(name, medium(kind))
    values = [checked_value(solver)]
    for work in [1] * 40 + [3000] * 20 + [10**6] * 3:
        solver.advance(work, FOR_EVER)
        values.append(checked_value(solver))
    assert values == sorted(values, reverse=True)
    assert values[-1] < values[0] or values[0] == solver.problem.lower_bound


@cache
def best_by_chance(kind):
    problem, generator = medium(kind), np.random.default_rng(0)
    return min(problem.solution(random_order(problem, generator)).value for _ in range(200))


def check_improvement(solver, kind):
    """The yardsticks owe nothing to the solver. No first solution here is optimal unless it meets the lower bound."""
    first, bound = solver.best.value, solver.problem.lower_bound
    solver.advance(10**7, FOR_EVER)
    assert checked_value(solver) == bound or solver.best.value < min(first, best_by_chance(kind))


@every_pair
def test_it_beats_its_first_solution_and_200_random_ones(name, kind):
    check_improvement(new_solver(name, medium(kind)), kind)


@pytest.mark.parametrize("fault", ["idle", "keeps a good start", "gains little"])
def test_a_solver_that_does_not_search_breaks_the_contract(fault, monkeypatch):
    solver = new_solver("ig", medium("makespan"))
    if fault == "keeps a good start":
        run_to(solver, 30)
    elif fault == "gains little":
        solver.restart(poor_solution(solver.problem))
    better = new_solver("ig", solver.problem).best
    monkeypatch.setattr(solver, "advance", lambda *_: fault == "gains little" and solver.offer(better))
    with pytest.raises(AssertionError):
        check_improvement(solver, "makespan")


@every_pair
def test_reaches_the_optimum_of_tiny_shops(name, kind):
    if name in {"dispatch", "hybrid-ig"}:
        pytest.skip("not every schedule follows from an order of the jobs")
    for seed in range(4):
        problem, optimum = tiny(kind, seed)
        solver, shuffling = new_solver(name, problem), np.random.default_rng(seed)
        for _ in range(300):
            solver.advance(10**6, FOR_EVER)
            assert solver.lower_bound <= optimum
            if solver.best.value == optimum:
                break
            if solver.finished:
                solver.restart(problem.solution(random_order(problem, shuffling)))
        assert checked_value(solver) == optimum


@every_pair
def test_a_restored_state_continues_exactly(name, kind):
    original = new_solver(name, medium(kind))
    for work in [1] * 8 + [700] * 12 + [20_000] * 6 + [500_000] * 2:
        twin = new_solver(name, original.problem, seed=2)
        state = original.state()
        twin.restore(state)
        twin.generator.bit_generator.state = original.generator.bit_generator.state
        before = snapshot(original)
        for solver in original, twin:
            solver.advance(work, FOR_EVER)
            solver.advance(work, FOR_EVER)
        assert snapshot(twin) == snapshot(original)
        assert {name: array.tobytes() for name, array in state.items()} == before[-1]


@every_pair
def test_the_state_of_another_size_is_refused(name, kind):
    other = new_solver(name, KINDS[kind](5, 9, 6))
    with pytest.raises(ValueError):
        new_solver(name, medium(kind)).restore(other.state())


@every_pair
def test_no_work_makes_no_progress_and_the_least_makes_some(name, kind):
    solver = new_solver(name, medium(kind))
    for _ in range(3):
        before = snapshot(solver)
        solver.advance(0, FOR_EVER)
        assert snapshot(solver) == before
        solver.advance(1, FOR_EVER)
    for _ in range(20_000):
        solver.advance(1, FOR_EVER)
        if solver.iterations or solver.finished:
            return
    pytest.fail("no iteration was completed")


@every_pair
def test_stops_exactly_at_the_iteration_asked_for(name, kind):
    solver = new_solver(name, medium(kind))
    for iteration in 0, 1, 1, 2, 5:
        solver.advance(10**10, iteration)
        assert solver.iterations == iteration or (solver.finished and solver.iterations < iteration)


@every_pair
def test_a_better_migrant_is_taken_up_in_any_phase(name, kind):
    problem = medium(kind)
    migrant = good_solution(name, problem)
    for steps in 0, 3, 30, 300:
        solver = new_solver(name, problem)
        for _ in range(steps):
            solver.advance(1, FOR_EVER)
        before = solver.best.value
        if solver.offer(migrant):
            assert checked_value(solver) <= before
        else:
            assert migrant.value >= before
        solver.offer(poor_solution(problem))
        run_to(solver, solver.iterations + 3)
        assert checked_value(solver) <= min(before, migrant.value)


@every_pair
def test_a_restart_searches_on_from_its_start(name, kind):
    solver = run_to(new_solver(name, medium(kind)), 3)
    for start in poor_solution(solver.problem), good_solution(name, solver.problem):
        done = solver.iterations
        solver.restart(start)
        assert checked_value(solver) <= start.value
        run_to(solver, done + 3)
        assert solver.iterations == done + 3 or (solver.finished and solver.iterations >= done)
        assert checked_value(solver) <= start.value


@pytest.mark.parametrize(("name", "label"), pairs(DEGENERATE))
def test_degenerate_shops(name, label):
    solver, optimum = new_solver(name, DEGENERATE[label]), brute_force(DEGENERATE[label.removeprefix("general-")])
    solver.advance(10**6, FOR_EVER)
    assert checked_value(solver) == optimum
    solver.restart(solver.best)
    solver.advance(10**5, FOR_EVER)
    assert checked_value(solver) == optimum
