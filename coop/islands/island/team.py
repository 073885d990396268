"""An island's place in the team of ranks that share a search tree, and how much of its time the tree gets."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from coop.kernels.portable_math import log
from coop.solvers.exact.ledger import Ledger
from coop.solvers.team import TeamSolver

# Shares of an island's time: always, when the other solvers have long found nothing, and when a proof looks near.
_LEAST_SHARE, _STALLED_SHARE, _NEAR_SHARE = 0.02, 0.25, 0.8
_STALLED_SECONDS = 60.0
# A proof is near if it needs at most the first multiple of the time spent so far, and far from the second on.
_NEAR, _FAR = 20, 200


class Team(NamedTuple):
    ranks: Sequence[int] = ()  # the first leads
    ledger: Ledger | None = None  # from a checkpoint, for the leader


class TeamLink:
    """Translates between the ranks that the runtime knows and the members that the solver knows."""

    def __init__(self, solver: TeamSolver, ranks: Sequence[int]) -> None:
        self.solver, self._ranks = solver, ranks
        self._members = {rank: member for member, rank in enumerate(ranks)}

    def exchange(
        self, arrivals: Sequence[tuple[int, Any]], is_free: Callable[[int], bool], best_value: int, may_work: bool
    ) -> dict[int, Any]:
        received = [(self._members[rank], message) for rank, message in arrivals]
        leaving = self.solver.exchange(received, lambda member: is_free(self._ranks[member]), best_value, may_work)
        return {self._ranks[member]: message for member, message in leaving.items()}


def proof_share(proof_seconds: float, age: float, last_gain: float, time_left: float = math.inf) -> float:
    """The share of an island's time that `auto` gives to the branch and bound."""
    is_stalled = age - last_gain > max(_STALLED_SECONDS, 2 * last_gain)
    least = _STALLED_SHARE if is_stalled else _LEAST_SHARE
    if proof_seconds > 2 * time_left:
        return least
    distance = log(min(max(proof_seconds / max(age, 0.1), _NEAR), _FAR))
    return float(np.interp(distance, (log(_NEAR), log(_FAR)), (_NEAR_SHARE, least)))
