"""What ranks are worth: R ranks with t seconds of CPU each, against one rank's curve of value over time.

SIZES are those of the generated shops, such as 200x40. The worth is the time at which one rank's mean value meets that
of the R ranks, divided by t. Ranks share this machine's cores, so they run for R t / cores. The single runs go side by
side, so that the cores are as busy. Results are kept in a folder, and the same command goes on after an interruption.
If the variable LAUNCHER is set, its words start the ranks.
"""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import click
import numpy as np
from matplotlib.figure import Figure

import coop
from coop.catalogue import generate
from coop.formats.output import instance_text

CORES = len(os.sched_getaffinity(0))
LAUNCHER = shlex.split(os.environ.get("LAUNCHER", ""))
KINDS = {
    "makespan": generate.flow_shop,
    "tardiness": partial(generate.flow_shop, tardiness_factor=0.4),
    "job-shop": generate.job_shop,
}


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("sizes", nargs=-1, required=True)
@click.option("--kind", type=click.Choice(list(KINDS)), default="makespan")
@click.option("--ranks", default=16)
@click.option("--seconds", default=2.0, help="Of CPU, for each rank.")
@click.option("--seeds", default="103,104", help="Of the generated shops.")
@click.option("--results", default="rank-worth", type=click.Path(file_okay=False, path_type=Path))
@click.option("--plot", type=click.Path(dir_okay=False), help="A picture file to write.")
def main(sizes: tuple[str, ...], kind: str, ranks: int, seconds: float, seeds: str, results: Path, plot: str) -> None:
    folder = results / kind
    folder.mkdir(parents=True, exist_ok=True)
    shops = [KINDS[kind](*map(int, size.split("x")), int(seed)) for size in sizes for seed in seeds.split(",")]
    together = [history(folder, shop, ranks, seconds * max(1, ranks / CORES))[-1, 1] for shop in shops]
    with ThreadPoolExecutor(CORES) as pool:
        alone = list(pool.map(lambda shop: history(folder, shop, 1, seconds * ranks), shops))
    times = seconds * 2.0 ** np.arange(0, np.log2(ranks) + 0.5)
    above = np.array(
        [
            [100 * (curve[curve[:, 0] <= 1.01 * time][-1, 1] / value - 1) for time in times]
            for curve, value in zip(alone, together, strict=True)
        ]
    )
    rows = dict(zip((shop.name for shop in shops), above, strict=True)) | {"Mean": above.mean(axis=0)}
    print("| One rank after |", " | ".join(f"{time:g} s" for time in times), "|")
    print("|---|" + "--:|" * len(times))
    for name, row in rows.items():
        print(f"| {name} |", " | ".join(f"{share:+.3f}" for share in row), "|")
    print(f"Standard error of the last mean: {above[:, -1].std(ddof=1) / len(shops) ** 0.5:.3f}")
    worth = 2 ** np.interp(0, -rows["Mean"], np.log2(times)) / seconds
    print(f"{ranks} ranks are worth {'at least ' * int(rows['Mean'][-1] > 0)}{worth:.1f} times one rank's time")
    if plot:
        draw(times, above, f"{ranks} ranks after {seconds:g} s").savefig(plot, dpi=110)


def history(folder: Path, shop: coop.Problem, ranks: int, seconds: float) -> np.ndarray:
    """Rows of (time, value)."""
    launch = [*LAUNCHER, "-n", str(ranks)] if LAUNCHER and ranks > 1 else []
    kept = folder / f"{shop.name}-{ranks}-{seconds:g}{'-launched' if launch else ''}.json"
    if not kept.exists():
        instance, run = kept.with_suffix(".txt"), kept.with_suffix(".h5")
        instance.write_text(instance_text(shop))
        words = [*launch, sys.executable, "-m", "coop", "solve", instance, *([] if launch else [f"--ranks={ranks}"])]
        options = [f"--time={seconds}", "--seed=1", f"--checkpoint={run}", "--overwrite"]
        subprocess.run([*words, *options], check=True, capture_output=True, stdin=subprocess.DEVNULL)
        kept.write_text(json.dumps([[entry.time, entry.value] for entry in coop.load(run).history]))
        for path in instance, run, run.with_suffix(".h5.previous"):
            path.unlink(missing_ok=True)
    return np.array(json.loads(kept.read_text()))


def draw(times: np.ndarray, above: np.ndarray, team: str) -> Figure:
    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="Seconds on one rank", ylabel=f"% above {team}")
    axes.plot(times, above.T, color="0.8", linewidth=1)[0].set_label("One rank, each shop")
    axes.plot(times, above.mean(axis=0), "o-", label="One rank, mean")
    axes.axhline(0, color="C1", label=team)
    axes.set_xticks(times, [f"{time:g}" for time in times])
    axes.minorticks_off()
    axes.legend(frameon=False)
    return figure


if __name__ == "__main__":
    main()
