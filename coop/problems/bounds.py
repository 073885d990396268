"""Lower bounds that take no search. All rest on relaxing the shop to one machine, or to one job."""

import numpy as np

from coop.problems.ticks import Integers


def flow_makespan(level_times: Integers) -> int:
    return int(max(_earliest_completions(level_times)[-1], level_times.sum(axis=(1, 2)).max()))


def flow_cost(level_times: Integers, due: Integers, weights: Integers) -> int:
    """Bounds the sum of weight * max(0, completion - due)."""
    alone = np.maximum(level_times.sum(axis=(1, 2)) - due, 0)
    # Given the completion times, total tardiness is least when they meet the due dates in sorted order.
    queueing = np.maximum(_earliest_completions(level_times) - np.sort(due), 0)
    lightest = weights.min()
    return int(lightest * max(queueing.sum(), alone.sum()) + (weights - lightest) @ alone)


def job_makespan(job: Integers, machine: Integers, time: Integers) -> int:
    firsts = np.flatnonzero(np.diff(job, prepend=-1))
    lengths = np.add.reduceat(time, firsts)
    before = np.cumsum(time) - time
    heads = before - before[firsts][job]
    tails = lengths[job] - heads - time

    by_machine = np.argsort(machine, kind="stable")
    starts = np.flatnonzero(np.diff(machine[by_machine], prepend=-1))
    least_head, least_tail = (np.minimum.reduceat(part[by_machine], starts) for part in (heads, tails))
    return int(max(lengths.max(), (least_head + np.add.reduceat(time[by_machine], starts) + least_tail).max()))


def _earliest_completions(level_times: Integers) -> Integers:
    """For each position, a time before which no sequence completes the job in it."""
    first, last = level_times[:, 0], level_times[:, -1]
    least_head = (np.cumsum(first, axis=1) - first).min(axis=0)
    least_tail = (last.sum(axis=1, keepdims=True) - np.cumsum(last, axis=1)).min(axis=0)
    earlier_levels = level_times[:, :-1].sum(axis=(0, 1))
    shortest_first = np.cumsum(np.sort(last, axis=0), axis=0)
    return (least_head + earlier_levels + shortest_first + least_tail).max(axis=1)
