"""Watches a long run: its memory and checkpoint must level off, and checkpointing must cost under 1 %."""

import subprocess
import tempfile
import time
from pathlib import Path

from harness import COOP, arguments, check, compile_first, rank_processes, resident_megabytes, started, wait_for

import coop
from coop.islands.mpi.launcher import launch_command

PERIODS = 6
SAMPLES = 10  # a period


def main() -> None:
    options = arguments(__doc__, seconds=1800, ranks=2, instance="ta101")
    compile_first(options.instance, options.solvers)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.h5")
        solve = ["solve", options.instance, "--solvers", options.solvers, "--time", options.seconds]
        command = [*launch_command(options.ranks), *COOP, *solve, "--checkpoint", path]
        with started(*command, stdout=subprocess.DEVNULL) as launcher:
            wait_for("the search to start", path.exists)
            pids, peaks = rank_processes(launcher.pid), []
            for period in range(1, PERIODS + 1):
                samples = []
                for _ in range(SAMPLES):
                    time.sleep(options.seconds / (PERIODS * SAMPLES + 3))
                    samples.append((max(map(resident_megabytes, pids)), path.stat().st_size / 2**20))
                peaks.append([max(series) for series in zip(*samples, strict=True)])
                print(
                    f"period {period}: largest rank {peaks[-1][0]:.1f} MB, checkpoint {peaks[-1][1]:.3f} MB", flush=True
                )
            check(launcher.wait() == 0, "the run ends cleanly")
        overhead = coop.load(path).overhead
    for index, what in enumerate(("memory", "the checkpoint")):
        early, late = (max(peak[index] for peak in half) for half in (peaks[: PERIODS // 2], peaks[PERIODS // 2 :]))
        check(late <= 1.05 * early, f"{what} peaks at {early:.2f} MB in the first half and {late:.2f} MB in the second")
    check(overhead["checkpoint"] < 0.01, f"checkpointing takes {overhead['checkpoint']:.3%} of the busiest rank's time")
    check(overhead["migration"] < 0.02, f"migration takes {overhead['migration']:.3%}")


if __name__ == "__main__":
    main()
