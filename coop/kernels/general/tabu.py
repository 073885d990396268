"""What the tabu searches share: the state of a run, its tabu lists, and the choice of a move."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.casts import uint32
from coop.kernels.general.graph import Graph, move, store
from coop.kernels.general.shop import Numbers, Shop, Times
from coop.kernels.jit import inline
from coop.kernels.rng import Stream, below
from coop.kernels.structs import Status
from coop.kernels.tabu_pairs import TabuPairs, forbid, is_forbidden

NEVER = 2**63 - 1

CHOICE = np.dtype([(name, np.int64) for name in ("score", "ties", "mode", "before", "passed", "listed")])


class Tactics(NamedTuple):
    shortest: int  # tenure of a pair
    longest: int
    shortest_mode: int  # tenure of a mode
    longest_mode: int
    thrift: int  # sixteenths of the change in an operation's time that count against a move


class TabuRun(NamedTuple):
    status: NDArray[np.void]  # with iterations, best_value, failures and patience
    stream: Stream
    current: Numbers  # a list of modes
    best: Numbers
    tabu_modes: Times  # the last iteration in which each is tabu
    tabu_pairs: TabuPairs
    choices: NDArray[np.void]  # the best admissible move so far, and a random tabu one to fall back on


@inline
def consider(
    run: TabuRun,
    is_tabu: bool,
    estimate: int,
    score: int,
    mode: int,
    before: int,
    passed: int,
) -> None:
    """Keeps the move with the least score, and of equals each with the same chance."""
    is_barred = is_tabu and estimate >= run.status[0].best_value
    choice, score = (run.choices[1], 0) if is_barred else (run.choices[0], score)
    if score <= choice.score:
        choice.ties = 1 + choice.ties * (score == choice.score)
        if below(run.stream, choice.ties) == 0:
            choice.score, choice.mode, choice.before, choice.passed = score, mode, before, passed


@inline
def start_choosing(run: TabuRun) -> None:
    run.status[0].iterations += 1
    run.status[0].failures += 1
    for choice in run.choices:
        choice.score, choice.ties, choice.listed = NEVER, 0, 0


@inline
def make_move(shop: Shop, graph: Graph, run: TabuRun, choice: Status) -> int:
    """Keeps the schedule if it is the run's best, and returns its value."""
    status, value = run.status[0], move(shop, graph, uint32(choice.mode), uint32(choice.before))
    if value < status.best_value:
        status.best_value, status.failures = value, 0
        store(graph, run.best)
    return value


@inline
def forbid_pair(run: TabuRun, tactics: Tactics, one: int, other: int) -> None:
    now = run.status[0].iterations
    tenure = tactics.shortest + below(run.stream, tactics.longest - tactics.shortest + 1)
    forbid(run.tabu_pairs, one, other, now, now + tenure)


@inline
def is_tabu_pair(run: TabuRun, one: int, other: int) -> bool:
    return is_forbidden(run.tabu_pairs, one, other, run.status[0].iterations)
