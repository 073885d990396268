import csv
from itertools import product

import numpy as np
import pytest

from coop.formats import read
from coop.problems import FlowShop, JobShop, ReentrantShop, bounds
from coop.problems.ticks import MAX_TICKS
from coop.run_setup import resumed_run
from coop.run_state import RunState
from coop.settings import Settings
from tests.plain import brute_force, random_job_shop, random_shop

COSTS = ("flowtime", "tardiness", "weighted-tardiness")


def tiny_shop(seed, objective, huge=False):
    """With zero times and weights, ties, bottlenecks, and due dates from negative to beyond reach."""
    chance = np.random.default_rng(seed)
    jobs, levels, machines = chance.integers(1, 6), chance.choice([1, 1, 2, 3]), chance.integers(1, 5)
    times = chance.integers(0, chance.choice([2, 4, 30]), (jobs, levels, machines))
    times *= chance.choice([1, 1, 1, 5], machines)
    due = chance.integers(-3, times.sum() // chance.choice([1, 2, 5]) + 4, jobs)
    weights = chance.choice([0, 1, 1, 2, 7], jobs)
    if huge:
        total_weight = max(1, weights.sum()) if objective == "weighted-tardiness" else jobs
        factor = (MAX_TICKS - 2**20) // int((times.sum() + 4) * total_weight)
        times, due = np.maximum(times * factor - chance.integers(0, 3, times.shape), 0), due * factor
        due[0] = chance.choice([due[0], MAX_TICKS])
    return ReentrantShop(times, due_dates=due, weights=weights, objective=objective)


@pytest.mark.parametrize("objective", COSTS)
@pytest.mark.parametrize(("huge", "shops"), [(False, 500), (True, 150)])
def test_cost_bound_is_never_above_the_optimum_and_often_meets_it(objective, huge, shops):
    ratios = []
    for seed in range(shops):
        shop = tiny_shop(seed, objective, huge)
        optimum = brute_force(shop)
        assert 0 <= shop.lower_bound <= optimum, seed
        assert shop.jobs > 1 or shop.lower_bound == optimum, seed
        ratios.append(shop.lower_bound / optimum if optimum else 1)
    assert np.mean(ratios) > 0.85


def test_cost_bound_holds_with_more_weights_than_thresholds():
    for seed in range(20):
        chance = np.random.default_rng(seed)
        weights = chance.permutation(30)
        shop = FlowShop(np.full((30, 1), 3), due_dates=np.zeros(30, int), weights=weights)
        optimum = shop.evaluate(np.argsort(-weights))  # with equal times, heaviest first
        assert 0.85 * optimum < shop.lower_bound <= optimum


def test_flowtime_bound_is_exact_on_one_machine():
    shop = random_shop(1, 200, 1, "flowtime")
    assert shop.lower_bound == shop.evaluate(np.argsort(shop.times[:, 0]))


def test_flowtime_bound_sees_that_no_job_is_short_on_every_machine():
    # Either machine alone, with its ten jobs of no time first, gives at most 650.
    assert FlowShop([[0, 10], [10, 0]] * 10, objective="flowtime").lower_bound >= 1050


def test_flow_makespan_is_the_longest_job_or_a_machines_workload():
    for seed in range(200):
        times = tiny_shop(seed, "makespan").level_times
        workloads = [
            times[:, 0, :at].sum(axis=1).min() + times[:, :, at].sum() + times[:, -1, at + 1 :].sum(axis=1).min()
            for at in range(times.shape[2])
        ]
        assert bounds.flow_makespan(times) == max(*workloads, *times.sum(axis=(1, 2)))


def best_subset(shop):
    """The preemptive optimum is the greatest least head + load + least tail of any operations of one machine."""
    jobs, machines, times = (column.tolist() for column in shop.operations)
    steps = range(shop.size)
    heads = [sum(times[other] for other in steps[:step] if jobs[other] == jobs[step]) for step in steps]
    tails = [sum(times[other] for other in steps[step + 1 :] if jobs[other] == jobs[step]) for step in steps]
    values = []
    for first, last in product(steps, steps):
        same = [step for step in steps if machines[step] == machines[first] == machines[last]]
        if subset := [times[step] for step in same if heads[step] >= heads[first] and tails[step] >= tails[last]]:
            values.append(heads[first] + sum(subset) + tails[last])
    return max(values)


def test_job_shop_bound_is_never_above_the_optimum():
    for seed in range(1000):
        shop = random_job_shop(seed, 1 + seed % 3, 1 + seed // 3 % 3, longest=(2, 9, 2**57)[seed // 9 % 3])
        if shop.size <= 7:
            assert bounds.job_workload(*shop.operations) <= shop.lower_bound <= brute_force(shop), seed


def test_job_shop_bound_is_the_preemptive_one_machine_optimum():
    gains = 0
    for seed in range(500):
        shop = random_job_shop(seed, 2 + seed % 5, 2 + seed % 3, longest=(2, 20, 2**55)[seed // 15 % 3])
        assert shop.lower_bound == best_subset(shop), seed
        gains += shop.lower_bound > bounds.job_workload(*shop.operations)
    assert gains > 20


def test_a_machine_too_large_for_jacksons_rule_keeps_its_workload(monkeypatch):
    routes = [[(0, 1)], [(1, 9), (0, 5)], [(2, 9), (0, 5)]]
    assert JobShop(routes).lower_bound == 19
    monkeypatch.setattr("coop.problems.bounds.makespan._JACKSON_OPERATIONS", 2)
    assert JobShop(routes).lower_bound == 14


def test_no_bound_is_above_a_published_value(data):
    """On a sample: scripts/benchmarks/lower_bounds.py checks them all."""
    kinds = {
        ("JSP", "makespan"): {"problem": "job"},
        ("PFSP", "total_flowtime"): {"objective": "flowtime", "format": "machine-rows"},
        ("PFSP", "total_tardiness"): {"objective": "tardiness", "format": "due-job-rows"},
    }
    with (data / "bounds.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if (row["problem"], row["objective"]) in kinds]
    assert len(rows) > 900
    for row in rows[::13]:
        shop = read(data / row["file"], **kinds[row["problem"], row["objective"]])
        assert shop.lower_bound <= int(row["upper_bound"]), row["instance"]


def test_resume_raises_a_stored_bound_to_the_problems_own():
    shop = random_shop(1, 8, 3, "flowtime")
    for stored, expected in (0, shop.lower_bound), (shop.lower_bound + 1, shop.lower_bound + 1):
        run_state = RunState(shop, Settings(seed=1, time=1.0), shop.solution(range(8)), stored)
        limits = dict.fromkeys(
            ["time", "iterations", "target", "cutoff", "solvers", "memory", "checkpoint_every", "config"]
        )
        assert resumed_run(run_state, **limits).bound == expected
