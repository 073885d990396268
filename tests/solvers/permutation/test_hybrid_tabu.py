from itertools import combinations

import pytest

from tests.driving import FOR_EVER, Draws, new_solver, plain_neh, run_to, swapped
from tests.plain import plain_value, random_shop


def plain_search(shop, draws, threshold, length):
    """Yields the sequence after each iteration, and how many in a row have failed."""
    order = plain_neh(shop, range(shop.jobs))
    record, tabu, count, failures = plain_value(shop, order), [], 0, 0
    while True:
        allowed = []
        for first, second in combinations(range(shop.jobs), 2):
            neighbour, pair = swapped(order, first, second), {order[first], order[second]}
            value = plain_value(shop, neighbour)
            if pair not in tabu or value < record:
                allowed.append((value, neighbour, pair))
        value, order, pair = min(allowed, key=lambda move: move[0], default=(record, order, None))
        tabu = [*tabu, pair][-length:]
        record, count, failures = (value, 0, 0) if value < record else (record, count + 1, failures + 1)
        if count < threshold:
            yield order, failures
            continue
        yield None, failures  # the solver has already sorted the substring
        low, high = sorted(draws.two_positions(shop.jobs))
        order, count = order[:low] + plain_neh(shop, order[low : high + 1]) + order[high + 1 :], 0
        if plain_value(shop, order) < record:
            record, failures = plain_value(shop, order), 0


@pytest.mark.parametrize(("name", "settings"), [("ts", {}), ("hts", {}), ("hts", {"threshold": 3, "tabu_length": 12})])
@pytest.mark.parametrize(
    ("jobs", "objective", "levels"), [(9, "makespan", 2), (4, "makespan", 1), (10, "tardiness", 1), (8, "flowtime", 1)]
)
@pytest.mark.parametrize("work", [1, 10**7])
def test_follows_the_paper_move_by_move(name, settings, jobs, objective, levels, work):
    shop = random_shop(3, jobs, 4, objective, levels)
    solver = new_solver(name, shop, **settings)
    threshold = settings.get("threshold", 20 if name == "hts" else FOR_EVER)
    plain = plain_search(shop, Draws(solver), threshold, settings.get("tabu_length", 7))
    for iteration, (order, failures) in zip(range(1, 70), plain, strict=False):
        run_to(solver, iteration, work)
        assert order in (None, solver.search.order.tolist())
        assert solver.status["failures"] == failures


@pytest.mark.parametrize(("jobs", "limit"), [(10, 3000), (11, 2000), (20, 2000), (21, 1200)])
def test_the_stopping_rules_follow_the_size_class(jobs, limit):
    shop = random_shop(1, jobs, 3)
    assert run_to(new_solver("hts", shop, max_failures=10**6), FOR_EVER).iterations == limit
    assert run_to(new_solver("hts", shop, max_iterations=10**6), FOR_EVER).status["failures"] == limit // 2


def test_only_a_restart_sets_a_finished_search_going():
    solver = run_to(new_solver("ts", random_shop(1, 12, 5), max_iterations=10), FOR_EVER)
    solver.advance(10**6, FOR_EVER)
    assert (solver.finished, solver.iterations) == (True, 10)
    solver.restart(solver.best)
    assert run_to(solver, FOR_EVER).iterations == 20
