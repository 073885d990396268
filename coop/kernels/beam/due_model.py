"""When the open jobs will end, as the due guide sees it.

The model is the schedule of the sequence that the window is cut from. Work and idle time are means over the machines.
A job that takes over a position ends when that position did, later by any extra work and idle time before it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.nodes import ROW_LANES, Beam
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import peek, poke
from coop.kernels.permutation.shops import DUE, WEIGHT

_SMOOTHING = 0.4  # the pull of a position's neighbours on its end, part of which is the chance of the job it holds


class DueTuning(NamedTuple):
    """Times are in units of the mean processing time."""

    persistence: float = 0.76  # how much of a node's extra idle time the later jobs feel
    price: float = 1.1  # likewise, of a job's extra length
    gap: float = 2.3  # a machine that frees up sooner than this after the one before is likely to idle
    gap_weight: float = 0.6
    blur: float = 0.9  # how far off an estimated end may be


class DueModel(NamedTuple):
    """Column c holds the job at position low + c. Moments count from `origin`, so that a float32 can hold them."""

    tuning: NDArray[np.void]  # one record with the fields of DueTuning, and `mean_time`
    totals: NDArray[np.void]  # one record of TOTALS
    times: NDArray[np.float32]  # [group of columns, machine, lane]
    lengths: NDArray[np.float32]  # [column]: its work
    dues: NDArray[np.float32]  # [column]
    weights: NDArray[np.float32]  # [column]
    ends: NDArray[np.float64]  # [position in the window]: less the window's work up to there
    idles: NDArray[np.float64]  # [position in the window]: the window's idle time before it
    # Scratch
    front: NDArray[np.float64]  # [machine]
    keys: NDArray[np.float32]  # [column]


TOTALS = np.dtype(
    [
        ("origin", np.float64),  # the mean front before the window
        ("work", np.float64),  # of the window
        ("late_after", np.float64),  # the weight of the late jobs after it
    ]
)


@inline
def chance_late(lateness: float, blur: float) -> float:
    return min(max(lateness * (0.5 / blur) + 0.5, 0.0), 1.0)


@kernel
def fit_due_model(beam: Beam, model: DueModel) -> None:
    status, tuning, totals = beam.status[0], model.tuning[0], model.totals[0]
    size = status.high - status.low
    for machine in range(status.machines):
        model.front[machine] = 0
    for position in range(status.low):
        _append(beam, model, beam.order[position])
    totals.origin, totals.work, model.idles[0] = _mean_front(model), 0.0, 0.0

    for column in range(size):
        job, length = beam.columns[column], 0.0
        for machine in range(status.machines):
            model.times[column // ROW_LANES, machine, column % ROW_LANES] = beam.times[job, machine]
            length += beam.times[job, machine]
        model.lengths[column] = tuning.mean_time + tuning.price * (length / status.machines - tuning.mean_time)
        model.dues[column], model.weights[column] = beam.terms[DUE, job] - totals.origin, beam.terms[WEIGHT, job]
        totals.work += model.lengths[column]
        model.ends[column] = _append(beam, model, job) - totals.origin - totals.work
        model.idles[column + 1] = _mean_front(model) - totals.origin - totals.work
    model.ends[size] = model.ends[size - 1]
    for column in range(1, size):
        model.ends[column] += _SMOOTHING * (model.ends[column - 1] - model.ends[column])
    for column in range(size - 2, -1, -1):
        model.ends[column] += _SMOOTHING * (model.ends[column + 1] - model.ends[column])

    totals.late_after = 0.0
    for position in range(status.high, len(beam.order)):
        job = beam.order[position]
        lateness = _append(beam, model, job) - beam.terms[DUE, job]
        totals.late_after += beam.terms[WEIGHT, job] * chance_late(lateness, tuning.blur * tuning.mean_time)


@inline
def _append(beam: Beam, model: DueModel, job: int) -> float:
    """Returns when the job ends."""
    end = 0.0
    for machine in range(len(model.front)):
        end = max(end, peek(model.front, machine)) + peek(beam.times, (job, machine))
        poke(model.front, machine, end)
    return end


@inline
def _mean_front(model: DueModel) -> float:
    summed = 0.0
    for machine in range(len(model.front)):
        summed += peek(model.front, machine)
    return summed / len(model.front)
