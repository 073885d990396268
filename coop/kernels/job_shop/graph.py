"""A job shop schedule as a disjunctive graph, kept with a topological order, heads and tails.

Operations are numbered from 0, and one more number, the sentinel, stands for "none". Its time, head and tail are 0,
so the recurrences need no branches. Numbers are unsigned, which spares numba's test for a negative index.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import inline, kernel
from coop.kernels.rng import Stream, below

Numbers = NDArray[np.uint32]
Times = NDArray[Any]  # int32 where that is safe, else int64

_CARRIED = np.uint32(2**32 - 1)  # the place of an operation that has been lifted out of the order


class Side(NamedTuple):
    """The graph as seen from each operation, towards the start or towards the end.

    A schedule read backwards is a schedule of the mirrored shop, so code written for one side serves both.
    """

    job: Numbers  # the neighbour in the route
    transfer: Numbers  # the same, unless it uses the same machine, whose queue then implies the arc
    machine: Numbers  # the neighbour in the machine's queue
    length: Times  # of the longest path that way, the operation's own time included


class Graph(NamedTuple):
    """`order` is the schedule; `load` derives all else that changes from it."""

    time: Times
    machine: Numbers  # numbered afresh without gaps, so there are no more than operations
    job_ends: Numbers  # each job's last operation
    order: Numbers
    place: Numbers  # of each operation in the order
    heads: Side
    tails: Side
    spare: Numbers  # working space for `load` and `move`


def new_graph(job: NDArray[np.int64], machine: NDArray[np.int64], time: NDArray[np.int64]) -> Graph:
    """For operations listed job by job, each job's in route order."""
    size = len(job)
    ticks = np.int32 if time.sum() < 2**29 else np.int64  # a move's estimate may count a time three times
    starts_job = np.diff(job, prepend=-1, append=-1) != 0
    numbers = np.arange(size)

    def side(neighbours: NDArray[np.int64]) -> Side:
        transfers = np.where(np.append(machine, -1)[neighbours] == machine, size, neighbours)
        route, transfer = (np.append(links, size).astype(np.uint32) for links in (neighbours, transfers))
        return Side(route, transfer, np.zeros(size + 1, np.uint32), np.zeros(size + 1, ticks))

    return Graph(
        time=np.append(time, 0).astype(ticks),
        machine=np.unique(machine, return_inverse=True)[1].astype(np.uint32),
        job_ends=np.flatnonzero(starts_job[1:]).astype(np.uint32),
        order=numbers.astype(np.uint32),
        place=np.zeros(size + 1, np.uint32),
        heads=side(np.where(starts_job[:-1], size, numbers - 1)),
        tails=side(np.where(starts_job[1:], size, numbers + 1)),
        spare=np.zeros(size + 1, np.uint32),
    )


@kernel
def load(graph: Graph) -> int:
    """Makes the graph that of its `order`, and returns the makespan."""
    size, latest = len(graph.order), graph.spare
    for machine in range(size):
        latest[machine] = size
    for place in range(size):
        operation = graph.order[place]
        previous = latest[graph.machine[operation]]
        latest[graph.machine[operation]] = operation
        graph.place[operation] = place
        graph.heads.machine[operation] = previous
        graph.tails.machine[previous] = operation
        graph.tails.machine[operation] = size
    return _measure(graph, 0, size - 1)


@inline
def can_pass(time: Times, ahead: Side, operation: int, target: int) -> bool:
    """Whether `operation` can surely be moved along its queue to just beyond `target`, which lies `ahead` of it.

    The move reverses only arcs from `operation` to those it passes, so a cycle would have to leave it by its route,
    through `follower`, and reach one of them, and from there `target`. Then either `follower` is `target`, or the
    longest path beyond `follower` is at least `target`'s. This holds with zero times and repeated machines too.
    """
    follower = ahead.job[operation]
    return (follower != target) & (ahead.length[follower] - time[follower] < ahead.length[target])


@kernel
def move(graph: Graph, operation: int, target: int) -> int:
    """Puts `operation` just beyond `target` in their queue, which must make no cycle. Returns the makespan."""
    source, destination = int(np.int64(graph.place[operation])), int(np.int64(graph.place[target]))
    behind, ahead, step = (graph.heads, graph.tails, 1) if source < destination else (graph.tails, graph.heads, -1)

    left, right, beyond = behind.machine[operation], ahead.machine[operation], ahead.machine[target]
    ahead.machine[left], behind.machine[right] = right, left
    ahead.machine[target], behind.machine[operation] = operation, target
    ahead.machine[operation], behind.machine[beyond] = beyond, operation

    # Only the order between the two changes: `operation` carries along all that now depends on it.
    order, place, carried = graph.order, graph.place, graph.spare
    carried[0], place[operation] = operation, _CARRIED
    count, free = 1, source
    for distance in range(1, abs(destination - source) + 1):
        other = order[np.uint32(source + step * distance)]
        depends = int(max(place[behind.job[other]], place[behind.machine[other]]) == _CARRIED)
        order[np.uint32(free)] = carried[np.uint32(count)] = other  # both, so as not to branch: one is overwritten
        place[other] = free | -depends
        count += depends
        free += step & (depends - 1)
    for index in range(count):
        order[np.uint32(free)], place[carried[index]] = carried[index], free
        free += step
    return _measure(graph, min(source, destination), max(source, destination))


@inline
def _measure(graph: Graph, first: int, last: int) -> int:
    """Renews the heads from place `first` on and the tails from `last` back, and returns the makespan."""
    order, time, heads, tails = graph.order, graph.time, graph.heads, graph.tails
    for place in range(first, len(order)):
        _extend(time, heads, order[np.uint64(place)])
    for passed in range(last + 1):
        _extend(time, tails, order[np.uint64(last - passed)])
    makespan = 0
    for job in range(len(graph.job_ends)):
        makespan = max(makespan, heads.length[graph.job_ends[job]])
    return makespan


@inline
def _extend(time: Times, side: Side, operation: int) -> None:
    length = side.length
    length[operation] = max(length[side.job[operation]], length[side.machine[operation]]) + time[operation]


@inline
def critical_blocks(graph: Graph, makespan: int, stream: Stream, blocks: Numbers) -> int:
    """Writes the first and last operation of each block of one critical path, latest first, and returns their count.

    Where critical paths part, chance decides.
    """
    time, heads, jobs = graph.time, graph.heads, len(graph.job_ends)
    job = below(stream, jobs)
    while heads.length[graph.job_ends[np.uint32(job)]] != makespan:
        job = job + 1 if job + 1 < jobs else 0
    operation = last = graph.job_ends[np.uint32(job)]
    start, count = makespan, 0
    while True:
        start -= time[operation]
        in_queue, in_route = heads.machine[operation], heads.job[operation]
        queued = start > 0 and heads.length[in_queue] == start
        if queued and (heads.length[in_route] != start or in_route == in_queue or below(stream, 2)):
            operation = in_queue
            continue
        blocks[np.uint32(count), 0], blocks[np.uint32(count), 1] = operation, last
        count += 1
        if start == 0:
            return count
        operation = last = in_route


@inline
def move_work(graph: Graph) -> int:
    """About how many nanoseconds a move takes. Large graphs fall out of the CPU's caches."""
    size = len(graph.order)
    return 100 + size * (2 if size < 2**14 else 4 if size < 2**17 else 12)


@inline
def copy_order(source: Numbers, copy: Numbers) -> None:
    for place in range(len(source)):
        copy[place] = source[place]
