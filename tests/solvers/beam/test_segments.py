from itertools import pairwise

import numpy as np

from coop.catalogue import generate
from coop.solvers.beam.segments import differing_segments, join_segments
from tests.driving import new_solver, swapped
from tests.plain import plain_value

SHOP = generate.flow_shop(30, 4, 1, tardiness_factor=0.8)


def test_segments_lie_between_the_points_where_both_prefixes_hold_the_same_jobs():
    chance = np.random.default_rng(0)
    for jobs in [1, 2, 5, 12] * 50:
        one = chance.permutation(jobs)
        other = one[np.argsort(np.arange(jobs) + 3 * chance.random(jobs))]
        cuts = [cut for cut in range(jobs + 1) if set(one[:cut]) == set(other[:cut])]
        expected = [slice(start, end) for start, end in pairwise(cuts) if end - start > 1]
        assert differing_segments(one, other) == expected


def gaining_swap(order, positions):
    return min((swapped(order, at, at + 1) for at in positions), key=lambda each: plain_value(SHOP, each))


def test_gains_in_two_windows_are_joined_and_a_loss_is_not():
    start = list(range(30))
    early, late = (SHOP.solution(gaining_swap(start, part)) for part in (range(12), range(16, 29)))
    joined = join_segments(SHOP, early, late)
    assert joined.order.tolist() == [*early.order[:15], *late.order[15:]]
    assert joined.value == plain_value(SHOP, joined.order) < min(early.value, late.value)
    assert join_segments(SHOP, joined, SHOP.solution(start)) is joined


def test_window_beam_keeps_its_own_gain_when_a_better_migrant_comes():
    solver = new_solver("window-beam", SHOP)
    start = list(range(30))
    gains = (SHOP.solution(gaining_swap(start, part)) for part in (range(12), range(16, 29)))
    migrant, own = sorted(gains, key=lambda gain: gain.value)
    solver.restart(own)
    assert solver.offer(migrant)
    assert plain_value(SHOP, solver.best.order) == solver.best.value < migrant.value
