"""Runs `coop slurm`'s scripts on a real one-node Slurm, and injects the faults that a hunt must ride out.

Needs root, the mpich extra, and Debian's slurm-wlm, munge, libpmix-dev, openmpi-bin and iproute2.
"""

import json
import os
import pty
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from harness import COOP, arguments, check, compile_first, output_of, wait_for
from slurm_cluster import INSIDE, cluster, slurm

import coop
from coop.checkpoint.lock import Lock

DISK = Path("disk")
CHECKPOINT = DISK / "long hunt.h5"
# A job finds these before Slurm's own commands. They fail while a file says so.
WRAPPER = """\
#!/bin/sh
if [ -e {name}.fails ]; then echo "{name}: injected fault" >&2; exit 1; fi
exec {real} "$@"
"""


class Job:
    def __init__(self, *options: object) -> None:
        script = output_of(*COOP, "slurm", *options, "--ranks-per-node=2", "--time-limit=4m")
        Path("job.sbatch").write_text(re.sub(r"(?m)^retry_seconds=\(.*?\)", "retry_seconds=(3 3 3)", script))
        path = f"PATH={Path('wrappers').absolute()}:{os.environ['PATH']}"
        self.id = slurm("env", path, "sbatch", "--parsable", "job.sbatch")
        self.log, self._log_read = Path(f"coop-{self.id}.log"), 0

    def field(self, code: str) -> set[str]:
        return set(slurm("squeue", "--noheader", "--states=all", f"--jobs={self.id}", f"--format=%{code}").split())

    def wait_until(self, state: str) -> None:
        wait_for(f"job {self.id} to be {state}", lambda: self.field("T") == {state}, 120)

    def wait_to_log(self, text: str) -> None:
        """Looks only at what follows the last text that was waited for."""
        wait_for(f"{text!r} in the log", lambda: text in self.log.read_text()[self._log_read :], 120)
        self._log_read = self.log.read_text().index(text, self._log_read) + len(text)

    def search_beyond(self, elapsed: float) -> None:
        wait_for("the search", lambda: CHECKPOINT.exists() and coop.load(CHECKPOINT).elapsed > elapsed + 1, 120)

    def warn(self) -> None:
        slurm("scancel", "--signal=USR1", self.id)

    def start_again(self) -> None:
        self.wait_until("PENDING")
        time.sleep(2)  # within the second of the requeue, the job's credential counts as revoked
        slurm("scontrol", "update", f"JobId={self.id}", "StartTime=now", "TimeLimit=4")  # skips the wait

    def ranks(self) -> list[int]:
        rows = [line.split() for line in slurm("scontrol", "listpids", self.id).splitlines()[1:]]
        return [int(pid) for pid, _, step, _, rank in rows if step.isdecimal() and rank.isdecimal()]


@contextmanager
def small_disk() -> Iterator[None]:
    DISK.mkdir()
    output_of("mount", "-t", "tmpfs", "-o", "size=128m", "coop", DISK)
    try:
        yield
    finally:
        output_of("umount", "--lazy", DISK)


def install_wrappers() -> None:
    Path("wrappers").mkdir()
    for name in "srun", "squeue", "scontrol":
        Path("wrappers", name).write_text(WRAPPER.format(name=name, real=shutil.which(name)))
        Path("wrappers", name).chmod(0o755)


@contextmanager
def failing(command: str) -> Iterator[None]:
    Path(f"{command}.fails").touch()
    yield
    Path(f"{command}.fails").unlink()


@contextmanager
def held_lock() -> Iterator[None]:
    lock = Lock(CHECKPOINT)
    lock.acquire()
    yield
    lock.release()


@contextmanager
def full_disk() -> Iterator[None]:
    with suppress(OSError), (DISK / "filler").open("wb", buffering=0) as filler:
        while True:
            filler.write(bytes(2**20))
    yield
    (DISK / "filler").unlink()


