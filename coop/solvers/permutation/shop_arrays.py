"""Lays a permutation shop out for the kernels."""

import numpy as np

from coop.kernels import lanes
from coop.kernels.permutation import shops
from coop.problems import PermutationShop, Problem


def prepare(problem: Problem) -> shops.Shop:
    """Nothing in the result needs to outlive a call of `advance`."""
    assert isinstance(problem, PermutationShop)
    jobs, machines = problem.jobs, problem.machines
    times = np.array(problem.level_times.reshape(jobs, -1), np.int64, order="C")
    lane_type = _lane_type(problem)
    ceiling = int(np.iinfo(lane_type).max)
    terms = _terms(problem, ceiling)
    if problem.levels == 1:
        kind: type[shops.Shop] = shops.FlowMakespan if problem.objective == "makespan" else shops.FlowCost
    else:
        kind = shops.ReentrantMakespan if problem.objective == "makespan" else shops.ReentrantCost
    return kind(
        work=np.zeros(1, np.int64),
        machines=machines,
        ceiling=ceiling,
        times=times,
        lane_times=lanes.spreadable(times.astype(lane_type)),
        terms=terms,
        heads=np.zeros((jobs + 2, machines), np.int64),
        tails=np.zeros((jobs + 1, machines), np.int64),
        costs=np.zeros(jobs + 1, np.int64),
        ready=np.zeros(jobs, np.int64),
        trial=np.zeros(jobs, np.int32),
        extended=np.zeros(jobs, np.int32),
        plan=lanes.aligned((3, shops.BATCH), np.int32),
        values=lanes.aligned(shops.BATCH, np.int64),
        places=lanes.aligned(shops.BATCH, np.int32),
        front=lanes.vectors((machines,), lane_type),
        own=lanes.vectors((machines,), lane_type),
        lane_ready=lanes.vectors((jobs,), lane_type),
        lined_order=np.full(jobs, -1, np.int32),
        lined_times=lanes.aligned((times.shape[1], jobs + shops.BATCH), lane_type),
        lined_terms=lanes.aligned((2, jobs + shops.BATCH), terms.dtype),
    )


def _lane_type(problem: PermutationShop) -> type[np.integer]:
    """16 bits where a typical schedule fits, since the rare one that saturates is evaluated again in full."""
    typical = np.random.default_rng(0).permutation(problem.jobs).astype(np.int32)
    if problem.ends(typical).max() < 62_000:
        return np.uint16
    return np.int32 if problem.times.sum() < np.iinfo(np.int32).max else np.int64


def _terms(problem: PermutationShop, ceiling: int) -> np.ndarray:
    due, weights = problem.cost_terms
    horizon = int(problem.times.sum())
    due = np.minimum(due, horizon)
    costliest = (min(horizon, ceiling) - min(0, int(due.min())) + 1) * max(1, sum(weights.tolist()))
    return np.array([due, weights], np.int32 if max(costliest, horizon) < np.iinfo(np.int32).max else np.int64)
