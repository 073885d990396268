"""Looks for shops on which a short run of `auto` ends behind a simple rule, over every kind of shop and many sizes."""

import logging
from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from functools import partial

import click
import numpy as np
import plants

import coop
from coop.problems import PermutationShop, Problem
from coop.problems.flow_variants import factory_order
from coop.problems.general.from_plain import as_shop

Generator = np.random.Generator
SIZES = (50, 10), (200, 20), (1000, 5), (2000, 20), (4000, 10), (20_000, 10)
MOST_PAIRED_JOBS = 2000  # with setups or no-wait, whose tables grow with the square


def flow_shop(rng: Generator, jobs: int, machines: int, objective: str = "makespan", **variant) -> Problem | None:
    if jobs > MOST_PAIRED_JOBS and variant.keys() & {"setups", "no_wait"}:
        return None
    span = 50 * (jobs // variant.get("factories", lambda _: 1)(jobs) + machines)
    makers = {
        "setups": lambda _: rng.integers(1, 100, (machines, jobs, jobs)) * ~np.eye(jobs, dtype=bool),
        "releases": lambda _: rng.integers(0, span, jobs),
        "factories": variant.get("factories"),
    }
    options = {name: makers[name](jobs) if name in makers else value for name, value in variant.items()}
    if objective.endswith("tardiness"):
        options["due_dates"] = options.get("releases", 0) + rng.integers(0, span, jobs)
    if objective == "weighted-tardiness":
        options["weights"] = rng.integers(1, 10, jobs)
    return coop.FlowShop(rng.integers(1, 100, (jobs, machines)), objective=objective, **options)


def reentrant_shop(rng: Generator, jobs: int, machines: int) -> Problem:
    return coop.ReentrantShop(rng.integers(1, 100, (jobs, 3, machines)))


def routes(rng: Generator, jobs: int, machines: int, stages: int) -> list[list[tuple[int, int]]]:
    parts = np.array_split(np.arange(machines), min(stages, machines))
    return [
        [(int(at), int(rng.integers(1, 100))) for part in parts for at in rng.permutation(part)] for _ in range(jobs)
    ]


def job_shop(rng: Generator, jobs: int, machines: int, stages: int = 1) -> Problem:
    return coop.JobShop(routes(rng, jobs, machines, stages))


def general_shop(
    rng: Generator, jobs: int, machines: int, objective: str = "makespan", stages: int = 1, choices: int = 1
) -> Problem:
    """With as many stages as machines, the choices of a step are alike. Otherwise their times differ."""

    def step(machine: int, time: int) -> coop.Step:
        if stages >= machines:
            return coop.Step({f"M{machine}.{copy}": time for copy in range(choices)})
        others = rng.integers(machines, size=choices - 1)
        return coop.Step({f"M{at}": int(rng.integers(1, 100)) for at in others} | {f"M{machine}": time})

    def dates() -> dict[str, int]:
        due = {"due": int(rng.integers(50 * (jobs + machines)))} if objective.endswith("tardiness") else {}
        return due | ({"weight": int(rng.integers(1, 10))} if objective == "weighted-tardiness" else {})

    made = [coop.Job("", [step(*each) for each in route], **dates()) for route in routes(rng, jobs, machines, stages)]
    return coop.Shop(made, objective=objective)


def plant(rng: Generator, jobs: int, _: int) -> Problem:
    invented, changeovers = plants.invent(jobs, int(rng.integers(1000))), {}
    for (centre, before, after), minutes in invented.changeovers.items():
        changeovers.setdefault(centre, {}).setdefault(before, {})[after] = minutes
    steps = {product: [coop.Step({at: time}) for at, time in route] for product, route in invented.routings.items()}
    orders = [
        coop.Job(name, steps[product], quantity=quantity, release=release, due=due, weight=weight, family=product)
        for name, product, quantity, release, due, weight in invented.orders
    ]
    machines = [
        coop.Machine(name, centre=centre, downtime=[span for at, *span in invented.downtime if at == name])
        for name, centre in invented.machines.items()
    ]
    return coop.Shop(orders, machines, changeovers=changeovers)


VARIANTS = {
    "": {},
    "releases-": {"releases": True},
    "setups-": {"setups": True},
    "blocking-": {"blocking": True},
    "no-wait-": {"no_wait": True},
    "few-factories-": {"factories": lambda jobs: 4},
    "many-factories-": {"factories": lambda jobs: jobs // 4},
    "blocking-factories-": {"blocking": True, "factories": lambda jobs: jobs // 20},
}
KINDS: dict[str, Callable[..., Problem | None]] = {
    **{
        f"flow-{label}{objective}": partial(flow_shop, objective=objective, **variant)
        for label, variant in VARIANTS.items()
        for objective in ("makespan", "flowtime", "tardiness", "weighted-tardiness")
    },
    "reentrant": reentrant_shop,
    "job": job_shop,
    "job-two-stage": partial(job_shop, stages=2),
    "job-as-general": partial(general_shop, stages=2),
    "job-flowtime": partial(general_shop, objective="flowtime"),
    "job-weighted-tardiness": partial(general_shop, objective="weighted-tardiness"),
    "flexible": partial(general_shop, choices=3),
    "flexible-tardiness": partial(general_shop, objective="tardiness", choices=3),
    "hybrid": partial(general_shop, stages=100, choices=3),
    "plant": plant,
}


def sequences(shop: PermutationShop) -> Iterator[np.ndarray]:
    """As given; shortest and longest first; by Palmer's slope; by date; by weight; and to the nearest setup."""
    times = shop.level_times.reshape(shop.jobs, -1)
    lengths, (due, weights), (releases, setups, *_) = times.sum(axis=1), shop.cost_terms, shop.variant
    keys = [lengths * 0, lengths, -lengths, times @ np.linspace(1, -1, times.shape[1]), due, lengths / (weights + 1e-9)]
    yield from (np.argsort(key, kind="stable") for key in keys + [releases] * (releases is not None))
    if setups is not None:
        costs, tour = setups.sum(axis=0, dtype=float), [0]
        while len(tour) < shop.jobs:
            costs[:, tour[-1]] = np.inf
            tour.append(int(costs[tour[-1]].argmin()))
        yield np.array(tour)


def best_rule(shop: Problem, seconds: float) -> float:
    """A flow shop's sequences are dealt round its factories. For any other shop, the rules are those of `dispatch`."""
    if not isinstance(shop, PermutationShop):
        return coop.solve(as_shop(shop), solvers="dispatch", time=seconds, seed=1).value
    dealt = ([sequence[first :: shop.factories] for first in range(shop.factories)] for sequence in sequences(shop))
    return min(shop.solution(factory_order(each, shop.jobs)).value for each in dealt)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("kinds", nargs=-1)
@click.option("--seconds", default=1.0)
@click.option("--seed", default=101, help="Of the shops.")
@click.option("--jobs", "job_counts", multiple=True, type=int, help="Only the sizes with so many jobs.")
def main(kinds: tuple[str, ...], seconds: float, seed: int, job_counts: tuple[int, ...]) -> None:
    logging.disable()
    sizes = [size for size in SIZES if size[0] in job_counts or not job_counts]
    print("| `auto`, in per cent above the best rule |", " | ".join(f"{n} x {m}" for n, m in sizes), "|")
    for kind, make in KINDS.items():
        if not kinds or any(fnmatch(kind, pattern) for pattern in kinds):
            cells = []
            for size in sizes:
                if shop := make(np.random.default_rng(seed), *size):
                    rule, value = best_rule(shop, seconds), coop.solve(shop, time=seconds, seed=1).value
                cells.append(f"{100 * (value - rule) / max(rule, 1):+.1f}" if shop else "")
            print(f"| {kind} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
