"""The permutation kernels and `ig` beside scalar code, on one core. Needs a C compiler.

    python scripts/benchmarks/kernels.py [positions] [vectors] [quality]

The first two take about 20 s each, and `quality` about 6 minutes. Times are CPU time.
"""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import mean

import click
import numpy as np

from coop.formats import read
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import peek, poke
from coop.kernels.permutation.neighbourhoods import NO_CUTOFF, SWAP, apply_move, set_base, swap_values
from coop.kernels.permutation.reinsertion import best_reinsertions
from coop.kernels.permutation.schedules import job_cost
from coop.kernels.permutation.shops import Integers, SequenceShop
from coop.problems import FlowShop, Order, Problem
from coop.solvers.permutation.iterated_greedy import GreedyParameters, IteratedGreedy
from coop.solvers.permutation.shop_arrays import prepare

FOR_EVER = 2**62
PARTS = ("positions", "vectors", "quality")


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--scale", type=click.FloatRange(0, min_open=True), default=1.0, help="Multiplies every time limit.")
def main(parts: tuple[str, ...], scale: float) -> None:
    parts = parts or PARTS
    with tempfile.TemporaryDirectory() as folder:
        baseline = Path(folder) / "baseline"
        source = Path(__file__).with_name("baseline.c")
        subprocess.run(["cc", "-O3", "-march=native", source, "-o", baseline, "-lm"], check=True)
        if "positions" in parts:
            compare_positions(baseline, 2 * scale)
        if "vectors" in parts:
            compare_vectors(scale)
        if "quality" in parts:
            compare_quality(baseline, 3 * scale)


def compare_positions(baseline: Path, seconds: float) -> None:
    """The kernel's time includes heads and tails. Neither it nor `ig` counts idle lanes or a job's own position."""
    print("\nMillions of insertion positions a second\n")
    print("| Instance | Baseline | Kernel | Ratio | Whole `ig` | Ratio |\n|---|---|---|---|---|---|")
    for name in "ta051", "ta081", "ta111":
        problem = read(name)
        scalar = run_baseline(baseline, problem, seconds)["positions_per_second"]
        vector = problem.jobs * (problem.jobs - 1) * rate(reinsert_all, problem, seconds)
        solver, spent = run_ig(problem, seconds)
        whole = solver.status["positions"] / spent
        print(
            f"| {name}, {problem.jobs} x {problem.machines} | {scalar / 1e6:.1f} "
            f"| {vector / 1e6:.0f} | {vector / scalar:.1f} | {whole / 1e6:.0f} | {whole / scalar:.1f} |"
        )


def compare_vectors(seconds: float) -> None:
    print("\nMillions of swaps evaluated a second: total tardiness, prefix reuse, no cut-off\n")
    print("| Size | Scalar | Vector | Ratio |\n|---|---|---|---|")
    generator = np.random.default_rng(1)
    for jobs, machines in (50, 10), (50, 50), (150, 30), (350, 50):
        times = generator.integers(1, 100, (jobs, machines))
        problem = FlowShop(times, due_dates=generator.integers(0, 50 * (jobs + machines), jobs))
        sums = {method(*arguments(problem), 1) for method in (scalar_swaps, vector_swaps)}
        assert len(sums) == 1, "the two methods disagree"
        swaps = jobs * (jobs - 1) / 2
        pairs = [[rate(method, problem, seconds / 5) for method in (scalar_swaps, vector_swaps)] for _ in range(9)]
        scalar, vector = swaps * np.array(sorted(pairs, key=lambda pair: pair[1] / pair[0])[4])  # the median ratio
        print(f"| {jobs} x {machines} | {scalar / 1e6:.2f} | {vector / 1e6:.2f} | {vector / scalar:.1f} |")


def compare_quality(baseline: Path, seconds: float) -> None:
    print(f"\nMakespans\n\n| Instance | Baseline, {10 * seconds:g} s | `ig`, {seconds:g} s |\n|---|---|---|")
    pairs = []
    for number in [*range(51, 56), *range(81, 86)]:
        problem = read(f"ta{number:03}")
        pairs.append((run_baseline(baseline, problem, 10 * seconds)["value"], run_ig(problem, seconds)[0].best.value))
        print(f"| {problem.name} | {pairs[-1][0]} | {pairs[-1][1]} |", flush=True)
    print("| Mean | {:.1f} | {:.1f} |".format(*map(mean, zip(*pairs, strict=True))))


def run_baseline(baseline: Path, problem: FlowShop, seconds: float) -> dict[str, float]:
    text = " ".join(map(str, [problem.jobs, problem.machines, *problem.times.ravel()]))
    command = [str(baseline), str(seconds), "1"]
    return json.loads(subprocess.run(command, input=text, text=True, capture_output=True, check=True).stdout)


def run_ig(problem: Problem, seconds: float) -> tuple[IteratedGreedy, float]:
    solver = IteratedGreedy(problem, GreedyParameters(), np.random.default_rng(1), 0)
    solver.advance(0, FOR_EVER)
    start = time.process_time()
    while (spent := time.process_time() - start) < seconds:
        solver.advance(5_000_000, FOR_EVER)
    return solver, spent


def arguments(problem: Problem) -> tuple[SequenceShop, Order, Integers]:
    order = np.random.default_rng(1).permutation(problem.jobs).astype(np.int32)
    return prepare(problem), order, np.zeros(max(problem.jobs, problem.machines), np.int64)


def rate(method: Callable[..., int], problem: Problem, seconds: float) -> float:
    """Whole neighbourhoods a second."""
    given, repeats = arguments(problem), 1
    method(*given, 0)
    while True:
        start = time.process_time()
        method(*given, repeats)
        if (spent := time.process_time() - start) > seconds / 3:
            return repeats / spent
        repeats *= 2


@kernel
def reinsert_all(shop: SequenceShop, order: Order, scratch: Integers, repeats: int) -> int:
    jobs, width = len(order), shop.front.shape[1]
    for _ in range(repeats):
        set_base(shop, order, jobs)
        for first in range(0, jobs, width):
            best_reinsertions(shop, order, jobs, first, min(width, jobs - first), False)
    return shop.values[0]


@kernel
def vector_swaps(shop: SequenceShop, order: Order, values: Integers, repeats: int) -> int:
    jobs, checksum = len(order), 0
    for _ in range(repeats):
        set_base(shop, order, jobs)
        for first in range(jobs):
            swap_values(shop, order, jobs, first, NO_CUTOFF, values)
            for second in range(first + 1, jobs):
                checksum += values[second]
    return checksum


@kernel
def scalar_swaps(shop: SequenceShop, order: Order, front: Integers, repeats: int) -> int:
    jobs, checksum = len(order), 0
    for _ in range(repeats):
        set_base(shop, order, jobs)
        for first in range(jobs):
            for second in range(first + 1, jobs):
                apply_move(order, SWAP, first, second)
                checksum += cost_from(shop, order, first, front)
                apply_move(order, SWAP, first, second)
    return checksum


@inline
def cost_from(shop: SequenceShop, order: Order, start: int, front: Integers) -> int:
    for machine in range(shop.machines):
        poke(front, machine, peek(shop.heads, (start, machine)))
    cost = peek(shop.costs, start)
    for position in range(start, len(order)):
        job, end = peek(order, position), 0
        for machine in range(shop.machines):
            end = max(end, peek(front, machine)) + peek(shop.times, (job, machine))
            poke(front, machine, end)
        cost += job_cost(shop, job, end)
    return cost


if __name__ == "__main__":
    main()
