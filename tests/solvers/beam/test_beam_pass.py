from itertools import permutations

import numpy as np
import pytest

from coop.problems import OBJECTIVES, FlowShop
from coop.solvers.beam.beam_pass import BeamPass
from tests.flow_variants import slow_value, variant_shop
from tests.plain import random_shop

NO_CUTOFF = 2**62
CASES = [
    ("makespan", "path"),
    ("makespan", "walpha"),
    ("makespan", "gap"),
    ("changeovers", "path"),
    ("blocking", "idle"),
    ("flowtime", "path"),
    ("tardiness", "due"),
    ("weighted-tardiness", "due"),
]


def new_shop(seed, jobs, machines, kind, longest=99):
    if kind in OBJECTIVES:
        return random_shop(seed, jobs, machines, kind, longest=longest)
    return variant_shop(seed, jobs, machines, (kind,), longest=longest)


def new_pass(shop, memory):
    beam = BeamPass(shop, memory)
    if shop.objective.endswith("tardiness"):
        beam.guide("due").perturb(np.random.default_rng(0), jitter=0, blur=2)
    else:
        beam.guide("idle" if shop.variant.blocking else "path").perturb(np.random.default_rng(0), jitter=0)
    return beam


def search(shop, order, window, width, cutoff=NO_CUTOFF, guide="path", work=10**12):
    beam = new_pass(shop, 2**28)
    beam.start(np.array(order), window, width, cutoff, guide)
    while not beam.done:
        beam.advance(work)
    return beam


def other_values(shop, order, window):
    orders = (
        [*order[: window.start], *middle, *order[window.stop :]]
        for middle in permutations(order[window.start : window.stop])
    )
    return [slow_value(shop, other) for other in orders if other != order]


@pytest.mark.parametrize(("kind", "guide"), CASES)
@pytest.mark.parametrize("longest", [3, 99, 10**5, 10**13])
def test_a_wide_pass_finds_the_best_other_order_of_a_window_and_cuts_nothing_below_the_cutoff(kind, guide, longest):
    for seed in range(12):
        shop = new_shop(seed, 9, (1, 2, 5, 17, 33)[seed % 5], kind, longest=longest)
        order, window = np.random.default_rng(seed).permutation(9).tolist(), range(seed % 5, seed % 5 + 5)
        best = min(other_values(shop, order, window))
        width = 1000 if guide == "due" else 120  # it evaluates only a share of the last level
        found = search(shop, order, window, width, best + 1, guide).found
        assert found.value == best == slow_value(shop, found.order)
        assert search(shop, order, window, width, best, guide).found is None


@pytest.mark.parametrize(("kind", "guide"), CASES)
def test_only_a_pass_over_all_jobs_that_drops_nothing_proves_a_bound(kind, guide):
    shop, order = new_shop(3, 6, 4, kind), list(range(6))
    assert search(shop, order, range(6), 720, guide=guide).proven == min(other_values(shop, order, range(6)))
    assert search(shop, order, range(6), 3, guide=guide).proven == 0
    assert search(shop, order, range(5), 720, guide=guide).proven == 0


@pytest.mark.parametrize(("kind", "guide"), CASES)
@pytest.mark.parametrize("width", [1, 7, 150])
def test_a_long_narrow_pass_gives_a_true_value_however_it_is_sliced(kind, guide, width):
    shop, order = new_shop(width, 140, 7, kind), list(range(140))
    whole, sliced = (search(shop, order, range(3, 137), width, guide=guide, work=work).found for work in (10**12, 5000))
    assert whole.value == shop.solution(whole.order).value < slow_value(shop, order)
    assert whole.order.tolist() == sliced.order.tolist()


@pytest.mark.parametrize(("kind", "guide"), CASES)
def test_a_pass_that_is_stored_and_restored_after_every_slice_ends_the_same(kind, guide):
    shop, order, window = new_shop(2, 90, 5, kind), np.arange(90), range(5, 85)
    beam = new_pass(shop, 2**22)
    beam.start(order, window, 300, NO_CUTOFF, guide)
    while not beam.done:
        beam.advance(30_000)
        state, stopped, beam = beam.state(), beam, BeamPass(shop, 2**22)
        beam.restore(state)
    unbroken = search(shop, order, window, 300, guide=guide)
    assert (stopped.found.order.tolist(), stopped.work) == (unbroken.found.order.tolist(), unbroken.work)


def test_the_path_guide_copes_with_machines_of_very_unequal_speed():
    times = np.random.default_rng(1).integers(1, 100, (300, 6)) * [1, 400, 3, 0, 390, 20]
    shop = FlowShop(times)
    assert search(shop, range(300), range(300), 16).found.value < 1.002 * shop.lower_bound


def test_one_huge_job_does_not_blind_the_path_guide():
    times = np.random.default_rng(1).integers(1, 100, (300, 10))
    times[7] *= 100
    shop = FlowShop(times, objective="flowtime")
    without = search(FlowShop(np.delete(times, 7, axis=0), objective="flowtime"), range(299), range(299), 16).found
    huge_last = [job + (job >= 7) for job in without.order] + [7]
    assert search(shop, range(300), range(300), 16).found.value < 1.03 * slow_value(shop, huge_last)


@pytest.mark.parametrize("objective", ["tardiness", "weighted-tardiness"])
def test_the_due_guide_at_the_least_width_puts_jobs_of_one_length_in_the_best_order(objective):
    """With every job late, the heaviest go first. With equal weights, the order of due dates has none late."""
    ranks = np.random.default_rng(1).permutation(70)
    terms = (
        {"due_dates": 10 * ranks + 30} if objective == "tardiness" else {"due_dates": [0] * 70, "weights": 70 - ranks}
    )
    shop, order = FlowShop(np.full((70, 3), 10), **terms), np.arange(70)
    for _ in range(70):
        if found := search(shop, order, range(70), 1, slow_value(shop, order), "due").found:
            order = found.order
    assert order.tolist() == np.argsort(ranks).tolist()


def test_the_widest_pass_leaves_room_for_its_state():
    shop, memory = random_shop(1, 60, 20), 2**22
    beam = new_pass(shop, memory)
    beam.start(np.arange(60), range(60), beam.widest("path"), NO_CUTOFF)
    beam.advance(2 * 10**7)
    arrays, state = (sum(part.nbytes for part in parts) for parts in (beam._beam, beam.state().values()))
    assert not beam.done
    assert memory / 3 < arrays < memory - 4 * state
