import pickle
import random
from datetime import date, datetime, timedelta

import numpy as np
import pytest

import coop
from coop import Calendar, Job, Machine, Shop, Step
from coop.problems.general.from_plain import as_shop
from coop.problems.ticks import Ticks
from tests import general_shops
from tests.plain import square_job_shop


@pytest.mark.parametrize("first_seed", range(0, 300, 100))
def test_the_evaluator_agrees_with_a_slow_one(first_seed):
    for seed in range(first_seed, first_seed + 100):
        described = general_shops.description(seed, jobs=5, steps=3)
        shop = Shop(**described)
        order = general_shops.random_order(shop, random.Random(seed))
        moves = general_shops.moves_of(shop, order)
        ends = general_shops.slow_ends(described, moves)
        assert shop.ends(np.array(order)).tolist() == [ends[step] for step in sorted(ends)]
        assert shop.solution(order).value == general_shops.slow_value(described, moves)


def test_the_bound_is_never_above_the_optimum_and_often_meets_it():
    pairs = [
        (Shop(**each).lower_bound, general_shops.optimum(each)) for each in map(general_shops.description, range(60))
    ]
    assert all(bound <= optimum for bound, optimum in pairs)
    assert sum(bound == optimum for bound, optimum in pairs) >= 5


def test_the_bound_shares_a_work_centre_among_its_machines():
    jobs = [Job("", [Step({"Saw": 1}), Step({"Ovens": 10})]) for _ in range(4)]
    machines = ["Saw", Machine("A", centre="Ovens"), Machine("B", centre="Ovens")]
    assert Shop(jobs, machines).lower_bound == 21


def test_a_setup_is_done_before_the_job_arrives_and_outside_downtime():
    job = Job("A", [Step({"M": 2.5}, setup=3)], release=10, quantity=2)
    for downtime, setup_start in ([], 70), ([(1, 2), (8, 10)], 20):
        shop = Shop([job], [Machine("M", downtime=downtime)])
        table = shop.decode(shop.first_order())
        scale = 10 // 10**shop.decimals
        assert [scale * column[0] for column in table[2:]] == [100, 150, setup_start, 30]


def test_the_narrowest_changeover_wins():
    jobs = [Job(name, [Step({"Line": 1})]) for name in "ab"]
    machines = [Machine("1", centre="Line"), Machine("2", centre="Line")]
    changeovers = {"1": {"a": {"b": 5}}, "Line": {"a": {"b": 7}}, "*": {"a": {"b": 9}, "b": {"a": 3}}}
    shop = Shop(jobs, machines, changeovers=changeovers)
    assert [shop.solution(order).value for order in ([0, 2], [1, 3], [3, 1], [0, 3])] == [7, 9, 5, 1]


def test_a_job_without_a_due_date_is_never_late():
    shop = Shop([Job("A", [Step({"M": 5})]), Job("B", [Step({"M": 5})], due=3)])
    assert (shop.objective, shop.solution([0, 1]).value, shop.solution([1, 0]).value) == ("tardiness", 7, 2)


def test_a_due_date_without_a_time_is_the_end_of_that_day():
    shop = Shop([Job("A", [Step({"M": 5})], due=date(2027, 1, 4))], calendar=Calendar(datetime(2027, 1, 4), unit="h"))
    assert shop.due_dates.tolist() == [24]


def test_started_operations_stay_and_nothing_else_starts_before_now():
    shop = Shop([Job("A", [Step({"M": 5}), Step({"N": 1})]), Job("B", [Step({"N": 2}, setup=1)])])
    shop = shop._replanned(Ticks(np.array(35), 1), np.array([[0, 10, 70]]))
    assert shop.schedule(np.array([0, 2, 1])) == [(0, 0, 1, 7), (0, 1, 7, 8), (1, 1, 4.5, 6.5)]
    assert shop.lower_bound == 80
    with pytest.raises(coop.InputError, match="begin with the operations that have started"):
        shop.solution([2, 0, 1])


