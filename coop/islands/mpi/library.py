"""Loads the MPI library, and refuses a launcher that does not match it."""

import os
import re
import sys
import warnings
from functools import partial
from types import ModuleType
from typing import TYPE_CHECKING

from coop.errors import InputError
from coop.islands.mpi.detection import OPEN_MPI, Launch, current_launch
from coop.islands.mpi.failure import end_job_without_mpi, if_uncaught, place_of

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm


class CannotJoin(InputError):
    """This rank cannot reach the others, which may be waiting for it."""


class LauncherMismatch(CannotJoin):
    """The launcher started processes that the MPI library cannot join into one job."""


def world_communicator() -> "Intracomm | None":
    """COMM_WORLD, or None for a lone process, which thus needs no MPI library."""
    launch = current_launch()
    if launch is None or launch.is_alone:
        return None
    try:
        return _joined_world(launch)
    except InputError as cause:
        error = (type(cause) if isinstance(cause, CannotJoin) else CannotJoin)(f"{place_of(launch.rank)}: {cause}")
    if_uncaught(error, partial(end_job_without_mpi, launch.rank, 1))
    raise error


def has_started() -> bool:
    return "mpi4py.MPI" in sys.modules and sys.modules["mpi4py.MPI"].Is_initialized()


def _joined_world(launch: Launch) -> "Intracomm":
    mpi = _load()
    if not mpi.Is_initialized():
        if _needs_pmix(launch) and _lacks_pmix(mpi.Get_library_version()):  # it would abort, with no remedy
            raise _mismatch(launch, "was built without PMIx, which that launcher needs")
        _start(mpi)
    seen = mpi.COMM_WORLD.size
    if seen < launch.size or (seen > launch.size and launch.size_is_exact):
        raise _mismatch(launch, f"sees {seen}")
    return mpi.COMM_WORLD


def library() -> tuple[str, str]:
    """The MPI library's vendor and version, without starting it."""
    mpi = _load()
    if cray := re.search(r"CRAY MPICH version ([\d.]+)", mpi.Get_library_version()):  # mpi4py has no name for it
        return "Cray MPICH", cray[1]
    vendor, version = mpi.get_vendor()
    return vendor, ".".join(map(str, version))


def slurm_plugin(vendor: str) -> str:
    """The value of srun's --mpi for that vendor's library."""
    return {"Open MPI": "pmix", "Cray MPICH": "cray_shasta"}.get(vendor, "pmi2")


def srun_advice(vendor: str) -> str:
    condition = " with I_MPI_PMI_LIBRARY set to the path of Slurm's libpmi2.so" if vendor == "Intel MPI" else ""
    return f"`srun --mpi={slurm_plugin(vendor)}`{condition}"


def _start(mpi: ModuleType) -> None:
    """As importing mpi4py.MPI would have, with the thread level that the user has asked for."""
    from mpi4py import rc

    if rc.threads:
        mpi.Init_thread(getattr(mpi, f"THREAD_{rc.thread_level.upper()}"))
    else:
        mpi.Init()


def _needs_pmix(launch: Launch) -> bool:
    return launch.by == OPEN_MPI or ("PMIX_RANK" in os.environ and "PMI_SIZE" not in os.environ)


def _lacks_pmix(description: str) -> bool:
    """MPICH's description of itself lists the options that it was built with."""
    return description.startswith("MPICH Version") and "configure" in description and "pmix" not in description.lower()


def _mismatch(launch: Launch, symptom: str) -> LauncherMismatch:
    vendor, _ = library()
    count = f"{'' if launch.size_is_exact else 'at least '}{launch.size}"
    if launch.by == OPEN_MPI:
        other_library = "To use Open MPI instead, set MPI4PY_MPIABI=openmpi or run `pip uninstall mpich`."
    else:
        other_library = (
            "To use the cluster's library instead, load its module and uninstall any mpich or openmpi wheel."
        )
    return LauncherMismatch(
        f"the launcher does not match the MPI library: {launch.by} started {count} processes, but {vendor} {symptom}. "
        f"Use `coop solve --ranks N` without a launcher, the mpirun of {vendor}, or {srun_advice(vendor)}. "
        f"{other_library} `coop doctor` says more."
    )


def _load() -> ModuleType:
    """mpi4py.MPI. If this is its first import, MPI is not started yet."""
    import mpi4py

    if "mpi4py.MPI" not in sys.modules:
        mpi4py.rc(initialize=False, finalize=True)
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
            "no MPI library was found: load your cluster's MPI module (on a Cray, cray-mpich-abi), "
            "or run `pip install mpich`"
        ) from None
    return MPI
