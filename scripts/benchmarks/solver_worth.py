"""How much worse `auto` does on general shops without each of its solvers.

Without a specialised search, `sa-pr` takes its place. Work is counted, not timed, so load does not change the table.
"""

import logging
from statistics import mean

import click
import numpy as np
from simple_rules import KINDS

from coop.islands.island.lineup import Member, auto_members
from coop.islands.island.portfolio import SLICE_SECONDS, Portfolio, SolverSpec
from coop.problems import Problem
from coop.solvers.registry import solver_class

CASES = [
    *[("hybrid", *size) for size in ((50, 10), (200, 5), (2000, 10))],
    *[(kind, *size) for kind in ("flexible", "job-weighted-tardiness") for size in ((20, 10), (200, 20))],
    *[("plant", orders, 8) for orders in (40, 500)],
]


def without(members: list[Member], name: str) -> list[Member]:
    if name.endswith("ts-pr"):
        return [Member("sa-pr", share=each.share) if each.solver == name else each for each in members]
    return [each for each in members if each.solver != name]


def value(shop: Problem, members: list[Member], seconds: float, seed: int) -> int:
    kinds = [solver_class(member.solver) for member in members]
    specs = [
        SolverSpec(kind, kind.Parameters(**member.parameters), member.share, 2**28, False, False)
        for kind, member in zip(kinds, members, strict=True)
    ]
    portfolio = Portfolio(shop, specs, np.random.default_rng(seed))
    for _ in range(round(seconds / SLICE_SECONDS)):
        slot = portfolio.take_turn(None, None).slot
        if lead := slot.solver.take_lead():
            portfolio.offer(lead, but=slot)
    return portfolio.best_value


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--seconds", default=3.0, help="Of nominal work.")
@click.option("--shops", default=2, help="Of each kind and size.")
def main(seconds: float, shops: int) -> None:
    logging.disable()
    for kind, jobs, machines in CASES:
        losses: dict[str, list[float]] = {}
        for seed in range(101, 101 + shops):
            shop = KINDS[kind](np.random.default_rng(seed), jobs, machines)
            members = auto_members(shop, 0, 1)
            whole = value(shop, members, seconds, seed)
            for name in dict.fromkeys(member.solver for member in members):
                losses.setdefault(name, []).append(
                    100 * (value(shop, without(members, name), seconds, seed) / whole - 1)
                )
        cells = ", ".join(f"`{name}` {mean(each):+.1f} %" for name, each in losses.items())
        print(f"| {kind}, {jobs} x {machines} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
