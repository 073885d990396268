"""Alerts of records, and warnings of bounds that a known schedule disproves."""

import csv
import json
import runpy
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import coop
from coop.catalogue import published, records
from coop.cli import cli
from coop.cli.progress import BatchLog
from coop.formats.output import write_result
from coop.proof import Proof
from coop.report.page import report_page
from coop.result import Progress
from tests.plans import result_of
from tests.toy import Idler

ROOT = Path(__file__).parents[2]


def rows(name):
    return list(csv.DictReader((ROOT / "instances" / name).read_text().splitlines()))


def test_the_package_has_the_value_of_every_record():
    assert records.TABLE.read_text() == runpy.run_path(str(ROOT / "scripts/update_records.py"))["values_table"]()
    assert len(records.own_records()) == len(rows("records.csv")) + len(rows("variant-records.csv"))


@pytest.mark.parametrize(
    ("shift", "alert"),
    [
        (-1, "is below it, but coop's own record is {}"),
        (0, "is below it, and equal to coop's own record"),
        (1, "IS BELOW IT, and below coop's own record of {}"),
    ],
)
def test_an_alert_is_loud_only_for_a_new_record(tmp_path, monkeypatch, capsys, shift, alert):
    row = next(row for row in rows("records.csv") if row["instance"].startswith("ta"))
    shop, order = coop.read(row["instance"]), [int(job) - 1 for job in row["sequence"].split()]
    assert records.own_record(shop) == int(row["value"])
    record = int(row["value"]) + shift
    monkeypatch.setitem(records.own_records(), published.fingerprint(shop), record)
    alert, path = alert.format(record), tmp_path / "run.h5"

    result = coop.solve(shop, start=order, solvers=Idler, iterations=1, checkpoint=path)
    assert alert in result.summary()
    assert alert in CliRunner().invoke(cli, ["show", str(path)]).stdout
    assert alert in CliRunner().invoke(cli, ["verify", row["instance"], str(path)]).stdout
    BatchLog()(Progress(shop, 1, None, result.value, 1, result.best_known, (), own_record=record))
    assert alert[3:] in capsys.readouterr().err


def test_a_checkpoint_with_a_bound_above_a_published_schedule_is_not_called_optimal(tmp_path, caplog):
    class Boaster(Idler):
        lower_bound = property(lambda self: self.best.value)

    path = tmp_path / "run.h5"
    assert coop.solve(coop.read("ta001"), solvers=Boaster, iterations=1, checkpoint=path).optimal
    caplog.clear()
    result = coop.load(path)
    for text in caplog.text, result.summary(), report_page(result):
        assert f"the lower bound {result.value} is above a published schedule of 1278" in text
        assert "(optimal)" not in text and "proved optimal" not in text
    assert "above coop's own record" in replace(result, best_known=10**6, own_record=1278).summary()


@pytest.mark.parametrize(
    ("claim", "warning"),
    [
        ({"optimal": True}, "is above a published schedule"),
        ({"lower_bound": 1279}, "is above a published schedule"),
        ({"lower_bound": 9999}, "is above the schedule's own value"),
        ({"lower_bound": 1278}, ""),
    ],
)
def test_verify_says_that_it_checks_no_bound(tmp_path, caplog, claim, warning):
    write_result(result_of(coop.read("ta001"), range(20)), path := tmp_path / "plan.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | claim))
    outcome = CliRunner().invoke(cli, ["verify", "ta001", str(path)])
    assert (outcome.exit_code, "which is not checked" in outcome.stderr) == (0, True)
    assert warning in caplog.text and bool(warning) == bool(caplog.text)


@pytest.mark.parametrize(
    ("proof", "text"),
    [
        (Proof(90, 1, 1, 0.99, 0.5), "next aim: to raise the lower bound to 90"),
        (Proof(95, 1, 1, 0.2, 7200.5), "next aim: to prove 95 optimal, probably over 02:00:00 away"),
        (Proof(90, 1, 1, 1, 0), "proved that no schedule is below 90"),
    ],
)
def test_a_proof_tells_its_aim(proof, text):
    assert proof.tree_text(95) == text
