"""Random processing times that are more like a factory's than uniform ones are."""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from coop.catalogue.taillard import MODULUS, TaillardRandom, flow_times
from coop.problems.ticks import Integers

# Each gives `times[job][machine]` from a stream, the jobs, the machines and the longest time.
Family = Callable[[TaillardRandom, int, int, int], Integers]


def _job_correlated(stream: TaillardRandom, jobs: int, machines: int, longest: int) -> Integers:
    """A job's times lie in a band, a fifth of the range wide, at a random height. After Watson et al. (2002)."""
    band = max(1, longest // 5)
    return stream.integers(0, longest - band, jobs)[:, None] + flow_times(stream, jobs, machines, band)


def _machine_correlated(stream: TaillardRandom, jobs: int, machines: int, longest: int) -> Integers:
    return _job_correlated(stream, machines, jobs, longest).T


def _log_normal(stream: TaillardRandom, jobs: int, machines: int, longest: int) -> Integers:
    """The median is a quarter of `longest`, which about one time in 25 exceeds."""
    logarithm = NormalDist(math.log(longest / 4), 0.8)
    shares = flow_times(stream, jobs, machines, MODULUS - 1) / MODULUS
    return np.array([[math.ceil(math.exp(logarithm.inv_cdf(share))) for share in job] for job in shares.tolist()])


def _often_zero(stream: TaillardRandom, jobs: int, machines: int, longest: int) -> Integers:
    return flow_times(stream, jobs, machines, longest) * (flow_times(stream, jobs, machines, 10) > 4)


def _lots(stream: TaillardRandom, jobs: int, machines: int, longest: int) -> Integers:
    """A lot of 1 to 10 pieces, times a time a piece."""
    return stream.integers(1, 10, jobs)[:, None] * flow_times(stream, jobs, machines, max(1, longest // 10))


FAMILIES: dict[str, Family] = {
    "uniform": flow_times,
    "job-correlated": _job_correlated,
    "machine-correlated": _machine_correlated,
    "log-normal": _log_normal,
    "often-zero": _often_zero,
    "lots": _lots,
}
