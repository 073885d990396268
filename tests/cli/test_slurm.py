"""The scripts' own logic, with stand-ins for Slurm and coop. scripts/proofs/slurm.py runs them on a real Slurm."""

import json
import os
import re

import pytest
from click.testing import CliRunner

from coop.cli import cli
from tests.processes import run

STAND_INS = {
    "srun": """
        [[ $* == *" true" ]] && exit
        printf '%s\\0' "$@" >arguments
        [[ -n $OUTCOME ]] && echo "$OUTCOME" >"$CHECKPOINT"
        exit "$STATUS"
    """,
    "coop": 'cat -- "$4"',
    "squeue": 'echo "$STATE"',
    "scontrol": 'echo "$@" >>requeued',
}


def written(*arguments):
    return CliRunner().invoke(cli, ["slurm", "--mpi=pmi2", "--solvers=ts", *arguments])


@pytest.fixture
def job(tmp_path, monkeypatch):
    """Runs a script in which srun leaves a checkpoint with the given ending. Returns whether it requeued itself."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bin").mkdir()
    for name, body in STAND_INS.items():
        (tmp_path / "bin" / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
        (tmp_path / "bin" / name).chmod(0o755)

    def play(script, stopped_by, elapsed=1.0, status=0, state="RUNNING", checkpoint="ta001.h5"):
        (tmp_path / "requeued").unlink(missing_ok=True)
        (tmp_path / "job").write_text(re.sub(r"(?m)^coop=.*", "coop=(coop)", script))
        outcome = json.dumps({"elapsed": elapsed, "stopped_by": stopped_by}) if stopped_by else ""
        slurm = {"SLURM_JOB_ID": "7", "SLURM_ARRAY_TASK_ID": "2", "PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
        run("bash", "job", OUTCOME=outcome, STATUS=str(status), STATE=state, CHECKPOINT=checkpoint, **slurm)
        return (tmp_path / "requeued").exists()

    return play


def arguments(folder):
    return (folder / "arguments").read_text().split("\0")


def test_a_hunt_requeues_and_resumes_until_its_budget_is_spent(job, tmp_path):
    script = written("ta001", "--time=14d").stdout
    assert job(script, "signal", 1.0, status=75)
    assert "--time=1209600" in arguments(tmp_path)
    assert job(script, "running", 2.0, status=137)
    assert "resume" in arguments(tmp_path)
    assert not job(script, "time", 3.0)
    (tmp_path / "arguments").unlink()
    assert not job(script, "signal")
    assert not (tmp_path / "arguments").exists()


def test_a_hunt_is_not_requeued_after_bad_input_scancel_or_five_failures(job):
    script = written("ta001", "--time=1h").stdout
    assert not job(script, None, status=2)
    assert not job(script, "signal", status=75, state="COMPLETING")
    assert [job(script, None, status=1) for _ in range(5)] == [True] * 4 + [False]


def test_an_array_task_leaves_a_result_only_when_it_has_ended(job, tmp_path):
    script = written("ta001", "ta002", "--time=1m").stdout
    assert "#SBATCH --array=1-2\n" in script
    job(script, "signal", status=75, checkpoint="results/2-ta002.h5")
    assert not list(tmp_path.glob("results/*.json"))
    job(script, "time", checkpoint="results/2-ta002.h5")
    assert "resume" in arguments(tmp_path)
    assert json.loads((tmp_path / "results/2-ta002.json").read_text())["stopped_by"] == "time"


def test_awkward_names_stay_text(job, tmp_path):
    name = "it's $(touch ran) `touch ran`;\n*.txt"
    (tmp_path / name).write_text("3 2\n1 2\n3 4\n5 6\n")
    script = written(name, "--time=1h", "--job-name=my $job", "--sbatch=--mem=4G").stdout
    job(script, None)
    assert name in arguments(tmp_path)
    assert not (tmp_path / "ran").exists()
    assert '#SBATCH --job-name="my $job"\n' in script
    assert "#SBATCH --mem=4G\n" in script


def test_a_checkpoint_that_the_job_would_resume_is_warned_of(tmp_path, caplog):
    (tmp_path / "old.h5").touch()
    assert written("ta001", "--time=1h", f"--checkpoint={tmp_path / 'old.h5'}").exit_code == 0
    assert "old.h5 exists, so the job will resume it" in caplog.text


@pytest.mark.parametrize(
    "mistake", [None, "--partition=a\ntouch ran", "--solvers=nope", "absent", "--checkpoint=absent/run.h5"]
)
def test_mistakes_are_found_before_the_job_is_queued(mistake):
    outcome = written("ta001", *(["--time=1h", mistake] if mistake else []))
    assert (outcome.exit_code, outcome.stdout) == (2, "")
