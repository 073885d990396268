"""Running coop in other processes, alone or under a real launcher, and waiting for what it does.

Tests wait for events, never for a length of time, so a slow machine only makes them slower.
"""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
PYTHON = [sys.executable]
COOP = [*PYTHON, "-m", "coop"]
TOY_COOP = [*PYTHON, "-m", "tests.toy"]
TIMEOUT = 120


def mpirun(ranks):
    launcher = shutil.which("mpirun", path=str(Path(sys.executable).parent))
    if launcher is None:
        pytest.skip("needs the mpich extra")
    return [launcher, "-n", str(ranks)]


def plainest_cpu():
    """The environment in which numba, numpy, OpenBLAS and glibc all choose their code for an x86-64 without AVX."""
    return {
        "NUMBA_CPU_NAME": "x86-64",
        "NUMBA_CPU_FEATURES": "",
        "NPY_DISABLE_CPU_FEATURES": " ".join(np.show_config("dicts")["SIMD Extensions"].get("found", [])),
        "OPENBLAS_CORETYPE": "Nehalem",
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX,-AVX2,-AVX512F,-FMA,-FMA4",
    }


@contextmanager
def started(*words, cwd=None, **environment):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(list(map(str, words)), cwd=cwd, env=environment, text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def ended(process):
    stdout, stderr = process.communicate(timeout=TIMEOUT)
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def run(*words, **options):
    with started(*words, **options) as process:
        return ended(process)


def wait_until(condition):
    give_up = time.monotonic() + TIMEOUT
    while not (outcome := condition()):
        assert time.monotonic() < give_up, "timed out"
        time.sleep(0.1)
    return outcome
