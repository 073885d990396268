"""Runs the examples in docs/clusters.md with less time and fewer ranks, and with mpirun in place of Slurm."""

import json
import os
import re
import shlex
from pathlib import Path

from tests.processes import COOP, ROOT, mpirun, run


def test_the_examples_run(tmp_path):
    launch = mpirun(2)
    stand_ins = {
        "coop": f'exec {shlex.join(COOP)} "$@"',
        "srun": f'while [[ $1 == -* ]]; do shift; done; exec {shlex.join(launch)} "$@"',
        "sbatch": 'SLURM_JOB_ID=1 SLURM_ARRAY_TASK_ID=1 exec bash "$1"',
    }
    for name, body in stand_ins.items():
        (tmp_path / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
        (tmp_path / name).chmod(0o755)
    (tmp_path / "VFR400_60_1_Gap.txt").write_text(run(*COOP, "generate", "--jobs=40", "--machines=20").stdout)

    script = "".join(re.findall(r"(?ms)^```sh\n(.*?)^```", (ROOT / "docs/clusters.md").read_text()))
    script = re.sub(r"-n \d+", "-n 2", re.sub(r"--time \w+", "--time 0.1s", script))
    path = os.pathsep.join([str(tmp_path), str(Path(launch[0]).parent), os.environ["PATH"]])
    for line in filter(None, script.splitlines()):
        done = run("bash", "-c", line, cwd=tmp_path, PATH=path)
        assert done.returncode == 0, (line, done.stdout, done.stderr)
    assert len(json.loads((tmp_path / "results/1-ta051.json").read_text())["islands"]) == 2
