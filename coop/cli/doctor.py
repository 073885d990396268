import platform
import shutil
import subprocess
import sys
from collections.abc import Iterator
from typing import NamedTuple

import click

from coop.errors import InputError
from coop.islands.mpi import launcher
from coop.islands.mpi.detection import current_launch
from coop.islands.mpi.library import library, srun_advice
from coop.islands.runtime.cgroups import memory_limits, usable_cores
from coop.system import FORWARDED_SIGNAL

_EXCHANGE_SECONDS = 60


class Finding(NamedTuple):
    subject: str
    state: str
    remedy: str = ""


@click.command("doctor")
def command() -> None:
    """Checks MPI, the CPU and the kernel cache, and says how to mend what is wrong.

    Under mpirun or srun, it checks instead that the ranks so started can talk to each other.
    """
    launch = current_launch()
    if launch and not launch.is_alone:
        _roll_call()
        return
    healthy = True
    for examination in _machine, _mpi:
        for subject, state, remedy in examination():
            click.echo(f"{'FAULT' if remedy else 'ok':5}  {subject:13} {state}")
            if remedy:
                click.echo(f"{'':21}To mend it: {remedy}")
                healthy = False
    sys.exit(0 if healthy else 1)


def _machine() -> Iterator[Finding]:
    import numba
    from llvmlite import binding

    from coop.kernels.cache import cache_folder

    yield Finding("Python", f"{platform.python_version()} with numba {numba.__version__}, at {sys.executable}")
    chosen = numba.config.CPU_FEATURES
    features = (binding.get_host_cpu_features().flatten() if chosen is None else chosen).split(",")
    widths = {"+avx512bw": "512 bits (AVX-512)", "+avx2": "256 bits (AVX2)"}
    width = next((text for feature, text in widths.items() if feature in features), "128 bits")
    yield Finding("vector width", f"{width} on {binding.get_host_cpu_name()}")
    memory = min((limit.bytes for limit in memory_limits()), default=None)
    allowed = "no cgroup limit" if memory is None else f"the cgroup allows {memory >> 20}M"
    yield Finding("resources", f"usable cores: {usable_cores()}; memory: {allowed}")
    if folder := cache_folder():
        yield Finding("kernel cache", f"{len(list(folder.glob('*.kernel')))} kernels in {folder}")
    else:
        remedy = "set COOP_CACHE_DIR to a folder of your own that you can write to."
        yield Finding("kernel cache", "none, so every run compiles", remedy)


def _mpi() -> Iterator[Finding]:
    if FORWARDED_SIGNAL is None:
        yield Finding("MPI library", "not used on Windows, where coop runs on one core")
        return
    try:
        vendor, version = library()
    except InputError as error:
        cause, _, remedy = str(error).partition(": ")
        yield Finding("MPI library", f"{cause}, so coop runs on one core only", f"{remedy}.")
        return
    yield Finding("MPI library", f"{vendor} {version}; with Slurm, use {srun_advice(vendor)}")
    try:
        command = launcher.launch_command(2)
    except InputError as error:
        if vendor == "Cray MPICH" and (srun := shutil.which("srun")):  # under Slurm, it comes with no mpiexec
            yield Finding("launcher", f"{srun}; run `srun coop doctor` in a job to check the exchange")
        else:
            yield Finding("launcher", "none that fits the library", f"{error}.")
        return
    yield Finding("launcher", command[0])
    if (first := shutil.which("mpirun")) and not launcher.launcher_fits(first, vendor):
        remedy = f"use `coop solve --ranks N` or {command[0]}, or choose the other library with MPI4PY_MPIABI."
        yield Finding("mpirun", f"{first}, the first on the PATH, is not {vendor}'s", remedy)
    yield _exchange([*command, sys.executable, "-m", "coop", "doctor"])


def _exchange(command: list[str]) -> Finding:
    remedy = (
        f"run `{' '.join(command)}` to see all that it says; check the MPI module, and that this host's name resolves."
    )
    with subprocess.Popen(
        command,
        env=launcher.launch_environment(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as ranks:
        try:
            said = ranks.communicate(timeout=_EXCHANGE_SECONDS)[0].strip()
        except subprocess.TimeoutExpired:
            ranks.terminate()
            return Finding("exchange", f"two ranks did not answer within {_EXCHANGE_SECONDS} s", remedy)
    if ranks.returncode == 0 and "2 ranks" in said:
        return Finding("exchange", said.splitlines()[-1])
    return Finding("exchange", f"failed with status {ranks.returncode}: {said[:300]}", remedy)


def _roll_call() -> None:
    from coop.islands.mpi.collectives import joined

    with joined() as group:
        with group.together():  # where a rank that has failed already says so
            pass
        hosts = group.broadcast(set(group.gather(platform.node()).values()))
    if group.rank == 0:
        click.echo(f"{group.size} ranks on {len(hosts)} host{'s' if len(hosts) > 1 else ''} exchanged messages")
