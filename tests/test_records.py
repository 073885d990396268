import csv
import re
import runpy
from pathlib import Path

import pytest
from click.testing import CliRunner

from coop.bench.runs_file import BenchRun, add_run
from coop.catalogue import published
from coop.formats import read
from tests.flow_variants import slow_value
from tests.plain import plain_value

ROOT = Path(__file__).parents[1]


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


RECORDS = rows(ROOT / "instances/records.csv")
VARIANT_RECORDS = rows(ROOT / "instances/variant-records.csv")


def check_schedule(record, source):
    shop = read(source, objective=record["objective"])
    entry = published.identify(shop)
    sequence = [int(job) - 1 for job in record["sequence"].split()]
    assert entry.name == record["instance"]
    assert sorted(sequence) == list(range(shop.jobs))
    assert entry.bound <= plain_value(shop, sequence) == int(record["value"]) < int(record["previous"]) <= entry.value


def test_there_are_as_many_records_as_the_manual_claims():
    assert len({record["instance"] for record in RECORDS}) == len(RECORDS)
    for page in "README.md", "docs/benchmarks.md":
        assert re.findall(r"(\d+) makespans", (ROOT / page).read_text()) == [str(len(RECORDS))]


def test_each_taillard_record_has_its_value_and_is_below_the_best_known():
    records = [record for record in RECORDS if record["instance"].startswith("ta")]
    assert records
    for record in records:
        check_schedule(record, record["instance"])
        assert int(record["previous"]) == published.best_known(read(record["instance"]))


def test_each_vrf_record_has_its_value_and_is_below_all_that_is_published(data):
    lowest = {row["instance"]: row["lowest_published"] for row in rows(data / "vrf/lowest-published.csv")}
    records = [record for record in RECORDS if not record["instance"].startswith("ta")]
    assert records
    for record in records:
        check_schedule(record, data / f"vrf/large/{record['instance']}_Gap.txt")
        assert record["previous"] == lowest[record["instance"]]


def check_variant_record(record, source):
    variant = record["variant"]
    factories = int(variant.split()[0]) if variant.endswith("factories") else 1
    shop = read(source, blocking=variant == "blocking", no_wait=variant == "no-wait", factories=factories)
    bars = iter(range(shop.jobs, shop.size))
    order = [next(bars) if word == "|" else int(word) - 1 for word in record["sequence"].split()]
    entry = published.identify(shop)
    assert (len(shop.features), shop.objective, sorted(order)) == (1, record["objective"], list(range(shop.size)))
    assert entry.bound <= slow_value(shop, order) == int(record["value"]) < int(record["previous"]) == entry.value


def test_each_record_of_a_variant_of_taillards_shops_has_its_value_and_is_below_the_best_known():
    assert len({(record["instance"], record["variant"]) for record in VARIANT_RECORDS}) == len(VARIANT_RECORDS)
    for record in VARIANT_RECORDS:
        if record["variant"] != "setups":
            check_variant_record(record, record["instance"])


def test_each_record_with_setups_has_its_value_and_is_below_the_best_known(data):
    for record in VARIANT_RECORDS:
        if record["variant"] == "setups":
            check_variant_record(record, data / f"setups/{record['instance']}.txt")


@pytest.mark.parametrize(
    ("problem", "name", "options", "setting", "row"),
    [
        (
            "BLOCKING-PFSP",
            "ta001",
            {"blocking": True},
            "blocking=on",
            "blocking,makespan,9,10,2 | 1,coop bench ta001 --blocking",
        ),
        (
            "DPFSP",
            "ta001_F2",
            {"factories": 2},
            "factories=2",
            "2 factories,makespan,9,10,2 | 1,coop bench ta001 --factories 2",
        ),
    ],
)
def test_the_script_keeps_the_records_of_variants_apart(tmp_path, problem, name, options, setting, row):
    (tmp_path / "vrf").mkdir()
    (tmp_path / "vrf/lowest-published.csv").write_text("instance,lowest_published\n")
    (tmp_path / "bounds.csv").write_text("set,instance,problem,objective,upper_bound\n")
    (tmp_path / "more-bounds.csv").write_text(
        f"instance,problem,upper_bound\n{name},{problem},10\nta001,NOWAIT-PFSP,9\n"
    )
    alike = {"instance": name, "jobs": 2, "machines": 2, "objective": "makespan", "seed": 4, "lower_bound": 1}
    alike |= {"elapsed": 1, "found_after": 1, "stopped_by": "time", "settings": setting, "sequence": "2 | 1"}
    for value, variant in (9, options), (9, {"no_wait": True}), (8, {}):
        key = published.fingerprint(read("ta001", **variant))
        add_run(tmp_path / "runs.csv", BenchRun(value=value, fingerprint=key, **alike))

    script = runpy.run_path(str(ROOT / "scripts/update_records.py"))["main"]
    CliRunner().invoke(script, [f"{tmp_path}/runs.csv", f"--data={tmp_path}", f"--records={tmp_path}/records.csv"])
    assert (tmp_path / "variant-records.csv").read_text().splitlines()[1:] == [f"ta001,{row} --seeds 4"]


def test_the_script_adds_new_records_and_drops_those_that_are_overtaken(tmp_path):
    (tmp_path / "vrf").mkdir()
    (tmp_path / "vrf/lowest-published.csv").write_text("instance,lowest_published\nVFR_1,50\nVFR_2,50\n")
    (tmp_path / "bounds.csv").write_text(
        "set,instance,problem,objective,upper_bound\n"
        "taillard,ta001,PFSP,makespan,10\ntaillard,ta001,PFSP,total_flowtime,99\n"
        "taillard,ta002,PFSP,makespan,10\ntaillard,ta003,PFSP,makespan,10\n"
    )
    records, runs = tmp_path / "records.csv", tmp_path / "runs.csv"
    heading = "instance,objective,value,previous,sequence,command\n"
    records.write_text(heading + "VFR_1,makespan,50,60,1 2,old\nVFR_2,makespan,49,60,1 2,old\n")
    alike = {"jobs": 2, "machines": 2, "objective": "makespan", "seed": 4, "lower_bound": 1, "elapsed": 1}
    alike |= {"found_after": 1, "stopped_by": "time", "fingerprint": "f", "settings": "time=3 ranks=1"}
    for name, value, sequence in ("ta001", 9, "2 1"), ("ta002", 10, "2 1"), ("ta003", 9, "2 1 1 2"):
        add_run(runs, BenchRun(instance=name, value=value, sequence=sequence, **alike))

    script = runpy.run_path(str(ROOT / "scripts/update_records.py"))["main"]
    done = CliRunner().invoke(script, [str(runs), "--data", str(tmp_path), "--records", str(records)])
    assert "dropped VFR_1" in done.output
    assert records.read_text() == (
        heading + "ta001,makespan,9,10,2 1,coop bench ta001 --time 3 --seeds 4\nVFR_2,makespan,49,50,1 2,old\n"
    )
