"""Lower bounds on the makespan. An operation's head is the work before it in its job, and its tail the work after."""

import heapq
from typing import NamedTuple

import numpy as np

from coop.problems.ticks import Integers

# Jackson's rule runs in plain Python, so a huge shop gets it for this many operations only.
_JACKSON_OPERATIONS = 100_000


class _Machines(NamedTuple):
    """The operations of a job shop, grouped by machine. Machines without any are left out."""

    heads: Integers
    times: Integers
    tails: Integers
    starts: Integers  # of each machine's group
    workloads: Integers  # each machine's least head + load + least tail
    longest_job: int


def flow_makespan(level_times: Integers) -> int:
    """The longest job, or the greatest least head + load + least tail of a machine."""
    first, last = level_times[:, 0], level_times[:, -1]
    least_head = (np.cumsum(first, axis=1) - first).min(axis=0)
    least_tail = (last.sum(axis=1, keepdims=True) - np.cumsum(last, axis=1)).min(axis=0)
    workloads = least_head + level_times.sum(axis=(0, 1)) + least_tail
    return int(max(workloads.max(), level_times.sum(axis=(1, 2)).max()))


def job_workload(job: Integers, machine: Integers, time: Integers) -> int:
    """The longest job, or the greatest least head + load + least tail of a machine. Never above `job_makespan`."""
    machines = _by_machine(job, machine, time)
    return max(machines.longest_job, int(machines.workloads.max()))


def job_makespan(job: Integers, machine: Integers, time: Integers) -> int:
    """The longest job, or the greatest preemptive one-machine optimum."""
    heads, times, tails, starts, workloads, longest_job = _by_machine(job, machine, time)
    bound, allowance = max(longest_job, int(workloads.max())), _JACKSON_OPERATIONS
    ends = np.append(starts[1:], len(times))
    busiest_first = np.argsort(-workloads, kind="stable")
    for start, end in zip(starts[busiest_first].tolist(), ends[busiest_first].tolist(), strict=True):
        if 1 < end - start <= allowance:
            allowance -= end - start
            operations = zip(*(part[start:end].tolist() for part in (heads, times, tails)), strict=True)
            bound = max(bound, _jackson(sorted(operations)))
    return bound


def _by_machine(job: Integers, machine: Integers, time: Integers) -> _Machines:
    firsts = np.flatnonzero(np.diff(job, prepend=-1))
    lengths = np.add.reduceat(time, firsts)
    before = np.cumsum(time) - time
    heads = before - before[firsts][job]
    tails = lengths[job] - heads - time

    order = np.argsort(machine, kind="stable")
    starts = np.flatnonzero(np.diff(machine[order], prepend=-1))
    heads, times, tails = heads[order], time[order], tails[order]
    workloads = np.minimum.reduceat(heads, starts) + np.add.reduceat(times, starts) + np.minimum.reduceat(tails, starts)
    return _Machines(heads, times, tails, starts, workloads, int(lengths.max()))


def _jackson(operations: list[tuple[int, ...]]) -> int:
    """The least makespan of sorted (head, time, tail) triples on one machine that may interrupt them.

    Jackson's rule attains it: at every moment, run the released operation with the longest tail.
    """
    released: list[list[int]] = []  # a heap of [-tail, time left]
    makespan = 0
    for index, (now, time, tail) in enumerate(operations, 1):
        heapq.heappush(released, [-tail, time])
        while released:
            running = released[0]
            end = now + running[1]
            if index < len(operations) and end > operations[index][0]:
                running[1] = end - operations[index][0]
                break
            heapq.heappop(released)
            now, makespan = end, max(makespan, end - running[0])
    return makespan
