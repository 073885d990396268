"""How much of an island's time `auto` gives to the branch and bound."""

import math

import numpy as np

from coop.kernels.portable_math import log

# Shares of an island's time: always, when the other solvers have long found nothing, and when a proof looks near.
_LEAST_SHARE, _STALLED_SHARE, _NEAR_SHARE = 0.02, 0.25, 0.8
_STALLED_SECONDS = 60.0
# A proof is near if it needs at most the first multiple of the time spent so far, and far from the second on.
_NEAR, _FAR = 20, 200


def proof_share(proof_seconds: float, age: float, last_gain: float, time_left: float = math.inf) -> float:
    """`age` is the seconds that the island has searched, and `last_gain` its age when its best last improved."""
    is_stalled = age - last_gain > max(_STALLED_SECONDS, 2 * last_gain)
    least = _STALLED_SHARE if is_stalled else _LEAST_SHARE
    if proof_seconds > 2 * time_left:
        return least
    distance = log(min(max(proof_seconds / max(age, 0.1), _NEAR), _FAR))
    return float(np.interp(distance, (log(_NEAR), log(_FAR)), (_NEAR_SHARE, least)))
