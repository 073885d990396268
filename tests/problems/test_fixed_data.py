"""A problem's numbers cannot change under its cached bound, and none is left unused in silence."""

import copy
import pickle

import numpy as np
import pytest
from click.testing import CliRunner

import coop
from coop.cli import cli
from coop.problems.ticks import Ticks

TIMES = [[3, 2], [1, 6]]
SHOPS = {
    "flow": lambda: coop.FlowShop(TIMES),
    "weighted": lambda: coop.FlowShop(TIMES, due_dates=[4, 5], weights=[2, 1]),
    "reentrant": lambda: coop.ReentrantShop([TIMES, TIMES], objective="flowtime"),
    "job": lambda: coop.JobShop([[(0, 3), (1, 2)], [(1, 4)]]),
}


def arrays_of(shop):
    named = [getattr(shop, name, None) for name in ("times", "level_times", "due_dates", "weights")]
    return [array for array in (*named, *shop.operations, *getattr(shop, "cost_terms", ())) if array is not None]


@pytest.mark.parametrize("make", SHOPS.values(), ids=SHOPS)
def test_every_array_is_read_only_also_in_a_copy_or_on_another_rank(make):
    used = make()
    arrays_of(used)
    for shop in make(), used:
        for twin in pickle.loads(pickle.dumps(shop, 4)), pickle.loads(pickle.dumps(shop, 5)), copy.deepcopy(shop), shop:
            for array in arrays_of(twin):
                with pytest.raises(ValueError, match="read-only"):
                    array[0] = 0


@pytest.mark.parametrize("wrap", [lambda array: array, lambda array: Ticks(array, 0)], ids=["arrays", "ticks"])
def test_the_callers_arrays_stay_the_callers(wrap):
    given = [np.array(numbers, np.int64) for numbers in (TIMES, [4, 5], [2, 1])]
    times, due_dates, weights = map(wrap, given)
    shop = coop.FlowShop(times, due_dates=due_dates, weights=weights)
    for array in given:
        array[...] = 0
    assert (shop.times.tolist(), shop.due_dates.tolist(), shop.weights.tolist()) == (TIMES, [4, 5], [2, 1])


@pytest.mark.parametrize("make", SHOPS.values(), ids=SHOPS)
def test_nothing_that_the_bound_rests_on_can_be_replaced(make):
    shop = make()
    bound = shop.lower_bound
    for twin in shop, pickle.loads(pickle.dumps(shop)):
        for name in "times", "due_dates", "weights", "objective", "operations", "decimals", "jobs", "lower_bound":
            with pytest.raises(AttributeError, match=f"{name} cannot be changed; make a new"):
                setattr(twin, name, None)
        twin.name = "renamed"
        assert (twin.name, twin.lower_bound) == ("renamed", bound)


def test_the_objective_may_be_chosen_until_the_bound_is_known():
    shop = coop.FlowShop(TIMES, due_dates=[4, 5])
    with pytest.raises(coop.InputError, match="needs weights"):
        shop.objective = "weighted-tardiness"
    assert shop.solution([0, 1]).value == 1 + 6
    shop.objective = "flowtime"
    assert shop.solution([0, 1]).value == 5 + 11
    assert shop.lower_bound == coop.FlowShop(TIMES, objective="flowtime").lower_bound


@pytest.mark.parametrize(
    ("objective", "unused"),
    [
        ("makespan", ["due dates", "weights"]),
        ("flowtime", ["due dates", "weights"]),
        ("tardiness", ["weights"]),
        ("weighted-tardiness", []),
    ],
)
def test_data_that_the_objective_leaves_unused_is_pointed_out_once(objective, unused, caplog, tmp_path):
    def told(lines):
        return [what for line in lines for what in ("due dates", "weights") if f"{what} are not used" in line]

    (path := tmp_path / "shop.csv").write_text("job,M,N,due,weight\nA,3,2,4,2\nB,1,6,5,1\n")
    coop.FlowShop(TIMES, due_dates=[4, 5], weights=[2, 1], objective=objective)
    assert told(caplog.messages) == unused
    caplog.clear()
    coop.read(path, objective=objective)
    assert told(caplog.messages) == unused
    listed = CliRunner().invoke(cli, ["instances", str(path), "--objective", objective])
    assert told(listed.stderr.splitlines()) == unused


def test_weights_without_due_dates_are_pointed_out(caplog):
    assert coop.FlowShop(TIMES, weights=[2, 1]).objective == "makespan"
    assert "weights are not used" in caplog.text
