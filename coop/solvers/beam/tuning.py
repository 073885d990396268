"""The guides' constants for a shop.

`tuning.csv` holds the path guide's, by kind of shop and size. `scripts/fit_guide.py` fits a row, or adds one.
They were fitted on times uniform from 1 to 99, and scale with the mean time. They affect only the ranking: bounds and
values are exact on any data.
"""

import csv
import math
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.due_model import DueTuning
from coop.kernels.beam.idle_guide import IdleTuning
from coop.kernels.beam.path_model import PathTuning
from coop.kernels.portable_math import exp, exponentiate, log
from coop.problems import FlowShop

FITS_FILE = Path(__file__).with_suffix(".csv")
_SAMPLED_JOBS = 200

# The spread of a constant's logarithm at a jitter of 1. The others stay as they are.
_JITTER = {
    "filling": 0.4,
    "tilt": 0.2,
    "tilt_jobs": 0.3,
    "back_jobs": 0.4,
    "imbalance": 0.5,
    "temperature": 0.25,
    "softness": 0.3,
    "descent": 0.06,
    "load": 0.15,
    "focus": 0.2,
    "bound_weight": 0.5,
    "gap_weight": 0.4,
    "price": 0.03,
    "length_bias": 0.4,
    "spread_bias": 0.4,
    "horizon": 0.25,
    "last_weight": 0.25,
    "discount": 0.1,
    "persistence": 0.25,
    "blur": 0.7,
}

# fmt: off
# The steps by which a fit moves the constants: in the logarithm for those in _POSITIVE.
_COMMON_STEPS = {
    "temperature": 0.15, "temperature_growth": 0.12, "softness": 0.2, "softness_growth": 0.2, "descent": 0.05,
    "descent_growth": 0.04, "load": 0.15, "gap": 0.15, "gap_weight": 0.3, "gap_growth": 0.2, "price": 0.04,
    "length_bias": 0.06, "spread_bias": 0.1,
}
_MAKESPAN_STEPS = _COMMON_STEPS | {"focus": 0.15, "bound_weight": 0.4, "bound_growth": 0.25}
STEPS = {
    "makespan": _MAKESPAN_STEPS,
    "setups": _MAKESPAN_STEPS,
    "flowtime": _COMMON_STEPS | {
        "horizon": 0.25, "last_weight": 0.3, "discount": 0.1, "discount_from": 0.25, "discount_blur": 0.3,
    },
}
_POSITIVE = {
    "temperature", "softness", "descent", "focus", "gap", "gap_weight", "bound_weight", "horizon", "last_weight",
    "discount_blur",
}
# fmt: on

AnyTuning = TypeVar("AnyTuning", PathTuning, DueTuning, IdleTuning)


def tuning_for(problem: FlowShop) -> PathTuning:
    """The fits for setups are for those that vary as much as the times. Less varied ones get a blend."""
    plain, setups = _for_size(problem.objective, problem), problem.variant.setups
    if setups is None:
        return plain
    share = min(1.0, math.sqrt(setups[:, :_SAMPLED_JOBS, :_SAMPLED_JOBS].std() / (problem.times.std() or 1)))
    pairs = zip(plain, _for_size("setups", problem), strict=True)
    return PathTuning(*(without + share * (with_setups - without) for without, with_setups in pairs))


def _for_size(kind: str, problem: FlowShop) -> PathTuning:
    """Interpolates between the fits, first at equal jobs per machine, which decide how much the bound tells."""
    fits, ratio = _fits()[kind], problem.jobs / problem.machines
    by_machines = {machines: _interpolated(by_jobs, ratio * machines) for machines, by_jobs in fits.items()}
    return _interpolated(by_machines, problem.machines)


def jittered(tuning: AnyTuning, generator: np.random.Generator, amount: float) -> AnyTuning:
    """Another guide that is about as good, for an amount up to 1, so that a pass finds something else."""
    factors = amount * _spreads(tuning._fields) * generator.standard_normal(len(tuning))
    exponentiate(factors)
    return type(tuning)(*(factors * tuning).tolist())


def moved(start: PathTuning, steps: dict[str, float], point: NDArray[np.float64]) -> PathTuning:
    """Each of the constants in `steps` is moved by as many steps as the point says."""
    change = {name: step * float(along) for (name, step), along in zip(steps.items(), point, strict=True)}
    old = start._asdict()
    new = {name: old[name] * exp(by) if name in _POSITIVE else old[name] + by for name, by in change.items()}
    return start._replace(**new)


@cache
def _spreads(names: tuple[str, ...]) -> NDArray[np.float64]:
    return np.array([_JITTER.get(name, 0) for name in names], np.float64)


@cache
def _fits() -> dict[str, dict[int, dict[int, PathTuning]]]:
    """By kind, machines and jobs."""
    fits: dict[str, dict[int, dict[int, PathTuning]]] = {}
    for row in csv.DictReader(FITS_FILE.read_text().splitlines()):
        by_jobs = fits.setdefault(row["kind"], {}).setdefault(int(row["machines"]), {})
        by_jobs[int(row["jobs"])] = PathTuning(*(float(row[name]) for name in PathTuning._fields))
    return fits


def _interpolated(by_size: dict[int, PathTuning], size: float) -> PathTuning:
    sizes, tunings = zip(*sorted(by_size.items()), strict=True)
    log_sizes = [log(fitted) for fitted in sizes]
    return PathTuning(*(float(np.interp(log(size), log_sizes, values)) for values in zip(*tunings, strict=True)))
