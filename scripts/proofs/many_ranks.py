"""Counts each rank's traffic on 2, 4, 8... ranks, then pauses one of the most ranks for the middle half of a run."""

import math
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from harness import (
    COOP,
    arguments,
    check,
    compile_first,
    output_of,
    rank_processes,
    resident_megabytes,
    started,
    wait_for,
)

from coop import checkpoint
from coop.islands.mpi.launcher import launch_command
from coop.run_state import IslandStats

# The other channels carry checkpoint pieces, and what is said once at the start and the end.
STEADY = ("migrants", "news", "status")


def traffic(stats: IslandStats, channels: tuple[str, ...], unit: str) -> int:
    counts = [stats.traffic[channel] for channel in channels if channel in stats.traffic]
    return sum(getattr(count, f"{unit}_{way}") for count in counts for way in ("sent", "received"))


def count_traffic(solve: list[object], path: Path, most_ranks: int) -> None:
    print("ranks  busiest rank: messages/s  bytes/s  rank 0: messages/s  bytes/s  piece bytes  checkpoint bytes")
    rates = {}
    for ranks in (2**power for power in range(1, most_ranks.bit_length())):
        output_of(*launch_command(ranks), *solve)
        run_state = checkpoint.read(path)
        all_stats = [snapshot.stats for snapshot in run_state.snapshots.values()]
        messages, sizes = (
            [traffic(r, STEADY, unit) / run_state.elapsed for r in all_stats] for unit in ("messages", "bytes")
        )
        print(
            f"{ranks:5} {max(messages):25.1f} {max(sizes):8.0f} {messages[0]:19.1f} {sizes[0]:8.0f}"
            f" {traffic(all_stats[0], ('pieces',), 'bytes'):12} {path.stat().st_size:17}",
            flush=True,
        )
        if len(all_stats) != ranks or run_state.stopped_by != "time":
            check(False, f"{ranks} ranks run and stop cleanly")
        rates[ranks] = max(messages) / math.log2(ranks)
    *fewer, most = rates.values()
    check(most <= 1.25 * max(fewer), "the busiest rank's messages grow no faster than log(ranks)")


def pause_one(solve: list[object], path: Path, ranks: int, seconds: float) -> None:
    path.unlink()
    with started(*launch_command(ranks), *solve, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as launcher:
        wait_for("the search to start", path.exists, 600)
        others = rank_processes(launcher.pid)
        paused = others.pop(1)  # rank 1, which has children in the tree
        time.sleep(seconds / 4)
        os.kill(paused, signal.SIGSTOP)
        try:
            before = list(map(resident_megabytes, others))
            time.sleep(seconds / 2)
            growth = max(resident_megabytes(pid) - earlier for pid, earlier in zip(others, before, strict=True))
        finally:
            os.kill(paused, signal.SIGCONT)
        check(launcher.wait() == 0, f"{ranks} ranks stop cleanly after a pause")
    slowest, *rest = sorted(
        snapshot.stats.cpu_seconds["search"] for snapshot in checkpoint.read(path).snapshots.values()
    )
    ratio = rest[0] / slowest
    check(ratio > 1.25, f"each other rank searched at least {ratio:.2f} times as long as the paused one")
    print(f"      meanwhile no rank's memory grew by more than {growth:.1f} MB")


def main() -> None:
    options = arguments(__doc__, ranks=64, seconds=30, instance="ta051")
    compile_first(options.instance, options.solvers)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.h5")
        search = ["--solvers", options.solvers, "--time", options.seconds, "--seed", 1]
        solve = [*COOP, "solve", options.instance, *search, "--checkpoint", path, "--overwrite"]
        count_traffic(solve, path, options.ranks)
        pause_one(solve, path, options.ranks, options.seconds)


if __name__ == "__main__":
    main()
