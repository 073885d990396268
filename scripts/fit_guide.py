"""Fits the path guide's constants for shops of some sizes, such as 200x40, and writes them to its table.

CMA-ES (`pip install cma`) minimises the value of narrow passes, starting from the present constants. Each generation
has a new generated shop with times and any setups from 1 to 99, so no public instance is seen. A fit is kept only if
its wider passes beat those of the present constants on further shops. A size takes a few minutes.
"""

import csv
import math
from collections.abc import Iterator
from itertools import islice

import click
import cma
import numpy as np

from coop.kernels.beam.path_model import PathTuning
from coop.problems import FlowShop
from coop.solvers.beam.beam_pass import BeamPass
from coop.solvers.beam.tuning import FITS_FILE, STEPS, moved, tuning_for
from coop.solvers.solver import NO_VALUE

POPULATION = 24
CHECKING_SHOPS = 24


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("sizes", nargs=-1, required=True)
@click.option("--kind", type=click.Choice(list(STEPS)), default="makespan")
@click.option("--generations", default=120)
@click.option("--work", default=3e7, help="Of a pass, in about nanoseconds.")
@click.option("--seed", default=1)
def main(sizes: tuple[str, ...], kind: str, generations: int, work: float, seed: int) -> None:
    for size in sizes:
        jobs, machines = map(int, size.split("x"))
        shops = generated(jobs, machines, kind, seed)
        present = tuning_for(next(shops))
        fitted = fit(present, islice(shops, generations), STEPS[kind], work, seed)
        pairs = [values(shop, [present, fitted], 6 * work) for shop in islice(shops, CHECKING_SHOPS)]
        changes = [100 * (new / old - 1) for old, new in pairs]
        print(f"{size}: {np.mean(changes):+.3f} % +- {np.std(changes) / math.sqrt(len(changes)):.3f}", flush=True)
        if np.mean(changes) < 0:
            write_fit(kind, jobs, machines, fitted)


def generated(jobs: int, machines: int, kind: str, seed: int) -> Iterator[FlowShop]:
    generator = np.random.default_rng([seed, jobs, machines, 1])
    while True:
        times = generator.integers(1, 100, (jobs, machines))
        if kind == "setups":
            yield FlowShop(times, setups=generator.integers(1, 100, (machines, jobs, jobs)) * ~np.eye(jobs, dtype=bool))
        else:
            yield FlowShop(times, objective=kind)


def fit(start: PathTuning, shops: Iterator[FlowShop], steps: dict[str, float], work: float, seed: int) -> PathTuning:
    options = {"popsize": POPULATION, "seed": seed, "verbose": -9, "verb_log": 0, "maxstd": 1.5}
    search, means = cma.CMAEvolutionStrategy(np.zeros(len(steps)), 1, options), []
    for shop in shops:
        points = search.ask()
        search.tell(points, values(shop, [moved(start, steps, point) for point in points], work))
        means.append(search.mean.copy())
    return moved(start, steps, np.mean(means[-len(means) // 3 :], axis=0))  # the values are noisy


def values(shop: FlowShop, tunings: list[PathTuning], work: float) -> list[int]:
    search, found = BeamPass(shop, 2**30), []
    for tuning in tunings:
        search.path_guide.tune(tuning)
        search.start(np.arange(shop.jobs), range(shop.jobs), max(24, search.width_for(work, shop.jobs)), NO_VALUE)
        search.advance(2**60)
        found.append(search.found.value)
    return found


def write_fit(kind: str, jobs: int, machines: int, tuning: PathTuning) -> None:
    header, *rows = csv.reader(FITS_FILE.read_text().splitlines())
    size = [kind, str(jobs), str(machines)]
    rows = [row for row in rows if row[:3] != size] + [size + [f"{value:.3g}" for value in tuning]]
    rows.sort(key=lambda row: (row[0], int(row[2]), int(row[1])))
    FITS_FILE.write_text("".join(",".join(row) + "\n" for row in [header, *rows]))


if __name__ == "__main__":
    main()
