"""Replanning after downtime has changed, and with operations that tie."""

import random
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

import pytest

from coop import Calendar, Job, Machine, Shop, Step
from coop.checking.faults import Refuted
from coop.formats.output import write_result
from coop.formats.solutions.claims import read_claim
from coop.problems.ticks import Ticks
from coop.verification import check_claim
from tests import general_shops
from tests.plans import WEEK, checked_json, first, random_result, replan, result_of, rows_of, without

SUFFIXES = [".json", ".csv", ".xlsx"]


def mill(*downtime, time=6):
    """Undisturbed, A is set up 0-3 and milled 3-9, and is on the bench 9-10."""
    return Shop(
        [Job("A", [Step({"Mill": time}, setup=3), Step({"Bench": 1})])], [Machine("Mill", downtime=downtime), "Bench"]
    )


@pytest.mark.parametrize(
    ("today", "now", "start", "note"),
    [
        (mill((1, 50)), 2, 53, "whose setup had begun"),
        (mill((1, 2)), 2.5, 5.5, "whose setup had begun"),
        (mill((8, 50)), 2, 50, "whose setup had begun"),
        (mill(time=7), 2, 5, "whose setup had begun"),
        (mill((1, 50)), 4, 53, "a machine which is down now"),
        (mill((5, 50)), 6, 53, "a machine which is down now"),
        (mill((5, 50)), 20, 53, "1 operation that followed such work"),
        (mill((5, 20)), 20, 23, "a machine which is down now"),
        (mill((5, 6)), 20, 3, "keeping 1 started operation with downtime within"),
        (mill((8, 50)), 4, 3, "is under way, and will run into downtime"),
        (mill((9, 50)), 20, 3, "keeping 2 operations"),
    ],
)
def test_a_machine_that_is_down_makes_nothing(caplog, today, now, start, note):
    new = replan(today, first(mill()), now)
    assert (new.schedule[0].start, note in caplog.text) == (start, True)
    assert checked_json(new.as_dict(), today).value == new.value


@pytest.mark.parametrize(
    ("today", "planned_at", "now", "cause"),
    [
        (mill((1, 50)), 2, 2, "overlaps the downtime from 1"),
        (mill((1, 2)), 2.5, 2.5, "its machine is down from 1"),
        (mill((5, 50)), 6, 6, "its machine is down from 5"),
        (mill(time=7), 2, 2, "should take 7"),
        (mill(), 20, 5, "Bench .* neither it nor its setup begins before now, at 5"),
        (mill(), 20, 0, "neither it nor its setup begins before now, at 0"),
    ],
)
def test_a_mark_that_cannot_be_true_is_refuted(today, planned_at, now, cause):
    plan = replan(mill(), first(mill()), planned_at).as_dict()
    with pytest.raises(Refuted, match=cause):
        checked_json(plan, today, Decimal(str(now)))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_finished_setup_stays_before_the_night(tmp_path, suffix):
    write_result(first(mill((4, 20))), path := tmp_path / f"plan{suffix}")
    for now in 10, 22, 24:
        write_result(new := replan(mill((4, 20)), path, now), path)
        assert [rows_of(new)["A", 1][key] for key in ("setup_start", "setup", "start", "started")] == [0, 3, 20, True]


@pytest.mark.parametrize("now", [0.5, 10])
def test_a_plan_or_checkpoint_of_an_earlier_version_keeps_its_setup_before_the_night(now):
    new = replan(shop := mill((4, 20)), first(shop), now)
    plan = new.as_dict()
    plan["schedule"][0]["setup_start"] = 17
    assert "is taken to have been done before it" in checked_json(plan, shop).notes[1]
    stored = shop._replanned(Ticks(new.problem.arrays.now, new.problem.decimals), new.problem.arrays.started)
    assert rows_of(result_of(stored, new.order)) == rows_of(new)


def instants(count, seed):
    """Jobs of no length on one machine, and the one order of them in which most need no changeover."""
    rng, names = random.Random(seed), [f"J{at}" for at in range(count)]
    order = rng.sample(range(count), count)
    table = {old: {new: int(rng.random() < 0.85) for new in names} for old in names}
    for old, new in pairwise(order):
        table[names[old]][names[new]] = 0
    jobs = [Job(name, [Step({"M": 0}, setup=2 * (at == order[0]))]) for at, name in enumerate(names)]
    return result_of(Shop(jobs, changeovers={"M": table}), order)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_any_number_of_operations_may_tie(tmp_path, suffix):
    write_result(old := instants(60, 1), path := tmp_path / f"plan{suffix}")
    assert check_claim(read_claim(path), old.problem).value == 2
    for now in None, 1, 3:
        assert replan(old.problem, path, now).order.tolist() == old.order.tolist()
    assert replan(old.problem, path, 1).value == 2


