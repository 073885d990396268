"""The path guide's constants.

They were fitted by CMA-ES to the value of narrow passes: for makespan on generated shops and on VRF instances 3 to
10 of several classes, for flowtime on generated shops alone. Between the fitted numbers of machines they are
interpolated.
"""

import numpy as np

from coop.kernels.beam.path_model import Tuning
from coop.problems import FlowShop

_MAKESPAN_MACHINES = (10, 20, 60)
_FLOWTIME_MACHINES = (5, 20)

# fmt: off
_FITS = {
    #                      makespan                 flowtime         jitter
    "temperature":        ((0.20, 0.33, 0.54),      (0.11, 0.12),    0.25),
    "temperature_growth": ((-0.70, -0.42, -0.20),   (0.40, -0.05),   0),
    "softness":           ((1.50, 2.20, 1.90),      (12.0, 5.50),    0.30),
    "softness_growth":    ((-0.50, -0.20, 0.04),    (1.00, 0.18),    0),
    "descent":            ((0.95, 1.17, 1.10),      (1.41, 1.85),    0.06),
    "descent_growth":     ((-0.12, -0.09, -0.055),  (-0.13, -0.01),  0),
    "load":               ((1.45, 1.33, 1.45),      (0.60, 1.15),    0.15),
    "focus":              ((0.30, 0.23, 0.32),      (0.00, 0.02),    0.20),
    "bound_weight":       ((2.00, 0.45, 0.19),      (0.00, 0.00),    0.50),
    "bound_growth":       ((0.00, 0.31, -0.25),     (0.00, 0.00),    0),
    "gap":                ((3.40, 3.70, 2.80),      (1.85, 3.00),    0),
    "gap_weight":         ((1.00, 0.70, 1.70),      (0.12, 0.85),    0.40),
    "gap_growth":         ((0.30, 0.00, -0.05),     (-0.50, -0.60),  0),
    "price":              ((1.00, 1.00, 0.93),      (1.11, 0.81),    0.03),
    "length_bias":        ((0.17, 0.125, 0.16),     (0.03, 0.10),    0.40),
    "spread_bias":        ((0.25, 0.05, 0.07),      (0.04, 0.35),    0.40),
    "horizon":            ((0, 0, 0),               (0.16, 0.145),   0.25),
    "last_weight":        ((0, 0, 0),               (3.90, 7.40),    0.25),
    "discount":           ((0, 0, 0),               (0.53, 0.79),    0.10),
    "discount_from":      ((0, 0, 0),               (-3.50, 0.05),   0),
    "discount_blur":      ((0, 0, 0),               (0.40, 2.20),    0),
}
# fmt: on
_JITTER = np.array([_FITS[name][2] for name in Tuning._fields])


def tuning_for(problem: FlowShop) -> Tuning:
    column, machines = (0, _MAKESPAN_MACHINES) if problem.objective == "makespan" else (1, _FLOWTIME_MACHINES)
    place, fitted_at = np.log(problem.machines), np.log(machines)
    return Tuning(*(float(np.interp(place, fitted_at, _FITS[name][column])) for name in Tuning._fields))


def jittered(tuning: Tuning, generator: np.random.Generator, amount: float) -> Tuning:
    """Another guide that is about as good, for an amount up to 1, so that a pass finds something else."""
    return Tuning(*(tuning * np.exp(amount * _JITTER * generator.standard_normal(len(tuning)))))
