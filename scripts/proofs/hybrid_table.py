"""Lists the hybrid flow shops whose published makespan is below a lower bound, and so belongs to no schedule.

The bound is a linear program in the operations' starts. On a stage of c machines, a set of operations with total time P
that cannot start before r has sum(p * start) >= r P + P^2 / 2c - sum(p^2) / 2 (Eastman, Even and Isaacs 1964). The
same holds backwards from the makespan. Such cuts are added for as long as the solution breaks one.
"""

import csv
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

import click
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import csr_array

import coop

ROUNDS = 60
Array = NDArray[np.float64]


@click.command(help=__doc__)
@click.argument("pattern", default="*")
@click.option("--data", envvar="COOP_DATA", required=True, type=click.Path(True, file_okay=False, path_type=Path))
def main(pattern: str, data: Path) -> None:
    with (data / "more-bounds.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == "hybrid" and fnmatch(row["instance"], pattern)]
    wrong = 0
    for row in rows:
        shop = coop.read(data / row["file"])
        assert isinstance(shop, coop.Shop)
        times = shop.operations.time.reshape(shop.jobs, -1).astype(float)
        bound = lower_bound(times, np.diff(shop.arrays.first_modes[: times.shape[1] + 1]).tolist())
        if bound > int(row["upper_bound"]) + 0.01:
            wrong += 1
            print(f"{row['instance']}: listed at {row['upper_bound']}, but at least {bound:.1f}", flush=True)
    print(f"{wrong} of {len(rows)} listed makespans are impossible")


def lower_bound(times: Array, counts: list[int]) -> float:
    """The variables are the starts, job by job, and then the makespan. Each row is at least its limit."""
    size, stages = times.size, times.shape[1]
    rows = np.zeros((size, size + 1))
    for operation in range(size):
        rows[operation, [operation, operation + 1 if (operation + 1) % stages else size]] = -1, 1
    cuts, limits = list(rows), list(times.ravel())
    for _ in range(ROUNDS):
        solved = linprog(np.arange(size + 1) == size, -csr_array(np.array(cuts)), -np.array(limits))
        broken = list(broken_cuts(times, counts, solved.x))
        if not broken:
            break
        cuts += [cut for cut, _ in broken]
        limits += [limit for _, limit in broken]
    return solved.fun


def broken_cuts(times: Array, counts: list[int], solution: Array) -> Iterator[tuple[Array, float]]:
    """For each stage and direction, the most broken cut on the operations that come first."""
    starts, ends = solution[:-1].reshape(times.shape), times.cumsum(axis=1)
    for stage, count in enumerate(counts):
        time = times[:, stage]
        forwards = starts[:, stage], ends[:, stage] - time, 1
        backwards = solution[-1] - starts[:, stage] - time, ends[:, -1] - ends[:, stage], -1
        for moment, earliest, sign in forwards, backwards:
            order = np.argsort(moment + time / 2)
            total, squares = time[order].cumsum(), (time[order] ** 2).cumsum()
            least = np.minimum.accumulate(earliest[order]) * total + total**2 / (2 * count) - squares / 2
            shortfall = (least - (time * moment)[order].cumsum()) / np.maximum(total, 1)
            last = int(shortfall.argmax())
            if shortfall[last] > 0.01:
                cut, jobs = np.zeros(len(solution)), order[: last + 1]
                cut[jobs * len(counts) + stage] = sign * time[jobs]
                cut[-1] = total[last] * (sign < 0)
                yield cut, least[last] + squares[last] * (sign < 0)


if __name__ == "__main__":
    main()
