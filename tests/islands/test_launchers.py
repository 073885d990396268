"""Telling the launcher from the environment, and matching it with the MPI library."""

import os
import pty
import subprocess
from types import SimpleNamespace

import pytest

from coop.islands.mpi import blas_threads, launcher, library
from coop.islands.mpi.detection import current_launch
from tests.processes import PYTHON, ROOT, TIMEOUT, run

STEP = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0", "SLURM_GTIDS": "0,1"}
SHELL = STEP | {"SLURM_PTY_PORT": "36045"}
PMI = {"PMI_SIZE": "2", "PMI_RANK": "0"}
HYDRA = {"PMI_SIZE": "6", "PMI_RANK": "0", "MPI_LOCALNRANKS": "3"}
OPEN_MPI = {"OMPI_COMM_WORLD_SIZE": "6", "OMPI_COMM_WORLD_RANK": "0", "OMPI_COMM_WORLD_LOCAL_SIZE": "3"}
MPICH = "MPICH Version: 5.0.2\nMPICH configure: --with-device=ch4:ofi"


@pytest.fixture
def environment(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    return os.environ


def stand_in(monkeypatch, description, size, vendor="MPICH"):
    mpi = SimpleNamespace(
        Is_initialized=lambda: False,
        Get_library_version=lambda: description,
        get_vendor=lambda: (vendor, (5, 0, 2)),
        COMM_WORLD=SimpleNamespace(size=size),
    )
    starts = []
    monkeypatch.setattr(library, "_load", lambda: mpi)
    monkeypatch.setattr(library, "_start", starts.append)
    return starts


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"SLURM_NTASKS": "2", "SLURM_PROCID": "0"}, None),
        (STEP, (2, 0, 2, True)),
        (SHELL, None),
        (SHELL | PMI, None),
        (SHELL | {"PMIX_RANK": "0"}, None),
        (SHELL | {"SLURM_PROCID": "1"}, (2, 1, 2, True)),
        (SHELL | HYDRA, (6, 0, 3, True)),
        (SHELL | OPEN_MPI, (6, 0, 3, True)),
        ({"PALS_RANKID": "1", "PALS_LOCAL_SIZE": "4"}, (4, 1, 4, False)),
        ({"PALS_RANKID": "6", "PALS_LOCAL_SIZE": "4"}, (7, 6, 4, False)),
    ],
)
def test_the_launch_is_read_from_the_environment(environment, variables, expected):
    environment.update(variables)
    launch = current_launch()
    assert (launch and launch[1:]) == expected


@pytest.mark.parametrize(
    ("flags", "line", "terminal", "is_rank"),
    [
        ("-ic", "{}; true", True, False),  # typed in the shell of srun --pty bash
        ("-ic", "echo $({})", True, False),
        ("-c", "exec {}", True, True),  # srun --pty coop
        ("-c", "{}; true", True, True),  # srun --pty script
        ("-c", "timeout 100 {}; true", False, True),  # an srun typed in that shell, which inherits SLURM_PTY_PORT
    ],
)
def test_only_the_commands_of_an_interactive_shell_are_no_ranks(tmp_path, flags, line, terminal, is_rank):
    (tmp_path / "ask.py").write_text(
        "from coop.islands.mpi.detection import current_launch\nopen('answer', 'w').write(str(bool(current_launch())))"
    )
    controller, device = pty.openpty()
    script = "export SLURM_TASK_PID=$$; " + line.format(f"{PYTHON[0]} ask.py")
    words = ["setsid", "--wait", *["--ctty"] * terminal, "bash", "--norc", flags, script]
    variables = os.environ | SHELL | {"PYTHONPATH": str(ROOT)}
    stream = device if terminal else subprocess.DEVNULL
    subprocess.run(words, stdin=stream, stderr=stream, cwd=tmp_path, env=variables, timeout=TIMEOUT, check=True)
    os.close(device)
    os.close(controller)
    assert (tmp_path / "answer").read_text() == str(is_rank)


def test_ranks_started_inside_a_job_step_do_not_ask_slurm_for_another(environment):
    environment.update(SLURM_JOBID="7", HOME="/home")
    assert "SLURM_JOBID" in launcher.launch_environment()
    environment.update(SHELL | PMI)
    assert {*SHELL, *PMI, "SLURM_JOBID", "HOME"} & set(launcher.launch_environment()) == {"HOME"}


def test_a_launcher_is_run_from_its_real_folder(tmp_path, monkeypatch):
    (tmp_path / "usr").mkdir()
    (tmp_path / "usr/mpiexec").write_text("#!/bin/sh\necho OpenRTE")
    (tmp_path / "usr/mpiexec").chmod(0o755)
    (tmp_path / "bin").symlink_to("usr")
    monkeypatch.setattr("sys.executable", str(tmp_path / "bin/python"))
    assert launcher.matching_launcher("Open MPI") == str(tmp_path / "usr/mpiexec")


