"""What the open jobs will cost, as the path guide sees it.

A makespan is the longest path through the grid of positions and machines. The model fills the open positions with
copies of the mean open job, and takes a soft maximum over all paths, whose temperature stands in for the spread of
the real jobs. That gives a tail for every machine, to add to a node's front, and the share of the path that each
machine can expect, which puts a price on every open job.

    paths[position, machine] = cell[machine] * (paths[position, machine - 1] + paths[position - 1, machine])
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.nodes import BACK, FRONT, ROW_LANES, WORD, Beam, floats, open_lanes, row_part, sums_costs
from coop.kernels.jit import inline
from coop.kernels.lanes import Vector, convert, load, load_like, mask_of, peek, store, total, where
from coop.kernels.portable_math import exp, log, power

MOST_POSITIONS = 1024  # longer stretches are modelled as this long
_SAMPLED_NODES = 8
_LEAST_GROWTH_BASE = 0.02  # or small windows of a long sequence would get extreme constants
_WIDEST_EXPONENT = 250.0  # keeps every weight within a float64
_LEAST_WEIGHT, _LEAST_CROSSING, _LEAST_USAGE = 1e-280, 1e-300, 1e-30  # so that no logarithm or divisor meets 0
_FIT_WORK, _MACHINE_WORK, _CELL_WORK, _COLUMN_WORK = 500, 60, 3, 10
_TIME = 2  # the row of `means` after FRONT and BACK

Floats = NDArray[np.float32]


class PathTuning(NamedTuple):
    """Times are in units of the mean processing time. A `growth` is an exponent on (open jobs / half of all jobs)."""

    temperature: float  # of the soft maximum over paths
    temperature_growth: float
    softness: float  # temperature of the soft maximum of front + tail over machines
    softness_growth: float
    descent: float  # what a path gains by stepping down a machine
    descent_growth: float
    load: float  # how much of a machine's extra load a path feels
    focus: float  # exponent on the machines' shares of the path: 0 prices all machines alike
    bound_weight: float
    bound_growth: float
    gap: float  # a machine that frees up sooner than this after the one before is likely to idle
    gap_weight: float
    gap_growth: float
    price: float  # scales the prices
    length_bias: float  # on a job's mean time: long jobs are easier to fit in early
    spread_bias: float  # on the spread of its times, likewise
    horizon: float  # sums: the share of the jobs to come that the typical path crosses
    last_weight: float  # sums: on the completion time of the job placed
    discount: float  # sums: how much cheaper a long job is for being able to wait
    discount_from: float  # sums: where that begins, in standard deviations of job length
    discount_blur: float


class PathModel(NamedTuple):
    tuning: NDArray[np.void]  # one record with the fields of PathTuning, and `mean_time`
    bias: Floats  # [job]: added to its price; the dearer a job, the sooner it is placed
    tails: Floats  # [side, machine]
    prices: Floats  # [column]
    # Scratch
    shares: Floats  # [column]: of the sampled nodes that have it open
    means: Floats  # [3, machine]: front, back, and time of an open job
    weights: NDArray[np.float64]  # [2, machine]: of a cell of the grid, and of the paths that leave from it
    paths: NDArray[np.float64]  # [position, machine]: the weight of all paths that reach the cell
    usage: Floats  # [machine]


@inline
def grown(value: float, growth: float, beam: Beam) -> float:
    return value * power(max(2 * beam.status[0].left / len(beam.order), _LEAST_GROWTH_BASE), growth)


@inline
def jobs_to_come(beam: Beam) -> int:
    status = beam.status[0]
    return status.left + len(beam.order) - status.high


@inline
def fit_path_model(beam: Beam, model: PathModel) -> None:
    """Sets the tails and prices for the level's typical node."""
    _sample_nodes(beam, model)
    _sum_paths(beam, model)
    status, tuning = beam.status[0], model.tuning[0]
    columns = status.words * WORD
    for column in range(columns):
        cost = floats(0)
        for machine in range(0, status.machines, ROW_LANES):
            cost += _job_times(beam, column, machine) * load(model.usage, machine)
        model.prices[column] = total(cost)
    if sums_costs(beam):
        _discount_long_jobs(beam, model)
    for column in range(columns):
        model.prices[column] = tuning.price * model.prices[column] + model.bias[beam.columns[column]]
    positions = min(status.left, MOST_POSITIONS)
    status.work += _FIT_WORK + status.machines * (_MACHINE_WORK + _CELL_WORK * positions) + _COLUMN_WORK * columns


@inline
def _job_times(beam: Beam, column: int, machine: int) -> Vector:
    return convert(load_like(floats(0), beam.times, (peek(beam.columns, column), machine)), np.float32)


