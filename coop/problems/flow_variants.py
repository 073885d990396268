"""Flow shops with setups, releases, no buffers, no waiting or several factories: their schedules and lower bounds."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from coop.errors import InputError
from coop.problems.features import Feature, present
from coop.problems.problem import Order, Timetable
from coop.problems.ticks import Integers

_MOST_NO_WAIT_JOBS = 5000  # the searches hold a table of all pairs


class Variant(NamedTuple):
    """How a flow shop differs from the plain one. Times are in ticks."""

    releases: Integers | None = None
    setups: Integers | None = None  # [machine, job before, job after], with a zero diagonal
    blocking: bool = False
    no_wait: bool = False
    factories: int = 1

    @property
    def features(self) -> tuple[Feature, ...]:
        has = {
            Feature.RELEASES: self.releases is not None,
            Feature.CHANGEOVERS: self.setups is not None,
            Feature.BLOCKING: self.blocking,
            Feature.NO_WAIT: self.no_wait,
            Feature.FACTORIES: self.factories > 1,
        }
        return present(has)

    @property
    def longest_wait(self) -> float:
        """The most that releases and setups can add to a schedule."""
        releases = 0 if self.releases is None else self.releases.max()
        return float(releases) + (0 if self.setups is None else self.setups.max(axis=(0, 1)).sum(dtype=float))


def check_variant(variant: Variant, jobs: int) -> None:
    if variant.blocking and variant.no_wait:
        raise InputError("blocking and no-wait cannot be combined: a job that never waits never blocks a machine")
    if variant.no_wait and jobs > _MOST_NO_WAIT_JOBS:
        raise InputError(f"a no-wait shop may have at most {_MOST_NO_WAIT_JOBS:,} jobs")
    if not isinstance(variant.factories, int | np.integer) or not 1 <= variant.factories <= jobs:
        raise InputError(f"factories must be a whole number from 1 to the number of jobs, not {variant.factories!r}")
    for times, what in (variant.releases, "release dates"), (variant.setups, "setups"):
        if times is not None and times.min() < 0:
            raise InputError(f"{what} must not be negative")


def factory_sequences(order: Order, jobs: int) -> list[Order]:
    """In an order, the numbers from `jobs` up part one factory's jobs from the next one's."""
    return [part[part < jobs] for part in np.split(order, np.flatnonzero(order >= jobs))]


def factory_order(sequences: Iterable[Iterable[int]], jobs: int) -> list[int]:
    """The inverse of `factory_sequences`."""
    return [item for factory, sequence in enumerate(sequences) for item in (*sequence, jobs + factory)][:-1]


def timetable(times: Integers, variant: Variant, order: Order) -> Timetable:
    jobs, machines = times.shape
    starts, setups, factories = np.zeros_like(times), np.zeros_like(times), np.zeros_like(times)
    offsets = np.cumsum(times, axis=1) - times  # of the starts from the first, in a job that never waits
    for factory, sequence in enumerate(factory_sequences(order, jobs)):
        factories[sequence] = factory
        if variant.setups is not None:
            setups[sequence[1:]] = variant.setups[:, sequence[:-1], sequence[1:]].T
        free = np.zeros(machines, np.int64)
        for job in sequence.tolist():
            delays = np.maximum.accumulate(free + setups[job] - offsets[job])
            delays = np.maximum(delays, 0 if variant.releases is None else variant.releases[job])
            starts[job] = offsets[job] + (delays[-1] if variant.no_wait else delays)
            free = starts[job] + times[job]
            if variant.blocking:
                free[:-1] = starts[job, 1:]
    job, machine = np.indices(times.shape)
    columns = job, machine + machines * factories, starts, starts + times, starts - setups, setups
    return Timetable(*(column.ravel() for column in columns))


def no_wait_delays(times: Integers, variant: Variant) -> Integers:
    """[job before, job after]: the least time from the end of the one to the end of the other, if neither waits."""
    rests = times.sum(axis=1, keepdims=True) - np.cumsum(times, axis=1)  # after each operation
    delays = np.zeros((len(times), len(times)), np.int64)
    for machine, (time, rest) in enumerate(zip(times.T, rests.T, strict=True)):
        setups = 0 if variant.setups is None else variant.setups[machine]
        np.maximum(delays, time + rest - rest[:, None] + setups, out=delays)
    return delays


def earliest_ends(times: Integers, variant: Variant) -> Integers:
    """Of the jobs, each by itself."""
    return times.sum(axis=1) + (0 if variant.releases is None else variant.releases)


def makespan_bound(times: Integers, variant: Variant) -> int:
    """The longest job, or a machine's least heads, load, setups and tails, shared evenly among the factories.

    It holds if every factory has a job. Sending a factory's last job to an empty one never makes a schedule worse.
    """
    factories, ends = variant.factories, np.cumsum(times, axis=1)
    heads = ends - times + (0 if variant.releases is None else variant.releases[:, None])
    tails = ends[:, -1:] - ends
    loads = times.sum(axis=0) + sum(np.sort(part, axis=0)[:factories].sum(axis=0) for part in (heads, tails))
    if variant.setups is not None and len(times) > 1:
        least = np.partition(variant.setups, 1, axis=1)[:, 1]  # before each job, past the diagonal's zero
        loads += np.sort(least, axis=1)[:, :-factories].sum(axis=1)
    return int(max(-(-loads.max() // factories), earliest_ends(times, variant).max()))
