"""A job shop schedule as a disjunctive graph, kept with a topological order, heads and tails.

Operations are numbered from 0, and one more number, the sentinel, stands for "none". Its time, head and tail are 0,
so the recurrences need no branches. A head or a tail includes the operation's own time:

    length = max(length of the neighbour in the route, length of the neighbour in the queue) + time

A move changes one stretch of the order, so the heads before that stretch and the tails after it stay as they are.

The general shop's graph could hold a job shop too. This one has no modes, setups or lags, and that pays: on 20 jobs and
15 machines an iteration of `ts-pr` takes 0.6 of the time of one of `flexible-ts-pr`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import CHECKED, inline, kernel
from coop.kernels.rng import Stream, below
from coop.kernels.topological_order import Numbers as Numbers
from coop.kernels.topological_order import repair

Times = NDArray[Any]  # int32 where that is safe, else int64

_MOST_TIME_IN_INT32 = 2**29  # of all operations. A move's estimate may count a time three times

# Work, in about nanoseconds: of any move, and for each operation of a graph of each size.
_MOVE_WORK, _SMALL_WORK, _MIDDLING_WORK, _LARGE_WORK = 100, 2, 4, 12
_MIDDLING, _LARGE = 2**14, 2**17  # operations. Larger graphs fall out of the CPU's caches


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
    carried: Numbers  # working space for `repair` and `load`


def new_graph(job: NDArray[np.int64], machine: NDArray[np.int64], time: NDArray[np.int64]) -> Graph:
    """For operations listed job by job, each job's in route order."""
    size = len(job)
    ticks = np.int32 if time.sum() < _MOST_TIME_IN_INT32 else np.int64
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
        carried=np.zeros(size + 1, np.uint32),
    )


@kernel
def load(graph: Graph) -> int:
    """Makes the graph that of its `order`, and returns the makespan."""
    size, latest = len(graph.order), graph.carried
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

    repair(graph, behind.job, behind.machine, None, source, destination, step)
    makespan = _measure(graph, min(source, destination), max(source, destination))
    if CHECKED:
        _check(graph)
    return makespan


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
def _check(graph: Graph) -> None:
    """Evaluates every operation again, against what moves have kept up to date."""
    size = len(graph.order)
    for place in range(size):
        operation = graph.order[place]
        assert graph.place[operation] == place, "a place is out of date"
        for other in (graph.heads.job[operation], graph.heads.machine[operation]):
            assert other == size or graph.place[other] < place, "the order is not topological"
        for side in (graph.heads, graph.tails):
            start = max(side.length[side.job[operation]], side.length[side.machine[operation]])
            assert side.length[operation] == start + graph.time[operation], "a path is out of date"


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
    size = len(graph.order)
    return _MOVE_WORK + size * (_SMALL_WORK if size < _MIDDLING else _MIDDLING_WORK if size < _LARGE else _LARGE_WORK)