@contextmanager
def unreadable_checkpoint() -> Iterator[None]:
    CHECKPOINT.rename(DISK / "away")
    CHECKPOINT.mkdir()
    yield
    CHECKPOINT.rmdir()
    (DISK / "away").rename(CHECKPOINT)


def prove_time_limits(job: Job) -> None:
    job.search_beyond(0)
    check(len(coop.load(CHECKPOINT).islands) == 2, "a submitted hunt runs on two ranks")

    slurm("scontrol", "update", f"JobId={job.id}", "EndTime=now+55")  # brings the warning forward
    job.wait_until("PENDING")
    warned = coop.load(CHECKPOINT)
    in_time = warned.stopped_by == "signal" and "DUE TO TIME LIMIT" not in job.log.read_text()
    check(in_time, f"warned of its time limit after {warned.elapsed:.0f} s, it requeues itself")

    job.start_again()
    job.search_beyond(warned.elapsed)
    check(coop.load(CHECKPOINT).history[0] == warned.history[0], "it resumes")

    slurm("scontrol", "update", f"JobId={job.id}", "EndTime=now+1")
    job.wait_to_log("DUE TO TIME LIMIT")
    job.wait_until("PENDING")
    check(coop.load(CHECKPOINT).stopped_by == "signal", "at the time limit itself, it checkpoints and requeues itself")


def ride_out(job: Job, what: str, fault: AbstractContextManager[None], sign: str) -> None:
    """Starts a waiting job during the fault, which ends once the job has met it. Leaves the job searching."""
    job.wait_until("PENDING")
    before = coop.load(CHECKPOINT)
    with fault:
        job.start_again()
        job.wait_to_log(sign)
        job.wait_to_log("Trying again")
    job.search_beyond(before.elapsed)
    check(coop.load(CHECKPOINT).value <= before.value, f"it rides out {what}")


def prove_faults(job: Job) -> None:
    ride_out(job, "a held lock", held_lock(), "in use by another run")
    for command in "squeue", "scontrol":
        with failing(command):
            job.warn()
            job.wait_to_log(f"{command}: injected fault")
        job.wait_until("PENDING")
        check(coop.load(CHECKPOINT).stopped_by == "signal", f"it requeues itself after a failed {command}")
        if command == "squeue":
            ride_out(job, "an unreadable checkpoint", unreadable_checkpoint(), "Is a directory")

    with failing("srun"):
        for failures in 1, 2:
            job.start_again()
            job.wait_to_log(f"({failures} in a row)")
        job.wait_until("PENDING")
    minutes = (datetime.fromisoformat(*job.field("S")) - datetime.now()).total_seconds() / 60
    check(13 < minutes <= 15, f"when srun has failed throughout two jobs, the next waits {minutes:.0f} minutes")

    ride_out(job, "a full disk", full_disk(), "No space left on device")

    os.kill(job.ranks()[-1], signal.SIGKILL)
    job.wait_to_log("Trying again")
    killed = coop.load(CHECKPOINT)
    job.search_beyond(killed.elapsed)
    check(coop.load(CHECKPOINT).value <= killed.value, "with a rank killed, it resumes")

    slurm("scancel", job.id)
    job.wait_until("CANCELLED")
    job.wait_to_log("Not requeueing")
    check(coop.load(CHECKPOINT).stopped_by == "signal", "on scancel, it checkpoints and stays cancelled")


def prove_endings(instance: str, solvers: str) -> None:
    Job(instance, solvers, "--time=1s", "--checkpoint=short.h5").wait_until("COMPLETED")
    check(coop.load("short.h5").stopped_by == "time", "a hunt ends when its time is spent")

    array = Job("ta051", *["ta001"] * 999, "ta052", solvers, "--time=0.5s", "--sbatch=--hold")
    slurm("scontrol", "release", f"{array.id}_1")
    wait_for("the first task's results", Path("results/1001-ta052.json").exists, 120)
    slurm("scancel", array.id)
    names = [json.loads(file.read_text())["instance"] for file in sorted(Path("results").glob("*.json"))]
    check(names == ["ta051", "ta052"], "Slurm takes an array of 1001 instances, and task 1 solves the first and last")


