"""CPU quotas and memory limits, on imitations of /proc and /sys/fs/cgroup."""

import os
from collections import Counter
from types import SimpleNamespace

import pytest

import coop
from coop.islands.runtime import cgroups
from coop.islands.runtime.cgroups import MemoryLimit, memory_limits, memory_shortage, usable_cores
from tests.toy import SHOP, Toy

M = 2**20
V2 = "0::/job/step/task", "/", "cgroup2 cgroup2 rw"
V1 = "4:cpuset:/other\n3:cpu,cpuacct,memory:/job/step/task\n0::/", "/", "cgroup cgroup rw,cpu,cpuacct,memory"
V1_IN_A_CONTAINER = V1[0], "/job", V1[2]


@pytest.fixture
def imitate(tmp_path, monkeypatch):
    def write(membership, root, file_system, files):
        mount = tmp_path / "sys fs"
        escaped = str(mount).replace(" ", r"\040")
        (tmp_path / "cgroup").write_text(f"{membership}\n")
        (tmp_path / "mountinfo").write_text(f"33 32 0:30 {root} {escaped} rw shared:9 - {file_system}\n")
        for name, text in files.items():
            (mount / name).parent.mkdir(parents=True, exist_ok=True)
            (mount / name).write_text(f"{text}\n")

    monkeypatch.setattr(cgroups, "_PROC", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16))
    return write


def v1_quota(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100000}


@pytest.mark.parametrize(
    ("layout", "files", "cores"),
    [
        (V2, {"job/step/task/cpu.max": "max 100000"}, 16),
        (V2, {"cpu.max": "6400000 100000"}, 16),
        (V2, {"job/cpu.max": "250000 100000", "job/step/cpu.max": "800000 100000"}, 3),
        (V1, v1_quota("job", 400000) | v1_quota("job/step/task", -1) | v1_quota("other", 100000), 4),
        (V1_IN_A_CONTAINER, v1_quota(".", 400000) | v1_quota("step", 50000), 1),
    ],
)
def test_the_tightest_enclosing_quota_counts(imitate, layout, files, cores):
    imitate(*layout, files)
    assert usable_cores() == cores


def test_without_cgroups_nothing_is_limited(imitate):
    assert (usable_cores(), memory_limits()) == (16, [])


@pytest.mark.parametrize(
    ("layout", "name", "unlimited"),
    [(V2, "memory.max", "max"), (V2, "memory.high", "max"), (V1, "memory.limit_in_bytes", 2**63 - 4096)],
)
def test_a_run_warns_when_its_memory_does_not_fit(imitate, caplog, layout, name, unlimited):
    cgroups._warn_once.cache_clear()
    imitate(*layout, {f"job/{name}": 1024 * M, f"job/step/task/{name}": unlimited})
    assert [limit.bytes for limit in memory_limits()] == [1024 * M]
    coop.solve(SHOP, iterations=1, solvers=Toy, memory="924M")
    assert "cgroup" not in caplog.text
    coop.solve(SHOP, iterations=1, solvers=Toy, memory="1G")
    assert "cgroup allows 1024M" in caplog.text
    assert "--memory 924M or less" in caplog.text
    assert ("may be killed" in caplog.text) == (name != "memory.high")


@pytest.mark.parametrize(("quota", "crowding"), [("max", 1), (800000, 1), (200000, 4)])
def test_ranks_on_cores_of_their_own_are_crowded_by_a_shared_quota(imitate, monkeypatch, quota, crowding):
    imitate(*V2, {"job/cpu.max": f"{quota} 100000"})
    limits = Counter()
    for core in range(8):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _, core=core: {core})
        limits.update(cgroups.cpu_limits())
    group = SimpleNamespace(reduce=lambda *_: limits, broadcast=lambda item: item)
    assert cgroups.ranks_per_core(group) == crowding


def test_only_ranks_under_the_same_limit_are_added_up():
    node, other_node, task = MemoryLimit(1000 * M, "a", 1), MemoryLimit(1000 * M, "b", 1), MemoryLimit(400 * M, "a", 2)
    assert memory_shortage([node, node, task, other_node, other_node], 256 * M) is None
    assert memory_shortage([node, task, *[other_node] * 3], 256 * M).startswith("3 ranks on b may take 1068M")
    assert "fewer ranks" in memory_shortage([node] * 10, M)
