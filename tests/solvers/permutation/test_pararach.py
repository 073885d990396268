from collections import Counter
from itertools import combinations

import pytest

from tests.driving import FOR_EVER, Draws, first_best, insertions, new_solver, plain_neh, reinsertions, run_to, swapped
from tests.plain import plain_value, random_shop


def plain_start(shop):
    order = []
    for job in sorted(range(shop.jobs), key=lambda job: shop.times[job].sum()):
        order = first_best(shop, insertions(order, job))
        moved = [sequence for other in order if other != job for sequence in reinsertions(order, other)]
        order = first_best(shop, [order, *moved])
    return first_best(shop, [order, *(swapped(order, *pair) for pair in combinations(range(shop.jobs), 2))])


def plain_search(shop, draws, positions, tenure):
    """Steps 2 to 6, with the paper's table of counters. Yields the sequence after each iteration."""
    order, record, tabu = plain_start(shop), float("inf"), Counter()
    while True:
        neighbours = []
        for pair in combinations(range(shop.jobs), 2):
            if tabu[pair]:
                tabu[pair] = (tabu[pair] + 1) % tenure
            else:
                neighbours.append(swapped(order, *pair))
        best = first_best(shop, neighbours)
        if plain_value(shop, best) < record:
            order, record = best, plain_value(shop, best)
        else:
            drawn = [draws.below(positions) for _ in range(3)]
            pairs = [tuple(sorted((first, (first + 1) % shop.jobs))) for first in drawn]
            pair = min(pairs, key=lambda pair: plain_value(shop, swapped(order, *pair)))
            order, tabu[pair] = swapped(order, *pair), 1
        yield order


@pytest.mark.parametrize(("name", "positions"), [("pararach1", 8), ("pararach2", 9)])
@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.parametrize(("seed", "work", "settings"), [(1, 1, {}), (2, 10**7, {}), (3, 900, {"stopgap_above": 2})])
def test_follows_the_paper_move_by_move(name, positions, objective, seed, work, settings):
    shop = random_shop(seed, 9, 5, objective)
    solver = new_solver(name, shop, **settings)
    for iteration, order in zip(range(1, 80), plain_search(shop, Draws(solver), positions, 5), strict=False):
        assert run_to(solver, iteration, work).search.order.tolist() == order


def test_a_swap_is_tabu_until_its_counter_reaches_the_tenure():
    solver = run_to(new_solver("pararach1", random_shop(1, 9, 5), tenure=3), 50)
    assert solver.search.tabu.shape == (2, 2)
    assert [second - first for first, second in solver.search.tabu] == [1, 1]


def test_neh_provides_a_best_while_a_slow_start_goes_on():
    shop = random_shop(1, 20, 5)
    solver = new_solver("pararach1", shop, stopgap_above=19)
    for _ in range(shop.jobs):
        solver.advance(1, FOR_EVER)
    assert solver.best.order.tolist() == plain_neh(shop, range(shop.jobs))


def test_a_migrant_cuts_the_start_short():
    shop = random_shop(1, 150, 5)
    solver = new_solver("pararach2", shop)
    assert solver.offer(run_to(new_solver("ts", shop), 1).best)
    for _ in range(shop.jobs):  # one scan, a row at a time
        solver.advance(1, FOR_EVER)
    assert solver.iterations == 1


def test_stops_after_20000_iterations():
    assert run_to(new_solver("pararach1", random_shop(1, 5, 2)), FOR_EVER).iterations == 20_000
