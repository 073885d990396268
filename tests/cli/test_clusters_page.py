"""Runs the examples in docs/clusters.md with a toy solver on two ranks, and with mpirun in place of Slurm."""

import json
import os
import re
import shlex
from pathlib import Path

import pytest

from tests.processes import ROOT, TOY_COOP, mpirun, run

EXAMPLES = "".join(re.findall(r"(?ms)^```sh\n(.*?)^```", (ROOT / "docs/clusters.md").read_text())).splitlines()


@pytest.fixture
def shell(tmp_path):
    launch = mpirun(2)
    stand_ins = {
        "coop": f'exec {shlex.join(TOY_COOP)} "$@"',
        "srun": f'while [[ $1 == -* ]]; do shift; done; exec {shlex.join(launch)} "$@"',
    }
    for name, body in stand_ins.items():
        (tmp_path / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
        (tmp_path / name).chmod(0o755)
    path = os.pathsep.join([str(tmp_path), str(Path(launch[0]).parent), os.environ["PATH"]])

    def check(line):
        done = run("bash", "-c", line, cwd=tmp_path, PATH=path)
        assert done.returncode == 0, (line, done.stdout, done.stderr)

    return check


def test_the_examples_run(shell):
    assert EXAMPLES
    for line in filter(None, EXAMPLES):
        shell(re.sub(r"-n \d+", "-n 2", re.sub(r"--time \w+", "--time 0 --solvers toy", line)))


def test_a_batch_script_runs_on_all_the_ranks_that_srun_starts(shell, tmp_path):
    shell("coop slurm ta051 --time 0s --solvers ig --results results -o array.sbatch")
    shell("SLURM_JOB_ID=1 SLURM_ARRAY_TASK_ID=1 bash array.sbatch")
    assert len(json.loads((tmp_path / "results/1-ta051.json").read_text())["islands"]) == 2
