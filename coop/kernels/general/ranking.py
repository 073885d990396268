"""Simulated annealing on a ranking of the jobs, which dispatching turns into a schedule."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.general.dispatching import Rule, Simulation, simulate
from coop.kernels.general.shop import Numbers, Shop, copy
from coop.kernels.jit import inline, kernel
from coop.kernels.portable_math import log, power
from coop.kernels.rng import Stream, below, uniform


class RankingRun(NamedTuple):
    """A round of the search, under one rule."""

    status: NDArray[np.void]  # with iterations, moves_left, value, round_value, temperature and cooling
    stream: Stream
    current: Numbers
    round_best: Numbers  # the ranking that gave `round_value`
    trial: Numbers


@kernel
def advance(shop: Shop, simulation: Simulation, run: RankingRun, rule: Rule, work: int, until_iteration: int) -> int:
    """Searches on from `run.current`, at most until no moves are left. Returns the work left."""
    status = run.status[0]
    while work > 0 and status.iterations < until_iteration and status.moves_left > 0:
        status.iterations += 1
        status.moves_left -= 1
        status.temperature *= status.cooling
        work -= simulation_work(shop)
        copy(run.current, run.trial)
        _change(run.trial, run.stream, shop.is_makespan)
        value = simulate(shop, simulation, run.trial, rule)
        if value <= status.value or value - status.value <= -status.temperature * log(1 - uniform(run.stream)):
            status.value = value
            copy(run.trial, run.current)
            if value <= status.round_value:
                status.round_value = value
                copy(run.trial, run.round_best)
    return work


@inline
def simulation_work(shop: Shop) -> int:
    return 100 + 40 * len(shop.job) + 4 * len(shop.modes)


@inline
def _change(ranking: Numbers, stream: Stream, favours_ends: bool) -> None:
    """Moves a job to another rank, or exchanges two. Short distances are likelier than long ones."""
    jobs = len(ranking)
    source = below(stream, jobs)
    if favours_ends and below(stream, 2):  # a busy shop loses time only while it fills and empties
        source = int(power(jobs + 1, uniform(stream))) - 1
        source = source if below(stream, 2) else jobs - 1 - source
    distance = int(power(jobs, uniform(stream) ** 0.5))
    target = source + (distance if below(stream, 2) else -distance)
    target = target if 0 <= target < jobs else below(stream, jobs)
    job = ranking[source]
    if below(stream, 2):
        ranking[source] = ranking[target]
    else:
        step = 1 if source < target else -1
        for rank in range(source, target, step):
            ranking[rank] = ranking[rank + step]
    ranking[target] = job
