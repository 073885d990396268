"""Lays a permutation shop out for the kernels."""

import numpy as np

from coop.kernels import lanes
from coop.kernels.permutation import shops
from coop.kernels.variants import shops as variants
from coop.problems import Feature, PermutationShop, Problem
from coop.problems.flow_variants import Variant, no_wait_delays
from coop.problems.objectives import MAKESPAN
from coop.problems.ticks import Integers

_TYPICAL_IN_16_BITS = 62_000  # leaves 5% for schedules that are longer than a random one


def prepare(problem: Problem) -> shops.SequenceShop:
    """Nothing in the result needs to outlive a call of `advance`."""
    assert isinstance(problem, PermutationShop)
    times, variant = problem.level_times.reshape(problem.jobs, -1), problem.variant
    if variant.no_wait:
        times, variant = _as_one_machine(times, variant)
    size, machines = problem.size, times.shape[1] // problem.levels
    empty_jobs = problem.factories if problem.features else 0  # one for each that parts factories, and one for no job
    times = np.pad(times, ((0, empty_jobs), (0, 0)))
    horizon = int(problem.times.sum()) + int(problem.variant.longest_wait * (1 + 1e-9))
    lane_type = _lane_type(problem, horizon)
    ceiling = int(np.iinfo(lane_type).max)
    terms = np.pad(_terms(problem, horizon, ceiling), ((0, 0), (0, empty_jobs)))
    return _kind(problem, variant)(
        work=np.zeros(1, np.int64),
        machines=machines,
        ceiling=ceiling,
        times=np.array(times, np.int64, order="C"),
        lane_times=lanes.spreadable(times.astype(lane_type, order="C")),
        terms=terms,
        heads=np.zeros((size + 2, machines), np.int64),
        tails=np.zeros((size + 1, machines), np.int64),
        costs=np.zeros(size + 1, np.int64),
        ready=np.zeros(size, np.int64),
        trial=np.zeros(size, np.int32),
        extended=np.zeros(size, np.int32),
        plan=lanes.aligned((3, shops.BATCH), np.int32),
        values=lanes.aligned(shops.BATCH, np.int64),
        places=lanes.aligned(shops.BATCH, np.int32),
        front=lanes.vectors((machines,), lane_type),
        own=lanes.vectors((machines,), lane_type),
        lane_ready=lanes.vectors((size,), lane_type),
        lined_order=np.full(size, -1, np.int32),
        lined_times=lanes.aligned((times.shape[1], size + shops.BATCH), lane_type),
        lined_terms=lanes.aligned((2, size + shops.BATCH), terms.dtype),
        variant=_variant_arrays(variant, problem.jobs, machines, lane_type) if problem.features else 0,
    )


def _kind(problem: PermutationShop, variant: Variant) -> type[shops.SequenceShop]:
    is_makespan = problem.criterion is MAKESPAN
    if problem.levels > 1:
        return shops.ReentrantMakespan if is_makespan else shops.ReentrantCost
    if not is_makespan:
        return variants.MixedCost if problem.features else shops.FlowCost
    accelerated: dict[tuple[Feature, ...], type[shops.SequenceShop]] = {
        (): shops.FlowMakespan,
        (Feature.RELEASES,): variants.SegmentShop,
        (Feature.CHANGEOVERS,): variants.SetupMakespan,
        (Feature.RELEASES, Feature.CHANGEOVERS): variants.SetupMakespan,
        (Feature.BLOCKING,): variants.BlockingMakespan,
        (Feature.RELEASES, Feature.BLOCKING): variants.BlockingMakespan,
        (Feature.FACTORIES,): variants.FactoryMakespan,
    }
    return accelerated.get(variant.features, variants.MixedMakespan)


def _as_one_machine(times: Integers, variant: Variant) -> tuple[Integers, Variant]:
    """A job that never waits ends a fixed delay after the job before it, which is as good as a setup."""
    releases = times.sum(axis=1) + (0 if variant.releases is None else variant.releases)
    delays = no_wait_delays(times, variant)[None]
    return np.zeros((len(times), 1), np.int64), Variant(releases, delays, factories=variant.factories)


def _variant_arrays(variant: Variant, jobs: int, machines: int, lane_type: type[np.integer]) -> variants.Variant:
    size, width = jobs + variant.factories, lanes.lane_count(lane_type)
    count = 0 if variant.setups is None else jobs
    setups = np.zeros((count + 1, count + 1, machines), lane_type)
    after, before = (lanes.aligned((count + 1, machines, -(-count // width) * width), lane_type) for _ in range(2))
    if variant.setups is not None:
        setups[:jobs, :jobs] = variant.setups.transpose(1, 2, 0)
        after[:, :, :jobs], before[:, :, :jobs] = setups[:, :jobs].transpose(0, 2, 1), setups[:jobs].transpose(1, 2, 0)
    return variants.Variant(
        jobs=jobs,
        has_setups=variant.setups is not None,
        blocks=variant.blocking,
        releases=np.zeros(size, np.int64) if variant.releases is None else np.pad(variant.releases, (0, size - jobs)),
        setups=setups,
        setups_after=after,
        setups_before=before,
        floors=np.zeros(size, np.int64),
        lined_jobs=lanes.aligned(size + shops.BATCH, lane_type),
        lined_releases=lanes.aligned(size + shops.BATCH, lane_type),
        lined_setups=lanes.aligned((machines, size + shops.BATCH), lane_type),
        spare=lanes.vectors((machines,), lane_type),
        other_spare=lanes.vectors((machines,), lane_type),
    )


def _lane_type(problem: PermutationShop, horizon: int) -> type[np.integer]:
    """16 bits where a typical schedule fits, since the rare one that saturates is evaluated again in full."""
    typical = np.random.default_rng(0).permutation(problem.size).astype(np.int32)
    setups = problem.variant.setups
    longest_delay = problem.times.sum(axis=1).max() + (0 if setups is None else setups.max())
    is_short = max(problem.ends(typical).max(), longest_delay) < _TYPICAL_IN_16_BITS
    # Wider lanes do not saturate, so every schedule must stay below their ceiling.
    return lanes.narrowest_type(_TYPICAL_IN_16_BITS if is_short else max(horizon + 1, 2**16))


def _terms(problem: PermutationShop, horizon: int, ceiling: int) -> np.ndarray:
    due, weights = problem.cost_terms
    due = np.minimum(due, horizon)
    costliest = (min(horizon, ceiling) - min(0, int(due.min())) + 1) * max(1, sum(weights.tolist()))
    return np.array([due, weights], np.int32 if max(costliest, horizon) < np.iinfo(np.int32).max else np.int64)
