"""Starts a one-node Slurm on the loopback of its own network namespace, and runs `coop slurm`'s scripts on it: submit,
warning signal, requeue, resume, a killed rank, scancel, a hunt that ends, and an array.

Needs root, the mpich extra, and Debian's slurm-wlm, munge, libpmix-dev, openmpi-bin and iproute2.
"""

import json
import os
import signal
import socket
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from harness import COOP, arguments, check, compile_first, output_of, started, wait_for

import coop

NAMESPACE = f"coop{os.getpid()}-slurm"
INSIDE = ["nsenter", f"--net=/run/netns/{NAMESPACE}"]
CONFIG = """\
ClusterName=local
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
MailProg=/bin/true
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=ALL Default=YES State=UP
"""


def slurm(*words: object) -> str:
    return output_of(*INSIDE, *words).strip()


@contextmanager
def cluster(folder: Path) -> Iterator[None]:
    folder.chmod(0o755)  # munged insists
    for name in "state", "spool":
        (folder / name).mkdir()
    (folder / "slurm.conf").write_text(CONFIG.format(host=socket.gethostname().partition(".")[0], folder=folder))
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    output_of("mungekey", "--create", f"--keyfile={folder}/munge.key")
    munge_files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
    with ExitStack() as stack:
        output_of("ip", "netns", "add", NAMESPACE)
        stack.callback(output_of, "ip", "netns", "delete", NAMESPACE)
        output_of("ip", "-n", NAMESPACE, "link", "set", "lo", "up")
        output_of("ip", "-n", NAMESPACE, "address", "add", "127.0.0.2/8", "dev", "lo")  # Slurm's look-ups need a second
        log = stack.enter_context((folder / "daemons.log").open("w"))
        munged = ["munged", "--foreground", f"--socket={folder}/munge.socket", *munge_files]
        for daemon in munged, ["slurmctld", "-D"], ["slurmd", "-D"]:
            stack.enter_context(started(*INSIDE, *daemon, stdout=log, stderr=log))
            wait_for("munged's socket", (folder / "munge.socket").exists, 20)
        wait_for("an idle node", lambda: slurm("sinfo", "--noheader", "--format=%T") == "idle", 60)
        try:
            yield
        finally:
            slurm("scancel", "--partition=main")
            wait_for("an empty queue", lambda: not slurm("squeue", "--noheader"))


class Job:
    def __init__(self, *options: object) -> None:
        output_of(*COOP, "slurm", *options, "--ranks-per-node=2", "--time-limit=4m", "--output=job.sbatch")
        self.id = slurm("sbatch", "--parsable", "job.sbatch")

    @property
    def states(self) -> set[str]:
        return set(slurm("squeue", "--noheader", "--states=all", f"--jobs={self.id}", "--format=%T").split())

    def wait_until(self, state: str) -> None:
        wait_for(f"job {self.id} to be {state}", lambda: self.states == {state})

    def search_beyond(self, path: Path, elapsed: float) -> None:
        wait_for("the search", lambda: path.exists() and coop.load(path).elapsed > elapsed + 1)

    def start_again(self) -> None:
        time.sleep(2)  # within the second of the requeue, the job's credential counts as revoked
        slurm("scontrol", "update", f"JobId={self.id}", "StartTime=now", "TimeLimit=4")  # skips two minutes' wait

    def ranks(self) -> list[int]:
        rows = [line.split() for line in slurm("scontrol", "listpids", self.id).splitlines()[1:]]
        return [int(pid) for pid, _, step, _, rank in rows if step.isdecimal() and rank.isdecimal()]


def prove(instance: str, solvers: str) -> None:
    path, search = Path("long hunt.h5"), [f"--solvers={solvers}"]
    job = Job(instance, *search, "--time=1h", f"--checkpoint={path}")
    job.search_beyond(path, 0)
    check(len(coop.load(path).islands) == 2, "a submitted hunt runs on two ranks")

    slurm("scontrol", "update", f"JobId={job.id}", "TimeLimit=1")  # brings the warning forward
    job.wait_until("PENDING")
    warned = coop.load(path)
    check(warned.stopped_by == "signal", f"warned of its time limit after {warned.elapsed:.0f} s, it requeues itself")

    job.start_again()
    job.search_beyond(path, warned.elapsed)
    check(coop.load(path).history[0] == warned.history[0], "it resumes")

    os.kill(job.ranks()[-1], signal.SIGKILL)
    job.wait_until("PENDING")
    killed = coop.load(path)
    job.start_again()
    job.search_beyond(path, killed.elapsed)
    check(coop.load(path).value <= killed.value <= warned.value, "with a rank killed, it requeues itself and resumes")

    slurm("scancel", job.id)
    job.wait_until("CANCELLED")
    check(coop.load(path).stopped_by == "signal", "on scancel, it checkpoints and stays cancelled")

    Job(instance, *search, "--time=2s", "--checkpoint=short.h5").wait_until("COMPLETED")
    check(coop.load("short.h5").stopped_by == "time", "a hunt ends when its time is spent")

    Job("ta051", "ta052", *search, "--time=1s").wait_until("COMPLETED")
    results = [json.loads(file.read_text()) for file in sorted(Path("results").glob("*.json"))]
    check([result["instance"] for result in results] == ["ta051", "ta052"], "an array leaves a result an instance")


def main() -> None:
    options = arguments(__doc__, libraries="mpich,openmpi", instance="ta081")
    compile_first(options.instance, options.solvers)
    with tempfile.TemporaryDirectory() as folder, cluster(Path(folder)):
        for library in options.libraries.split(","):
            print(library)
            os.environ.pop("MPI4PY_MPIABI", None)
            if library != "mpich":  # the wheel's library is only found with this unset
                os.environ["MPI4PY_MPIABI"] = library
            os.chdir(tempfile.mkdtemp(dir=folder))
            try:
                prove(options.instance, options.solvers)
            except SystemExit:
                print(*(log.read_text() for log in Path().glob("*.log")))
                raise


if __name__ == "__main__":
    main()
