"""Kills a rank or the launcher at random moments of one proof, and resumes it on another number of ranks each time.

The proof must end with the same bound as one that is left alone, and no kill may cost more than a checkpoint interval.
"""

import json
import os
import random
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from harness import COOP, arguments, check, compile_first, output_of, rank_processes, started, wait_for

from coop import checkpoint
from coop.islands.mpi.launcher import launch_command

INTERVAL = 0.5
WRITING = 0.3  # seconds allowed for a checkpoint to travel from the ranks to the disk


def live_and_die(words: list[object], path: Path, ranks: int, dice: random.Random) -> float:
    """Returns how old the open work on disk was at the kill."""

    def nodes() -> int:
        ledger = checkpoint.read(path).proof.ledger if path.exists() else None
        return ledger.progress.all_nodes if ledger else 0

    stored = nodes()
    with started(*launch_command(ranks), *COOP, *words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as job:
        wait_for("a checkpoint with more nodes", lambda: nodes() > stored)
        victims, written_at = rank_processes(job.pid), time.monotonic()
        stored, end = nodes(), written_at + dice.uniform(0, 1.5 * INTERVAL)
        while time.monotonic() < end:
            time.sleep(0.03)
            if (now_stored := nodes()) > stored:
                stored, written_at = now_stored, time.monotonic()
        if job.poll() is not None:
            check(False, "the proof lasts until it is killed; give a higher --cutoff")
        os.kill(dice.choice([job.pid, dice.choice(victims)]), signal.SIGKILL)
        age = time.monotonic() - written_at
    wait_for("the end of the ranks", lambda: not any(Path(f"/proc/{pid}/exe").exists() for pid in victims))
    return age


def main() -> None:
    options = arguments(__doc__, solvers="branch-and-bound", kills=50, instance="ta051", cutoff=3786, seed=1, nodes=0)
    compile_first(options.instance, options.solvers)
    solve = ["solve", options.instance, f"--solvers={options.solvers}", f"--cutoff={options.cutoff}"]
    undisturbed = options.nodes or json.loads(output_of(*COOP, *solve, "--ranks=auto", "--json"))["proof"]["nodes"]
    dice = random.Random(options.seed)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.h5")
        for kill in range(options.kills):
            words = ["resume", path] if kill else [*solve, f"--checkpoint={path}", f"--checkpoint-every={INTERVAL}"]
            ranks = dice.randint(1, 4)
            age = live_and_die(words, path, ranks, dice)
            check(age < INTERVAL + WRITING, f"kill {kill + 1}, on {ranks} ranks, loses {age:.2f} s of work")
        result = json.loads(output_of(*COOP, "resume", path, "--ranks=auto", "--json"))
    check(result["lower_bound"] == options.cutoff, f"the bound is {result['lower_bound']}")
    more = result["proof"]["nodes"] - undisturbed
    check(0 <= more < undisturbed / 1000, f"the kept work is {more:,} nodes more than the {undisturbed:,} of the tree")


if __name__ == "__main__":
    main()
