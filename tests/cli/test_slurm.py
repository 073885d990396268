"""What `coop slurm` writes, warns of and refuses. test_batch_scripts.py has what the scripts then do."""

import json
import re
import shlex

import pytest
from click.testing import CliRunner

from coop.cli import cli
from tests.cli.stand_in_slurm import install, written
from tests.processes import COOP, ROOT, run


def test_sbatch_options_are_quoted_by_its_own_rules():
    script = written("ta001", "--time=1h", "--job-name=my $job", "--sbatch=--mem=4G").stdout
    assert '#SBATCH --job-name="my $job"\n' in script
    assert "#SBATCH --mem=4G\n" in script


@pytest.mark.parametrize("number", ["720", "720.0", "7.2e2"])
def test_a_bare_time_limit_is_seconds_and_is_warned_of(number, caplog):
    assert "#SBATCH --time=00:12:00\n" in written("ta001", "--time=1h", f"--time-limit={number}").stdout
    assert f"--time-limit {number}s for seconds, or --time-limit {number}m for minutes" in caplog.text


def test_a_bare_number_is_warned_of_when_it_is_too_short_and_in_the_search_time(caplog):
    assert written("ta001", "--time=600", "--time-limit=60").exit_code == 2
    assert "--time-limit 60m for minutes" in caplog.text
    assert "--time 600m for minutes" in caplog.text


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("720m", "12:00:00"),
        ("720s", "00:12:00"),
        ("12:30", "00:12:30"),
        ("12:30:00", "12:30:00"),
        ("2-12", "2-12:00:00"),
        ("2-12:30", "2-12:30:00"),
        ("2-12:30:15", "2-12:30:15"),
    ],
)
def test_other_time_limits_mean_what_they_do_to_sbatch(given, meant, caplog):
    assert f"#SBATCH --time={meant}\n" in written("ta001", "--time=1h", f"--time-limit={given}").stdout
    assert not caplog.text


@pytest.mark.parametrize(("count", "tasks"), [(2, 2), (1000, 1000), (1001, 1000)])
def test_an_array_stays_within_slurms_default_size(count, tasks, caplog, monkeypatch):
    monkeypatch.setattr("coop.cli.slurm._checked_run", lambda *_: None)  # reading them takes seconds
    script = written(*["ta001"] * count, "--time=10m", "--time-limit=20m").stdout
    assert f"#SBATCH --array=1-{tasks}\n" in script
    assert "\nstride=1000\n" in script
    assert ("up to 2 in turn. That takes 00:20:00: raise --time-limit" in caplog.text) == (count > tasks)


def test_a_range_is_an_array():
    script = written("ta008-ta010", "ta021", "--time=1m").stdout
    assert "\ninstances=(ta008 ta009 ta010 ta021)\n" in script
    assert "#SBATCH --array=1-4\n" in script


def test_a_checkpoint_that_the_job_would_resume_is_warned_of(tmp_path, caplog):
    (tmp_path / "old.h5").touch()
    assert written("ta001", "--time=1h", f"--checkpoint={tmp_path / 'old.h5'}").exit_code == 0
    assert "old.h5 exists, so the job will resume it" in caplog.text


@pytest.mark.parametrize(
    "mistake",
    [
        None,
        "--partition=a\ntouch ran",
        "--solvers=nope",
        "absent",
        "--checkpoint=absent/run.h5",
        "--time-limit=UNLIMITED",
        "--max-tasks=5",
        "ta003-ta002",
    ],
)
def test_mistakes_are_found_before_the_job_is_queued(mistake):
    outcome = written("ta001", *(["--time=1h", mistake] if mistake else []))
    assert (outcome.exit_code, outcome.stdout) == (2, "")


@pytest.fixture
def submit(tmp_path, monkeypatch):
    """Runs a script with the real coop, on one rank. Any call of squeue, scontrol or sleep fails the test."""
    monkeypatch.chdir(tmp_path)
    commands = dict.fromkeys(("squeue", "scontrol", "sleep"), "touch faulted")
    commands |= {"coop": f'exec {shlex.join(COOP)} "$@"', "srun": 'while [[ $1 == -* ]]; do shift; done; exec "$@"'}
    path = install(tmp_path, commands)

    def sbatch(script):
        done = run("bash", script, PATH=path, SLURM_JOB_ID="1", SLURM_ARRAY_TASK_ID="1")
        assert (done.returncode, (tmp_path / "faulted").exists()) == (0, False), done.stderr
        return done.stdout

    return sbatch


def test_the_hunt_script_of_the_first_release_still_works(submit):
    script = ROOT / "tests/cli/released/hunt.sbatch"
    assert "has ended" not in submit(script)
    assert "has ended" in submit(script)


def test_the_array_script_of_the_first_release_still_works(submit, tmp_path):
    submit(ROOT / "tests/cli/released/array.sbatch")
    assert json.loads((tmp_path / "results/1-ta001.json").read_text())["instance"] == "ta001"


def test_the_examples_in_the_manual_run(submit, tmp_path):
    examples = "".join(re.findall(r"(?ms)^```sh\n(.*?)^```", (ROOT / "docs/slurm.md").read_text()))
    for line in re.sub(r"--time \w+", "--time 0.1s --solvers ig", examples).splitlines():
        program, *words = run("bash", "-c", f"printf '%s\\n' {line}").stdout.splitlines()
        if program == "sbatch":
            submit(*words)
        else:
            assert (program, CliRunner().invoke(cli, words).exit_code) == ("coop", 0), line
    assert json.loads((tmp_path / "results/1-ta051.json").read_text())["stopped_by"] == "time"
