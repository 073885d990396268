"""Sequences by rules of thumb. On a large shop, a search needs time to catch up with the best of them."""

from collections.abc import Iterator
from heapq import heappop, heappush, heapreplace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coop.problems import Order, PermutationShop
from coop.problems.flow_variants import factory_order, no_wait_delays
from coop.problems.ticks import Integers


def orders_by_rule(problem: PermutationShop) -> Iterator[Order]:
    times, (releases, setups, *_) = problem.level_times.reshape(problem.jobs, -1), problem.variant
    lengths = times.sum(axis=1)
    sequences: list[NDArray[Any]] = [np.argsort(key, kind="stable") for key in _keys(problem, times)]
    if releases is not None:
        paces = (lengths / (problem.machines * problem.factories)).tolist()
        sequences += [_as_released(sequence, releases, paces) for sequence in sequences]
        sequences.append(np.argsort(releases, kind="stable"))
    if setups is not None:
        sequences.append(nearest_neighbours(setups.sum(axis=0, dtype=float)))
    if problem.variant.no_wait:
        sequences.append(nearest_neighbours(no_wait_delays(times, problem.variant) - times.mean(axis=1)))
    for sequence in sequences:
        in_turn = [sequence[first :: problem.factories].tolist() for first in range(problem.factories)]
        yield np.array(factory_order(in_turn, problem.jobs), np.int32)
        if problem.factories > 1:
            yield np.array(
                factory_order(_to_least_loaded(sequence, lengths, problem.factories), problem.jobs), np.int32
            )


def _keys(problem: PermutationShop, times: Integers) -> Iterator[Integers | NDArray[np.float64]]:
    """As given; shortest and longest first; by Palmer's slope; by Johnson's rule on halves; by date; by weight."""
    lengths, first_half = times.sum(axis=1), times[:, : times.shape[1] // 2].sum(axis=1)
    yield from (np.zeros_like(lengths), lengths, -lengths)
    yield (times * np.arange(times.shape[1] - 1.0, -times.shape[1], -2)).sum(axis=1)
    yield np.where(2 * first_half < lengths, first_half - lengths.max(), lengths.max() + first_half - lengths)
    if problem.criterion.uses_due_dates:
        due, weights = problem.cost_terms
        yield from (due, due - lengths, lengths / (weights + 1e-9))


def _as_released(sequence: Integers, releases: Integers, paces: list[float]) -> Integers:
    """Always the first in the sequence of the jobs that have arrived, as if the line were one machine."""
    coming = sorted(zip(releases[sequence].tolist(), range(len(sequence)), strict=True), reverse=True)
    now, jobs, started = 0.0, sequence.tolist(), []
    waiting: list[int] = []
    while coming or waiting:
        now = now if waiting else max(now, coming[-1][0])
        while coming and (coming[-1][0] <= now or not waiting):
            heappush(waiting, coming.pop()[1])
        started.append(jobs[heappop(waiting)])
        now += paces[started[-1]]
    return np.array(started)


def nearest_neighbours(costs: NDArray[np.float64]) -> Order:
    """From the first job, always on to the one that costs least next."""
    tour, is_taken = [0], np.zeros(len(costs))
    while len(tour) < len(costs):
        is_taken[tour[-1]] = np.inf
        tour.append(int((costs[tour[-1]] + is_taken).argmin()))
    return np.array(tour, np.int32)


def _to_least_loaded(sequence: Integers, lengths: Integers, factories: int) -> list[list[int]]:
    loads = [(0, factory) for factory in range(factories)]
    sequences: list[list[int]] = [[] for _ in loads]
    for job, length in zip(sequence.tolist(), lengths[sequence].tolist(), strict=True):
        load, factory = loads[0]
        heapreplace(loads, (load + length, factory))
        sequences[factory].append(job)
    return sequences
