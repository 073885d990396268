"""The constraints of general shops."""

import json
from datetime import datetime

import pytest

from coop import Calendar, Job, Shop, Step
from coop.checking.faults import Refuted
from tests import general_shops
from tests.plans import WEEK, checked_json, random_result, result_of, small_shop, without

SETUPS = ["setup", "setup_start", "setup_start_date"]


@pytest.mark.parametrize("lacking", [["operation"], SETUPS, ["start", "end", "setup_start"], ["operation", *SETUPS]])
def test_a_schedule_needs_only_jobs_machines_and_times(lacking):
    for seed in range(100):
        shop = Shop(**general_shops.description(seed, jobs=6, steps=3), calendar=Calendar(datetime(2027, 1, 8), WEEK))
        result = random_result(shop, seed)
        assert checked_json(without(result.as_dict(), *lacking), shop).value == result.value


def test_no_operation_of_a_decoded_order_can_start_earlier():
    """The evaluator starts each as early as it can, so every rule that held one back must refute the move."""
    causes = set()
    for seed in range(60):
        shop = general_shops.shop(seed, jobs=4, steps=3, features=general_shops.MIXABLE)
        plan = without(random_result(shop, seed).as_dict(), *SETUPS)
        if any(row["start"] == row["end"] for row in plan["schedule"]):  # Such a move may change a machine's order.
            continue
        for row in plan["schedule"]:
            moved = [
                each | {"start": row["start"] - 0.5, "end": row["end"] - 0.5} if each is row else each
                for each in plan["schedule"]
            ]
            with pytest.raises(Refuted) as fault:
                checked_json(json.loads(json.dumps(plan | {"schedule": moved})), shop)
            causes |= {
                word
                for word in ("release", "transport", "setup", "downtime", "overlaps job")
                if word in str(fault.value)
            }
    assert len(causes) == 5


@pytest.mark.parametrize(
    ("row", "change", "cause"),
    [
        (0, {"machine": 3}, "wrong machine: operation 1 needs Saw or Laser"),
        (0, {"machine": 2}, "should take 5"),
        (0, {"start": 3, "end": 6}, "release at 4"),
        (0, {"setup": 0}, "should have a setup of 1, not 0"),
        (0, {"setup_start": 3.5}, "starts before its setup ends at 4.5"),
        (0, {"operation": 2}, "lacks an operation of job A on machine Saw or Laser"),
        (1, {"start": 8, "end": 10}, "transport from job A on machine Saw"),
        (2, {"start": 10, "end": 12}, "overlaps the downtime from 9"),
        (2, {"setup_start": 7}, "setup that overlaps the downtime from 9"),
        (2, {"setup_start": 6}, "setup of 3, which cannot start before 7"),
        (2, {"start": 13, "end": 15, "setup_start": None}, "setup of 3, which cannot start before 7"),
        (3, {"start": 15, "end": 16}, "must wait for the end of job B"),
        (1, {"started": True}, "marked as started, but the job's previous operation is not"),
        (2, {"started": True}, "marked as started, but neither it nor its setup begins before the first that is not"),
    ],
)
def test_each_broken_rule_is_named(row, change, cause):
    plan = result_of(shop := small_shop(), [0, 2, 3, 4]).as_dict()
    assert checked_json(plan, shop).value == 1
    plan["schedule"][row] |= change
    with pytest.raises(Refuted, match=cause):
        checked_json(plan, shop)


def test_operations_of_no_length_may_have_been_in_either_order():
    shop = Shop([Job(name, [Step({"M": 0})]) for name in "AB"], changeovers={"M": {"A": {"B": 5}}})
    assert checked_json(result_of(shop, [1, 0]).as_dict(), shop).value == 0


def test_a_changeover_between_any_of_many_families_is_checked():
    shop = Shop([Job(f"J{at}", [Step({"M": 1})]) for at in range(600)], changeovers={"*": {"*": {"*": 5}}})
    plan = without(result_of(shop, range(600)).as_dict(), *SETUPS)
    assert checked_json(plan, shop).value == 600 + 599 * 5
    plan["schedule"][-1] |= {"start": 3593, "end": 3594}
    with pytest.raises(Refuted, match="needs a setup of 5"):
        checked_json(plan, shop)