@pytest.mark.parametrize(
    ("jobs", "options", "cause"),
    [
        ([Job("A", [])], {}, "at least one job"),
        ([Job("A", [Step({})])], {}, "step 1 of job 'A' has no machine"),
        ([Job("A", [Step({"M": 1})])], {"machines": ["N"]}, "names 'M', which is no machine"),
        ([Job("A", [Step({"M": -1})])], {}, "must not be negative"),
        ([Job("A", [Step({"M": "long"})])], {}, "must be numbers"),
        ([Job("A", [Step({"M": 1})], after=["B"])], {}, "waits for 'B', which is no job"),
        ([Job(a, [Step({"M": 1})], after=[b]) for a, b in ("AB", "BA")], {}, "wait for each other"),
        ([Job("A", [Step({"M": 1})])] * 2, {}, "'A' is used 2 times"),
        ([Job("A", [Step({"M": 1})], due=datetime(2027, 1, 1))], {}, "need a calendar"),
        ([Job("A", [Step({"M": 1})])], {"objective": "tardiness"}, "needs due dates"),
        ([Job("A", [Step({"M": 1})])], {"changeovers": {"M": {"x": {"y": 1}}}}, "name no job's family"),
        ([Job("A", [Step({"M": 1})])], {"machines": [Machine("M", downtime=[(5, 2)])]}, "before it starts"),
        ([Job("A", [Step({"M": 2**61})] * 2)], {}, "too large"),
        ([[("M", 1)]], {}, "list of coop.Job"),
    ],
)
def test_contradictions_are_named(jobs, options, cause):
    with pytest.raises(coop.InputError, match=cause):
        Shop(jobs, **options)


@pytest.mark.parametrize("order", [[0, 1], [0], [0, 3], [2, 0], [-1, 0], [0.0, 2.0]])
def test_infeasible_orders_are_refused(order):
    with pytest.raises(coop.InputError, match="order"):
        Shop([Job("A", [Step({"M": 1, "N": 2}), Step({"M": 1})])]).solution(order)


def test_the_numbers_cannot_be_changed():
    shop = pickle.loads(pickle.dumps(general_shops.shop(1)))
    assert not any(array.flags.writeable for array in shop.arrays)
    with pytest.raises(AttributeError):
        shop.arrays = None


def test_a_calendar_agrees_with_counting_minutes():
    start, holiday = datetime(2027, 1, 4, 9, 30), date(2027, 1, 6)
    hours = {
        "mon": ["08:00-12:00", "13:00-17:00"],
        "Tuesday": ["22:00-06:00"],
        "wed": "9:00-10:00",
        "sun": ["23:00-1:00"],
    }
    calendar = Calendar(start, hours, holidays=[holiday])
    spans = {0: [(0, 1), (8, 12), (13, 17)], 1: [(22, 24)], 2: [(0, 6), (9, 10)], 6: [(23, 24)]}
    minutes = (start + timedelta(minutes=count) for count in range(16 * 24 * 60))
    worked = [
        minute
        for minute in minutes
        if minute.date() != holiday and any(low <= minute.hour < high for low, high in spans.get(minute.weekday(), ()))
    ]
    for time in range(0, len(worked), 15):
        assert (calendar.time(worked[time]), calendar.moment(time)) == (time, worked[time])
        assert calendar.moment(time + 15, ending=True) == worked[time] + timedelta(minutes=15)
    assert calendar.time(datetime(2027, 1, 3, 12)) == -210


def test_a_calendar_in_hours_gives_back_the_same_second():
    calendar, moment = Calendar(datetime(2027, 1, 4), unit="h"), datetime(2027, 1, 5, 8, 20, 7)
    assert calendar.moment(calendar.time(moment)) == moment


@pytest.mark.parametrize("hours", [{}, {"funday": ["8:00-9:00"]}, {"mon": ["8-16"]}, {"mon": ["08:00-25:00"]}])
def test_bad_hours_are_refused(hours):
    with pytest.raises(coop.InputError):
        Calendar(datetime(2027, 1, 4), hours)


def test_a_job_shop_has_the_same_bound_as_a_general_shop():
    for seed in range(20):
        shop = square_job_shop(seed, 8)
        assert as_shop(shop).lower_bound == shop.lower_bound


def test_a_shop_that_an_earlier_release_pickled_still_evaluates():
    shop = general_shops.shop(1, features=general_shops.MIXABLE)
    newer = ("_started_setups", "_last_window", "_entered_due_dates")
    state = {name: part for name, part in vars(shop).items() if name not in newer} | {"_evaluator": object()}
    loaded = coop.Shop.__new__(coop.Shop)
    loaded.__setstate__(state)
    assert loaded.solution(shop.first_order()).value == shop.solution(shop.first_order()).value
