"""Compares what the manual says of `auto` and of the solvers' parameters with the code."""

import re
from pathlib import Path

import numpy as np
import pytest

from coop import FlowShop, Job, JobShop, Shop, Step
from coop.islands.island.lineup import auto_members
from coop.solvers.registry import NAMES, solver_class

DOCS = Path(__file__).parents[2] / "docs"
# Where a solver's parameters are explained, if not under its own name.
SECTIONS = {
    "factory-beam": ["window-beam"],
    "branch-and-bound": ["The branch and bound"],
    "aco": ["Ant colony"],
    "first-last-ts": ["Job shop tabu search"],
    "ig-rls": ["IG_RLS"],
    **{name: ["Hybrid tabu search"] for name in ("hts", "ts")},
    **{name: ["Pararach's tabu search"] for name in ("pararach1", "pararach2")},
    **{name: ["Path relinking", name] for name in NAMES if name.endswith("-pr")},
}


def general_shop(times, machines_at, due=None):
    routes = [[Step(dict.fromkeys(machines_at(stage), time)) for stage, time in enumerate(row)] for row in times]
    return Shop([Job(f"J{number}", route, due=due) for number, route in enumerate(routes)])


def example_shop(label, jobs, machines):
    times = np.random.default_rng(1).integers(1, 100, (jobs, machines)).tolist()
    return {
        "Flow shop": lambda: FlowShop(times),
        "Flow shop, flowtime": lambda: FlowShop(times, objective="flowtime"),
        "Flow shop, tardiness": lambda: FlowShop(times, due_dates=[1] * jobs),
        "Flow shop, weighted tardiness": lambda: FlowShop(times, due_dates=[1] * jobs, weights=[2] * jobs),
        "Setups": lambda: FlowShop(times, setups=[1 - np.eye(jobs, dtype=int)] * machines),
        "Blocking": lambda: FlowShop(times, blocking=True),
        "No-wait": lambda: FlowShop(times, no_wait=True),
        "Two factories": lambda: FlowShop(times, factories=2),
        "Job shop": lambda: JobShop([list(enumerate(row)) for row in times]),
        "Job shop, tardiness": lambda: general_shop(times, lambda stage: [f"M{stage}"], due=1),
        "Flexible job shop": lambda: general_shop(times, lambda stage: {"M0", f"M{stage}"}),
        "Flexible job shop, tardiness": lambda: general_shop(times, lambda stage: {"M0", f"M{stage}"}, due=1),
        "Hybrid flow shop": lambda: general_shop([row[::2] for row in times], lambda stage: [f"A{stage}", f"B{stage}"]),
    }[label]()


def lineup(shop):
    members = auto_members(shop, rank=0, ranks=1)
    total = sum(member.share for member in members)
    return ", ".join(f"`{member.solver}` {100 * member.share / total:.0f}" for member in members)


def test_the_table_of_auto_gives_the_solvers_and_shares_that_run():
    rows = re.findall(r"(?m)^\| (.+) \| (\d+) x (\d+) \| (.+) \|$", (DOCS / "solvers.md").read_text())
    assert rows
    assert rows == [(label, n, m, lineup(example_shop(label, int(n), int(m)))) for label, n, m, _ in rows]


@pytest.mark.parametrize("name", NAMES)
def test_the_manual_explains_every_parameter(name):
    pages = "flow-shop-solvers.md", "job-shop-solvers.md", "papers.md", "lower-bounds.md"
    text = "".join((DOCS / page).read_text() for page in pages)
    sections = dict(re.findall(r"(?ms)^#+ `?(.*?)`?\n(.*?)(?=^#|\Z)", text))
    named = re.findall(r"`(\w+)`", "".join(sections[title] for title in SECTIONS.get(name, [name])))
    assert set(solver_class(name).Parameters.__struct_fields__) <= set(named)
