"""Repeats the experiments of the five papers, and prints the tables that docs/papers.md sums up."""

import csv
import json
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import click
import numba
import numpy as np

import coop
from coop.catalogue.generate import reentrant_shop
from coop.formats import read
from coop.problems import Problem
from coop.solvers.registry import solver_class
from coop.solvers.solver import NO_VALUE, Solver

FOR_EVER = 2**62
SLICE = 10**7
EXAMPLES = Path(__file__).parents[2] / "instances"

# fmt: off
# Ahmadizar et al.: Table II's quality in Taillard's order of sizes, and Table I's bounds by first instance.
ACO_QUALITY = [0.184, 0.792, 0.852, 0.061, 1.818, 2.909, 0.046, 1.350, 2.683]
ACO_BOUNDS = {
    1: [1278, 1359, 1081, 1293, 1235, 1195, 1239, 1206, 1230, 1108],
    31: [2724, 2836, 2621, 2751, 2863, 2829, 2725, 2683, 2554, 2782],
    61: [5493, 5274, 5175, 5018, 5250, 5135, 5247, 5094, 5448, 5328],
}
# Chen et al., by jobs, machines and levels: Table 2's error; Table 3's and Table 4's gains over TS and over NEH.
HTS_SMALL = {
    (3, 3, 3): 0, (4, 4, 4): 0.041, (5, 4, 3): 0, (5, 5, 4): 0, (6, 8, 5): 0,
    (7, 8, 4): 0, (8, 8, 4): 0, (9, 7, 4): 0, (9, 9, 3): 0, (10, 6, 3): 0,
}
HTS_MEDIUM = {
    (11, 17, 5): (0.62, 2.29), (12, 20, 6): (0.61, 2.12), (13, 19, 7): (0.48, 2.13), (14, 18, 9): (0.46, 2.11),
    (15, 17, 6): (0.81, 3.07), (16, 16, 7): (0.47, 2.98), (17, 15, 8): (0.37, 3.13), (18, 16, 6): (0.56, 3.74),
    (19, 12, 10): (0.60, 3.12), (20, 15, 8): (0.71, 3.64),
}
HTS_LARGE = {
    (25, 25, 10): (0.78, 2.53), (30, 30, 7): (0.79, 2.63), (40, 40, 6): (0.81, 2.43), (50, 50, 5): (0.83, 2.46),
    (60, 60, 3): (0.83, 2.61),
}
# Velmurugan and Selladurai: the two examples' optima; Table 3's instances, and its values that are not optimal.
JOB_EXAMPLES = {"four-by-three": 13, "brake-drums": 5776}
JOB_SHOPS = [f"la{n:02}" for n in range(1, 21)] + [f"orb0{n}" for n in range(1, 6)] + ["abz5", "abz6", "ft06", "ft10"]
JOB_MISSES = {"la16": 946, "orb01": 1064, "orb04": 1011, "abz5": 1236, "ft10": 935}
# fmt: on


class Options(NamedTuple):
    data: Path
    full: bool
    default_solver: bool
    seconds: float
    milliseconds: float


def aco(options: Options) -> None:
    rows = []
    for first, published in zip(range(1, 91, 10), ACO_QUALITY, strict=True):
        gaps = []
        for offset in range(10):
            path = options.data / f"taillard/ta{first + offset:03}.txt"
            header_bound = int(path.read_text().splitlines()[1].split()[3])
            bound, shop = ACO_BOUNDS[first][offset] if first in ACO_BOUNDS else header_bound, read(path)
            gaps.append([above(solved("aco", shop, seed), bound) for seed in range(1, 6)])
        rows.append((size(shop.jobs, shop.machines), published, np.min(gaps, axis=1).mean(), np.mean(gaps)))
    summary = [mean_row("Five machines", rows[::3]), mean_row("All", rows)]
    table(["Size", "Paper", "`aco`, best of 5", "`aco`, mean of 5"], rows + summary, digits=3)


