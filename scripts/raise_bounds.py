"""Hunts for lower bounds above the published ones, and keeps them in instances/lower-bounds.csv.

With --time, the bound rises for that long. Either way, a row is written only after `coop solve --cutoff` has proved it,
so its command gives the same bound and the same number of nodes again, on any number of ranks.
"""

import argparse
import csv
import fcntl
import json
import subprocess
import sys
from pathlib import Path

import coop
from coop.catalogue import published
from coop.formats.text import natural_key

TABLE = Path(__file__).parent.parent / "instances" / "lower-bounds.csv"
COLUMNS = "instance", "objective", "lower_bound", "previous", "nodes", "command"


def solve(instance: str, ranks: int, *options: str) -> dict:
    words = ["solve", instance, "--solvers", "branch-and-bound", *options, "--ranks", str(ranks), "--json"]
    return json.loads(subprocess.run([sys.executable, "-m", "coop", *words], capture_output=True, check=True).stdout)


def keep(row: dict) -> None:
    """Several hunts may add to the table at once."""
    with TABLE.open("a+", newline="") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        file.seek(0)
        rows = {old["instance"]: old for old in csv.DictReader(file)}
        if row["lower_bound"] > int(rows.get(row["instance"], {}).get("lower_bound", row["previous"])):
            rows[row["instance"]] = row
        file.truncate(0)
        table = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        table.writeheader()
        table.writerows(rows[name] for name in sorted(rows, key=natural_key))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--ranks", type=int, default=1)
    aim = parser.add_mutually_exclusive_group(required=True)
    aim.add_argument("--time", help="to let the bound rise for")
    aim.add_argument("--above", type=int, help="how far above the published bound to prove one")
    options = parser.parse_args()
    for instance in options.instances:
        problem = coop.read(instance)
        entry, (_, previous) = published.identify(problem), published.values(problem)
        if previous is None:
            sys.exit(f"{instance} has no published bound")
        if options.time:
            cutoff = solve(instance, options.ranks, "--time", options.time)["lower_bound"]
        else:
            cutoff = previous + options.above
        print(f"{entry.name}: {cutoff}, published {previous}", flush=True)
        if cutoff > previous:
            result = solve(instance, options.ranks, "--cutoff", str(cutoff))
            nodes = result["proof"]["nodes"] if result["proof"] else 0
            print(f"  {result['lower_bound']} proved with {nodes:,} nodes in {result['elapsed']:.0f} s", flush=True)
            command = f"coop solve {Path(instance).name} --solvers branch-and-bound --cutoff {cutoff}"
            keep(
                dict(
                    zip(COLUMNS, (entry.name, "makespan", result["lower_bound"], previous, nodes, command), strict=True)
                )
            )


if __name__ == "__main__":
    main()
