"""A fault on one rank alone, under a real launcher. A job that hangs fails by the timeout."""

import platform

import pytest

from tests.processes import PYTHON, TOY_COOP, mpirun, run

SOLVE = [*TOY_COOP, "solve", "ta051", "--solvers", "toy", "--time", "1h"]
SCRIPT = [*PYTHON, "-c", "import coop; coop.solve(coop.FlowShop([[1]]))"]
NO_MPI = "MPI4PY_LIBMPI=/no/such/libmpi.so"


def job(*ranks, **options):
    launcher, *_ = mpirun(1)
    return run(launcher, *[word for words in ranks for word in (":", "-n", 1, *words)][1:], **options)


@pytest.mark.parametrize(("words", "bad", "status"), [(SOLVE, 0, 2), (SOLVE, 1, 2), (SCRIPT, 1, 1)])
def test_a_rank_that_cannot_load_mpi_ends_the_job(words, bad, status):
    done = job(*(["env", NO_MPI, *words] if rank == bad else words for rank in range(2)))
    assert done.returncode == status
    assert done.stderr.count(f"rank {bad} on {platform.node()}: no MPI library was found") == 1


@pytest.mark.parametrize("words", [SOLVE, [*TOY_COOP, "doctor"], [*TOY_COOP, "bench", "ta001", "--time=1h"]])
def test_an_option_that_one_rank_does_not_know_ends_the_job(words, tmp_path):
    done = job(words, [*words, "--newer"], cwd=tmp_path)
    assert (done.returncode, done.stderr.count("Error:")) == (2, 1)
    assert f"rank 1 on {platform.node()}: No such option" in done.stderr


@pytest.mark.parametrize("package", ["numba", "msgspec"])  # MPI can be started without the first, but not the second
def test_a_broken_package_on_one_rank_ends_the_job(tmp_path, package):
    (tmp_path / f"{package}.py").write_text("raise ImportError('a library is missing')")
    command = "from coop.cli import main; main()"
    words = "solve", "ta051", "--solvers=ig", "--time=1h"
    broken = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); {command}"
    done = job([*PYTHON, "-c", command, *words], [*PYTHON, "-c", broken, *words])
    assert done.returncode == 1
    assert "a library is missing" in done.stderr
    assert f"rank 1 on {platform.node()}" in done.stderr
