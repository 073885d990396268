"""Whether cooperation pays: pairs of `coop bench` runs that differ only in migration, or only in ranks.

Both runs of a pair have the same time on the same cores, so with equal ranks they do equal work.
The instances are numbers 7 to 10 of each VRF class with 100 to 500 jobs on 40 and 60 machines. Runs are kept in the
results folder, so the script can be interrupted and continued.
"""

import subprocess
import sys
from operator import attrgetter
from pathlib import Path
from statistics import mean

import click
from scipy.stats import wilcoxon

from coop.bench.ledger import read_runs

INSTANCES = [f"VFR{n}_{m}_{i}_Gap.txt" for n in range(100, 600, 100) for m in (40, 60) for i in range(7, 11)]


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--data", envvar="COOP_DATA", required=True, type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--results", default="cooperation", type=click.Path(file_okay=False, path_type=Path))
@click.option("--seconds", default=3.0, help="Of each run.")
def main(data: Path, results: Path, seconds: float) -> None:
    results.mkdir(exist_ok=True)

    def deviations(solvers: str, ranks: int, migration: str) -> list[float]:
        ledger = results / f"{solvers}-{ranks}-{migration}.csv"
        options = f"--solvers {solvers} --ranks {ranks} --migration {migration}".split()
        options += ["--time", str(seconds), "--output", str(ledger)]
        files = [data / "vrf/large" / name for name in INSTANCES]
        subprocess.run([sys.executable, "-m", "coop", "bench", *files, *options], check=True, stdout=sys.stderr)
        return [run.deviation for run in sorted(read_runs(ledger), key=attrgetter("instance"))]

    print("| Solvers | Comparison | % above best known | Wins, ties, losses | p |\n|---|---|--:|--:|--:|")
    compare("auto", "2 ranks : 1", deviations("auto", 2, "on"), deviations("auto", 1, "on"))
    for solvers in "auto", "papers":
        for ranks in 2, 8:
            pair = deviations(solvers, ranks, "on"), deviations(solvers, ranks, "off")
            compare(solvers, f"{ranks} ranks, migration on : off", *pair)


def compare(solvers: str, what: str, ours: list[float], control: list[float]) -> None:
    gains = [other - one for one, other in zip(ours, control, strict=True)]
    tally = f"{sum(gain > 0 for gain in gains)}, {gains.count(0)}, {sum(gain < 0 for gain in gains)}"
    p = wilcoxon(gains, alternative="greater").pvalue
    print(f"| `{solvers}` | {what} | {mean(ours):.3f} : {mean(control):.3f} | {tally} | {p:.2g} |", flush=True)


if __name__ == "__main__":
    main()
