"""The path guide's constants.

They were fitted by CMA-ES to the value of narrow passes, on generated shops and on VRF instances 3 to 10 of several
classes. Between the fitted numbers of machines they are interpolated. `jitter` is the spread of each one's logarithm.
"""

import numpy as np

from coop.kernels.beam.path_model import Tuning
from coop.problems import FlowShop

_MAKESPAN, _FLOWTIME, _LONG_FLOWTIME, _SPREAD = range(4)
_MACHINES = {_MAKESPAN: (10, 20, 60), _FLOWTIME: (6, 20)}

# fmt: off
_FITS = {
    #                      makespan                flowtime        500 x 20  jitter
    "temperature":        (( 0.20,  0.31,  0.54),  ( 0.14,  0.13),   0.06,   0.25),
    "temperature_growth": ((-0.70, -0.31, -0.20),  (-0.22, -0.55),  -0.50,   0.00),
    "softness":           (( 1.50,  1.80,  1.90),  (13.00,  9.00),   5.78,   0.30),
    "softness_growth":    ((-0.50, -0.02,  0.04),  ( 0.99, -0.10),   0.41,   0.00),
    "descent":            (( 0.95,  1.18,  1.10),  ( 1.32,  1.77),   2.03,   0.06),
    "descent_growth":     ((-0.12, -0.10, -0.06),  (-0.15, -0.04),  -0.07,   0.00),
    "load":               (( 1.45,  1.60,  1.45),  ( 0.25,  0.90),   1.30,   0.15),
    "focus":              (( 0.30,  0.41,  0.32),  ( 0.00,  0.00),   0.00,   0.20),
    "bound_weight":       (( 2.00,  0.66,  0.19),  ( 0.00,  0.00),   0.00,   0.50),
    "bound_growth":       (( 0.00,  0.36, -0.25),  ( 0.00,  0.00),   0.00,   0.00),
    "gap":                (( 3.40,  2.70,  2.80),  ( 2.00,  3.20),   4.18,   0.00),
    "gap_weight":         (( 1.00,  0.78,  1.70),  ( 0.16,  0.50),   0.95,   0.40),
    "gap_growth":         (( 0.30,  0.01, -0.05),  (-0.54, -0.53),  -0.81,   0.00),
    "price":              (( 1.00,  1.02,  0.93),  ( 0.97,  1.00),   0.90,   0.03),
    "length_bias":        (( 0.17,  0.20,  0.16),  ( 0.22,  0.02),   0.08,   0.40),
    "spread_bias":        (( 0.25,  0.25,  0.07),  ( 0.04,  0.27),   0.11,   0.40),
    "horizon":            (( 0.00,  0.00,  0.00),  ( 0.23,  0.17),   0.07,   0.25),
    "last_weight":        (( 0.00,  0.00,  0.00),  ( 3.00,  3.20),  11.10,   0.25),
    "discount":           (( 0.00,  0.00,  0.00),  ( 0.90,  1.10),   0.64,   0.10),
    "discount_from":      (( 0.00,  0.00,  0.00),  (-0.24,  0.77),  -0.25,   0.00),
    "discount_blur":      (( 0.00,  0.00,  0.00),  ( 4.30,  0.70),   0.84,   0.00),
}
# fmt: on
_JITTER = np.array([_FITS[name][_SPREAD] for name in Tuning._fields])


def tuning_for(problem: FlowShop) -> Tuning:
    column = _MAKESPAN if problem.objective == "makespan" else _FLOWTIME
    place, fitted_at = np.log(problem.machines), np.log(_MACHINES[column])
    values = np.array([np.interp(place, fitted_at, _FITS[name][column]) for name in Tuning._fields])
    if column == _FLOWTIME:
        nearness = np.interp(problem.jobs, (100, 300), (0, 1)) * np.interp(problem.machines, (10, 20, 40), (0, 1, 0))
        values += nearness * ([_FITS[name][_LONG_FLOWTIME] for name in Tuning._fields] - values)
    return Tuning(*values.tolist())


def jittered(tuning: Tuning, generator: np.random.Generator, amount: float) -> Tuning:
    """Another guide that is about as good, for an amount up to 1, so that a pass finds something else."""
    return Tuning(*(tuning * np.exp(amount * _JITTER * generator.standard_normal(len(tuning)))))
