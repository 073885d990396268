import os
import platform
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numba.core.codegen import get_host_cpu_features

from coop.kernels.permutation.neighbourhoods import (
    INSERT,
    NO_CUTOFF,
    SWAP,
    best_insertion,
    evaluate,
    move_values,
    set_base,
    swap_values,
)
from coop.kernels.permutation.reinsertion import best_reinsertions
from coop.kernels.permutation.scans import scan
from coop.problems import FlowShop
from coop.solvers.permutation.shop_arrays import prepare
from tests.plain import EVERY_KIND, plain_value, random_shop


def moved(sequence, kind, source, target):
    sequence = list(sequence)
    if kind == SWAP:
        sequence[source], sequence[target] = sequence[target], sequence[source]
    else:
        sequence.insert(target, sequence.pop(source))
    return sequence


def assert_exact_up_to(cutoff, values, expected):
    assert np.minimum(values, cutoff + 1).tolist() == np.minimum(expected, cutoff + 1).tolist()


def check_neighbourhoods(problem, seed, order=None):
    generator, shop = np.random.default_rng(seed), prepare(problem)
    order = np.array(generator.permutation(problem.jobs) if order is None else order, np.int32)
    length = problem.jobs - 1
    sequence, job = order[:length].tolist(), int(order[length])
    expected = [plain_value(problem, [*sequence[:place], job, *sequence[place:]]) for place in range(length + 1)]
    assert best_insertion(shop, order, length, job) == (np.argmin(expected), min(expected))

    length = max(1, problem.jobs - seed % 2)
    sequence, values = order[:length].tolist(), np.zeros(problem.jobs + 32, np.int64)
    value = set_base(shop, order, length)
    assert value == evaluate(shop, order, length) == plain_value(problem, sequence)
    first, count = int(generator.integers(length // 4 + 1)), int(generator.integers(1, 33))
    moves = generator.integers(0, [2, length, length], (count, 3)).astype(np.int32)
    after_swaps = [plain_value(problem, moved(sequence, SWAP, first, second)) for second in range(first + 1, length)]
    after_moves = [plain_value(problem, moved(sequence, *move)) for move in moves]
    for cutoff in (NO_CUTOFF, value, value // 2):
        swap_values(shop, order, length, first, cutoff, values)
        assert_exact_up_to(cutoff, values[first + 1 : length], after_swaps)
        move_values(shop, order, length, moves, count, cutoff, values)
        assert_exact_up_to(cutoff, values[:count], after_moves)

    for kind in (INSERT, SWAP) * 2:
        count = int(generator.integers(1, min(length, shop.front.shape[1]) + 1))
        source, first = int(generator.integers(length)), int(generator.integers(length - count + 1))
        expected = [plain_value(problem, moved(sequence, kind, source, first + lane)) for lane in range(count)]
        for cutoff in (NO_CUTOFF, value):
            scan(shop, order, length, (kind, source, first), count, cutoff)
            assert_exact_up_to(cutoff, shop.values[:count], expected)


def check_reinsertions(problem, seed, order=None):
    generator, shop, jobs = np.random.default_rng(seed), prepare(problem), problem.jobs
    order = np.array(generator.permutation(jobs) if order is None else order, np.int32)
    set_base(shop, order, jobs)
    count = min(jobs - seed % 2, shop.front.shape[1])
    first = int(generator.integers(jobs - count + 1))
    for lane, source in enumerate(range(first, first + count)):
        others = [target for target in range(jobs) if target != source]
        after = {target: plain_value(problem, moved(order, INSERT, source, target)) for target in others}
        for late_ties in False, True:
            best_reinsertions(shop, order, jobs, first, count, late_ties)
            assert shop.values[lane] == min(shop.ceiling, *after.values())
            assert shop.values[lane] in (shop.ceiling, after.get(shop.places[lane]))


def check_sizes(objective, levels, longest):
    for seed, (jobs, machines) in enumerate([(1, 1), (2, 3), (7, 1), (9, 4), (33, 5), (40, 2), (75, 6)]):
        check_neighbourhoods(random_shop(seed, jobs, machines, objective, levels, longest), seed)


@pytest.mark.parametrize(("objective", "levels"), EVERY_KIND)
def test_neighbours_have_their_plain_values(objective, levels):
    for longest in (0, 3, 99):
        check_sizes(objective, levels, longest)


@pytest.mark.parametrize(
    ("objective", "levels", "longest", "lane_type"),
    [
        ("makespan", 1, 10**6, np.int32),
        ("weighted-tardiness", 1, 10**6, np.int32),
        ("weighted-tardiness", 2, 10**12, np.int64),
    ],
)
def test_long_times_take_wider_lanes(objective, levels, longest, lane_type):
    assert prepare(random_shop(0, 9, 4, objective, levels, longest)).front.dtype == lane_type
    check_sizes(objective, levels, longest)


@pytest.mark.parametrize("longest", [0, 3, 99, 10**6])
def test_each_lane_finds_its_jobs_best_other_place(longest):
    for seed, (jobs, machines) in enumerate([(2, 1), (5, 3), (32, 4), (45, 3)]):
        check_reinsertions(random_shop(seed, jobs, machines, longest=longest), seed)


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_schedules_too_long_for_16_bits_are_still_exact(objective):
    # Taken by turns these jobs end at 42,000 or so; with all of the second kind first, at 80,000.
    problem = FlowShop([[10, 2000], [2000, 10]] * 20, due_dates=np.arange(40) * 2000 - 500, objective=objective)
    assert prepare(problem).front.dtype == np.uint16
    for early in 12, 13, 20:
        order = [*range(1, 2 * early, 2), *range(0, 40, 2), *range(2 * early + 1, 40, 2)]
        check_neighbourhoods(problem, early, order)
        if objective == "makespan" and early == 12:
            check_reinsertions(problem, 0, order)
    assert problem.ends(np.array(order)).max() > 65_535


def test_a_typical_800_by_60_shop_fits_16_bits():
    assert prepare(random_shop(0, 800, 60)).front.dtype == np.uint16


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names an x86 CPU")
def test_values_are_the_same_without_avx512():
    checks = "check_sizes('weighted-tardiness', 1, 99); check_reinsertions(random_shop(0, 45, 3), 0)"
    script = f"from tests.kernels.permutation.test_neighbourhoods import *; {checks}"
    features = ",".join("-" + name[1:] if "avx512" in name else name for name in get_host_cpu_features().split(","))
    environment = {**os.environ, "NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": features}
    subprocess.run([sys.executable, "-c", script], env=environment, cwd=Path(__file__).parents[3], check=True)
