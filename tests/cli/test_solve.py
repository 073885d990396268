"""`coop solve`, `resume`, `show` and `doctor`, as real processes."""

import errno
import fcntl
import json
import os
import signal
import time

import pytest
from click.testing import CliRunner

import coop
from coop.checkpoint.files import Files
from coop.cli import cli
from tests.processes import PYTHON, TOY_COOP, ended, mpirun, run, started, wait_until

SOLVE = [*TOY_COOP, "solve", "ta051", "--solvers", "toy"]
NO_MPI = {"MPI4PY_LIBMPI": "/no/such/libmpi.so"}


def searching(path):
    return path.exists() and len(coop.load(path).history) > 2


def test_the_json_keeps_its_contract_and_needs_no_mpi_library(tmp_path):
    options = ["--iterations", 30, "--seed", 7, "--json", "-o", "out.json", "--ranks", "auto"]
    done = run(*SOLVE, *options, cwd=tmp_path, **NO_MPI)
    result = json.loads(done.stdout)
    keys = "instance problem objective jobs machines value lower_bound best_known optimal sequence schedule seed"
    assert " ".join(result) == f"{keys} elapsed stopped_by islands published_bound gap proof"
    assert (result["instance"], result["best_known"], result["seed"]) == ("ta051", 3846, 7)
    assert sorted(result["sequence"]) == list(range(1, 51))
    assert max(operation["end"] for operation in result["schedule"]) == result["value"]
    island = {"rank": 0, "solver": "toy", "best": result["value"], "iterations": 30, "sent": 0, "adopted": 0}
    assert result["islands"] == [island]
    assert json.loads((tmp_path / "out.json").read_text()) == result
    assert "50 jobs, 20 machines" in done.stderr


