"""The two usual forms of the shortest-processing-time rule for job shops. Ties go to the first job."""

from heapq import heapify, heappop, heappush

import numpy as np

from coop.problems import Order, Problem


def shortest_waiting_first(problem: Problem) -> Order:
    """A non-delay schedule: whenever a machine is free and jobs wait for it, it takes the shortest."""
    jobs, machines, times = (column.tolist() for column in problem.operations)
    queues: list[list[tuple[int, int]]] = [[] for _ in range(problem.machines)]
    for operation, job in enumerate(jobs):
        if operation == 0 or jobs[operation - 1] != job:
            queues[machines[operation]].append((times[operation], operation))
    for queue in queues:
        heapify(queue)
    order: list[int] = []
    running: list[tuple[int, int]] = []  # (end, operation)
    now, busy, changed = 0, [False] * problem.machines, list(range(problem.machines))
    while len(order) < problem.size:
        for machine in changed:
            if queues[machine] and not busy[machine]:
                time, operation = heappop(queues[machine])
                heappush(running, (now + time, operation))
                order.append(operation)
                busy[machine] = True
        now, changed = running[0][0], []
        while running and running[0][0] == now:
            ended = heappop(running)[1]
            busy[machines[ended]] = False
            changed.append(machines[ended])
            if ended + 1 < problem.size and jobs[ended + 1] == jobs[ended]:
                heappush(queues[machines[ended + 1]], (times[ended + 1], ended + 1))
                changed.append(machines[ended + 1])
    return np.array(order, np.int32)


def shortest_first(problem: Problem) -> Order:
    """Of the jobs' next operations, always the shortest, however late it can begin."""
    job, _, time = problem.operations
    # An operation's turn comes with that of the longest one so far in its route.
    rank = np.unique(time, return_inverse=True)[1]
    longest_so_far = np.maximum.accumulate(job * problem.size + rank) - job * problem.size
    return np.argsort(longest_so_far, kind="stable").astype(np.int32)
