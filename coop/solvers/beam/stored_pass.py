"""Checks a stored pass before the kernels, which check no index, are given it. Every check raises ValueError."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.nodes import EXPANDING, GROWING, WORD
from coop.kernels.beam.trail import ROOT, trail_capacity
from coop.problems import FlowShop
from coop.problems.objectives import SUMS
from coop.solvers.solver import State


def require(holds: Any, what: str) -> None:
    if not np.all(holds):
        raise ValueError(f"the stored {what} is damaged")


def within(numbers: Any, low: float, high: float) -> bool:
    """Whether all are from `low` up to but not including `high`."""
    return bool(np.all((numbers >= low) & (numbers < high)))


def check_pass(problem: FlowShop, state: State) -> None:
    """For a pass that is under way."""
    status = state["status"][0]
    grown = status["cursor"] if status["phase"] == GROWING else 0
    _check_counts(problem, status, grown, len(state["trail"]))
    nodes, words = status["alive"] + grown, -(-problem.jobs // WORD)
    for name, shape, kind in (
        ("order", (problem.jobs,), np.int32),
        ("columns", (words * WORD,), np.int32),
        ("masks", (nodes, words), np.uint32),
        ("tips", (nodes,), np.int32),
        ("costs", (nodes,), np.int64),
        ("trail", (len(state["trail"]), 2), np.int32),
        ("keys", (status["found"],), np.float64),
        ("children", (status["found"], 2), np.int32),
    ):
        require((state[name].shape, state[name].dtype) == (shape, kind), f"array {name!r}")
    require(np.sort(state["order"]) == np.arange(problem.jobs), "order")
    require(np.array_equal(state["result"], state["order"]), "order")
    require(within(state["columns"], 0, problem.jobs), "window")
    _check_nodes(problem.jobs, state)
    _check_children(state)
    if problem.criterion in SUMS:  # jobs are placed in front only
        require(np.append(state["trail"][:, 1], state["children"][:, 1]) % 2 == 0, "trail")


def _check_counts(problem: FlowShop, status: np.void, grown: int, living_steps: int) -> None:
    low, high, width, alive, found = (int(status[name]) for name in ("low", "high", "width", "alive", "found"))
    is_expanding = status["phase"] == EXPANDING
    holds = [
        status["machines"] == problem.machines,
        0 <= low < high <= problem.jobs,
        status["phase"] in (EXPANDING, GROWING),
        0 < status["left"] <= high - low,
        0 < status["words"] <= -(-(high - low) // WORD),
        status["first"] in (0, width),
        0 < alive <= width,
        0 <= found <= (2 * width - 1 if is_expanding else width),
        0 <= status["cursor"] <= (alive if is_expanding else found),
        living_steps <= status["trail_length"] <= trail_capacity(width, problem.jobs) - width + grown,
        0 <= status["work"] < 2**61,
        not np.isnan(status["limit"]),
    ]
    require(holds, "status of the pass")


def _check_nodes(jobs: int, state: State) -> None:
    """Each job of the window must be either placed on a node's path, once, or open in its mask.

    Jobs are given random 64-bit numbers, so that sums of these can stand for sets.
    """
    status, trail, tips = state["status"][0], state["trail"], state["tips"]
    require(within(trail[:, 1], 0, 2 * jobs), "trail")
    numbers = np.random.default_rng(0).integers(2**64, size=jobs, dtype=np.uint64)
    levels = [range(ROOT, 0), *_levels(trail[:, 0], status["width"])]
    sums = np.zeros(len(trail) + 1, np.uint64)  # the last is the root's
    for level in levels[1:]:
        sums[level] = sums[trail[level, 0]] + numbers[trail[level, 1] // 2]

    living = levels[status["high"] - status["low"] - status["left"] :]
    require(living and len(living[0]) == status["alive"] and len(living) <= 2, "trail")
    require(np.array_equal(tips, np.arange(living[0].start, len(trail))), "trail")
    totals = sums[tips]
    for column, job in enumerate(state["columns"][: status["words"] * WORD]):
        totals += numbers[job] * (state["masks"][:, column // WORD] >> column % WORD & 1)
    require(totals == numbers[state["order"][status["low"] : status["high"]]].sum(), "set of open jobs")


def _levels(parents: NDArray[np.int32], width: int) -> Iterator[range]:
    """The steps of each level of a swept trail, whose parents must be in the level before."""
    require(within(parents - np.arange(len(parents)), -len(parents), 0), "trail")
    furthest, last = np.maximum.accumulate(parents), range(ROOT, 0)
    while last.stop < len(parents):
        level = range(last.stop, int(np.searchsorted(furthest, last.stop)))
        require(len(level) <= width and within(parents[level], last.start, last.stop), "trail")
        yield level
        last = level


def _check_children(state: State) -> None:
    status = state["status"][0]
    parents, columns = state["children"][:, 0] - status["first"], state["children"][:, 1] // 2
    require(within(parents, 0, status["alive"]) and within(columns, 0, status["words"] * WORD), "list of children")
    require(state["masks"][parents, columns // WORD] >> columns % WORD & 1, "list of children")
    require(np.isfinite(state["keys"]), "list of children")
