"""What started this process, whether it fits the MPI library, and how to start ranks with one that does."""

import math
import os
import shutil
import subprocess
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from coop.errors import InputError

# In this order, since mpirun inside a Slurm job sees both. SLURM_NTASKS is no guide: lone processes have it too.
_VARIABLES = {
    "Open MPI's mpirun": ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    "MPICH's mpirun, or srun --mpi=pmi2": ("PMI_SIZE", "PMI_RANK"),
    "srun": ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
}
_OTHER_LAUNCHERS = ("PMIX_RANK", "PALS_RANKID", "ALPS_APP_PE")


class Launch(NamedTuple):
    by: str
    size: int
    rank: int


def current_launch() -> Launch | None:
    for by, (size, rank) in _VARIABLES.items():
        if os.environ.get(size, "").isdecimal():
            return Launch(by, int(os.environ[size]), int(os.environ.get(rank, 0)))
    return None


def world_communicator() -> Any:
    """COMM_WORLD, or None for a lone process, which thus needs no MPI library."""
    launch = current_launch()
    if not (launch.size > 1 if launch else any(name in os.environ for name in _OTHER_LAUNCHERS)):
        return None
    mpi = _load_library()
    if launch and mpi.COMM_WORLD.size != launch.size:
        vendor = mpi.get_vendor()[0]
        raise InputError(
            f"{launch.size} processes were started by {launch.by}, but the MPI library, {vendor}, sees "
            f"{mpi.COMM_WORLD.size}: the launcher does not match the library. Use `coop solve --ranks {launch.size}` "
            f"without a launcher, the mpirun of {vendor}, or `srun --mpi={slurm_plugin(vendor)}`. "
            "MPI4PY_MPIABI=openmpi chooses the system's Open MPI over a wheel's library. `coop doctor` says more."
        )
    return mpi.COMM_WORLD


def library() -> tuple[str, str]:
    """The MPI library's vendor and version, without starting it. For a process that will not be a rank."""
    import mpi4py

    mpi4py.rc.initialize = False
    vendor, version = _load_library().get_vendor()
    return vendor, ".".join(map(str, version))


def slurm_plugin(vendor: str) -> str:
    return "pmix" if vendor == "Open MPI" else "pmi2"


def matching_launcher(vendor: str) -> str:
    """The path of an mpiexec for that vendor's library. As with the library, the environment's own comes first."""
    folders = [str(Path(sys.executable).parent), *os.get_exec_path()]
    for folder in folders:
        for name in ("mpiexec", "mpiexec.openmpi", "mpiexec.mpich", "mpirun"):
            if (path := shutil.which(name, path=folder)) and launcher_fits(path, vendor):
                return path
    raise InputError(f"no mpiexec for {vendor} is on the PATH: load its module, or run `pip install mpich`")


def launcher_fits(path: str, vendor: str) -> bool:
    with suppress(OSError, subprocess.TimeoutExpired):
        asked = subprocess.run([path, "--version"], capture_output=True, text=True, timeout=20)
        is_open_mpi = any(mark in asked.stdout for mark in ("Open MPI", "OpenRTE"))
        return asked.returncode == 0 and is_open_mpi == (vendor == "Open MPI")
    return False


def launch_command(ranks: int) -> list[str]:
    """The words that start that many ranks of whatever follows them."""
    vendor, _ = library()
    words = [matching_launcher(vendor), "-n", str(ranks)]
    if vendor == "Open MPI":
        words += ["--quiet", "--oversubscribe", "--bind-to", "none"] + ["--allow-run-as-root"] * (os.getuid() == 0)
    return words


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # a container's quota, if it has one
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


def _load_library() -> Any:
    try:
        with warnings.catch_warnings():  # of a launcher that does not match, which we refuse once and with the remedy
            warnings.filterwarnings("ignore", "suspicious MPI")
            from mpi4py import MPI
    except (ImportError, RuntimeError):
        if abi := os.environ.get("MPI4PY_MPIABI"):
            raise InputError(
                f"MPI4PY_MPIABI asks for {abi}, which was not found: unset it, or load its module"
            ) from None
        raise InputError(
            "no MPI library was found: load your cluster's MPI module, or run `pip install mpich`"
        ) from None
    return MPI
