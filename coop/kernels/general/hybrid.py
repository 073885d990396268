"""Iterated greedy for the makespan of a hybrid flow shop, with an insertion position in each lane.

Jobs are scheduled one after another. At each stage a job takes the machine that became free last before its arrival, or
else the first to become free. A stage's machines are alike, so only the sorted times at which they become free matter.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels import lanes
from coop.kernels.casts import int64
from coop.kernels.general.shop import Numbers, copy
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import Vector, load, maximum, minimum, peek, splat, store, where
from coop.kernels.portable_math import log
from coop.kernels.rng import Stream, below, uniform


class Line(NamedTuple):
    times: NDArray[Any]  # [job, stage], in the lanes' type
    first_machine: Numbers  # by stage, and one past the last
    prefix: NDArray[Any]  # a vector for each machine, as is the next
    free: NDArray[Any]
    scores: NDArray[np.int64]  # by lane


class GreedyRun(NamedTuple):
    status: NDArray[np.void]  # with iterations, placed, removals, score, best_makespan and temperature
    stream: Stream
    current: Numbers
    trial: Numbers  # its first `placed` jobs are a sequence, and the rest wait to be inserted
    best: Numbers


def new_line(times: NDArray[np.int64], counts: NDArray[np.int64], horizon: int) -> Line:
    dtype = lanes.narrowest_type(horizon)
    prefix, free = (lanes.vectors((int(counts.sum()),), dtype) for _ in range(2))
    first_machine = np.append(0, np.cumsum(counts)).astype(np.uint32)
    scores = np.zeros(lanes.lane_count(dtype), np.int64)
    return Line(np.ascontiguousarray(times, dtype), first_machine, prefix, free, scores)


@kernel
def advance(line: Line, run: GreedyRun, work: int, until_iteration: int) -> int:
    """An iteration takes a few jobs out and inserts each at its best place. Returns the work left."""
    status, trial, jobs = run.status[0], run.trial, len(run.trial)
    while work > 0 and status.iterations < until_iteration:
        job = trial[status.placed]
        place, score, makespan = _best_insertion(line, trial, status.placed, job)
        work -= 100 + (status.placed + 16) * (status.placed // len(line.scores) + 3) * len(line.free) * 2 // 3
        for later in range(status.placed, place, -1):
            trial[later] = trial[later - 1]
        trial[place] = job
        status.placed += 1
        if status.placed < jobs:
            continue

        status.iterations += 1
        if score - status.score <= -status.temperature * log(1 - uniform(run.stream)):
            status.score = score
            copy(trial, run.current)
        if makespan < status.best_makespan:
            status.best_makespan = makespan
            copy(trial, run.best)
        copy(run.current, trial)
        for _ in range(min(jobs, 1 + below(run.stream, status.removals))):
            taken = below(run.stream, status.placed)
            job = trial[taken]
            status.placed -= 1
            for later in range(taken, status.placed):
                trial[later] = trial[later + 1]
            trial[status.placed] = job
    return work


@inline
def _best_insertion(line: Line, sequence: Numbers, length: int, job: int) -> tuple[int, int, int]:
    """The place with the least score, that score, and the makespan.

    The score adds up, over the machines, the makespan and the time at which the machine becomes free.
    """
    free, scores, machines = line.free, line.scores, len(line.free)
    zero = splat(free, 0)
    for machine in range(machines):
        store(line.prefix, machine, zero)
    best_place, best_score, best_makespan = 0, np.iinfo(np.int64).max, 0
    for first in range(0, length + 1, len(scores)):
        for machine in range(machines):
            store(free, machine, load(line.prefix, machine))
        last = min(first + len(scores), length + 1)
        for step in range(first, last):
            earlier, later = sequence[max(step - 1, 0)], sequence[min(step, length)]
            _append_mixed(line, step - first, earlier, job, later)
        for step in range(last, length + 1):
            _append(line, free, sequence[step - 1])
        for step in range(first, last if last <= length else first):
            _append(line, line.prefix, sequence[step])

        for lane in range(len(scores)):
            scores[lane] = machines * int64(free[machines - 1, lane])
        for machine in range(machines):
            for lane in range(len(scores)):
                scores[lane] += free[machine, lane]
        for lane in range(last - first):
            if scores[lane] < best_score:
                best_place, best_score, best_makespan = first + lane, scores[lane], int64(free[machines - 1, lane])
    return best_place, best_score, best_makespan


@inline
def _append(line: Line, free: NDArray[Any], job: int) -> None:
    ready = splat(free, 0)
    for stage in range(line.times.shape[1]):
        ready = _pass_stage(line, free, stage, ready, splat(free, peek(line.times, (job, stage))))


@inline
def _append_mixed(line: Line, lane: int, earlier: int, inserted: int, later: int) -> None:
    """That lane takes the inserted job. Those before it have taken it already, so they are one job behind."""
    ready = splat(line.free, 0)
    numbers = lanes.lane_numbers(ready)
    for stage in range(line.times.shape[1]):
        time = where(numbers < lane, splat(ready, peek(line.times, (earlier, stage))), peek(line.times, (later, stage)))
        time = where(numbers == lane, splat(ready, peek(line.times, (inserted, stage))), time)
        ready = _pass_stage(line, line.free, stage, ready, time)


@inline
def _pass_stage(line: Line, free: NDArray[Any], stage: int, ready: Vector, time: Vector) -> Vector:
    """Drops the chosen machine's time from the sorted ones, and merges in the job's end, which it returns."""
    first, last = int64(line.first_machine[stage]), int64(line.first_machine[stage + 1]) - 1
    own = load(free, first)
    end = rising = lanes.wrapping_add(maximum(ready, own), time)
    for machine in range(first, last):
        following = load(free, machine + 1)
        kept = where(following <= ready, own, following)
        store(free, machine, minimum(kept, rising))
        own, rising = following, maximum(kept, rising)
    store(free, last, rising)
    return end


@kernel
def assign(line: Line, sequence: Numbers, free: NDArray[np.int64], machines: NDArray[np.int64]) -> None:
    """Writes each job's machine at each stage, counted within the stage. `free` must be zeros, one for each machine."""
    for job in sequence:
        ready = 0
        for stage in range(line.times.shape[1]):
            first = chosen = int64(line.first_machine[stage])
            for machine in range(first + 1, int64(line.first_machine[stage + 1])):
                fits_closer = free[chosen] < free[machine] <= ready
                if fits_closer or free[machine] < free[chosen] > ready:
                    chosen = machine
            ready = free[chosen] = max(ready, free[chosen]) + int64(line.times[job, stage])
            machines[job, stage] = chosen - first
