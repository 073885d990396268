"""`start` and `now`, up to the first solution."""

import json
import random
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

import pytest

import coop
from coop import Calendar, InputError, Job, Machine, Shop, Step
from coop.checking.faults import Refuted
from coop.formats.output import write_result
from coop.formats.solutions.claims import read_claim
from coop.verification import check_claim
from tests import general_shops
from tests.plans import WEEK, checked_json, first, random_result, replan, result_of, rows_of, without

SUFFIXES = [".json", ".csv", ".xlsx"]


def queue(result):
    return "".join(result.problem.job_names[row.job] for row in sorted(result.schedule, key=lambda row: row.start))


def job(name, *machines, time=2, **options):
    return Job(name, [Step({machine: time}) for machine in machines], **options)


def a_day_later(described, seed):
    """One job gone, one new, another's times changed, and the rows in another order."""
    rng = random.Random(seed)
    gone, longer, *others = rng.sample(described["jobs"], len(described["jobs"]))
    jobs = [replace(longer, quantity=3), replace(gone, name="new"), *others]
    return described | {"jobs": [replace(each, after=set(each.after) - {gone.name}) for each in jobs]}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_unchanged_shop_gets_its_plan_back(tmp_path, suffix, caplog):
    for seed in range(20):
        old = random_result(general_shops.shop(seed, jobs=5, steps=3), seed)
        write_result(old, path := tmp_path / f"plan{suffix}")
        assert replan(old.problem, path).schedule == old.schedule
    assert not caplog.messages


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_has_started_stays_and_the_new_plan_verifies(tmp_path, suffix):
    for seed in range(20 if suffix == ".xlsx" else 100):
        described = general_shops.description(seed, jobs=6, steps=3)
        described["calendar"] = Calendar(datetime(2027, 1, 8, 9), WEEK, unit="h") if seed % 2 else None
        old, today = random_result(Shop(**described), seed), Shop(**a_day_later(described, seed))
        write_result(old, path := tmp_path / f"plan{suffix}")
        now = random.Random(seed).randint(1, 80) / 2
        new = random_result(replan(today, path, now).problem, seed)

        before = rows_of(old)
        for key, row in rows_of(new).items():
            if key in before and (row["started"] or before[key]["start"] < now):
                assert row["started"] and before[key].get("setup_start", before[key]["start"]) < now
                assert all(row[part] == before[key][part] for part in ("machine", "start", "end"))
            else:
                assert row.get("setup_start", row["start"]) >= now
        write_result(new, path)
        assert check_claim(read_claim(path), today).value == new.value


def test_a_plan_without_marks_verifies_given_now():
    old = first(Shop([job("A", "M", time=5), job("B", "M")]))
    today = Shop([job("A", "M", time=9), Job("B", [Step({"M": 2}, setup=1)])])
    plan = without(replan(today, old, 3).as_dict(), "started") | {"now": None}
    with pytest.raises(Refuted, match="should take 9"):
        checked_json(plan, today)
    value, notes = checked_json(plan, today, Decimal(3))
    assert (value, notes[0]) == (8, "1 started operation taken as given")
    assert "another time than the shop gives, such as job A on machine M (0 to 5)" in notes[1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"start": 2, "end": 4}, "starts before now"), ({"setup_start": 2.5}, "cannot start before 3")],
)
def test_work_or_a_setup_before_now_is_refuted(change, cause):
    shop = Shop([Job("A", [Step({"M": 2}, setup=1)])])
    plan = replan(shop, None, 3).as_dict()
    assert (plan["now"], plan["schedule"][0]["setup_start"], checked_json(plan, shop).value) == (3, 3, 6)
    plan["schedule"][0] |= change
    with pytest.raises(Refuted, match=cause):
        checked_json(plan, shop)


@pytest.mark.parametrize("lacking", [[], ["setup", "setup_start"]])
def test_a_setup_under_way_counts_only_if_the_job_is_on_its_way(tmp_path, lacking):
    shop = Shop([Job("A", [Step({"M": 4}), Step({"M": 1}), Step({"N": 1}, setup=4)])])
    (path := tmp_path / "plan.json").write_text(json.dumps(without(first(shop).as_dict(), *lacking)))
    assert replan(shop, path, 3).schedule[2].start == 7
    assert [row["started"] for row in rows_of(replan(shop, path, 4.5)).values()] == [True] * 3


def test_a_new_job_goes_in_by_its_due_date(caplog):
    jobs = [job(name, "M", due=due) for name, due in zip("ABCDE", (2, 4, 8, 10, 99), strict=True)]
    new = replan(Shop([job("N", "M", due=6), *jobs[:4]]), first(Shop(jobs)))
    assert (queue(new), new.value) == ("ABNCD", 0)
    assert caplog.messages == ["note: since the earlier plan: added 1 job ('N'); dropped 1 job ('E')"]


def test_new_work_takes_the_machine_that_is_free():
    machines = [Machine(name, centre="Saws") for name in ("S1", "S2")]
    old = first(Shop([job("A", "Saws", time=9)], machines))
    assert replan(Shop([job("A", "Saws", time=9), job("B", "Saws")], machines), old).value == 9


