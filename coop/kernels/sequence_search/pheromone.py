"""An ant colony's pheromone between positions and jobs. Only pairs that were ever reinforced are stored."""

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import inline

# Room for every pair up to 1,000 jobs. Beyond that, a position that is full forgets its weakest trail.
MAX_TRAILS = 1_000_000

# By position: how many trails it has, their jobs, and their strengths.
Trails = tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]


def new_trails(jobs: int) -> Trails:
    shape = jobs, min(jobs, MAX_TRAILS // jobs)
    return np.zeros(jobs, np.int32), np.zeros(shape, np.int32), np.zeros(shape, np.float64)


@inline
def reinforce(trails: Trails, position: int, job: int, initial: float, rate: float, target: float) -> None:
    """Moves a trail by `rate` of the way to `target`."""
    counts, jobs, strengths = trails[0], trails[1][position], trails[2][position]
    count = counts[position]
    slot = weakest = 0
    while slot < count and jobs[slot] != job:
        if strengths[slot] < strengths[weakest]:
            weakest = slot
        slot += 1
    if slot == count:
        if count < len(jobs):
            counts[position] += 1
        else:
            slot = weakest
        jobs[slot], strengths[slot] = job, initial
    strengths[slot] = (1 - rate) * strengths[slot] + rate * target
