"""The options for a flow shop's variants, on each command."""

import json

import pytest
from click.testing import CliRunner

from coop.bench.runs_file import read_runs
from coop.cli import cli

SEARCH = "--solvers ig --iterations 2"


@pytest.fixture
def coop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        outcome = CliRunner().invoke(cli, command.split())
        assert outcome.exit_code == status, outcome.output
        return outcome

    return run


def test_instances_lists_the_values_of_the_variant(coop):
    (row,) = json.loads(coop("instances ta001 --no-wait --json").stdout)
    assert (row["variant"], row["best_known"]) == ("no-wait", 1486)
    assert json.loads(coop("instances --factories 2 --json").stdout)[0]["best_known"] == 746
    assert len(json.loads(coop("instances --json").stdout)) == 120


def test_a_run_is_resumed_verified_and_reported_as_its_variant(coop):
    solved = coop(f"solve ta001 --blocking --factories 2 {SEARCH} --checkpoint run.h5 --output plan.csv")
    assert "20 jobs, 5 machines, blocking, 2 factories, makespan" in solved.stderr
    assert json.loads(coop("resume run.h5 --iterations 1 --json").stdout)["variant"]["blocking"]
    assert "blocking, 2 factories" in coop("verify ta001 run.h5").stderr
    coop("verify ta001 plan.csv --blocking --factories 2")
    coop("verify ta001 plan.csv", status=1)
    coop(f"solve ta001 --blocking --factories 2 {SEARCH} --start run.h5")
    coop("report run.h5")


def test_bench_keeps_the_variant_and_each_factorys_sequence(coop, tmp_path):
    coop(f"bench ta001 --factories 2 {SEARCH}")
    (run,) = read_runs(tmp_path / "bench.csv")
    assert (run.instance, run.best_known, "factories=2" in run.settings) == ("ta001_F2", 746, True)
    (tmp_path / "order.txt").write_text(run.sequence)
    coop(f"verify ta001 order.txt --factories 2 --value {run.value}")
    assert "other settings" in coop(f"bench ta001 --blocking {SEARCH}", status=2).stderr


def test_slurm_passes_the_options_on(coop):
    script = coop("slurm ta001 --blocking --factories 2 --solvers ig --time 1h --mpi pmix").stdout
    assert all(part in script for part in ("--blocking ", "--factories=2", "ta001_blocking_F2.h5"))
    assert "--no-wait" not in script
