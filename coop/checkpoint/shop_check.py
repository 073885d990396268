"""Checks a general shop's stored arrays, which reach the kernels without passing a reader or a constructor."""

import numpy as np

from coop.checkpoint.datasets import require
from coop.problems.general.building import Built
from coop.problems.ticks import MAX_TICKS, Integers


def check_shop(built: Built, machines: int) -> None:
    """Raises ValueError."""
    arrays = built.arrays
    jobs, operations, modes = len(arrays.release), len(arrays.job), len(arrays.operation)
    tables, families, _ = arrays.changeovers.shape
    ticks = MAX_TICKS + 1
    layout = {  # each array's shape, and what its numbers or its columns are below
        "job": ((operations,), jobs),
        "transport": ((operations,), ticks),
        "operation": ((modes,), operations),
        "machine": ((modes,), machines),
        "time": ((modes,), ticks),
        "setup": ((modes,), ticks),
        "release": ((jobs,), ticks),
        "family": ((jobs,), families + jobs),
        "changeovers": ((tables, families, families), ticks),
        "changeover_table": ((machines,), tables),
        "precedences": ((len(arrays.precedences), 2), jobs),
        "downtime": ((len(arrays.downtime), 3), (machines, ticks, ticks)),
        "started": ((len(arrays.started), 3), (modes, ticks, ticks)),
        "now": ((1,), ticks),
    }
    for name, (shape, limits) in layout.items():
        array = getattr(arrays, name)
        least = {"started": (0, -ticks, -ticks), "now": -ticks}.get(name, 0)  # a plan may be older than time 0
        require(array.shape == shape and np.all((array >= least) & (array < limits)), f"the shop's {name!r}")
    require(_counts_up(arrays.job, jobs) and _counts_up(arrays.operation, operations), "the shop's routes")
    arrays.jobs_in_turn()

    machine, start, end = arrays.downtime.T
    is_later = (np.diff(machine) > 0) | ((np.diff(machine) == 0) & (start[1:] >= end[:-1]))
    require(is_later.all() and (start <= end).all(), "the shop's 'downtime'")
    has_started = np.bincount(arrays.operation[arrays.started[:, 0]], minlength=operations)
    skips = (np.diff(has_started) > 0) & (np.diff(arrays.job) == 0)
    require(has_started.max() <= 1 and not skips.any(), "the shop's 'started'")

    weights = built.weights.counts if built.weights else None
    for by_job in built.due_dates, weights, built.entered_due_dates:
        require(by_job is None or np.asarray(by_job).shape == (jobs,), "the number of due dates or weights")
    require(weights is None or weights >= 0, "the shop's 'weights'")
    setups = built.started_setups
    require(setups is None or setups.shape == (len(arrays.started), 2), "the shop's 'started_setups'")
    require(built.last_window is None or built.last_window[0].is_finite(), "the shop's 'last_window'")


def _counts_up(numbers: Integers, count: int) -> bool:
    """Whether they are in order, and leave out none of those below `count`."""
    return bool((np.diff(numbers) >= 0).all()) and len(np.unique(numbers)) == count > 0
