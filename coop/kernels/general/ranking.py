"""Simulated annealing on a ranking of the jobs, which dispatching turns into a schedule.

Every move is evaluated by a whole simulation, and `value` is always that of `current`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.general.dispatching import Rule, Simulation, simulate
from coop.kernels.general.shop import Numbers, PackedShop
from coop.kernels.jit import inline, kernel
from coop.kernels.metropolis import accepts
from coop.kernels.portable_math import power
from coop.kernels.rng import Stream, below, uniform
from coop.kernels.topological_order import copy_into

# Work, in about nanoseconds: of any simulation, of an operation's events, and of trying one mode.
_SIMULATION_WORK, _OPERATION_WORK, _MODE_WORK = 100, 40, 4


class RankingRun(NamedTuple):
    """A round of the search, under one rule."""

    status: NDArray[np.void]  # with iterations, moves_left, value, round_value, temperature and cooling
    stream: Stream
    current: Numbers
    round_best: Numbers  # the ranking that gave `round_value`
    trial: Numbers


@kernel
def advance(
    shop: PackedShop, simulation: Simulation, run: RankingRun, rule: Rule, work: int, until_iteration: int
) -> int:
    """Searches on from `run.current`, at most until no moves are left. Returns the work left."""
    status = run.status[0]
    while work > 0 and status.iterations < until_iteration and status.moves_left > 0:
        status.iterations += 1
        status.moves_left -= 1
        status.temperature *= status.cooling
        work -= simulation_work(shop)
        copy_into(run.current, run.trial)
        _change(run.trial, run.stream, shop.is_makespan)
        value = simulate(shop, simulation, run.trial, rule)
        if accepts(run.stream, value - status.value, status.temperature):
            status.value = value
            copy_into(run.trial, run.current)
            if value <= status.round_value:
                status.round_value = value
                copy_into(run.trial, run.round_best)
    return work


@inline
def simulation_work(shop: PackedShop) -> int:
    return _SIMULATION_WORK + _OPERATION_WORK * len(shop.job) + _MODE_WORK * len(shop.modes)


@inline
def _change(ranking: Numbers, stream: Stream, favours_ends: bool) -> None:
    """Moves a job to another rank, or exchanges two. Short distances are likelier than long ones."""
    jobs = len(ranking)
    source = below(stream, jobs)
    if favours_ends and below(stream, 2):  # a busy shop loses time only while it fills and empties
        source = int(power(jobs + 1, uniform(stream))) - 1  # its logarithm is uniform
        source = source if below(stream, 2) else jobs - 1 - source
    distance = int(power(jobs, uniform(stream) ** 0.5))  # the root makes the very shortest rarer
    target = source + (distance if below(stream, 2) else -distance)
    target = target if 0 <= target < jobs else below(stream, jobs)
    job = ranking[source]
    exchanges = below(stream, 2)
    if exchanges:
        ranking[source] = ranking[target]
    else:
        step = 1 if source < target else -1
        for rank in range(source, target, step):
            ranking[rank] = ranking[rank + step]
    ranking[target] = job
