"""Iterated greedy for the makespan of a hybrid flow shop, with an insertion position in each lane.

Jobs are scheduled one after another. At each stage a job takes the machine that became free last before its arrival, or
else the first to become free. A stage's machines are alike, so only the sorted times at which they become free matter:

    end = max(end at the stage before, the least of those times) + time
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels import lanes
from coop.kernels.casts import int64
from coop.kernels.general.shop import NEVER
from coop.kernels.jit import CHECKED, inline, kernel
from coop.kernels.lanes import Vector, load, maximum, minimum, peek, splat, store, where
from coop.kernels.metropolis import tolerance
from coop.kernels.rng import Stream, below
from coop.kernels.topological_order import Numbers, copy_into

# Work, in about nanoseconds: of any insertion, and of one job's pass over one machine in all lanes.
_INSERTION_WORK, _MACHINE_WORK = 100, 2 / 3
# An insertion takes a pass over the jobs for each vector of places. These stand for the work around the passes.
_EXTRA_JOBS, _EXTRA_PASSES = 16, 3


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
        passes = status.placed // len(line.scores) + _EXTRA_PASSES
        work -= _INSERTION_WORK + int(passes * (status.placed + _EXTRA_JOBS) * len(line.free) * _MACHINE_WORK)
        for later in range(status.placed, place, -1):
            trial[later] = trial[later - 1]
        trial[place] = job
        status.placed += 1
        if status.placed < jobs:
            continue

        status.iterations += 1
        if CHECKED:
            assert _makespan(line, trial) == makespan, "an insertion is priced wrongly"
        if score - status.score <= tolerance(run.stream, status.temperature):
            status.score = score
            copy_into(trial, run.current)
        if makespan < status.best_makespan:
            status.best_makespan = makespan
            copy_into(trial, run.best)
        copy_into(run.current, trial)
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

    Each round prices a vector of places from `first` on. `prefix` holds the machines' times after the jobs before them.
    """
    free, scores, machines = line.free, line.scores, len(line.free)
    zero = splat(free, 0)
    for machine in range(machines):
        store(line.prefix, machine, zero)
    best_place, best_score, best_makespan = 0, NEVER, 0
    for first in range(0, length + 1, len(scores)):
        for machine in range(machines):
            store(free, machine, load(line.prefix, machine))
        last = min(first + len(scores), length + 1)
        for step in range(first, last):
            earlier, later = sequence[max(step - 1, 0)], sequence[min(step, length)]
            _append_mixed(line, step - first, earlier, job, later)
        for step in range(last, length + 1):
            _append(line, free, sequence[step - 1])
        if last <= length:  # another round follows
            for step in range(first, last):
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
def _makespan(line: Line, sequence: Numbers) -> int:
    """By a full evaluation."""
    for machine in range(len(line.free)):
        store(line.free, machine, splat(line.free, 0))
    for job in sequence:
        _append(line, line.free, job)
    return int64(line.free[-1, 0])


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
                waits_less = free[chosen] > max(ready, free[machine])
                if fits_closer or waits_less:
                    chosen = machine
            ready = free[chosen] = max(ready, free[chosen]) + int64(line.times[job, stage])
            machines[job, stage] = chosen - first
