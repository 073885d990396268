"""The state of a run of tabu search, and how its neighbourhoods put moves up for choice."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.general.shop import Numbers, Times
from coop.kernels.jit import inline
from coop.kernels.rng import Stream, below
from coop.kernels.tabu_pairs import TabuPairs, is_forbidden

# A move puts the operation of `mode` just after the node `before`. On its own machine, `passed` is the farthest
# operation that it passes. `listed` counts the places that were priced in this iteration.
CHOICE = np.dtype([(name, np.int64) for name in ("score", "ties", "mode", "before", "passed", "listed")])
ADMISSIBLE, FALLBACK = range(2)


class TabuRun(NamedTuple):
    status: NDArray[np.void]  # with iterations, best_value, failures and patience
    stream: Stream
    current: Numbers  # a list of modes
    best: Numbers
    tabu_modes: Times  # the last iteration in which each is tabu
    tabu_pairs: TabuPairs
    choices: NDArray[np.void]  # the best admissible move so far, and a random tabu one to fall back on


@inline
def consider(run: TabuRun, is_tabu: bool, estimate: int, score: int, mode: int, before: int, passed: int) -> None:
    """Keeps the move with the least score, and of equals each with the same chance.

    A tabu move is admissible if it promises a new best. Other tabu moves all score 0 as the fallback.
    """
    is_barred = is_tabu and estimate >= run.status[0].best_value
    choice, score = (run.choices[FALLBACK], 0) if is_barred else (run.choices[ADMISSIBLE], score)
    if score <= choice.score:
        choice.ties = choice.ties + 1 if score == choice.score else 1
        if below(run.stream, choice.ties) == 0:
            choice.score, choice.mode, choice.before, choice.passed = score, mode, before, passed


@inline
def is_tabu_pair(run: TabuRun, one: int, other: int) -> bool:
    return is_forbidden(run.tabu_pairs, one, other, run.status[0].iterations)
