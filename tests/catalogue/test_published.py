import csv

import pytest

from coop.catalogue import published
from coop.formats import read
from coop.formats.instances import expand
from coop.formats.solutions.claims import listed_solution, read_claim
from coop.problems import FlowShop


def test_best_known_goes_by_numbers_and_objective_and_not_by_name():
    times = read("ta001").times.copy()
    assert published.best_known(FlowShop(times, name="mine")) == 1278
    assert published.best_known(FlowShop(times, objective="flowtime")) == 14033
    assert published.best_known(FlowShop(times / 10)) is None
    assert published.best_known(read("ta001", problem="job")) is None
    times[3, 2] += 1
    assert published.best_known(FlowShop(times, name="ta001")) is None


def test_the_generator_makes_the_published_taillard_instances():
    names = expand(["ta001-ta120"])
    assert [published.identify(read(name)).name for name in names] == names


def test_every_public_file_is_recognised_with_its_bound(data):
    with (data / "bounds.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["problem"] != "NPFSP" and "flowtime" not in row["objective"]]
    with (data / "more-bounds.csv").open() as file:
        rows += [row for row in csv.DictReader(file) if row["set"] == "fjsp"]
    for row in rows:
        entry = published.identify(read(data / row["file"]))
        assert (entry.name, str(entry.value)) == (row["instance"], row["upper_bound"] or "None")
        assert entry.bound == int(row["lower_bound"])


def test_no_published_bound_is_above_its_best_known_value():
    entries = [entry for entry in published.entries().values() if entry.value is not None]
    assert all(entry.bound <= entry.value for entry in entries)
    taillard = [entry for entry in entries if (entry.collection, entry.objective) == ("taillard", "makespan")]
    assert sum(entry.bound == entry.value for entry in taillard) == 108
    assert published.values(read("ta081")) == (6171, 6135)


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("taillard/multi", 120),
        ("demirkol/FCmax.txt", 40),
        ("orlib/flowshop1.txt", 31),
        ("orlib/jobshop1.txt", 82),
        ("jobshop/taillard-format", 10),
        ("tardiness/rebuilt-reldue", 9),
    ],
)
def test_other_copies_are_recognised_too(data, source, count):
    assert len({published.identify(read(each)).name for each in expand([str(data / source)])}) == count


def test_published_permutations_evaluate_to_their_values(data):
    with (data / "solutions/index.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 480
    for row in rows:
        problem = read(data / row["instance_file"], objective=row["objective"].removeprefix("total_"))
        assert listed_solution(read_claim(data / row["solution_file"]), problem).value == int(row["value"])