@pytest.mark.parametrize("kind", [coop.FlowShop, coop.JobShop])
def test_plain_shops_take_a_plan_with_other_jobs(kind):
    def shop(names):
        return kind([[2] if kind is coop.FlowShop else [(0, 2)] for _ in names], job_names=list(names))

    new = replan(shop("ABDN"), result_of(shop("ABCD"), [3, 2, 0, 1]))
    assert (type(new.problem), queue(new).replace("N", "")) == (kind, "DAB")
    with pytest.raises(InputError, match="shares no job with this shop: it has jobs such as 'A'"):
        replan(shop("XY"), first(shop("AB")))


def test_a_flow_shop_with_now_becomes_a_general_shop(tmp_path, caplog):
    shop = coop.FlowShop([[1, 1], [1, 1], [1, 1]], due_dates=[9, 9, 4])
    problem = replan(shop, [0, 1, 2], 1.5).problem
    assert (problem.kind, problem.objective) == ("general", "tardiness")
    assert "may take the jobs in different orders" in caplog.text
    write_result(result_of(problem, [0, 2, 1, 4, 5, 3]), path := tmp_path / "plan.csv")
    assert check_claim(read_claim(path), shop).value == 0


def test_steps_are_recognised_by_their_machines_when_a_route_changes(caplog):
    old = first(Shop([job("A", "Saw", "Drill", "Paint")]))
    new = replan(Shop([job("A", "Drill", "Wash", "Dry", "Paint")]), old, 3)
    assert [(row.start, row.end) for row in new.schedule] == [(2, 4), (4, 6), (6, 8), (8, 10)]
    assert "changed the route or machines of 1 job ('A')" in caplog.text
    with pytest.raises(InputError, match="a step of job 'A' has started, but the step before it has not"):
        replan(Shop([job("A", "Check", "Saw", "Drill", "Paint")]), old, 3)


def test_work_moves_off_a_machine_that_is_gone_unless_it_has_started():
    old, today = first(Shop([job("A", "Saw", "Drill")])), Shop([job("A", "Saw", "Laser")])
    assert rows_of(replan(today, old, 1))["A", 2]["machine"] == "Laser"
    with pytest.raises(InputError, match=r"job A on machine Drill \(2 to 4\) has started, but operation 2"):
        replan(today, old, 3)


def test_started_operations_that_overlap_are_refused(file):
    with pytest.raises(InputError, match="overlaps job A"):
        replan(Shop([job("A", "M"), job("B", "M")]), file("job,machine,start,end\nA,M,0,2\nB,M,1,3\n"), 5)


def test_a_dropped_job_that_had_started_gets_notes(caplog):
    today = Shop([job("B", "M")], changeovers={"M": {"A": {"B": 4}, "B": {"B": 1}}})
    assert replan(today, first(Shop([job("A", "M"), job("B", "M")])), 1).value == 3
    assert "a dropped job was the last on 'M', so the changeover from it is not counted" in caplog.text
    assert "dropping 1 operation under way, such as job A on machine M (0 to 2)" in caplog.text


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_plans_are_matched_by_dates_when_the_calendars_start_moves(tmp_path, suffix):
    def shop(day):
        jobs = [job(name, "M", time=time) for name, time in zip("ABC", (8, 3, 3), strict=True)]
        return Shop(jobs, calendar=Calendar(datetime(2027, 1, day, 8), WEEK, unit="h"))

    write_result(old := first(shop(8)), path := tmp_path / f"plan{suffix}")
    new = replan(shop(11), path, "2027-01-11 09:20")
    assert [(row["start"], row["started"]) for row in rows_of(new).values()] == [(-8, True), (0, True), (3, False)]
    assert all(
        row[key] == rows_of(old)[at][key] for at, row in rows_of(new).items() for key in ("start_date", "end_date")
    )
    assert "now          Mon 2027-01-11 09:20\n" in new.summary()
    write_result(new, path)
    assert check_claim(read_claim(path), shop(11)).value == 6


def test_the_search_copes_with_work_that_ended_before_the_calendars_start():
    for seed in range(12):
        described = general_shops.description(seed, jobs=7, steps=3)
        old, today = (Shop(**described, calendar=Calendar(datetime(2027, 1, 4, 8, minute))) for minute in (0, 30))
        new = coop.solve(today, start=random_result(old, seed), now=5, iterations=2, seed=1)
        assert checked_json(new.as_dict(), today).value == new.value


def test_a_replanned_shop_can_be_replanned_again():
    shop = Shop([job("A", "M"), job("B", "M")])
    once = replan(shop, first(shop), 1)
    assert replan(once.problem, once).schedule == once.schedule
    assert replan(once.problem, None, 5.5).schedule == [(0, 0, 0, 2), (1, 0, 5.5, 7.5)]


@pytest.mark.parametrize(
    ("now", "cause"),
    [("soon", "must be a number, or a date"), (-1, "negative"), ("1e30", "finite"), ("2027-01-04", "no calendar")],
)
def test_a_bad_now_is_refused(now, cause):
    with pytest.raises(InputError, match=cause):
        coop.solve(Shop([job("A", "M")]), now=now)


def test_now_may_be_a_date_written_as_digits():
    shop = Shop([job("A", "M")], calendar=Calendar(datetime(2027, 1, 4)))
    assert [replan(shop, None, now).schedule[0].start for now in ("20270105", "202701040830", 46469)] == [
        1440,
        510,
        46469,
    ]