def test_the_order_of_ties_is_found_if_the_file_does_not_give_it():
    for seed in range(10):
        old = instants(12, seed)
        assert checked_json(without(old.as_dict(), "turn"), old.problem).value == 2
    shop = Shop(
        [Job(str(at), [Step({"M": 0})], family="ab"[at % 2]) for at in range(40)],
        changeovers={"M": {"a": {"b": 1}, "b": {"a": 1}}},
    )
    with pytest.raises(Refuted, match="needs a setup of 1"):
        checked_json({"schedule": [{"job": at + 1, "machine": 1, "start": 0, "end": 0} for at in range(40)]}, shop)


def with_many_ties(described, rng):
    def step(old):
        return (
            replace(old, times=dict.fromkeys(old.times, 0), setup=dict.fromkeys(old.times, 0))
            if rng.random() < 0.6
            else old
        )

    tables = {
        name: {old: {new: time * (time > 3) for new, time in row.items()} for old, row in table.items()}
        for name, table in described["changeovers"].items()
    }
    return described | {
        "jobs": [replace(job, steps=list(map(step, job.steps))) for job in described["jobs"]],
        "changeovers": tables,
    }


def with_other_downtime(described, now, rng):
    def spans(machine):
        start = max(0, int(now) + rng.randint(-8, 8))
        added = [(start, start + rng.randint(1, 15))] if rng.random() < 0.5 else []
        return [span for span in machine.downtime if rng.random() < 0.8] + added

    return described | {"machines": [replace(machine, downtime=spans(machine)) for machine in described["machines"]]}


def check_replan(described, old, new, now):
    """By the manual's rules, from the description and the two plans alone."""
    jobs = {job.name: job for job in described["jobs"]}
    before, after = rows_of(old), rows_of(new)
    # Each half unit of time in which a machine is down.
    down = {
        each.name: {half for a, b in each.downtime for half in range(2 * a, 2 * b)} for each in described["machines"]
    }

    def overlaps(halves, start, end):
        low, high = int(2 * start), int(2 * end)
        return bool(halves & set(range(low, high))) or {low - 1, low} <= halves

    def outage(machine):
        halves, found = down[machine], set()
        for half, step in (int(2 * now), 1), (int(2 * now) - 1, -1):
            while half in halves:
                found.add(half)
                half += step
        return found

    def awaited(name, number):
        return [(name, number - 1)] if number > 1 else [(each, len(jobs[each].steps)) for each in jobs[name].after]

    def has_run(key):
        row = before[key]
        is_stopped = overlaps(outage(row["machine"]), row["start"], row["end"])
        return row["start"] < now and not is_stopped and all(map(has_run, awaited(*key)))

    queues = {name: [] for name in down}
    for job, step, machine in general_shops.moves_of(new.problem, new.order):
        queues[machine].append((described["jobs"][job].name, step + 1))
    for machine, queue in queues.items():
        for last, key in pairwise([None, *queue]):
            row, job = after[key], jobs[key[0]]
            setup_start, setup = row.get("setup_start", row["start"]), row.get("setup", 0)
            assert (after[last]["end"] if last else 0) <= setup_start <= row["start"] - setup
            assert has_run(key) == (row["start"] < now)
            assert row["started"] == (setup_start < now)
            if row["started"]:
                assert all(row[part] == before[key][part] for part in ("machine", "start", "end"))
                assert (setup_start, setup) == (
                    before[key].get("setup_start", row["start"]),
                    before[key].get("setup", 0),
                )
            else:
                changeover = described["changeovers"].get(machine, {}).get(last and jobs[last[0]].family, {})
                assert setup == job.steps[key[1] - 1].setup[machine] + changeover.get(job.family, 0)
            if row["start"] >= now:
                assert row["end"] - row["start"] == job.quantity * job.steps[key[1] - 1].times[machine]
                assert not overlaps(down[machine], row["start"], row["end"])
                assert not (setup and overlaps(down[machine], setup_start, setup_start + setup))
                arrivals = (after[name, at]["end"] + jobs[name].steps[at - 1].transport for name, at in awaited(*key))
                assert row["start"] >= max([job.release, *arrivals])


def replan_day_after_day(seed, path):
    rng = random.Random(seed)
    described = general_shops.description(seed, jobs=6, steps=3)
    described = with_many_ties(described, rng) if seed % 2 else described
    described["calendar"] = Calendar(datetime(2027, 1, 8, 9), WEEK, unit="h") if rng.random() < 0.3 else None
    old, now = random_result(Shop(**described), seed), 0
    for _ in range(3):
        write_result(old, path)
        now += rng.randint(1, 30) / 2
        described = with_other_downtime(described, now, rng)
        new = random_result(replan(today := Shop(**described), path, now).problem, seed)
        check_replan(described, old, new, now)
        write_result(old := new, path)
        for given in None, Decimal(str(now)):
            assert check_claim(read_claim(path), today, given).value == new.value


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_replans_at_random_moments_with_changed_downtime_keep_every_rule(tmp_path, suffix):
    for seed in range(SUFFIXES.index(suffix), 90, 3):
        replan_day_after_day(seed, tmp_path / f"plan{suffix}")
