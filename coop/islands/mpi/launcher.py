"""Finds a launcher that matches the MPI library, and says how to start ranks with it."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from coop.errors import InputError
from coop.islands.mpi.library import library, srun_advice
from coop.system import FORWARDED_SIGNAL, user_id

_DEFAULTS = {
    # Open MPI would print a banner for status 75. Version 5 has no --quiet, and each ignores the other's variable.
    "OMPI_MCA_orte_execute_quiet": "1",
    "PRTE_MCA_prte_execute_quiet": "1",
    "I_MPI_PIN": "0",  # or two runs at once would be pinned to the same cores
}


def matching_launcher(vendor: str) -> str:
    """The path of an mpiexec for that vendor's library. As with the library, the environment's own comes first."""
    folders = [str(Path(sys.executable).parent), *os.get_exec_path()]
    for folder in map(os.path.realpath, folders):  # Open MPI 4 refuses to run as /bin/mpiexec
        for name in ("mpiexec", "mpiexec.openmpi", "mpiexec.mpich", "mpirun"):
            if (path := shutil.which(name, path=folder)) and launcher_fits(path, vendor):
                return path
    remedy = f"start the ranks with {srun_advice(vendor)}" if shutil.which("srun") else "run `pip install mpich`"
    raise InputError(f"no mpiexec for {vendor} is on the PATH: load its module, or {remedy}")


def launcher_fits(path: str, vendor: str) -> bool:
    with suppress(OSError, subprocess.TimeoutExpired):
        asked = subprocess.run(
            [path, "--version"], stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=20
        )
        is_open_mpi = any(mark in asked.stdout for mark in ("Open MPI", "OpenRTE"))
        return asked.returncode == 0 and is_open_mpi == (vendor == "Open MPI")
    return False


def launch_command(ranks: int) -> list[str]:
    """The words that start that many ranks of whatever follows them."""
    if FORWARDED_SIGNAL is None:
        raise InputError("coop cannot start ranks on Windows: leave out --ranks, or run it under WSL")
    vendor, _ = library()
    words = [matching_launcher(vendor), "-n", str(ranks)]
    if vendor == "Open MPI":
        words += ["--oversubscribe", "--bind-to", "none"] + ["--allow-run-as-root"] * (user_id() == 0)
    return words


def launch_environment() -> dict[str, str]:
    """The environment in which to run `launch_command`."""
    environment = _DEFAULTS | dict(os.environ)
    if "SLURM_STEP_NUM_TASKS" not in environment:
        return environment
    # Inside a job step, a launcher that saw Slurm would ask for another step, and wait for the CPUs of this one.
    of_the_step = "SLURM_", "PMI_", "PMIX_", "PALS_"
    return {name: value for name, value in environment.items() if not name.startswith(of_the_step)}
