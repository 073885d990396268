"""How far the bounds that take no search lie below the best-known values. Fails if one lies above."""

import csv
import time
from collections import defaultdict
from pathlib import Path
from statistics import mean
from typing import Any

import click

from coop.formats import read

# How to read the instances, by the problem and objective that bounds.csv names.
KINDS: dict[tuple[str, str], dict[str, Any]] = {
    ("JSP", "makespan"): {"problem": "job"},
    ("PFSP", "total_flowtime"): {"objective": "flowtime", "format": "machine-rows"},
    ("PFSP", "total_tardiness"): {"objective": "tardiness", "format": "due-job-rows"},
}


@click.command(help=__doc__)
@click.option("--data", envvar="COOP_DATA", required=True, type=click.Path(True, file_okay=False, path_type=Path))
def main(data: Path) -> None:
    with (data / "bounds.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if (row["problem"], row["objective"]) in KINDS]
    sets = defaultdict(list)
    for row in rows:
        shop = read(data / row["file"], **KINDS[row["problem"], row["objective"]])
        start = time.process_time()
        bound, best = shop.lower_bound, int(row["upper_bound"])
        spent = time.process_time() - start
        if bound > best:
            raise click.ClickException(f"{row['instance']}: the bound {bound} is above the best-known {best}")
        name = row["instance"].rstrip("0123456789") if shop.kind == "job" else row["set"]
        sets[f"{shop.kind} shop, {shop.objective}", name].append((1 - bound / best if best else 0, spent))
    print("| Problem | Set | Instances | Mean gap | No gap | Slowest |\n|---|---|--:|--:|--:|--:|")
    for (problem, name), results in sorted(sets.items()):
        gaps, times = zip(*results, strict=True)
        figures = f"{len(gaps)} | {100 * mean(gaps):.1f} % | {gaps.count(0)} | {1000 * max(times):.0f} ms"
        print(f"| {problem} | {name} | {figures} |")


if __name__ == "__main__":
    main()
