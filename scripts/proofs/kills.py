"""Kills a rank or the launcher at random moments. Each time, the checkpoint must open, verify and resume, and must
hold every best that was found more than two seconds before the kill.
"""

import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from harness import COOP, arguments, check, compile_first, output_of, rank_processes, started, wait_for

import coop
from coop.islands.mpi.launcher import launch_command

DELAY = 2.0
LONGEST_LIFE = 5.0
KILLS_A_HUNT = 4  # a young hunt finds new bests often


def be_a_rank(instance: str, solvers: str, path: str, every: str) -> None:
    def note(best: coop.Result) -> None:
        print(time.time() - (best.elapsed - best.history[-1].time), best.value, flush=True)

    if Path(path).exists():
        coop.resume(path, checkpoint_every=every, on_best=note)
    else:
        coop.solve(
            coop.read(instance), time="1d", solvers=solvers, checkpoint=path, checkpoint_every=every, on_best=note
        )


def live_and_die(command: list[object], path: Path, ranks: int, dice: random.Random) -> list[tuple[float, int]]:
    """Returns the run's bests, each with how long before the kill it was found."""
    with started(*command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as launcher:
        wait_for("a checkpoint and all ranks", lambda: path.exists() and len(rank_processes(launcher.pid)) == ranks)
        victims = rank_processes(launcher.pid)
        time.sleep(dice.uniform(0, LONGEST_LIFE))
        if launcher.poll() is not None:
            check(False, "the run lasts until it is killed")
        os.kill(dice.choice([launcher.pid, dice.choice(victims)]), signal.SIGKILL)
        killed_at = time.time()
        lines = launcher.communicate()[0].splitlines()
    bests = []
    for line in lines:
        with suppress(ValueError):  # the launcher has its say too
            found_at, value = line.split()
            bests.append((killed_at - float(found_at), int(value)))
    return bests


def main() -> None:
    options = arguments(__doc__, kills=100, ranks=2, instance="ta101", seed=1)
    compile_first(options.instance, options.solvers)
    dice, oldest_lost, at_stake = random.Random(options.seed), 0.0, 0
    with tempfile.TemporaryDirectory() as folder:
        for kill in range(options.kills):
            path = Path(folder, f"hunt{kill // KILLS_A_HUNT}.h5")
            # Often, so that kills meet writes; or seldom, so that bests depend on the slots alone.
            own = [
                sys.executable,
                __file__,
                "rank",
                options.instance,
                options.solvers,
                path,
                dice.choice(["0.05", "1h"]),
            ]
            bests = live_and_die([*launch_command(options.ranks), *own], path, options.ranks, dice)
            stored = coop.load(path).value
            output_of(*COOP, "verify", options.instance, path)
            resumed = coop.resume(shutil.copy(path, Path(folder, "copy.h5")), time=0.05).value
            lost = max((age for age, value in bests if value < stored), default=0.0)
            oldest_lost, at_stake = max(oldest_lost, lost), at_stake + len(bests)
            check(lost < DELAY and resumed <= stored, f"kill {kill + 1}: {stored} opens, verifies and resumes")
    check(at_stake, f"of {at_stake} new bests, the oldest that was lost was {oldest_lost:.2f} s old")


if __name__ == "__main__":
    be_a_rank(*sys.argv[2:]) if sys.argv[1:2] == ["rank"] else main()
