"""Seeded random instances. All draw on Taillard's generator, so a seed means the same shop in every release."""

import math

import numpy as np

from coop.catalogue.families import FAMILIES
from coop.catalogue.taillard import MODULUS, TaillardRandom
from coop.errors import InputError
from coop.problems import FlowShop, JobShop, ReentrantShop, bounds
from coop.problems.problem import check_size
from coop.problems.ticks import Integers

_SPREAD = 1_327_217_885  # The modulus over the golden ratio.


def flow_shop(
    jobs: int,
    machines: int,
    seed: int,
    *,
    longest: int = 99,
    family: str = "uniform",
    tardiness_factor: float | None = None,
    due_range: float = 0.6,
    heaviest: int | None = None,
) -> FlowShop:
    """Times of a family; due dates given a tardiness factor; weights from 1 to `heaviest` given that."""
    stream = _stream(seed, jobs, machines)
    times = FAMILIES[family](stream, jobs, machines, longest)
    due_dates, weights = _due_dates(stream, times[:, None], tardiness_factor, due_range, heaviest)
    return FlowShop(times, due_dates=due_dates, weights=weights, name=f"flow-{jobs}x{machines}-{seed}")


def reentrant_shop(
    jobs: int,
    machines: int,
    levels: int,
    seed: int,
    *,
    longest: int = 99,
    family: str = "uniform",
    tardiness_factor: float | None = None,
    due_range: float = 0.6,
    heaviest: int | None = None,
) -> ReentrantShop:
    stream = _stream(seed, jobs, machines * levels)
    times = FAMILIES[family](stream, jobs, machines * levels, longest).reshape(jobs, levels, machines)
    due_dates, weights = _due_dates(stream, times, tardiness_factor, due_range, heaviest)
    name = f"reentrant-{jobs}x{machines}x{levels}-{seed}"
    return ReentrantShop(times, due_dates=due_dates, weights=weights, name=name)


def job_shop(jobs: int, machines: int, seed: int, *, longest: int = 99, route_seed: int | None = None) -> JobShop:
    """Each job visits every machine once. Taillard's job shops have a second seed for their routes."""
    stream = _stream(seed, jobs, machines)
    times = stream.integers(1, longest, jobs * machines).reshape(jobs, machines).tolist()
    stream = stream if route_seed is None else _stream(route_seed, jobs, machines)
    routes = []
    for job_times in times:
        route = list(range(machines))
        for step in range(machines):
            other = stream.integer(step, machines - 1)
            route[step], route[other] = route[other], route[step]
        routes.append(list(zip(route, job_times, strict=True)))
    return JobShop(routes, name=f"job-{jobs}x{machines}-{seed}")


def _stream(seed: int, jobs: int, steps: int) -> TaillardRandom:
    check_size(jobs, jobs * steps)
    if not 0 <= seed < MODULUS:
        raise InputError(f"the seed must be from 0 to {MODULUS - 1}")
    # Lehmer's first draw from a small seed is always tiny. Taillard's own seeds are all above this range.
    return TaillardRandom(pow(_SPREAD, seed + 1, MODULUS) if seed < 1_000_000 else seed)


def _due_dates(
    stream: TaillardRandom, level_times: Integers, factor: float | None, spread: float, heaviest: int | None
) -> tuple[Integers | None, Integers | None]:
    """Due dates uniform in P (1 - factor -+ spread / 2) and never negative, P a bound on the makespan; and weights."""
    if factor is None:
        if heaviest is not None:
            raise InputError("weights need due dates: give a tardiness factor too")
        return None, None
    if not (math.isfinite(factor) and math.isfinite(spread) and spread >= 0):
        raise InputError("the tardiness factor and the due date range must be numbers, the range not negative")
    jobs, horizon = len(level_times), bounds.flow_makespan(level_times)
    earliest, latest = (round(horizon * (1 - factor + side * spread / 2)) for side in (-1, 1))
    due_dates = np.maximum(stream.integers(earliest, latest, jobs), 0)
    return due_dates, None if heaviest is None else stream.integers(1, heaviest, jobs)