def prove_settings(solvers: str) -> None:
    words = "ta001-ta002", solvers, "--results=first", "--sbatch=--export=NONE"
    array, other = Job(*words, "--time=0.5s", "--sbatch=--hold"), Job(*words, "--time=0.4s", "--sbatch=--hold")
    slurm("scontrol", "release", array.id)
    array.wait_until("COMPLETED")
    sizes = [len(json.loads(file.read_text())["islands"]) for file in Path("first").glob("*.json")]
    check(sizes == [2, 2], "an array over a range runs on two ranks under --export=NONE")
    slurm("scontrol", "release", other.id)
    other.wait_until("FAILED")
    logs = [log.read_text() for log in Path().glob(f"coop-{other.id}_*.log")]
    check(
        logs and all("other or unknown settings" in log for log in logs), "one with other options refuses its results"
    )


def prove_one_bad_rank(instance: str, solvers: str, library: str) -> None:
    solve = shlex.join([*COOP, "solve", instance, solvers, "--time=1h"])
    script = f"[ $SLURM_PROCID = 0 ] || export MPI4PY_LIBMPI=/absent.so; exec {solve}"
    srun = ["srun", "--mpi=pmi2"] if library == "mpich" else ["srun", "--mpi=pmix", "-K"]
    done = subprocess.run([*INSIDE, *srun, "-n2", "sh", "-c", script], capture_output=True, text=True, timeout=120)
    check(done.returncode and "Error: rank 1 on" in done.stderr, f"a rank without MPI ends `{shlex.join(srun)}`")


def prove_interactive(instance: str, solvers: str) -> None:
    for ranks, option in (1, []), (2, ["--ranks=2"]):
        solve = shlex.join([*COOP, "solve", instance, solvers, "--time=0.5s", "--json", *option])
        keyboard, terminal = pty.openpty()
        os.write(keyboard, f"{solve} >shell.json 2>shell.log; exit\n".encode())
        shell = [*INSIDE, "srun", "-n", "2", "--pty", "bash", "--norc"]
        done = subprocess.run(shell, stdin=terminal, stdout=terminal, stderr=terminal, timeout=120)
        os.close(keyboard)
        os.close(terminal)
        holds = done.returncode == 0 and len(json.loads(Path("shell.json").read_text())["islands"]) == ranks
        check(holds, f"in the shell of `srun -n 2 --pty bash`, `{shlex.join(['coop', 'solve', *option])}` runs")


def main() -> None:
    options = arguments(__doc__, libraries="mpich,openmpi", instance="ta081")
    instance, solvers = options.instance, f"--solvers={options.solvers}"
    compile_first(instance, options.solvers)
    with tempfile.TemporaryDirectory() as folder, cluster(Path(folder)):
        for library in options.libraries.split(","):
            print(library)
            os.environ.pop("MPI4PY_MPIABI", None)
            if library != "mpich":  # the wheel's library is only found with this unset
                os.environ["MPI4PY_MPIABI"] = library
            os.chdir(tempfile.mkdtemp(dir=folder))
            install_wrappers()
            try:
                with small_disk():
                    hunt = Job(instance, solvers, "--time=1h", f"--checkpoint={CHECKPOINT}")
                    prove_time_limits(hunt)
                    prove_faults(hunt)
                prove_endings(instance, solvers)
                prove_settings(solvers)
                prove_one_bad_rank(instance, solvers, library)
                prove_interactive(instance, solvers)
            except SystemExit:
                print(*(log.read_text() for log in Path().glob("*.log")))
                raise


if __name__ == "__main__":
    main()
