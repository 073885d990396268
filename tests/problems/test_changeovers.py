"""Changeovers from or to every family."""

import itertools
import json
import random

import pytest

import coop
from coop.problems.general import changeovers
from tests.mixes import exercise

FAMILIES = "abcdef"


def shop_of(rows, objective="makespan"):
    rng = random.Random(1)
    steps = [[coop.Step({"Line": rng.randint(1, 9)}), coop.Step({"Saw": rng.randint(1, 9)})] for _ in range(12)]
    jobs = [coop.Job("", route, family=FAMILIES[at % 6]) for at, route in enumerate(steps)]
    machines = [coop.Machine("1", centre="Line"), coop.Machine("2", centre="Line"), "Saw"]
    return coop.Shop(jobs, machines, changeovers=rows, objective=objective)


def plain_changeover(rows, places, before, after):
    for place in places:
        table = [(old, new, time) for old, row in rows.get(place, {}).items() for new, time in row.items()]
        fitting = [
            ((old, new).count("*"), at, time)
            for at, (old, new, time) in enumerate(table)
            if (old, new) == (before, after) or (before != after and old in (before, "*") and new in (after, "*"))
        ]
        if fitting:
            return min(fitting)[2]
    return 0


@pytest.mark.parametrize("few", [0, 500])
def test_the_nearest_row_wins_whether_or_not_each_family_has_a_row(few, monkeypatch):
    monkeypatch.setattr(changeovers, "_FEW_FAMILIES", few)
    rng = random.Random(2)
    for seed in range(30):
        rows = {"*": {"*": {"*": rng.randint(0, 9)}}}
        for _ in range(seed % 6):
            table = rows.setdefault(rng.choice(["1", "Line", "*"]), {})
            table.setdefault(rng.choice("abc**"), {})[rng.choice("abc**")] = rng.randint(0, 20)
        shop = shop_of(rows)
        family = shop.arrays.family
        assert (family.max() >= shop.arrays.changeovers.shape[1]) == (not few)
        for machine, places in enumerate([["1", "Line", "*"], ["Line", "*"], ["*"]]):
            assert not shop.arrays.changeover(machine, 0, family).any()
            for old, new in itertools.product(range(6), repeat=2):
                expected = plain_changeover(rows, places, FAMILIES[old], FAMILIES[new])
                assert shop.arrays.changeover(machine, family[old], family[new]) == expected
        exercise(("sa-pr", "flexible-ts-pr", "dispatch")[seed % 3], shop, seed, turns=3)


def test_one_row_for_every_family_takes_memory_in_proportion_to_the_jobs(file):
    jobs = [{"Job": f"J{job}", "Machine": "Saw", "Time": job % 7 + 1} for job in range(3000)]
    rows = [{"From": "*", "To": "*", "Time": 5}, {"From": "J1", "To": "J2", "Time": 1}]
    path = file(json.dumps({"operations": jobs, "changeovers": rows}))
    shop = coop.read(path)
    assert shop.arrays.changeovers.shape == (1, 4, 4)
    setups = shop.decode(shop.first_order()).setup
    assert setups[:4].tolist() == [0, 5, 1, 5]


def test_too_many_named_families_are_refused_before_their_table_is_made():
    jobs = [coop.Job(f"J{job}", [coop.Step({"Saw": 1})]) for job in range(8000)]
    with pytest.raises(coop.InputError, match="between 8,000 families are too many"):
        coop.Shop(jobs, changeovers={"*": {"*": {job.name: 3 for job in jobs}}})
