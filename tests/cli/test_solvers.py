from click.testing import CliRunner

from coop.cli import cli
from coop.config import configured
from coop.settings import Settings
from coop.solvers.registry import NAMES


def test_every_solver_is_listed_with_the_problems_that_it_takes():
    lines = CliRunner().invoke(cli, ["solvers"]).output.partition("\n\n")[0].splitlines()
    problems = {entry.split()[0]: line.strip() for entry, line in zip(lines[::2], lines[1::2], strict=True)}
    assert tuple(problems) == NAMES
    assert problems["aco"] == "Problems: flow, reentrant; every objective."
    assert problems["ts-pr"] == "Problems: job, general; makespan."
    assert problems["factory-beam"] == "Problems: flow; makespan. Features: factories, changeovers, blocking."
    assert problems["hybrid-ig"] == "Problems: general; makespan. Features: alternatives."


def test_the_parameters_are_printed_as_a_valid_config(tmp_path):
    (tmp_path / "all.toml").write_text(CliRunner().invoke(cli, ["solvers", *NAMES]).stdout)
    assert tuple(configured(Settings(), tmp_path / "all.toml", {}).parameters) == NAMES
