"""Lower bounds for general shops, with every operation on its fastest machine and without setups or downtime."""

from itertools import pairwise

import numpy as np

from coop.problems.general.arrays import ShopArrays
from coop.problems.ticks import Integers

_MOST_MACHINE_SETS = 200


def general_shop(arrays: ShopArrays) -> tuple[Integers, int]:
    """Each job's earliest completion, and a bound on the makespan."""
    times = arrays.time[arrays.fastest_modes]
    is_open = np.ones(len(times), bool)
    is_open[arrays.operation[arrays.started[:, 0]]] = False
    ends, tails = _longest_paths(arrays, times)
    makespan = int(ends.max())

    lists: dict[bytes, int] = {}  # of machines. A plant has millions of modes, but few of these
    spans = pairwise(arrays.first_modes.tolist())
    set_of = np.array([lists.setdefault(arrays.machine[first:last].tobytes(), len(lists)) for first, last in spans])
    distinct = [sum(1 << machine for machine in np.frombuffer(each, np.int64).tolist()) for each in lists]
    commonest = np.argsort(-np.bincount(set_of), kind="stable")[:_MOST_MACHINE_SETS].tolist()
    for machines in [(1 << len(arrays.changeover_table)) - 1, *map(distinct.__getitem__, commonest)]:
        within = np.array([each | machines == machines for each in distinct])[set_of] & is_open
        if within.any():
            bound = _parallel(machines.bit_count(), (ends - times)[within], times[within], tails[within])
            makespan = max(makespan, bound)
    return ends[arrays.first_operations[1:] - 1], makespan


def _longest_paths(arrays: ShopArrays, durations: Integers) -> tuple[Integers, Integers]:
    """Each operation's earliest end, and the time that must follow its end."""
    predecessors, times, transport = arrays.predecessors(), durations.tolist(), arrays.transport.tolist()
    releases = np.maximum(arrays.release, arrays.now)[arrays.job].tolist()
    started = {int(arrays.operation[mode]): end for mode, _, end in arrays.started.tolist()}
    in_turn = np.argsort(np.argsort(arrays.jobs_in_turn())[arrays.job], kind="stable").tolist()
    in_turn = [operation for operation in in_turn if operation not in started]
    ends, tails = [started.get(operation, 0) for operation in range(len(times))], [0] * len(times)
    for operation in in_turn:
        arrivals = (ends[before] + transport[before] for before in predecessors[operation])
        ends[operation] = max([releases[operation], *arrivals]) + times[operation]
    for operation in reversed(in_turn):
        for before in predecessors[operation]:
            tails[before] = max(tails[before], transport[before] + times[operation] + tails[operation])
    return np.array(ends), np.array(tails)


def _parallel(machines: int, heads: Integers, times: Integers, tails: Integers) -> int:
    """Each machine in use has one operation's head before its work, and one's tail after it."""
    heads, tails, work = np.sort(heads)[:machines], np.sort(tails)[:machines], int(times.sum())
    idle = np.cumsum((heads + tails).astype(object))
    return min(-(-(work + before_and_after) // used) for used, before_and_after in enumerate(idle, 1))
