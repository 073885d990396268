"""Limits the threads of OpenBLAS, which starts one a core in every process as numpy is imported."""

import os
import signal
from importlib import import_module

from coop.errors import InputError
from coop.islands.mpi.detection import current_launch
from coop.system import allowed_cores

_READ_BY_OPENBLAS = "OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_DEFAULT_NUM_THREADS"
_SET_BY_USER = [name for name in _READ_BY_OPENBLAS if os.environ.get(name)]


def limit_blas_threads(threads: int) -> None:
    """Has no effect on a library that is already loaded, or if the user has chosen a number."""
    if not _SET_BY_USER:
        os.environ["OPENBLAS_NUM_THREADS"] = str(threads)


def share_cores_among_ranks() -> None:
    """Under a launcher, gives each rank its share of the node's cores, which a script's own numpy work may need."""
    launch = current_launch()
    if launch and launch.on_this_node > 1:
        own = allowed_cores()  # the launcher may have bound each rank to some of its own cores
        shared = own | allowed_cores(os.getppid())
        limit_blas_threads(max(1, min(len(own), len(shared) // launch.on_this_node)))


def import_numpy() -> None:
    """OpenBLAS raises SIGINT when it cannot start a thread. This keeps that from passing for a request to stop."""
    if not (_SET_BY_USER and hasattr(signal, "sigtimedwait")):
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        import_module("numpy")
        interrupt = signal.sigtimedwait([signal.SIGINT], 0)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    if interrupt and interrupt.si_pid == os.getpid():
        raise InputError(
            f"OpenBLAS could not start the threads that {_SET_BY_USER[0]} asks for, and coop needs none: "
            "set OPENBLAS_NUM_THREADS=1, or raise the limit on processes (ulimit -u)"
        )
    if interrupt:
        signal.raise_signal(signal.SIGINT)
