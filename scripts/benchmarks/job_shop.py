"""Measures the default job shop solver: its tabu iterations a second, and its time to 29 known optima on two ranks."""

import csv
import json
import subprocess
import sys
import time
from pathlib import Path

import click
import numpy as np

from coop.formats import read
from coop.solvers.path_relinking import PathRelinking

SPEED_SHOPS = ["ft10", "ta01", "ta21", "ta41", "ta61", "ta71"]
LEAST_SPEED = {(20, 20): 100_000}
# Table 3 of Velmurugan and Selladurai.
SOLVED_SHOPS = [
    *(f"la{n:02}" for n in range(1, 21)),
    *(f"orb0{n}" for n in range(1, 6)),
    "abz5",
    "abz6",
    "ft06",
    "ft10",
]


def speed(data: Path, seed: int) -> bool:
    """Counts the whole solver, relinking included, over three seconds of CPU time."""
    print("| Instance | Size | Iterations a second |\n|---|---|---|")
    met = True
    for name in SPEED_SHOPS:
        shop = read(data / f"jobshop/{name}.txt")
        solver = PathRelinking(shop, PathRelinking.Parameters(), np.random.default_rng(seed), 2**28)
        solver.advance(0, 0)
        start = time.process_time()
        while (spent := time.process_time() - start) < 3:
            solver.advance(5 * 10**7, 2**62)
        rate = solver.iterations / spent
        met &= rate >= LEAST_SPEED.get((shop.jobs, shop.machines), 0)
        print(f"| {name} | {shop.jobs} x {shop.machines} | {round(rate, -3):,.0f} |", flush=True)
    return met


def optima(data: Path, seed: int) -> bool:
    with (data / "bounds.csv").open(newline="") as file:
        known = {row["instance"]: row["upper_bound"] for row in csv.DictReader(file) if row["problem"] == "JSP"}
    print("| Instance | Optimum | Found | Seconds |\n|---|---|---|---|")
    reached = 0
    for name in SOLVED_SHOPS:
        command = [sys.executable, "-m", "coop", "solve", str(data / f"jobshop/{name}.txt"), "--ranks", "2"]
        command += ["--time", "30s", "--target", known[name], "--seed", str(seed), "--json"]
        run = subprocess.run(command, capture_output=True, text=True)
        if run.returncode:
            raise click.ClickException(f"{name}: {run.stderr.strip()}")
        result = json.loads(run.stdout)
        reached += result["value"] == int(known[name])
        print(f"| {name} | {known[name]} | {result['value']} | {result['elapsed']:.2f} |", flush=True)
    print(f"\n{reached} of {len(SOLVED_SHOPS)} optima reached.")
    return reached == len(SOLVED_SHOPS)


SECTIONS = {"speed": speed, "optima": optima}


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option("--data", envvar="COOP_DATA", required=True, type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--seed", default=1)
def main(sections: tuple[str, ...], data: Path, seed: int) -> None:
    missed = []
    for name in sections or SECTIONS:
        if not SECTIONS[name](data, seed):
            missed.append(name)
        print()
    if missed:
        raise click.ClickException(f"missed the target for {' and '.join(missed)}")


if __name__ == "__main__":
    main()
