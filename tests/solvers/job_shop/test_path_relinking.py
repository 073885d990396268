import msgspec
import numpy as np
import pytest

from coop.formats import read
from coop.problems import JobShop
from coop.solvers.job_shop.path_relinking import PathRelinking
from tests.plain import brute_force, random_job_shop, square_job_shop

FOREVER = 10**15
QUICK = {"population": 3, "patience": 10, "generations": 2}


def new_solver(shop, seed=0, memory=2**30, **parameters):
    return PathRelinking(shop, PathRelinking.Parameters(**parameters), np.random.default_rng(seed), memory)


def searched(shop, iterations, seed=0, **parameters):
    solver = new_solver(shop, seed, **parameters)
    solver.advance(FOREVER, iterations)
    return solver


@pytest.mark.parametrize("longest", [1, 3, 99])
def test_small_shops_are_solved_to_their_optimum(longest):
    shops = (random_job_shop(seed, 3, 2 + seed % 2, longest) for seed in range(60))
    for shop in (shop for shop in shops if shop.size <= 8):
        assert searched(shop, 200, **QUICK).best.value == brute_force(shop)


@pytest.mark.parametrize("longest", [0, 1, 3, 99, 10**15])
def test_awkward_shops_give_feasible_orders_and_true_values(longest):
    for seed in range(40):
        shop = random_job_shop(seed, 1 + seed % 13, 1 + seed % 7, longest)
        solver = searched(shop, 300, seed, **QUICK)
        assert shop.solution(solver.best.order).value == solver.best.value
        for order in [solver.search.current, *solver.state()["elites"]]:
            shop.solution(order)


@pytest.mark.parametrize("repeats", [1, 8])
def test_every_tabu_move_keeps_the_schedule_feasible(repeats):
    """Where routes repeat a machine, most of the moves with the best estimates would make a cycle."""
    for seed in range(10):
        steps = np.random.default_rng(seed).integers((0, 1), (3, 9), (6, 4, 2)).repeat(repeats, axis=1)
        shop = JobShop([list(map(tuple, route)) for route in steps.tolist()])
        solver = new_solver(shop, seed)
        for iterations in range(1, 40):
            solver.advance(FOREVER, iterations)
            assert shop.solution(solver.search.current).value >= solver.best.value


def test_blocks_longer_than_a_move_can_reach_are_searched():
    times = np.random.default_rng(0).integers(1, 100, (600, 2)).tolist()
    shop = JobShop([[(0, first), (1, second)] for first, second in times])
    solver = searched(shop, 3000)
    assert shop.solution(solver.best.order).value == solver.best.value < new_solver(shop).best.value


def test_epochs_grow_within_the_memory_and_keep_the_best():
    shop = square_job_shop(1, 7)
    solver, values, sizes = new_solver(shop, memory=24 * shop.size * 5, **QUICK), [], []
    while solver.status["epoch"] < 6:
        solver.advance(FOREVER, solver.iterations + 20)
        values.append(solver.best.value)
        sizes.append(len(solver.state()["elites"]))
    assert values == sorted(values, reverse=True)
    assert max(sizes) == 5
    assert solver.status["patience"] == 4 * QUICK["patience"]


def test_stopping_anywhere_and_restoring_changes_nothing():
    shop = square_job_shop(2, 6)
    whole, pieces = searched(shop, 600, **QUICK), new_solver(shop, **QUICK)
    while pieces.iterations < 600:
        pieces.advance(2000, 600)
        state, pieces = pieces.state(), new_solver(shop, seed=9, **QUICK)
        pieces.restore(state)
    assert whole.status["epoch"] > 0
    np.testing.assert_equal(pieces.state(), whole.state())


def test_migrants_become_elites_but_only_new_bests_without_limit():
    shop = square_job_shop(3, 10)
    solver, leader = searched(shop, 100), searched(shop, 20_000, seed=1).best
    run = solver.search.current.copy()
    poor = [new_solver(shop, seed).best for seed in range(2, 6)]
    assert [solver.offer(migrant) for migrant in poor] == [True, True, False, False]
    assert solver.offer(leader)
    assert not solver.offer(leader)
    assert solver.best.value == leader.value
    assert solver.state()["elites"][0].tolist() == leader.order.tolist()
    assert solver.search.current.tolist() == run.tolist()


def test_a_restart_searches_on_from_the_given_solution():
    shop = square_job_shop(4, 8)
    solver, start = searched(shop, 2000), shop.solution(np.arange(shop.size))
    solver.restart(start)
    assert solver.best.value == start.value
    solver.advance(FOREVER, 2001)
    assert 0 < shop.distance(solver.search.current, start.order) < 16


def test_the_ten_by_ten_of_fisher_and_thompson_is_solved(data):
    assert searched(read(data / "jobshop" / "ft10.txt"), 1_000_000).best.value == 930


@pytest.mark.parametrize("settings", [{"min_tenure": 99}, {"population": 999}, {"growth": 0.5}, {"spacing": 2}])
def test_senseless_parameters_are_refused(settings):
    with pytest.raises(msgspec.ValidationError, match=next(iter(settings))):
        msgspec.convert(settings, PathRelinking.Parameters)
