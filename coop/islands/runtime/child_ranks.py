"""Runs a launcher as a child process, for `--ranks`."""

import ctypes
import math
import signal
import subprocess
import sys
from contextlib import suppress

from coop.islands.mpi.launcher import launch_environment
from coop.islands.runtime.cgroups import usable_cores
from coop.islands.runtime.signals import SIGNALS, StopRequest
from coop.log import announce
from coop.system import FORWARDED_SIGNAL

_PR_SET_PDEATHSIG = 1
_STARTING_SECONDS = 0.8  # for each rank on a core


def run_ranks(command: list[str], ranks: int, environment: dict[str, str], stop: StopRequest) -> int:
    """Runs a launcher to its end, and returns its exit status.

    Every stop signal is passed on as USR1, the only one that all launchers forward and then wait.
    """
    launcher = subprocess.Popen(
        command,
        env=launch_environment() | environment,
        stdin=subprocess.DEVNULL,  # a launcher would read all of it, whether or not a rank wants it
        close_fds=False,  # so that MPICH's launcher gives no rank a socket under the number of a piped input
        start_new_session=True,
        preexec_fn=_end_with_parent if sys.platform == "linux" else None,
    )
    # A signal would kill ranks that have no handler yet, so `stop` holds it back while they start.
    with suppress(subprocess.TimeoutExpired):
        launcher.wait(_STARTING_SECONDS * math.ceil(ranks / usable_cores()))
    forwarded = FORWARDED_SIGNAL or signal.SIGTERM
    for number in SIGNALS:
        signal.signal(number, lambda *_: launcher.send_signal(forwarded))
    if stop.made:
        launcher.send_signal(forwarded)
    status = launcher.wait()
    if status in (0, 2, 75):
        return status
    # Open MPI is told to keep quiet, and then says nothing even of its own failure to start.
    announce(f"{command[0]} ended with status {status}. If no cause is given above, `coop doctor` will look for it.")
    return 1


def _end_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
