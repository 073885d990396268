"""Fits the path guide's constants to one shop while it is being solved, by an evolution strategy on narrow passes.

Each trial is a pass with other constants, and counts as an iteration. The best few trials of a generation give the
centre of the next.
"""

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.path_model import PathTuning
from coop.problems import FlowShop
from coop.problems.objectives import SUMS
from coop.solvers.beam.stored_pass import require, within
from coop.solvers.beam.tuning import STEPS, moved
from coop.solvers.solver import NO_VALUE, State

_LEAST_JOBS = 50  # with fewer, a pass is soon so wide that the guide matters little
_UNIFORM_SPREAD = 0.57  # the coefficient of variation of times from 1 to 99
_TOLERANCE = 1.35  # the factor by which a spread may differ from that of such times
_TRIALS, _PARENTS = 12, 4  # in a generation
_SIGMA, _FARTHEST = 2.0, 16.0  # in steps
_SMOOTHING = 0.25  # the weight of the latest centre in the result, since a trial's value is noisy


def needs_fit(problem: FlowShop) -> bool:
    """Whether the times are unlike those that the stored constants were fitted to."""
    if problem.criterion in SUMS or problem.jobs < _LEAST_JOBS or not problem.times.any():
        return False
    relative = problem.times / problem.times.mean() / _UNIFORM_SPREAD
    within_machines = float(np.sqrt(relative.var(axis=0).mean()))
    between_jobs = float(relative.mean(axis=1).std() * np.sqrt(problem.machines))
    return max(within_machines, between_jobs) > _TOLERANCE or within_machines < 1 / _TOLERANCE


class GuideFit:
    """A point says by how many steps each constant is moved from its stored value."""

    def __init__(self, stored: PathTuning) -> None:
        self._stored, self._steps = stored, STEPS["makespan"]
        self._centres = np.zeros((2, len(self._steps)))  # the latest, and their running mean
        self._points = np.zeros((_TRIALS, len(self._steps)))
        self._values = np.zeros(_TRIALS, np.int64)
        self._counts = np.zeros(3, np.int64)  # trials begun, trials ended, and their work

    @property
    def tuning(self) -> PathTuning:
        return moved(self._stored, self._steps, self._centres[1])

    @property
    def is_on_trial(self) -> bool:
        return bool(self._counts[0] > self._counts[1])

    @property
    def work(self) -> int:
        return int(self._counts[2])

    def begin_trial(self, generator: np.random.Generator) -> PathTuning:
        """Trials come in pairs on opposite sides of the centre, so that they do not move it by chance."""
        place, centre = self._counts[1] % _TRIALS, self._centres[0]
        step = centre - self._points[place - 1] if place % 2 else _SIGMA * generator.standard_normal(len(centre))
        self._points[place] = np.clip(centre + step, -_FARTHEST, _FARTHEST)
        self._counts[0] = self._counts[1] + 1
        return moved(self._stored, self._steps, self._points[place])

    def end_trial(self, value: int | None, work: int) -> None:
        self._values[self._counts[1] % _TRIALS] = NO_VALUE if value is None else value
        self._counts[1:] += 1, work
        if self._counts[1] % _TRIALS == 0:
            self._centres[0] = self._points[np.argsort(self._values, kind="stable")[:_PARENTS]].mean(axis=0)
            self._centres[1] += _SMOOTHING * (self._centres[0] - self._centres[1])

    def cancel_trial(self) -> None:
        self._counts[0] = self._counts[1]

    def state(self) -> State:
        return {name: array.copy() for name, array in self._arrays().items()}

    def restore(self, state: State) -> None:
        """A state from before the fit existed, or with other constants, leaves it at its start."""
        arrays = self._arrays()
        if all(name in state and state[name].shape == array.shape for name, array in arrays.items()):
            require([within(np.abs(state[name]), 0, _FARTHEST + 1) for name in ("fit_centres", "fit_points")], "fit")
            for name, array in arrays.items():
                array[...] = state[name]

    def _arrays(self) -> dict[str, NDArray]:
        return {f"fit_{name}": getattr(self, f"_{name}") for name in ("centres", "points", "values", "counts")}
