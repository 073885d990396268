"""A one-node Slurm on the loopback of its own network namespace."""

import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from harness import output_of, started, wait_for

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
    os.environ.update(OMPI_MCA_oob_tcp_if_include="lo")  # by default, Open MPI 4's mpirun will not use the loopback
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