def hts(options: Options) -> None:
    rows = []
    for shape, published in HTS_SMALL.items():
        pairs = [(solved("hts", shop), brute_force(shop.level_times)) for shop in reentrant_shops(shape, 10)]
        optimal = sum(found == optimum for found, optimum in pairs)
        rows.append((size(*shape), float(published), mean(above(*pair) for pair in pairs), f"{optimal} of 10"))
    table(["Type", "Paper's error", "`hts` error", "Optimal"], rows, digits=3)

    gains = []
    for label, types, count in ("Medium", HTS_MEDIUM, 10), ("Large", HTS_LARGE, 10 if options.full else 4):
        rows = []
        for shape, (paper_over_ts, paper_over_neh) in types.items():
            runs = [(solved("hts", shop), solved("ts", shop), neh(shop)) for shop in reentrant_shops(shape, count)]
            over_ts, over_neh = (mean(-above(run[0], run[control]) for run in runs) for control in (1, 2))
            rows.append((size(*shape), paper_over_neh, over_neh, paper_over_ts, over_ts))
        gains += [*rows, mean_row(label, rows)]
    table(["Type", "Over NEH, paper", "Over NEH, `hts`", "Over TS, paper", "Over TS, `hts`"], gains)


def job_shop(options: Options) -> None:
    optima = {row["instance"]: row["upper_bound"] for row in records(options.data / "bounds.csv")}
    cases = [(EXAMPLES / f"{name}.csv", optimum) for name, optimum in JOB_EXAMPLES.items()]
    cases += [(options.data / f"jobshop/{name}.txt", int(optima[name])) for name in JOB_SHOPS]
    rows = []
    for path, optimum in cases:
        shop = read(path, problem="job")
        values = sorted(solved("first-last-ts", shop, seed) for seed in range(1, 6))
        row = [path.stem, optimum, JOB_MISSES.get(path.stem, optimum), values[0], values[2]]
        rows.append(row + (on_two_ranks(path, optimum) if options.default_solver else []))
    headings = ["Instance", "Optimum", "Paper", "Best of 5", "Median of 5"]
    gaps = [mean(above(row[column], row[1]) for row in rows[len(JOB_EXAMPLES) :]) for column in (2, 3, 4)]
    table(headings + ["Default", "Seconds"] * options.default_solver, [*rows, ["**Table 3, % above**", "", *gaps]])


def pararach(options: Options) -> None:
    rows = []
    for published in records(options.data / "demirkol/published-makespans.csv"):
        shop = read(options.data / f"demirkol/single/{published['instance']}.txt")
        early = solved("pararach1", shop, 1234, iterations=100)
        row = [published["instance"], int(published["demirkol_1998"]), int(published["lin_ying_2009"]), early]
        row += [solved(name, shop, 1234) for name in ("pararach1", "pararach2")]
        rows.append(row + ([coop.solve(shop, time=options.seconds, seed=1).value] if options.default_solver else []))
    headings = ["Instance", "Demirkol 1998", "Lin, Ying 2009", "Type 1 after 100", "Type 1", "Type 2"]
    table(headings + ["Default"] * options.default_solver, [*rows, mean_row("Mean", rows)], digits=1)


def ig_rls(options: Options) -> None:
    def shape(row: dict[str, str]) -> tuple[int, int]:
        return int(row["jobs"]), int(row["machines"])

    values = records(options.data / "tardiness/published-values.csv")
    late = [row for row in values if row["karabulut_2016"] not in ("", "0")]
    rows, drawing = [], np.random.default_rng(1)
    for (jobs, machines), group in groupby(sorted(late, key=shape), shape):
        candidates = list(group)
        for published in candidates if options.full else [candidates[drawing.integers(len(candidates))]]:
            seconds, theirs = jobs * machines * options.milliseconds / 1000, int(published["karabulut_2016"])
            ours = solved("ig-rls", read(options.data / "tardiness" / published["file"]), cpu_seconds=seconds)
            rows.append((f"`{published['instance']}`", seconds, theirs, ours, above(ours, theirs)))
    summary = ["**Mean**", "", "", "", mean(row[-1] for row in rows)]
    table(["Instance", "CPU seconds", "Karabulut", "`ig-rls`", "% above"], [*rows, summary])


def new_solver(name: str, problem: Problem, seed: int) -> Solver:
    kind = solver_class(name)
    solver = kind(problem, kind.Parameters(), np.random.default_rng(seed), 0)
    solver.advance(0, FOR_EVER)
    return solver


