"""The speed of the branch and bound on one core, and what it costs to share a tree among ranks."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import coop
from coop import checkpoint
from coop.catalogue import published


def one_core() -> None:
    """Taillard's 20 x 20 shops, with the optimum as the cutoff."""
    print("| Instance | Nodes | Seconds | Million nodes a second |\n|---|--:|--:|--:|")
    total = 0.0
    for number in range(21, 31):
        shop = coop.read(f"ta{number:03}")
        result = coop.solve(shop, solvers="branch-and-bound", cutoff=published.values(shop)[0])
        nodes, seconds = result.proof.nodes, result.elapsed
        total += seconds
        print(f"| {shop.name} | {nodes:,} | {seconds:.2f} | {nodes / seconds / 1e6:.1f} |", flush=True)
    print(f"| All | | {total:.1f} | |")


def ranks(instance: str, cutoff: int, counts: list[int]) -> None:
    print(
        "| Ranks | Nodes | Seconds | CPU outside the search | Steals a rank | Messages a rank a second | Bytes each |"
    )
    print("|--:|--:|--:|--:|--:|--:|--:|")
    for count in counts:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "run.h5")
            options = [f"--cutoff={cutoff}", f"--ranks={count}", f"--checkpoint={path}", "--solvers=branch-and-bound"]
            subprocess.run([sys.executable, "-m", "coop", "solve", instance, *options], check=True, capture_output=True)
            run = checkpoint.read(path)
        all_stats, tree = [snapshot.stats for snapshot in run.snapshots.values()], run.proof.tree
        searching = sum(stats.cpu_seconds.get("search", 0) for stats in all_stats)
        outside = 1 - searching / sum(sum(stats.cpu_seconds.values()) for stats in all_stats)
        traffic = [stats.traffic["team"] for stats in all_stats if "team" in stats.traffic]
        messages, size = sum(sent.messages_sent for sent in traffic), sum(sent.bytes_sent for sent in traffic)
        figures = f"{tree.steals / count:.0f} | {messages / count / run.elapsed:.1f} | {size / max(messages, 1):.0f}"
        print(f"| {count} | {tree.all_nodes:,} | {run.elapsed:.1f} | {outside:.1%} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=["one-core", "ranks"])
    parser.add_argument("--instance", default="ta051")
    parser.add_argument("--cutoff", type=int, default=3780)
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2, 16, 64])
    options = parser.parse_args()
    one_core() if options.benchmark == "one-core" else ranks(options.instance, options.cutoff, options.ranks)


if __name__ == "__main__":
    main()
