"""A schedule from a ranking of the jobs, by simulating the shop event by event.

An event is a job that arrives at its next operation, or a machine that ends one. Events only decide which operation is
placed next. Its times come from the rule of placement, so the value is exact even where events' times are coarse.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.casts import int64, uint32
from coop.kernels.general.placement import Machines, append, new_machines, reset, soonest_mode
from coop.kernels.general.shop import NEVER, Numbers, PackedShop, Routes, Times, machine_of, objective, route_length
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import lowest_bit

_EVENT_BITS = 62  # in all, so that every event comes before `NEVER`
_WORD_SHIFT = 6  # from a rank to its word of `waiting`
_WORD_BITS = 1 << _WORD_SHIFT


class Rule(NamedTuple):
    """How a ranking becomes a schedule."""

    is_fifo: bool  # an operation joins a machine's queue on arrival. Otherwise a free machine takes the best in rank
    is_backwards: bool  # from the end of the schedule, which suits only shops that are the same when mirrored
    thrift: int  # as for `soonest_mode`


class Simulation(NamedTuple):
    order: Numbers  # the result
    end: Times
    machines: Machines
    events: Times  # a heap. An event is its time, then its subject: a job's rank, or the number of jobs plus a machine
    subject_bits: int
    coarseness: int  # the bits dropped from times, so that both fit
    rank: Numbers  # by job
    next_operation: Numbers  # by rank
    unmet: Numbers  # by job: how many other jobs it still waits for
    unfinished: Numbers  # by machine: how many operations
    waiting: NDArray[np.uint64]  # by machine: a bit for each rank


def new_simulation(shop: PackedShop, horizon: int) -> Simulation:
    size, jobs, machines = len(shop.job), len(shop.due), len(shop.machine_free)
    subject_bits = (jobs + machines).bit_length()
    rank, next_operation, unmet = np.zeros((3, jobs), np.uint32)
    return Simulation(
        order=np.zeros(size, np.uint32),
        end=np.zeros(size + 1, np.int64),
        machines=new_machines(shop),
        events=np.full(2 * (size + jobs + 2), NEVER),
        subject_bits=subject_bits,
        coarseness=max(0, horizon.bit_length() + subject_bits - _EVENT_BITS),
        rank=rank,
        next_operation=next_operation,
        unmet=unmet,
        unfinished=np.zeros(machines, np.uint32),
        waiting=np.zeros((machines, -(-jobs // _WORD_BITS)), np.uint64),
    )


@kernel
def simulate(shop: PackedShop, simulation: Simulation, ranking: Numbers, rule: Rule) -> int:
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
        subject = events[1] & ((1 << simulation.subject_bits) - 1)
        if subject >= jobs:  # a machine ends an operation. If that was its last, it takes the best job that waits
            machine = subject - jobs
            rank = _best_waiting(waiting[machine]) if simulation.unfinished[machine] == 1 else -1
            if rank < 0:  # otherwise the event stays, since that job may choose another machine
                simulation.unfinished[machine] -= 1
                pending = _pop(events, pending)
                continue
            _flip_waiting(shop, simulation, rank)
        else:
            rank, pending = subject, _pop(events, pending)
            if not rule.is_fifo and _must_wait(shop, simulation, rank):
                _flip_waiting(shop, simulation, rank)
                continue

        operation = simulation.next_operation[rank]
        ready = route_length(shop, behind, simulation.end, operation)
        simulation.order[placed] = soonest_mode(shop, simulation.machines, operation, ready, rule.thrift)
        mode = shop.modes[simulation.order[placed]]
        placed += 1
        end = simulation.end[operation] = append(shop, simulation.machines, mode, ready)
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
    shop: PackedShop, simulation: Simulation, behind: Routes, ahead: Routes, operation: int, pending: int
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
def _must_wait(shop: PackedShop, simulation: Simulation, rank: int) -> bool:
    """Whether all machines that can do the job's next operation are busy."""
    operation, fewest = simulation.next_operation[rank], uint32(1)
    for number in range(shop.first_mode[operation], shop.first_mode[operation + 1]):
        fewest = min(fewest, simulation.unfinished[machine_of(shop, operation, number)])
    return fewest > 0


@inline
def _flip_waiting(shop: PackedShop, simulation: Simulation, rank: int) -> None:
    """Puts a job into the queues of all machines that can do its next operation, or takes it out of them."""
    operation = simulation.next_operation[rank]
    word, bit = np.uint64(rank >> _WORD_SHIFT), np.uint64(1) << np.uint64(rank & (_WORD_BITS - 1))
    for number in range(shop.first_mode[operation], shop.first_mode[operation + 1]):
        simulation.waiting[machine_of(shop, operation, number), word] ^= bit


@inline
def _best_waiting(words: NDArray[np.uint64]) -> int:
    """The lowest rank in a machine's queue, or -1."""
    for word in range(len(words)):
        if words[word]:
            return _WORD_BITS * word + lowest_bit(words[word])
    return -1


@inline
def _push(simulation: Simulation, pending: int, time: int, subject: int) -> int:
    """The heap's root is at 1, and beyond its end lies `NEVER`. Returns its new length, as `_pop` does."""
    events, event = simulation.events, (time >> simulation.coarseness << simulation.subject_bits) | subject
    free, one = np.uint64(pending + 1), np.uint64(1)
    while free > one and events[free >> one] > event:
        events[free] = events[free >> one]
        free >>= one
    events[free] = event
    return pending + 1


@inline
def _pop(events: Times, pending: int) -> int:
    last, one = np.uint64(pending), np.uint64(1)
    event, events[last] = events[last], NEVER
    free, child = one, np.uint64(2)
    while child < last:
        child += np.uint64(events[child + one] < events[child])
        if events[child] >= event:
            break
        events[free], free, child = events[child], child, child << one
    events[free] = event if last > one else NEVER
    return pending - 1
