import pytest

from coop.formats import read
from tests.driving import FOR_EVER, new_solver, run_to
from tests.plain import brute_force, random_shop


@pytest.mark.parametrize(
    ("objective", "guide"), [("makespan", "path"), ("makespan", "walpha"), ("makespan", "gap"), ("flowtime", "auto")]
)
def test_it_finishes_with_a_proof_of_the_optimum(objective, guide):
    for seed in range(3):
        shop = random_shop(seed, 7, 6, objective)
        solver = run_to(new_solver("beam", shop, guide=guide), 60)
        assert solver.finished
        assert solver.best.value == max(solver.lower_bound, shop.lower_bound) == brute_force(shop)


def test_it_proves_a_published_optimum():
    solver = run_to(new_solver("beam", read("ta014")), 30)
    assert (solver.best.value, solver.lower_bound) == (1377, 1377)


def test_a_migrant_prunes_the_pass_under_way():
    shop = read("ta012")
    migrant = run_to(new_solver("ig", shop), 2000).best
    works = []
    for offered in False, True:
        solver = new_solver("beam", shop, first_width=5000)
        solver.advance(1, FOR_EVER)
        if offered:
            assert solver.offer(migrant)
        works.append(run_to(solver, 1).status["work"])
    assert works[1] < 0.8 * works[0]


def test_windows_polish_a_migrant_at_once():
    shop = random_shop(1, 80, 15)
    migrant = run_to(new_solver("beam", shop), 1).best
    solver = new_solver("window-beam", shop)
    assert solver.offer(migrant)
    run_to(solver, 20)
    assert solver.best.value < migrant.value
    assert shop.distance(solver.best.order, migrant.order) < 80 * 14


def test_descents_come_back_to_the_users_start():
    shop = random_shop(1, 80, 15)
    start = run_to(new_solver("beam", shop, first_width=3000), 1).best
    solver = new_solver("window-beam", shop, polish_rounds=1)
    solver.restart(start)
    away = back = False
    while not back and solver.iterations < 2000:
        run_to(solver, solver.iterations + 1)
        is_good = solver.solutions["current"].value <= start.value
        away, back = away or not is_good, away and is_good
    assert back


def test_a_result_just_short_of_the_best_is_passed_on_once_and_polished():
    shop = random_shop(1, 80, 15)
    best = run_to(new_solver("beam", shop, first_width=3000), 1).best
    beam, windows = new_solver("beam", shop, slack=0.1), new_solver("window-beam", shop, promising=0.1)
    for solver in beam, windows:
        solver.offer(best)
    lead = run_to(beam, 1).take_lead()
    assert lead.value > beam.best.value == best.value
    assert beam.take_lead() is None

    assert windows.offer(lead)
    visited = {run_to(windows, iteration).solutions["current"].value for iteration in range(1, 300)}
    assert any(best.value < value < lead.value for value in visited)
