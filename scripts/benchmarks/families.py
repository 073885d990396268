"""Compares solvers on one core on generated flow shops whose times are not uniform, in per cent above `ig`."""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import click
import numpy as np
from scipy.stats import wilcoxon

from coop.catalogue import generate
from coop.catalogue.families import FAMILIES
from coop.formats.output import instance_text

ROOT = Path(__file__).parents[2]


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("families", nargs=-1, type=click.Choice(list(FAMILIES)))
@click.option("--size", default="150x30")
@click.option("--seconds", default=8.0)
@click.option("--shops", default=6, help="Of each family, with seeds from 101.")
@click.option("--other", type=click.Path(True, file_okay=False), help="A checkout of another version, for its `auto`.")
def main(families: tuple[str, ...], size: str, seconds: float, shops: int, other: str | None) -> None:
    sides = [("ig", ROOT), ("beam", ROOT), ("auto", ROOT), *([("auto", Path(other))] if other else [])]
    columns = ["Times", "`beam`", "`auto`", *(["The other `auto`", "Wins, ties, losses", "p"] if other else [])]
    print("|", " | ".join(columns), "|\n|---|" + "--:|" * (len(columns) - 1))
    for family in families or [name for name in FAMILIES if name != "uniform"]:
        with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            runs = []
            for seed in range(101, 101 + shops):
                path = Path(folder, f"{seed}.txt")
                path.write_text(instance_text(generate.flow_shop(*map(int, size.split("x")), seed, family=family)))
                runs.append([pool.submit(solve, path, seconds, *side) for side in sides])
            values = np.array([[run.result() for run in shop] for shop in runs])
        cells = [f"{above:+.2f}" for above in 100 * (values[:, 1:] / values[:, :1] - 1).mean(axis=0)]
        if other:
            gains = values[:, 3] - values[:, 2]
            chance = wilcoxon(gains, alternative="greater").pvalue if gains.any() else 1
            cells += [f"{sum(gains > 0)}, {sum(gains == 0)}, {sum(gains < 0)}", f"{chance:.2g}"]
        print(f"| {family} |", " | ".join(cells), "|", flush=True)


def solve(path: Path, seconds: float, solvers: str, checkout: Path) -> int:
    words = [sys.executable, "-m", "coop", "solve", path, f"--solvers={solvers}", f"--time={seconds}", "--seed=1"]
    return json.loads(subprocess.run([*words, "--json"], cwd=checkout, capture_output=True, check=True).stdout)["value"]


if __name__ == "__main__":
    main()
