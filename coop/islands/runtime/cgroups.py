"""The CPU and memory limits that a container or a batch system sets through Linux's control groups, v1 or v2."""

import math
import os
import platform
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from coop.islands.mpi.collectives import RankGroup
from coop.log import warn
from coop.system import allowed_cores

_PROC = Path("/proc/self")
_MEGABYTE = 2**20
_PROCESS_BYTES = 100 * _MEGABYTE  # about what Python, numba and MPI take in a rank, shared libraries aside


class MemoryLimit(NamedTuple):
    bytes: int
    host: str
    cgroup: int  # its inode, since containers have their own names for it
    kills: bool = True  # otherwise Linux slows the processes down


class CpuLimit(NamedTuple):
    cores: int
    host: str
    scope: int | frozenset[int]  # the cgroup of a quota, or the cores that a process is bound to


def cpu_limits() -> list[CpuLimit]:
    """Every limit that holds for this process. Other processes may share any of them."""
    cores = allowed_cores()
    limits = [CpuLimit(len(cores), platform.node(), cores)]
    for folder in _cgroups("cpu"):
        for files in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
            with suppress(OSError, ValueError):  # no quota is "max" in v2, and -1 in v1
                quota, period = map(int, " ".join((folder / name).read_text() for name in files).split())
                if quota > 0:
                    limits.append(CpuLimit(math.ceil(quota / period), platform.node(), folder.stat().st_ino))
    return limits


def usable_cores() -> int:
    """The cores that this process may run on, or fewer if a CPU quota allows fewer."""
    return min(limit.cores for limit in cpu_limits())


def ranks_per_core(group: RankGroup) -> float:
    """Where ranks are most crowded. All ranks must call this."""
    sharing = group.reduce(Counter(cpu_limits()), Counter.__add__)
    return group.broadcast(max(ranks / limit.cores for limit, ranks in sharing.items()))


def memory_limits() -> list[MemoryLimit]:
    """Every limit that holds for this process. Other processes may share any of them."""
    limits = []
    for folder in _cgroups("memory"):
        for name in "memory.max", "memory.high", "memory.limit_in_bytes":
            with suppress(OSError, ValueError):  # no limit is "max" in v2, and nearly 2^63 in v1
                if (size := int((folder / name).read_text())) < 2**62:
                    limits.append(MemoryLimit(size, platform.node(), folder.stat().st_ino, name != "memory.high"))
    return limits


def check_memory(group: RankGroup, memory: int) -> None:
    """Rank 0 warns if ranks whose solvers take `memory` bytes each could pass a limit. All ranks must call this."""
    limits = group.reduce(Counter(memory_limits()), Counter.__add__)
    if group.rank == 0 and (shortage := memory_shortage(limits.elements(), memory)):
        _warn_once(shortage)


def memory_shortage(limits: Iterable[MemoryLimit], memory: int) -> str | None:
    """`limits` holds a limit once for each rank that is under it."""
    sharing = Counter(limits).items()
    if not sharing:
        return None
    limit, ranks = min(sharing, key=lambda shared: shared[0].bytes / shared[1])
    room = limit.bytes // ranks - _PROCESS_BYTES
    if memory <= room:
        return None
    remedy = f"Use --memory {room // _MEGABYTE}M or less" if room >= _MEGABYTE else "Use fewer ranks"
    fate = "be killed" if limit.kills else "slow to a crawl"
    return (
        f"{ranks} rank{'s' * (ranks > 1)} on {limit.host} may take {ranks * (memory + _PROCESS_BYTES) // _MEGABYTE}M "
        f"(--memory {memory // _MEGABYTE}M and about {_PROCESS_BYTES // _MEGABYTE}M more, a rank), but the job's "
        f"cgroup allows {limit.bytes // _MEGABYTE}M, so the run may {fate}. {remedy}, or ask for more memory."
    )


@cache
def _warn_once(text: str) -> None:
    warn(text)


def _cgroups(controller: str) -> Iterator[Path]:
    """The folders of this process's cgroup and of all that enclose it, since the limits of each apply."""
    try:
        memberships, mounts = (os.fsdecode((_PROC / name).read_bytes()) for name in ("cgroup", "mountinfo"))
    except OSError:
        return
    paths = {}  # by the type of file system
    for controllers, path in re.findall(r"(?m)^\d+:([^:]*):(.*)$", memberships):
        if not controllers or controller in controllers.split(","):
            paths["cgroup" if controllers else "cgroup2"] = Path(path)
    for root, mount_point, kind, options in re.findall(r"(?m)^(?:\S+ ){3}(\S+) (\S+) .* - (\S+) \S+ (\S+)$", mounts):
        if kind in paths and (kind == "cgroup2" or controller in options.split(",")):
            # A container may have only a part of the hierarchy mounted.
            with suppress(ValueError):
                inner = paths[kind].relative_to(_unescaped(root))
                yield from (_unescaped(mount_point) / folder for folder in (inner, *inner.parents))


def _unescaped(field: str) -> Path:
    return Path(re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), field))