@inline
def _sample_nodes(beam: Beam, model: PathModel) -> None:
    status, means = beam.status[0], model.means
    nodes = range(status.first, status.first + status.alive, 1 + status.alive // _SAMPLED_NODES)
    share = np.float32(1 / len(nodes))
    for column in range(0, status.words * WORD, ROW_LANES):
        shares = floats(0)
        for node in nodes:
            shares += where(mask_of(shares, open_lanes(beam, node, column)), share, 0)
        store(model.shares, column, shares)
    for machine in range(0, status.machines, ROW_LANES):
        for side in range(1 if sums_costs(beam) else 2):
            mean = floats(0)
            for node in nodes:
                mean += convert(row_part(beam, node, side, machine), np.float32) * share
            store(means, (side, machine), mean)
        mean = floats(0)
        for column in range(status.words * WORD):
            mean += _job_times(beam, column, machine) * peek(model.shares, column)
        store(means, (_TIME, machine), mean / status.left)


@inline
def _sum_paths(beam: Beam, model: PathModel) -> None:
    """A forward and a backward pass over weights exp(length / temperature), each row scaled to sum to 1."""
    status, tuning, means, paths = beam.status[0], model.tuning[0], model.means, model.paths
    machines, cell, leaving = status.machines, model.weights[0], model.weights[1]
    positions = 1 + int(tuning.horizon * jobs_to_come(beam)) if sums_costs(beam) else status.left
    positions = min(positions, len(paths) - 1)
    descent = grown(tuning.descent, tuning.descent_growth, beam) * tuning.mean_time

    # Every step down gains the same, so it can be taken out of the grid and charged to the two ends.
    entry_low = exit_low = time_low = np.inf
    entry_high = exit_high = time_high = -np.inf
    for machine in range(machines):
        entry, exit_ = means[FRONT, machine] - machine * descent, means[BACK, machine] + machine * descent
        entry_low, entry_high = min(entry_low, entry), max(entry_high, entry)
        exit_low, exit_high = min(exit_low, exit_), max(exit_high, exit_)
        time_low, time_high = min(time_low, means[_TIME, machine]), max(time_high, means[_TIME, machine])
    spread = max(entry_high - entry_low, exit_high - exit_low, (time_high - time_low) * machines / 4)
    temperature = grown(tuning.temperature, tuning.temperature_growth, beam) * tuning.mean_time
    temperature = max(temperature, spread / _WIDEST_EXPONENT)
    for machine in range(machines):
        cell[machine] = exp(tuning.load * (means[_TIME, machine] - time_high) / temperature)
        paths[0, machine] = exp((means[FRONT, machine] - machine * descent - entry_high) / temperature)
        leaving[machine] = exp((means[BACK, machine] + machine * descent - exit_high) / temperature)
        model.usage[machine] = 0

    scale = 1.0
    for position in range(1, positions + 1):
        weight = row_sum = 0.0
        for machine in range(machines):
            arriving = weight + scale * paths[position - 1, machine]
            weight = paths[position, machine] = cell[machine] * arriving + _LEAST_WEIGHT
            row_sum += weight
        scale = 1 / row_sum
    for machine in range(machines):
        model.tails[BACK, machine] = temperature * log(paths[positions - 1, machine]) + machine * descent

    scale = 1.0
    for position in range(positions, 0, -1):
        if position == 1:
            for machine in range(machines):
                model.tails[FRONT, machine] = temperature * log(leaving[machine]) - machine * descent
        weight = row_sum = crossing = 0.0
        for machine in range(machines - 1, -1, -1):
            onward = weight + scale * leaving[machine]
            paths[position, machine] *= onward
            crossing += paths[position, machine]
            weight = leaving[machine] = cell[machine] * onward + _LEAST_WEIGHT
            row_sum += weight
        scale, share = 1 / row_sum, 1 / (crossing + _LEAST_CROSSING)
        for machine in range(machines):
            model.usage[machine] += paths[position, machine] * share

    usage_sum = 0.0
    for machine in range(machines):
        model.usage[machine] = power(model.usage[machine] + _LEAST_USAGE, tuning.focus)
        usage_sum += model.usage[machine]
    for machine in range(machines):
        model.usage[machine] /= usage_sum


@inline
def _discount_long_jobs(beam: Beam, model: PathModel) -> None:
    """Under a sum, a job delays only those after it, so a long one costs less than its length if it waits."""
    status, tuning, prices = beam.status[0], model.tuning[0], model.prices
    columns, mean, square = status.words * WORD, 0.0, 0.0
    for column in range(columns):
        mean += model.shares[column] * prices[column] / status.left
    for column in range(columns):
        square += model.shares[column] * (prices[column] - mean) ** 2 / status.left
    knee, blur = mean + tuning.discount_from * math.sqrt(square), tuning.discount_blur**2 * square
    slope = tuning.discount * status.left / jobs_to_come(beam)
    for column in range(columns):
        excess = prices[column] - knee
        prices[column] -= slope * (excess + math.sqrt(excess * excess + blur)) / 2
