"""An order of whole jobs for a job shop that resembles a flow shop, and a rough schedule that follows it.

If all machines took the jobs in one order, the makespan would be at least the length of each path of this form: the
earlier jobs' work on one machine, a part of one job's route, and the later jobs' work on the machine where that part
ends. Annealing lowers the soft maximum of those lengths, which also rewards the orders that leave other paths slack.

Times are in mean times. A path's *weight* is exp(length / softness), so lengths add where weights multiply.
The weight of a job's paths depends only on which jobs come before it, so a move changes none outside its two places.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import CHECKED, inline, kernel
from coop.kernels.metropolis import tolerance
from coop.kernels.portable_math import exp, log, power
from coop.kernels.rng import Stream, below

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

_REACH = 64  # how many jobs one move may pass
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.05, 0.003
PATH_WAIT = 0.3  # before each further operation of a path
_ROUGH_WAIT = 1.5  # for each operation in the rough schedule
_ROUNDING = 1e-6  # by which share two ways to multiply the same weights may differ

# The moves between two places. Each is undone by its negative.
_FIRST_TO_LAST, _SWAP, _LAST_TO_FIRST = -1, 0, 1


class Routes(NamedTuple):
    firsts: Indices  # each job's first operation, and then the number of operations
    machine: Indices  # [operation], numbered without gaps
    time: Floats  # [operation]
    softness: float
    weight: Floats  # [operation]
    load_weight: Floats  # [machine]: of all its work


@kernel
def anneal(routes: Routes, order: Indices, sweeps: int, stream: Stream, by_place: Floats, by_machine: Floats) -> None:
    """A sweep tries one move from each place. The last two arguments are working space, of two rows each."""
    jobs = len(order)
    weights, new_weights, earlier, new_earlier = by_place[0], by_place[1], by_machine[0], by_machine[1]
    earlier[:] = 1
    for place in range(jobs):
        weights[place] = add_job(routes, order[place], earlier)
    for sweep in range(sweeps):
        temperature = _FIRST_TEMPERATURE * power(_LAST_TEMPERATURE / _FIRST_TEMPERATURE, sweep / sweeps)
        earlier[:] = 1
        for first in range(jobs - 1):
            last = first + 1 + below(stream, min(jobs - 1 - first, _REACH))
            move = _FIRST_TO_LAST + below(stream, 3)
            for machine in range(len(earlier)):
                new_earlier[machine] = earlier[machine]
            _move(order, first, last, move)
            total = new_total = 0.0
            for place in range(jobs):
                has_moved = first <= place <= last
                new_weights[place] = add_job(routes, order[place], new_earlier) if has_moved else weights[place]
                total, new_total = total + weights[place], new_total + new_weights[place]
            if routes.softness * log(new_total / total) <= tolerance(stream, temperature):
                weights, new_weights = new_weights, weights
            else:
                _move(order, first, last, -move)
            add_job(routes, order[first], earlier)
    if CHECKED:
        earlier[:] = 1
        for place in range(jobs):
            weight = add_job(routes, order[place], earlier)
            assert abs(weights[place] - weight) <= _ROUNDING * weight, "a weight is out of date"


@inline
def add_job(routes: Routes, job: int, earlier: Floats) -> float:
    """Adds its work to the weights of the earlier jobs' work, by machine. Returns the total weight of its paths."""
    wait, arriving, total = exp(PATH_WAIT / routes.softness), 0.0, 0.0
    for operation in range(np.uint64(routes.firsts[job]), np.uint64(routes.firsts[job + 1])):
        machine = np.uint64(routes.machine[operation])
        arriving = (arriving * wait + earlier[machine]) * routes.weight[operation]
        earlier[machine] *= routes.weight[operation]
        total += arriving * (routes.load_weight[machine] / earlier[machine])
    return total


@inline
def _move(order: Indices, first: int, last: int, move: int) -> None:
    if move == _SWAP:
        order[first], order[last] = order[last], order[first]
        return
    for step in range(last - first):
        place = first + step if move == _FIRST_TO_LAST else last - 1 - step
        order[place], order[place + 1] = order[place + 1], order[place]


@kernel
def add_rough_lengths(routes: Routes, order: Indices, way: int, loads: Floats, moments: Floats) -> None:
    """Adds each operation's head to its moment or, if `way` is -1, takes its tail away.

    An operation waits for its route and for the earlier jobs' work on its machine, but not for their idle time.
    """
    loads[:] = 0
    for step in range(len(order)):
        job = order[step if way > 0 else len(order) - 1 - step]
        first, last, length = routes.firsts[job], routes.firsts[job + 1] - 1, 0.0
        for passed in range(last - first + 1):
            operation = first + passed if way > 0 else last - passed
            loads[routes.machine[operation]] += routes.time[operation]
            length = max(length + routes.time[operation] + _ROUGH_WAIT, loads[routes.machine[operation]])
            moments[operation] += way * length
