"""Tabu iterations a second of `ts-pr`, the default job shop solver, relinking included."""

import time
from pathlib import Path

import click
import numpy as np

from coop.formats import read
from coop.solvers.job_shop.path_relinking import PathRelinking

SHOPS = ("ft10", "ta01", "ta21", "ta41", "ta71")


@click.command(help=__doc__)
@click.option("--data", envvar="COOP_DATA", required=True, type=click.Path(True, file_okay=False, path_type=Path))
def main(data: Path) -> None:
    print("| Instance | Size | Iterations a second |\n|---|---|--:|")
    for name in SHOPS:
        shop = read(data / f"jobshop/{name}.txt")
        solver = PathRelinking(shop, PathRelinking.Parameters(), np.random.default_rng(1), 2**28)
        solver.advance(0, 0)
        start = time.process_time()
        while (spent := time.process_time() - start) < 3:
            solver.advance(5 * 10**7, 2**62)
        print(f"| {name} | {shop.jobs} x {shop.machines} | {round(solver.iterations / spent, -3):,.0f} |", flush=True)


if __name__ == "__main__":
    main()