def solved(name: str, problem: Problem, seed: int = 1, iterations: int = FOR_EVER, cpu_seconds: float = np.inf) -> int:
    """The value that a solver reaches alone with its paper's settings, by its own stopping rule or a given one."""
    solver = new_solver(name, problem, seed)
    deadline = time.process_time() + cpu_seconds
    while not solver.finished and solver.iterations < iterations and time.process_time() < deadline:
        solver.advance(SLICE, iterations)
    return problem.solution(solver.best.order).value


def neh(problem: Problem) -> int:
    """The value of the tabu searches' start, which is their first record."""
    solver: Any = new_solver("ts", problem, 1)
    while solver.status["record"] == NO_VALUE:
        solver.advance(1, FOR_EVER)
    return problem.solution(solver.search.order).value


def on_two_ranks(path: Path, optimum: int) -> list[Any]:
    """The default solver's value and search time, given 30 s and told to stop at the optimum."""
    command = [sys.executable, "-m", "coop", "solve", path, "--problem", "job", "--ranks", "2"]
    command += ["--time", "30s", "--target", str(optimum), "--seed", "1", "--json"]
    result = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return [result["value"], float(result["elapsed"])]


def reentrant_shops(shape: tuple[int, int, int], count: int) -> Iterator[Problem]:
    for seed in np.random.default_rng(shape).integers(1, 2**31 - 1, 10)[:count]:
        yield reentrant_shop(*shape, int(seed), longest=100)


@numba.njit
def brute_force(times: np.ndarray) -> int:
    """The least makespan of times[job, level, machine], over all orders as Heap's algorithm lists them."""
    jobs, levels, machines = times.shape
    order, turns, least = np.arange(jobs), np.zeros(jobs, np.int64), FOR_EVER
    job_free, machine_free = np.zeros(jobs, np.int64), np.zeros(machines, np.int64)
    while True:
        job_free[:], machine_free[:] = 0, 0
        for level in range(levels):
            for job in order:
                end = job_free[job]
                for machine in range(machines):
                    end = machine_free[machine] = max(end, machine_free[machine]) + times[job, level, machine]
                job_free[job] = end
        least, place = min(least, machine_free[-1]), 1
        while place < jobs and turns[place] == place:
            turns[place] = 0
            place += 1
        if place == jobs:
            return least
        other = turns[place] if place % 2 else 0
        order[place], order[other] = order[other], order[place]
        turns[place] += 1


def above(value: float, reference: float) -> float:
    return 100 * (value - reference) / reference


def size(*sides: int) -> str:
    return " x ".join(map(str, sides))


def records(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def mean_row(label: str, rows: list[Any]) -> list[Any]:
    return [f"**{label}**", *np.mean([row[1:] for row in rows], axis=0)]


def table(headings: list[str], rows: Iterable[Any], digits: int = 2) -> None:
    for row in headings, ["---"] + ["--:"] * (len(headings) - 1), *rows:
        cells = [f"{cell:z.{digits}f}" if isinstance(cell, float) else str(cell) for cell in row]
        print("|", " | ".join(cells + [""] * (len(headings) - len(cells))), "|")
    print(flush=True)


SECTIONS = {"aco": aco, "hts": hts, "job-shop": job_shop, "pararach": pararach, "ig-rls": ig_rls}


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option("--data", envvar="COOP_DATA", required=True, type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--full", is_flag=True, help="Ten of each large re-entrant type, and every tardiness instance (hours).")
@click.option("--default-solver/--no-default-solver", default=True, help="Its columns need two idle cores.")
@click.option("--seconds", default=2.0, help="The default solver's time on each of Demirkol's instances.")
@click.option("--milliseconds", default=1.0, help="IG_RLS's CPU time for each job and machine.")
def main(sections: tuple[str, ...], **options: Any) -> None:
    for name in sections or SECTIONS:
        started = time.process_time()
        print(f"## {name}\n", flush=True)
        SECTIONS[name](Options(**options))
        print(f"{name}: {time.process_time() - started:.0f} CPU seconds", file=sys.stderr)


if __name__ == "__main__":
    main()
