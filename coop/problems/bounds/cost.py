"""A lower bound on the flowtime, tardiness or weighted tardiness of a permutation shop.

The job in position k ends no earlier than, on any machine, the first job's head + the first k jobs' times + its own
tail. So it ends no earlier than any weighted mean of these sums, which is the same sum on one surrogate machine.
Floats only choose the machines' multipliers: the bound is computed in integers, and holds for any multipliers.
"""

from typing import NamedTuple

import numpy as np

from coop.problems.ticks import Integers

_MAX_STEPS = 12
_MIN_THRESHOLDS, _MAX_THRESHOLDS = 3, 10
# Large shops get fewer steps and thresholds, so that the ascents read about this many processing times in all.
_WORK = 1_500_000
_MULTIPLIER_SUM = 2**24


class _Jobs(NamedTuple):
    """Jobs in their last level."""

    heads: Integers  # [job, machine]: the earliest start
    times: Integers  # [job, machine]
    due: Integers


def flow_cost(level_times: Integers, due: Integers, weights: Integers) -> int:
    """Bounds the sum of weight * max(0, completion - due)."""
    heads, times = _last_level_heads(level_times), level_times[:, -1]
    horizon = int(level_times.sum())
    # No job ends before its earliest completion, so its tardiness up to then is certain. What remains is tardiness
    # against the later of the two dates. Nor does any end after the horizon, which keeps the dates small.
    earliest = heads[:, -1] + times[:, -1]
    bound = int(weights @ np.maximum(earliest - due, 0))
    jobs = _Jobs(heads, times, np.clip(due, earliest, horizon))

    # Weighted tardiness is a sum, over rising thresholds, of the plain tardiness of the jobs at least that heavy.
    passes = _WORK // times.size
    thresholds = _thresholds(weights, min(_MAX_THRESHOLDS, max(_MIN_THRESHOLDS, passes // 3)))
    for threshold, rise in zip(thresholds.tolist(), np.diff(thresholds, prepend=0).tolist(), strict=True):
        heavy = weights >= threshold
        subset = jobs if heavy.all() else _Jobs(*(part[heavy] for part in jobs))
        bound += rise * _tardiness(subset, horizon, min(_MAX_STEPS, max(1, passes // len(thresholds))))
    return bound


def _last_level_heads(level_times: Integers) -> Integers:
    first, last, earlier = level_times[:, 0], level_times[:, -1], level_times[:, :-1]
    heads: Integers = np.cumsum(last, axis=1)
    heads -= last
    if earlier.size:
        # The job and each machine on its way must first finish their earlier levels.
        machine_free = (np.cumsum(first, axis=1) - first).min(axis=0) + earlier.sum(axis=(0, 1))
        job_free = earlier.sum(axis=(1, 2))[:, None]
        heads += np.maximum(job_free, np.maximum.accumulate(machine_free - heads, axis=1))
    return heads


def _thresholds(weights: Integers, most: int) -> Integers:
    """The distinct positive weights, or evenly spaced quantiles of them if there are too many."""
    positive = np.sort(weights[weights > 0])
    distinct = np.unique(positive)
    return distinct if len(distinct) <= most else np.unique(positive[np.arange(most) * len(positive) // most])


def _tardiness(jobs: _Jobs, horizon: int, steps: int) -> int:
    """The best surrogate bound along an exponentiated gradient ascent from equal multipliers, or of one machine."""
    count, machines = jobs.times.shape
    # No sum exceeds the multipliers' sum * horizon * count, and problems keep horizon * count within 61 bits.
    scale = min(_MULTIPLIER_SUM, 2**62 // max(1, horizon * count))
    logits, bound = np.zeros(machines), 0
    for step in range(steps):
        running = np.cumsum(np.exp(logits - logits.max()))
        multipliers = np.diff(np.rint(running / running[-1] * scale).astype(np.int64), prepend=0)
        value, gradient = _surrogate(jobs, multipliers)
        bound = max(bound, value)
        spread = float(gradient.max() - gradient.min())
        if not spread:
            break
        logits += 2.5 / (1 + step) ** 0.5 * (gradient - gradient.max()) / spread
    # The ascent only nears a single machine, which is the best choice where one is a bottleneck.
    bottleneck = np.zeros(machines, np.int64)
    bottleneck[jobs.times.sum(axis=0).argmax()] = 1
    return max(bound, _surrogate(jobs, bottleneck)[0])


def _surrogate(jobs: _Jobs, multipliers: Integers) -> tuple[int, Integers]:
    """Bounds total tardiness on the machines' weighted mean. Also estimates the gradient in the multipliers."""
    total = int(multipliers.sum())
    heads, times = jobs.heads @ multipliers, jobs.times @ multipliers
    due = total * jobs.due - jobs.times @ (np.cumsum(multipliers) - multipliers)  # less the tails
    shortest_first, earliest_first = np.argsort(times, kind="stable"), np.argsort(due, kind="stable")
    heads, times = heads[shortest_first], times[shortest_first]

    # The first k jobs take at least the k shortest times. If the very first is not one of those, it replaces the k-th.
    among_shortest = np.minimum.accumulate(heads)
    among_longer = np.minimum.accumulate((heads + times)[::-1])[::-1] - times
    completions = np.cumsum(times) + np.minimum(among_shortest, among_longer)
    # Given the completion times, total tardiness is least when they meet the due dates in sorted order.
    tardiness = np.maximum(completions - due[earliest_first], 0)

    late = tardiness > 0
    delays, tail_counts = np.empty((2, len(late)), np.int64)
    delays[shortest_first], tail_counts[earliest_first] = np.cumsum(late[::-1])[::-1], late
    tails = np.einsum("j,jm", tail_counts, jobs.times)
    gradient = late.sum() * jobs.heads[shortest_first[heads.argmin()]] + np.einsum("j,jm", delays, jobs.times)
    return -(-int(tardiness.sum()) // total), gradient + (tails.sum() - np.cumsum(tails))
