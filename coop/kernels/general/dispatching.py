"""A schedule from a ranking of the jobs, by simulating the shop event by event."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.casts import int64, uint32
from coop.kernels.general.shop import (
    Machines,
    Numbers,
    Routes,
    Shop,
    Times,
    earliest_end,
    machine_of,
    new_machines,
    objective,
    reset,
    route_length,
    soonest_mode,
)
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import lowest_bit

_NEVER = 2**63 - 1


class Rule(NamedTuple):
    """How a ranking becomes a schedule."""

    is_fifo: bool  # an operation joins a machine's queue on arrival. Otherwise a free machine takes the best in rank
    is_backwards: bool  # from the end of the schedule, which suits only shops that are the same when mirrored
    thrift: int  # as for `soonest_mode`


class Simulation(NamedTuple):
    order: Numbers  # the result
    end: Times
    machines: Machines
    events: Times  # a heap. An event is its time, then the rank of a job that arrives or a machine that ends work
    event_bits: int  # of the second part
    coarseness: int  # the bits dropped from times, so that both fit
    rank: Numbers  # by job
    next_operation: Numbers  # by rank
    unmet: Numbers  # by job: how many other jobs it still waits for
    unfinished: Numbers  # by machine: how many operations
    waiting: NDArray[np.uint64]  # by machine: a bit for each rank


def new_simulation(shop: Shop, horizon: int) -> Simulation:
    size, jobs, machines = len(shop.job), len(shop.due), len(shop.machine_free)
    event_bits = (jobs + machines).bit_length()
    rank, next_operation, unmet = np.zeros((3, jobs), np.uint32)
    return Simulation(
        np.zeros(size, np.uint32),
        np.zeros(size + 1, np.int64),
        new_machines(shop),
        np.full(2 * (size + jobs + 2), _NEVER),
        event_bits,
        max(0, horizon.bit_length() + event_bits - 62),
        rank,
        next_operation,
        unmet,
        np.zeros(machines, np.uint32),
        np.zeros((machines, -(-jobs // 64)), np.uint64),
    )


@kernel
def simulate(shop: Shop, simulation: Simulation, ranking: Numbers, rule: Rule) -> int:
    """Writes the order, which is reversed under a backward rule, and returns its value."""
    behind, ahead = (shop.forth, shop.back) if rule.is_backwards else (shop.back, shop.forth)
    firsts = shop.last_operation if rule.is_backwards else shop.first_operation
    jobs, none, events, waiting = len(ranking), len(simulation.order), simulation.events, simulation.waiting
    reset(shop, simulation.machines)
    pending = placed = 0
    for rank in range(jobs):
        job = ranking[rank]
        simulation.rank[job], simulation.next_operation[rank] = rank, firsts[job]
        simulation.unmet[job] = behind.first_link[firsts[job] + 1] - behind.first_link[firsts[job]]
        if not simulation.unmet[job]:
            pending = _push(simulation, pending, behind.lag[firsts[job]], rank)

    while pending:
        rank = events[1] & ((1 << simulation.event_bits) - 1)
        machine = rank - jobs
        if machine >= 0:
            rank = _best_waiting(waiting[machine]) if simulation.unfinished[machine] == 1 else -1
            if rank < 0:  # otherwise the event stays, since that job may choose another machine
                simulation.unfinished[machine] -= 1
                pending = _pop(events, pending)
                continue
            _flip_waiting(shop, simulation, rank)
        else:
            pending = _pop(events, pending)
            if not rule.is_fifo and _must_wait(shop, simulation, rank):
                _flip_waiting(shop, simulation, rank)
                continue

        operation = simulation.next_operation[rank]
        ready = route_length(shop, behind, simulation.end, operation)
        simulation.order[placed] = soonest_mode(shop, simulation.machines, operation, ready, rule.thrift)
        mode = shop.modes[simulation.order[placed]]
        placed += 1
        end = earliest_end(shop, simulation.machines, mode, ready)
        simulation.end[operation] = simulation.machines.free[mode.machine] = end
        simulation.machines.family[mode.machine] = mode.family
        if not rule.is_fifo:
            simulation.unfinished[mode.machine] += 1
            pending = _push(simulation, pending, end, jobs + mode.machine)
        if ahead.neighbour[operation] != none:
            simulation.next_operation[rank] = ahead.neighbour[operation]
            pending = _push(simulation, pending, end + ahead.lag[operation], rank)
        elif shop.has_links:
            pending = _release_followers(shop, simulation, behind, ahead, operation, pending)
    return objective(shop, simulation.end, shop.first_operation if rule.is_backwards else shop.last_operation)


@inline
def _release_followers(
    shop: Shop, simulation: Simulation, behind: Routes, ahead: Routes, operation: int, pending: int
) -> int:
    for link in range(ahead.first_link[operation], ahead.first_link[operation + 1]):
        follower = ahead.linked[link]
        job = shop.job[follower]
        simulation.unmet[job] -= 1
        if not simulation.unmet[job]:
            ready = route_length(shop, behind, simulation.end, follower)
            pending = _push(simulation, pending, ready, int64(simulation.rank[job]))
    return pending


@inline
def _must_wait(shop: Shop, simulation: Simulation, rank: int) -> bool:
    operation, fewest = simulation.next_operation[rank], uint32(1)
    for number in range(shop.first_mode[operation], shop.first_mode[operation + 1]):
        fewest = min(fewest, simulation.unfinished[machine_of(shop, operation, number)])
    return fewest > 0


@inline
def _flip_waiting(shop: Shop, simulation: Simulation, rank: int) -> None:
    """Puts a job into the queues of all machines that can do its next operation, or takes it out of them."""
    operation, word, bit = simulation.next_operation[rank], np.uint64(rank >> 6), np.uint64(1) << np.uint64(rank & 63)
    for number in range(shop.first_mode[operation], shop.first_mode[operation + 1]):
        simulation.waiting[machine_of(shop, operation, number), word] ^= bit


@inline
def _best_waiting(words: NDArray[np.uint64]) -> int:
    for word in range(len(words)):
        if words[word]:
            return 64 * word + lowest_bit(words[word])
    return -1


@inline
def _push(simulation: Simulation, pending: int, time: int, subject: int) -> int:
    """The heap's root is at 1, and beyond its end lies `_NEVER`. Returns its new length, as `_pop` does."""
    events, event = simulation.events, (time >> simulation.coarseness << simulation.event_bits) | subject
    free, one = np.uint64(pending + 1), np.uint64(1)
    while free > one and events[free >> one] > event:
        events[free] = events[free >> one]
        free >>= one
    events[free] = event
    return pending + 1


@inline
def _pop(events: Times, pending: int) -> int:
    last, one = np.uint64(pending), np.uint64(1)
    event, events[last] = events[last], _NEVER
    free, child = one, np.uint64(2)
    while child < last:
        child += np.uint64(events[child + one] < events[child])
        if events[child] >= event:
            break
        events[free], free, child = events[child], child, child << one
    events[free] = event if last > one else _NEVER
    return pending - 1