def test_open_mpi_is_given_no_option_that_version_5_rejects(monkeypatch):
    stand_in(monkeypatch, "Open MPI v5.0.11", 1, "Open MPI")
    monkeypatch.setattr(launcher, "matching_launcher", lambda vendor: "mpiexec")
    assert set(launcher.launch_command(2)) - {"--allow-run-as-root"} == {
        *("mpiexec", "-n", "2", "--oversubscribe", "--bind-to", "none")
    }


@pytest.mark.parametrize(
    ("variables", "remedy"), [(OPEN_MPI, "MPI4PY_MPIABI=openmpi"), (STEP | {"PMIX_RANK": "0"}, "srun --mpi=pmi2")]
)
def test_mpich_without_pmix_is_refused_before_it_can_abort(environment, monkeypatch, variables, remedy):
    environment.update(variables)
    starts = stand_in(monkeypatch, MPICH, current_launch().size)
    with pytest.raises(library.LauncherMismatch, match=f"without PMIx.*{remedy}"):
        library.world_communicator()
    assert not starts
    stand_in(monkeypatch, f"{MPICH} --with-pmix=/usr", current_launch().size)
    assert library.world_communicator().size == current_launch().size


def test_pals_gives_only_a_least_size(environment, monkeypatch):
    environment.update(PALS_RANKID="0", PALS_LOCAL_SIZE="4")
    stand_in(monkeypatch, MPICH, 8)
    assert library.world_communicator().size == 8
    stand_in(monkeypatch, MPICH, 1)
    with pytest.raises(library.LauncherMismatch, match="at least 4 processes, but MPICH sees 1"):
        library.world_communicator()


@pytest.mark.parametrize(
    ("description", "vendor", "advice"),
    [
        ("MPI VERSION    : CRAY MPICH version 8.1.28.2 (ANL base 3.4a2)", "unknown", "--mpi=cray_shasta"),
        ("Intel(R) MPI Library 2021.19 for Linux* OS", "Intel MPI", "--mpi=pmi2` with I_MPI_PMI_LIBRARY"),
        ("Open MPI v5.0.11", "Open MPI", "--mpi=pmix"),
    ],
)
def test_each_library_gets_its_own_advice(environment, monkeypatch, description, vendor, advice):
    environment.update(STEP)
    stand_in(monkeypatch, description, 1, vendor)
    with pytest.raises(library.LauncherMismatch, match=advice):
        library.world_communicator()


@pytest.mark.parametrize(
    ("variables", "own_cores", "threads"), [({}, 12, None), (HYDRA, 12, "4"), (HYDRA, 4, "4"), (HYDRA, 1, "1")]
)
def test_a_script_s_ranks_share_the_cores_for_numpy(environment, monkeypatch, variables, own_cores, threads):
    environment.update(variables)
    monkeypatch.setattr(blas_threads, "_SET_BY_USER", [])
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(12 if pid else own_cores)))
    blas_threads.share_cores_among_ranks()
    assert environment.get("OPENBLAS_NUM_THREADS") == threads


COMMAND = "import sys, coop.cli\nsys.argv[1:] = ['--version']\ntry: coop.cli.main()\nexcept SystemExit: pass"
UNSET = dict.fromkeys(blas_threads._READ_BY_OPENBLAS, "")


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="on one core, OpenBLAS starts no thread anyway")
@pytest.mark.parametrize(
    ("start", "variables", "threaded"),
    [
        (COMMAND, {}, False),
        (COMMAND, {"OMP_NUM_THREADS": "2"}, True),
        ("import coop", HYDRA | {"MPI_LOCALNRANKS": "4096"}, False),
        ("import coop", {}, True),
    ],
)
def test_openblas_starts_threads_only_for_those_who_may_want_them(start, variables, threaded):
    done = run(
        *PYTHON, "-c", f"{start}\nimport numpy, os\nprint(len(os.listdir('/proc/self/task')))", **UNSET | variables
    )
    assert (int(done.stdout.split()[-1]) > 1) == threaded


def test_the_signal_that_openblas_raises_is_an_error_and_no_request_to_stop(tmp_path):
    (tmp_path / "numpy.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)")
    done = run(*PYTHON, "-m", "coop", "solve", "ta001", cwd=tmp_path, **UNSET | {"OMP_NUM_THREADS": "64"})
    assert done.returncode == 2
    assert "threads that OMP_NUM_THREADS asks for" in done.stderr
