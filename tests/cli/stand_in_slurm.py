"""Stand-ins for Slurm's commands and for coop, which fail as a test tells them to."""

import os
import re
from typing import NamedTuple

from click.testing import CliRunner

from coop.cli import cli
from tests.processes import run

# Each call is logged, and runs the next line of the command's plan. The last line is repeated.
_PLANNED = r"""
name=${0##*/}
[[ $name == srun && $* == *" true" ]] && name=empty_step
printf '%s\0' "$@" $'\1' >>"calls/$name"
count=0
[[ -e calls/$name.count ]] && read -r count <"calls/$name.count"
echo $((count + 1)) >"calls/$name.count"
[[ -e plans/$name ]] || exit 0
mapfile -t plan <"plans/$name"

checkpoint=${*: -1}
for word; do [[ $word == --checkpoint=* ]] && checkpoint=${word#*=}; done
show() { cat -- "$checkpoint"; }
stop() { echo "{\"elapsed\": $2, \"stopped_by\": \"$1\"}" >"$checkpoint"; exit "${3:-0}"; }
terminate() { kill -TERM "$PPID"; }
eval "${plan[count < ${#plan[@]} ? count : -1]}"
"""
_HEALTHY = {"coop": "show", "squeue": "echo RUNNING None"}
_COMMANDS = ("srun", "coop", "squeue", "scontrol", "sleep")


def written(*arguments):
    return CliRunner().invoke(cli, ["slurm", "--mpi=pmi2", "--solvers=ts", *arguments])


def install(folder, commands):
    """Returns a PATH on which these commands come first."""
    (folder / "bin").mkdir()
    for name, body in commands.items():
        (folder / "bin" / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
        (folder / "bin" / name).chmod(0o755)
    return f"{folder / 'bin'}:{os.environ['PATH']}"


class Job(NamedTuple):
    status: int
    log: str
    calls: dict[str, list[list[str]]]

    @property
    def requeued(self):
        return ["requeue", "7"] in self.calls["scontrol"]

    @property
    def searches(self):
        return [words[3] for words in self.calls["srun"]]


class Cluster:
    def __init__(self, folder):
        self._folder, self._path = folder, install(folder, dict.fromkeys(_COMMANDS, _PLANNED))
        self.restarts = 0
        for name in "calls", "plans":
            (folder / name).mkdir()

    def run(self, script, task=2, **plans):
        """Runs one job. A plan is a line of bash for every call of that command, or a list with a line a call."""
        folder = self._folder
        for stale in [*folder.glob("calls/*"), *folder.glob("plans/*")]:
            stale.unlink()
        for name, plan in (_HEALTHY | plans).items():
            (folder / "plans" / name).write_text(plan if isinstance(plan, str) else "\n".join(plan))
        (folder / "job").write_text(re.sub(r"(?m)^coop=.*", "coop=(coop)", script))
        slurm = {"SLURM_JOB_ID": "7", "SLURM_ARRAY_TASK_ID": str(task), "SLURM_RESTART_COUNT": str(self.restarts)}
        done = run("bash", "job", PATH=self._path, **slurm)
        job = Job(done.returncode, done.stdout + done.stderr, {name: self._calls(name) for name in _COMMANDS})
        self.restarts = self.restarts + 1 if job.requeued else 0
        return job

    def _calls(self, name):
        log = self._folder / "calls" / name
        return [call.split("\0") for call in log.read_text().split("\0\1\0")[:-1]] if log.exists() else []
