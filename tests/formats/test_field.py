"""Files in the shapes that planners and students use, each with a proven optimum."""

import csv
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from coop.cli import cli

FIELD = Path(__file__).with_name("field")
CASES = list(csv.DictReader((FIELD / "cases.csv").read_text().splitlines()))


@pytest.fixture(autouse=True)
def in_field(monkeypatch):
    monkeypatch.chdir(FIELD)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_case_is_solved_to_its_optimum(case, tmp_path):
    instance, plan = [case["file"], *case["arguments"].split()], str(tmp_path / "plan.json")
    # The time only keeps a misread case from running for ever.
    options = ["--target", case["optimum"], "--time", "2m", "--seed", "1", "--output", plan]
    outcome = CliRunner().invoke(cli, ["solve", *instance, *options])
    assert outcome.exit_code == 0, outcome.output
    result = json.loads(Path(plan).read_text())
    assert (result["objective"], result["value"]) == (case["objective"], int(case["optimum"]))
