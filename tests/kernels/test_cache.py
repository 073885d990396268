"""The kernel cache, across real processes, on a copy of the package that has two tiny kernels in two files."""

import fcntl
import os
import shutil
import signal
import time
from contextlib import ExitStack

import numba
import numpy as np
import pytest

from coop.islands.runtime.compiling import compiling_until
from coop.islands.runtime.signals import stop_requests
from coop.kernels import cache
from coop.kernels.jit import kernel, on_compile
from coop.kernels.job_shop.distance import distance
from tests.processes import PYTHON, ROOT, ended, started

KERNEL = "from coop.kernels.jit import kernel\n{imports}\n@kernel\ndef {name}(x):\n    return {body}\n"
PROGRAM = """
from coop.kernels.caller import caller
from coop.kernels.jit import on_compile
with on_compile(lambda: print("announced")):
    print(caller(1), "compiled" if caller.stats.cache_misses else "loaded")
"""


@pytest.fixture
def package(tmp_path):
    kernels = tmp_path / "coop" / "kernels"
    kernels.mkdir(parents=True)
    for name in "cache.py", "jit.py", "pipeline.py", "structs.py":
        shutil.copy(ROOT / "coop" / "kernels" / name, kernels)
    shutil.copy(ROOT / "coop" / "system.py", kernels.parent)
    (tmp_path / "coop" / "__init__.py").touch()
    imports = "from coop.kernels.callee import callee"
    (kernels / "caller.py").write_text(KERNEL.format(imports=imports, name="caller", body="callee(x)"))
    write_callee(tmp_path, "x + 1")
    return tmp_path


def write_callee(package, body):
    (package / "coop/kernels/callee.py").write_text(KERNEL.format(imports="", name="callee", body=body))


def outputs(package, processes=1):
    environment = {"PYTHONPATH": str(package), "COOP_CACHE_DIR": str(package / "cache")}
    with ExitStack() as stack:
        runs = [
            stack.enter_context(started(*PYTHON, "-c", PROGRAM, cwd=package, **environment)) for _ in range(processes)
        ]
        return [ended(process).stdout.split() for process in runs]


def test_it_compiles_once_for_many_and_again_after_damage_or_a_change_to_a_callee(package):
    assert sorted(output[-2:] for output in outputs(package, 3)) == [["2", "compiled"], *[["2", "loaded"]] * 2]
    for entry in package.glob("cache/*/*.kernel"):
        entry.write_bytes(entry.read_bytes()[:100])
    assert outputs(package) == [["announced", "2", "compiled"]]
    next(package.glob("cache/*/*.callee.*.kernel")).unlink()
    assert outputs(package) == [["announced", "2", "loaded"]]
    write_callee(package, "x + 100")
    assert outputs(package) == [["announced", "101", "compiled"]]


@pytest.fixture
def locked_kernel(tmp_path, monkeypatch):
    """A kernel that is not in the cache, and whose lock is held as if another process were compiling it."""
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    fresh, places = kernel(distance.py_func), np.arange(3, dtype=np.int32)
    entry = fresh._cache._entry((fresh.typeof_pyval(places),) * 2)
    with entry.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield lambda: fresh(places, places * 2)


def test_a_stop_signal_ends_the_wait_for_another_process_s_compilation(locked_kernel, monkeypatch):
    monkeypatch.setattr(cache.time, "sleep", lambda _: pytest.fail("it went on waiting"))
    results = []
    with stop_requests() as stop, compiling_until(stop), on_compile(lambda: signal.raise_signal(signal.SIGUSR1)):
        results.append(locked_kernel())
    assert stop.made
    assert not results


def test_a_lock_that_is_never_released_is_passed_over(locked_kernel, monkeypatch):
    monkeypatch.setattr(cache, "_LONGEST_WAIT_SECONDS", 0.1)
    assert locked_kernel() == 3


def test_code_with_and_without_bounds_checks_is_kept_apart(monkeypatch):
    entries = set()
    for setting in None, 0, 1:
        monkeypatch.setattr(numba.config, "BOUNDSCHECK", setting)
        entries.add(distance._cache._entry((numba.int32[::1],) * 2))
    assert len(entries) == 2


def test_places_that_cannot_be_written_are_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("COOP_CACHE_DIR", str(tmp_path / "file" / "a"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file" / "b"))
    monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path))
    assert cache.cache_folder.__wrapped__().parent == tmp_path / f"coop-{os.getuid()}"
    monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path / "file"))
    assert cache.cache_folder.__wrapped__() is None


def test_folders_long_unused_are_removed_but_never_a_user_s_files(tmp_path, monkeypatch):
    files = {"a" * 16 + "/coop.old.kernel": 40, "b" * 16 + "/coop.recent.kernel": 3, "c" * 16 + "/thesis.tex": 40}
    for name, days in files.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).touch()
        os.utime((tmp_path / name).parent, (time.time() - days * 86400,) * 2)
    monkeypatch.setenv("COOP_CACHE_DIR", str(tmp_path))
    cache.cache_folder.__wrapped__()
    assert sorted(path.name for path in tmp_path.glob("*/*")) == ["coop.recent.kernel", "thesis.tex"]
    assert not (tmp_path / ("a" * 16)).exists()
