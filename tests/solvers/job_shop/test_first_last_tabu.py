from pathlib import Path

import msgspec
import numpy as np
import pytest

from coop.formats import read
from coop.kernels.job_shop.first_last import NO_ELITE
from coop.problems import JobShop
from coop.solvers.job_shop.dispatching import shortest_first, shortest_waiting_first
from coop.solvers.job_shop.first_last_tabu import FirstLastTabu
from tests.plain import random_job_shop, square_job_shop

FOREVER = 10**15
TABLE_1 = JobShop(
    [[(0, 2), (1, 3), (2, 4)], [(2, 4), (1, 4), (0, 1)], [(1, 2), (2, 2), (0, 3)], [(0, 3), (2, 3), (1, 1)]]
)


def new_solver(shop, seed=0, **parameters):
    return FirstLastTabu(shop, FirstLastTabu.Parameters(**parameters), np.random.default_rng(seed), 2**30)


def test_the_papers_example_takes_the_moves_of_its_table_2():
    solver, steps = new_solver(TABLE_1, start="shortest"), []
    assert solver.best.value == 26
    for iteration in range(1, 8):
        solver.advance(FOREVER, iteration)
        steps.append((*(solver.search.tabu[0] + 1).tolist(), TABLE_1.evaluate(solver.search.current)))
    assert steps == [(10, 9, 21), (4, 3, 17), (10, 1, 16), (11, 8, 17), (4, 8, 16), (4, 11, 14), (5, 12, 13)]
    assert solver.finished  # 13 is the lower bound


def test_the_start_always_takes_the_shortest_waiting_operation():
    for seed in range(30):
        shop = random_job_shop(seed, 6, 4, longest=5)
        job, _, time = shop.operations
        waiting = np.flatnonzero(np.diff(job, prepend=-1)).tolist()
        for operation in shortest_first(shop):
            assert operation == min(waiting, key=lambda other: (time[other], other))
            waiting.remove(operation)
            if operation + 1 < shop.size and job[operation + 1] == job[operation]:
                waiting.append(operation + 1)


def test_the_non_delay_start_leaves_no_machine_idle_while_a_job_waits_and_takes_the_shortest():
    for seed in range(10):
        shop = square_job_shop(seed, 5)
        schedule = shop.schedule(shortest_waiting_first(shop))
        for index, waiting in enumerate(schedule):
            ready = schedule[index - 1].end if index % 5 else 0
            ahead = [other for other in schedule if other.machine == waiting.machine and other.start < waiting.start]
            assert sum(max(0, other.end - max(other.start, ready)) for other in ahead) == waiting.start - ready
            assert all(
                other.end - other.start <= waiting.end - waiting.start for other in ahead if other.start >= ready
            )


@pytest.mark.parametrize(("name", "optimum"), [("four-by-three", 13), ("brake-drums", 5776)])
def test_it_reaches_the_optima_of_the_papers_two_shops(name, optimum):
    solver = new_solver(read(Path(__file__).parents[3] / f"instances/{name}.csv"))
    solver.advance(10**10, 2**62)
    assert solver.best.value == optimum


def test_it_finishes_after_a_spell_of_failures_for_each_tenure():
    solver, last_gain = new_solver(square_job_shop(1, 8), max_failures=10), 0
    while not solver.finished:
        before = solver.best.value
        solver.advance(FOREVER, solver.iterations + 1)
        last_gain = solver.iterations if solver.best.value < before else last_gain
    solver.advance(FOREVER, FOREVER)
    assert solver.iterations == last_gain + 7 * 10

    solver.restart(solver.best)
    assert not solver.finished


def test_the_tenure_ranges_over_its_limits_and_cycles_lead_to_elites():
    solver = new_solver(square_job_shop(2, 5), min_tenure=1, max_tenure=3, max_failures=1000)
    tenures, jumps = set(), 0
    while not solver.finished:
        solver.advance(FOREVER, solver.iterations + 1)
        tenures.add(int(solver.status["tenure"]))
        if solver.status["elite"] != NO_ELITE:
            jumps += 1
            assert np.array_equal(solver.search.elites[solver.status["elite"]], solver.search.current)
    assert tenures == {1, 2, 3}
    assert jumps > 10


def test_a_start_that_swaps_at_the_ends_of_blocks_cannot_mend_is_no_trap(data):
    solver = new_solver(read(data / "jobshop/la10.txt", problem="job"))
    solver.advance(FOREVER, FOREVER)
    assert solver.best.value < 1034  # where such swaps alone stay


@pytest.mark.parametrize("longest", [0, 1, 3, 99, 10**15])
def test_awkward_shops_give_feasible_orders_and_true_values(longest):
    for seed in range(60):
        shop = random_job_shop(seed, 1 + seed % 8, 1 + seed % 5, longest)
        solver = new_solver(shop, seed, max_failures=30)
        solver.advance(FOREVER, FOREVER)
        assert solver.finished
        assert shop.solution(solver.best.order).value == solver.best.value
        shop.solution(solver.search.current)


def test_stopping_inside_iterations_and_restoring_changes_nothing():
    shop = square_job_shop(3, 7)
    whole, pieces = new_solver(shop), new_solver(shop)
    whole.advance(FOREVER, 150)
    while pieces.iterations < 150:
        pieces.advance(400, 150)
        state, pieces = pieces.state(), new_solver(shop, seed=9)
        pieces.restore(state)
    np.testing.assert_equal(pieces.state(), whole.state())


def test_only_a_better_migrant_is_taken_up():
    shop = square_job_shop(4, 6)
    solver, other = new_solver(shop), new_solver(shop)
    start = solver.best
    other.advance(FOREVER, 100)
    assert solver.offer(other.best)
    assert not solver.offer(start)
    assert solver.best.value == shop.evaluate(solver.search.current) == other.best.value


@pytest.mark.parametrize("settings", [{"min_tenure": 15}, {"max_elites": 4}, {"max_failures": 0}])
def test_senseless_parameters_are_refused(settings):
    with pytest.raises(msgspec.ValidationError, match=next(iter(settings))):
        msgspec.convert(settings, FirstLastTabu.Parameters)
