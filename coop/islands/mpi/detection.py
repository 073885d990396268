"""Which launcher started this process, as its environment tells. Loads no MPI library."""

import os
import signal
from pathlib import Path
from typing import NamedTuple

OPEN_MPI = "Open MPI's mpirun"


class Launch(NamedTuple):
    by: str
    size: int
    rank: int
    on_this_node: int  # how many of the ranks, or 1 if the launcher does not say
    size_is_exact: bool = True  # otherwise there are at least `size` ranks

    @property
    def is_alone(self) -> bool:
        return self.size == 1 and self.size_is_exact


def current_launch() -> Launch | None:
    """None if no launcher started this process."""
    # In this order, since mpirun inside a Slurm job sees both. SLURM_NTASKS is no guide: lone processes have it too.
    if size := _number("OMPI_COMM_WORLD_SIZE"):
        return Launch(OPEN_MPI, size, _number("OMPI_COMM_WORLD_RANK"), _number("OMPI_COMM_WORLD_LOCAL_SIZE") or 1)
    if (size := _number("PMI_SIZE")) and (local := _number("MPI_LOCALNRANKS")):
        return Launch("the mpirun of MPICH or Intel MPI", size, _number("PMI_RANK"), local)
    if in_interactive_shell():  # whatever follows describes the shell's launch
        return None
    local = _number("PALS_LOCAL_SIZE") or len(os.environ.get("SLURM_GTIDS", "").split(","))
    if size := _number("PMI_SIZE"):
        return Launch("a PMI launcher such as srun --mpi=pmi2", size, _number("PMI_RANK"), local)
    if size := _number("SLURM_STEP_NUM_TASKS"):
        return Launch("srun", size, _number("SLURM_PROCID"), local)
    # These have no variable for the size of the whole job.
    for by, name in ("PALS's mpiexec", "PALS_RANKID"), ("aprun", "ALPS_APP_PE"), ("a PMIx launcher", "PMIX_RANK"):
        if name in os.environ:
            return Launch(by, max(_number(name) + 1, local), _number(name), local, size_is_exact=False)
    return None


def in_interactive_shell() -> bool:
    """Whether this process was started from the shell of `srun --pty bash`, which has the variables of a rank 0.

    SLURM_PTY_PORT does not settle it: `srun --pty coop` sets it too, and an srun typed in that shell hands it on.
    """
    if "SLURM_PTY_PORT" not in os.environ or _number("SLURM_PROCID"):
        return False
    if not (pid := _number("SLURM_TASK_PID")):
        return True
    task = _process(pid) or _process(os.getpid())  # a container may hide the task
    return task is None or (task.has_terminal and (task.controls_jobs or task.group != os.getpgrp()))


class _Process(NamedTuple):
    group: int
    has_terminal: bool
    controls_jobs: bool  # as an interactive shell does, for which it must ignore SIGTTOU


def _process(pid: int) -> _Process | None:
    try:
        fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    except OSError:
        return None
    group, terminal, ignored_signals = (int(fields[number - 3]) for number in (5, 7, 33))  # as proc(5) numbers them
    return _Process(group, terminal != 0, bool(ignored_signals >> (signal.SIGTTOU - 1) & 1))


def _number(variable: str) -> int:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else 0
