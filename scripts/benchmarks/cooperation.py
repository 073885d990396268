"""Whether cooperation pays: pairs of `coop bench` runs that differ only in migration, or only in ranks.

Both runs of a pair have the same time on the same cores, so with equal ranks they do equal work. The instances are
those of the VRF classes with 100 to 500 jobs on 40 and 60 machines. Runs are kept in the results folder, so the script
can be interrupted and continued. A comparison takes about ten minutes.
"""

import subprocess
import sys
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import click
from scipy.stats import wilcoxon

from coop.bench.runs_file import read_runs

CLASSES = [f"VFR{jobs}_{machines}" for jobs in range(100, 600, 100) for machines in (40, 60)]
TAILLARD = [f"ta{first + place:03}" for first in (51, 81, 101) for place in range(10)]  # 50 to 200 jobs on 20 machines


class Side(NamedTuple):
    solvers: str
    ranks: int
    migration: str


COMPARISONS = {
    "ranks": (Side("auto", 2, "on"), Side("auto", 1, "on")),
    **{
        f"{solvers}-{ranks}": (Side(solvers, ranks, "on"), Side(solvers, ranks, "off"))
        for solvers in ("auto", "papers")
        for ranks in (2, 8)
    },
}


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("comparisons", nargs=-1, type=click.Choice(list(COMPARISONS)))
@click.option("--data", envvar="COOP_DATA", required=True, type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--results", default="cooperation", type=click.Path(file_okay=False, path_type=Path))
@click.option("--seconds", default=3.0, help="Of each run.")
@click.option("--first", default=1, type=click.IntRange(1, 10), help="Take each class's instances from this one on.")
@click.option("--seed", default=1)
@click.option("--taillard", is_flag=True, help="Take Taillard's 30 hardest flow shops instead.")
def main(
    comparisons: tuple[str, ...], data: Path, results: Path, seconds: float, first: int, seed: int, taillard: bool
) -> None:
    results.mkdir(exist_ok=True)
    names = TAILLARD if taillard else [f"{kind}_{number}" for kind in CLASSES for number in range(first, 11)]

    def deviations(side: Side) -> list[float]:
        runs_file = results / "{}-{}-{}-{}.csv".format(*side, seed)
        options = [f"--{name}={value}" for name, value in (side._asdict() | {"time": seconds, "seeds": seed}).items()]
        files = [name if taillard else data / f"vrf/large/{name}_Gap.txt" for name in names]
        command = [sys.executable, "-m", "coop", "bench", *files, *options, f"--output={runs_file}"]
        subprocess.run(command, check=True, stdout=sys.stderr)
        runs = {run.instance: run.deviation for run in read_runs(runs_file)}
        return [runs[name] for name in names]

    print("| Comparison | Pairs | Mean deviation | Wins, ties, losses | p |\n|---|--:|--:|--:|--:|")
    for name in comparisons or COMPARISONS:
        ours, control = map(deviations, COMPARISONS[name])
        gains = [other - one for one, other in zip(ours, control, strict=True)]
        tally = f"{sum(gain > 0 for gain in gains)}, {gains.count(0)}, {sum(gain < 0 for gain in gains)}"
        p = wilcoxon(gains, alternative="greater").pvalue
        print(f"| `{name}` | {len(names)} | {mean(ours):.3f} : {mean(control):.3f} | {tally} | {p:.2g} |", flush=True)


if __name__ == "__main__":
    main()