def test_a_hunt_survives_signals_and_a_kill_on_any_number_of_ranks(tmp_path):
    path = tmp_path / "run.h5"
    mpirun(2)
    with started(*SOLVE, "--time", "1h", "--checkpoint", path, "--ranks", 2, "--json") as process:
        wait_until(lambda: searching(path))
        process.send_signal(signal.SIGINT)
        done = ended(process)
    first = json.loads(done.stdout)
    assert (done.returncode, first["stopped_by"], len(first["islands"])) == (75, "signal", 2)

    with started(*mpirun(3), *TOY_COOP, "resume", path) as process:
        wait_until(lambda: len(coop.load(path).islands) == 3)
        live = json.loads(run(*TOY_COOP, "show", path, "--json").stdout)
        process.kill()
    assert live["stopped_by"] == "running"
    with (tmp_path / "run.h5.lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # waits for the ranks to follow their launcher

    with started(*TOY_COOP, "resume", path) as process:
        wait_until(lambda: len(coop.load(path).islands) == 1)
        while process.poll() is None:  # up to its very last moment
            process.send_signal(signal.SIGTERM)
            time.sleep(0.001)
        done = ended(process)
    last = coop.load(path)
    assert (done.returncode, last.stopped_by, last.settings.time) == (75, "signal", 3600)
    assert last.value <= live["value"] <= first["value"]


def test_a_signal_that_comes_while_ranks_are_starting_is_passed_on():
    code = """if True:
        import signal, sys
        from coop.islands.runtime import child_ranks, signals

        with signals.stop_requests() as stop:
            signal.raise_signal(signal.SIGINT)
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])  # so that it waits for the stand-in
            stand_in = "import signal; signal.sigwait([signal.SIGUSR1]); exit(75)"
            sys.exit(child_ranks.run_ranks([sys.executable, "-c", stand_in], 1, {}, stop))
    """
    assert run(*PYTHON, "-c", code).returncode == 75


@pytest.mark.parametrize("mistake", [["--config", "absent.toml"], ["--time", "soon"]])
def test_bad_input_exits_2_with_one_message_under_mpirun(mistake):
    done = run(*mpirun(2), *SOLVE, *mistake)
    assert (done.returncode, done.stderr.count("Error:"), done.stdout) == (2, 1, "")
    assert mistake[1] in done.stderr


def test_a_wrong_option_before_the_command_is_named_once_under_mpirun():
    done = run(*mpirun(2), *TOY_COOP, "--time", 1, "solve", "ta051")
    assert (done.returncode, done.stderr.count("Error:")) == (2, 1)


@pytest.mark.parametrize(("redirection", "status"), [("2>/dev/full", 0), ("2>&- <&-", 0), (">/dev/full", 1)])
def test_a_stream_that_cannot_be_written_loses_no_result(tmp_path, redirection, status):
    done = run("sh", "-c", f'"$@" {redirection}', "sh", *SOLVE, "--iterations=5", "--output=out.json", cwd=tmp_path)
    assert (done.returncode, "Traceback" in done.stderr) == (status, False)
    assert json.loads((tmp_path / "out.json").read_text())["stopped_by"] == "iterations"


def test_the_output_never_replaces_the_instance_or_the_checkpoint(tmp_path):
    shop = "job,Saw,Drill\nA,3,2\nB,1,6\n"
    (tmp_path / "shop.csv").write_text(shop)
    for words in ["--output=./shop.csv"], ["--output=run.json", "--checkpoint=run.json"]:
        done = run(*TOY_COOP, "solve", "shop.csv", *words, cwd=tmp_path)
        assert (done.returncode, "would replace the" in done.stderr) == (2, True)
    assert (tmp_path / "shop.csv").read_text() == shop


def test_an_error_on_one_rank_ends_the_job_with_one_message():
    done = run(*mpirun(3), *TOY_COOP, "solve", "ta051", "--solvers", "toy,crasher,crasher", "--time", "1h")
    assert (done.returncode, done.stderr.count("Traceback")) == (1, 1)
    assert "failed with ZeroDivisionError: a bug in the solver" in done.stderr


def test_a_launcher_that_does_not_match_the_library_is_refused_with_the_remedy():
    mpirun(1)
    done = run(*SOLVE, SLURM_STEP_NUM_TASKS="4", SLURM_PROCID="0")
    assert done.returncode == 2
    assert "srun --mpi=pmi2" in done.stderr


def test_the_doctor_runs_an_exchange_or_says_what_to_mend():
    mpirun(2)
    assert "2 ranks on 1 host exchanged messages" in run(*TOY_COOP, "doctor").stdout
    without = run(*TOY_COOP, "doctor", **NO_MPI)
    assert without.returncode == 1
    assert "pip install mpich" in without.stdout


@pytest.mark.parametrize("words", [["solve", "--checkpoint=run.h5"], ["solve", "--ranks=2"], ["bench", "--time=1s"]])
def test_a_signal_stops_a_run_that_is_reading(tmp_path, words):
    mpirun(2)
    os.mkfifo(tmp_path / "shop")
    with started(*TOY_COOP, *words, "shop", cwd=tmp_path) as process, (tmp_path / "shop").open("w"):
        process.terminate()
        done = ended(process)
    assert (done.returncode, done.stderr.count("while reading"), "Traceback" in done.stderr) == (75, 1, False)
    assert list(tmp_path.iterdir()) == [tmp_path / "shop"]


def test_a_run_whose_checkpoint_was_never_written_gives_its_result_and_fails(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Files, "replace", full)
    monkeypatch.chdir(tmp_path)
    words = "solve ta001 --solvers ig --iterations 1 --checkpoint run.h5 -o out.json --json"
    done = CliRunner().invoke(cli, words.split())
    assert (done.exit_code, "No space left on device. It does not hold this result" in done.stderr) == (1, True)
    assert json.loads(done.stdout) == json.loads((tmp_path / "out.json").read_text())


@pytest.mark.parametrize("command", ["solve", "slurm"])
@pytest.mark.parametrize("option", ["--start", "--config"])
def test_a_second_input_file_does_not_replace_the_first(command, option):
    done = CliRunner().invoke(cli, [command, "ta001", "--time=1s", option, "a", option, "b"])
    assert (done.exit_code, f"{option} takes one file, but was given a and b" in done.stderr) == (2, True)


@pytest.mark.parametrize("command", ["solve --json", "bench", "slurm --mpi=pmi2"])
def test_the_columns_of_a_config_are_read(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.csv").write_text("Wer,Wo,Wieviel\nA,Saw,3\nA,Drill,2\nB,Saw,1\nB,Drill,6\n")
    (tmp_path / "c.toml").write_text('[columns]\nWer = "job"\nWo = "machine"\n')
    words = f"{command} shop.csv --config c.toml --columns Wieviel=time --strict --time 0s --solvers ig".split()
    done = CliRunner().invoke(cli, words)
    assert done.exit_code == 0, done.stderr
    assert {"solve": '"machines": 2', "bench": "2 x 2", "slurm": "--columns=Wieviel=time"}[words[0]] in done.stdout


@pytest.mark.parametrize("command", ["solve", "bench"])
def test_a_piped_config_is_read_whole(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    reader, writer = os.pipe()
    os.write(writer, b"[pool]\nsiz = 4\n")
    os.close(writer)
    done = CliRunner().invoke(cli, [command, "ta001", "--time=0", f"--config=/dev/fd/{reader}"])
    os.close(reader)
    assert (done.exit_code, "has no option 'siz'" in done.stderr) == (2, True)
