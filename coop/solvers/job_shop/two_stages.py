"""Starts for job shops in which nearly all jobs visit one half of the machines before the other.

There the order of whole jobs matters most, and moves on a critical path change it only slowly.
"""

import numpy as np

from coop.kernels.job_shop.job_order import PATH_WAIT, Indices, Routes, add_rough_lengths, anneal
from coop.kernels.portable_math import exponentiate
from coop.kernels.rng import new_stream
from coop.problems import Order, Problem

_TWO_STAGES = 0.85  # the share of operations in their machine's usual half of a route. By chance it is about 0.6
_SOFTNESS = 2.0
_WIDEST_EXPONENT = 600  # of a path's weight, so that sums of them stay finite
_SWEEPS = 160
_MOST_WORK = 400_000  # sweeps times operations: about 20 ms


def johnson_order(problem: Problem) -> Indices | None:
    """By Johnson's rule on the two stages, if the shop has them."""
    job, machine, time = problem.operations
    progress = (np.arange(len(job)) - np.searchsorted(job, job) + 0.5) / np.bincount(job)[job]
    is_early = (np.bincount(machine, progress) < np.bincount(machine) / 2)[machine]
    if np.mean(is_early == (progress < 0.5)) < _TWO_STAGES:
        return None
    first, second = (np.bincount(job, time * half) for half in (is_early, ~is_early))
    return np.lexsort((np.where(first < second, first, -second), first >= second))


def new_routes(problem: Problem) -> Routes:
    job, machine, whole_time = problem.operations
    machine = np.unique(machine, return_inverse=True)[1]
    time = whole_time / (whole_time.mean() or 1)
    loads = np.bincount(machine, time)
    longest_path = 2 * loads.max() + np.bincount(job, time + PATH_WAIT + 1).max()
    softness = max(_SOFTNESS, float(longest_path) / _WIDEST_EXPONENT)
    weight, load_weight = time / softness, loads / softness
    exponentiate(weight)
    exponentiate(load_weight)
    return Routes(np.searchsorted(job, np.arange(problem.jobs + 1)), machine, time, softness, weight, load_weight)


def annealed_start(routes: Routes, jobs: Indices, generator: np.random.Generator) -> Order:
    """A schedule that follows a good order of the jobs, which is sought from the given one."""
    jobs, size, machines = jobs.copy(), len(routes.time), len(routes.load_weight)
    sweeps = min(_SWEEPS, _MOST_WORK // size + 1)
    anneal(routes, jobs, sweeps, new_stream(generator), np.empty((2, len(jobs))), np.empty((2, machines)))
    moments = np.zeros(size)
    for way in (1, -1):
        add_rough_lengths(routes, jobs, way, np.empty(machines), moments)
    return np.argsort(moments, kind="stable").astype(np.int32)
