import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from coop.cli import cli
from coop.formats import FORMATS
from coop.problems import KINDS, OBJECTIVES

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("workshop.csv", ["flow", 2, 3, "makespan"]),
        ("orders.csv", ["flow", 8, 5, "weighted-tardiness"]),
        ("wafers.txt", ["reentrant", 5, 3, "makespan"]),
        ("four-by-three.csv", ["job", 4, 3, "makespan"]),
        ("brake-drums.csv", ["job", 6, 7, "makespan"]),
    ],
)
def test_coop_instances_says_what_each_example_is(name, expected):
    (row,) = json.loads(CliRunner().invoke(cli, ["instances", str(ROOT / "instances" / name), "--json"]).stdout)
    assert [row[key] for key in ("problem", "jobs", "machines", "objective")] == expected


def test_coop_instances_lists_the_built_in_ones():
    lines = CliRunner().invoke(cli, "instances").stdout.splitlines()
    assert (len(lines), lines[51].split()) == (121, ["ta051", "taillard", "50", "20", "makespan", "3846", "3771"])


@pytest.mark.parametrize("options", ["--problem job", "--all ta001"])
def test_coop_instances_refuses_options_that_it_would_ignore(options):
    assert CliRunner().invoke(cli, f"instances {options}").exit_code == 2


def test_the_command_line_and_the_manual_offer_all_choices():
    usage = CliRunner().invoke(cli, "solve --help").stdout
    assert f"[{'|'.join(KINDS)}]" in usage and f"[{'|'.join(OBJECTIVES)}]" in usage
    manual = (ROOT / "docs/formats.md").read_text() + (ROOT / "docs/research-files.md").read_text()
    assert [name for name in FORMATS if f"`{name}`" not in manual] == []
