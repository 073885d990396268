"""Simulated annealing on a list of modes. Every move is evaluated exactly, so it serves all features and objectives.

Most moves take an operation from the critical path of a job that has a cost (Bierwirth and Kuhpfahl).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.casts import int64, uint32
from coop.kernels.general.schedule import Schedule, decode, index, load, shift, sort_by_start
from coop.kernels.general.shop import Numbers, Shop, Times, copy, route_length, setup_time
from coop.kernels.jit import inline, kernel
from coop.kernels.portable_math import log
from coop.kernels.rng import Stream, below, uniform

# The kinds of move. Those from REASSIGN on need a choice of machines.
ADVANCE, POSTPONE, ADVANCE_JOB, POSTPONE_JOB, REASSIGN, EXCHANGE = range(6)
KINDS = 6
_SORT_EVERY = 4  # accepted moves
_LONGEST_PATH = 64  # to be followed back from a job's end


class AnnealingRun(NamedTuple):
    status: NDArray[np.void]  # with iterations, best_value, failures, patience, temperature, cooling and accepted
    stream: Stream
    current: Numbers  # the schedule's order
    best: Numbers
    record: NDArray[np.float64]  # by move, then with machines chosen anew: its recent (successes, work)


class Trial(NamedTuple):
    order: Numbers
    end: Times
    starts: Times
    path: Numbers
    chances: NDArray[np.float64]  # of the moves, cumulative


def new_trial(shop: Shop) -> Trial:
    size = len(shop.job)
    end, starts = np.zeros((2, size + 1), np.int64)
    return Trial(np.zeros(size, np.uint32), end, starts, np.zeros(size + 1, np.uint32), np.zeros(2 * KINDS))


@kernel
def advance(shop: Shop, schedule: Schedule, run: AnnealingRun, trial: Trial, work: int, until_iteration: int) -> int:
    """Searches on from `run.current`, at most until `failures` reaches `patience`. Returns the work left.

    Here `failures` counts all moves, since a run must end when it has cooled.
    """
    status, size = run.status[0], len(run.current)
    value = load(shop, schedule)
    _set_chances(shop, run, trial.chances)
    while work > 0 and status.iterations < until_iteration and status.failures < status.patience:
        status.iterations += 1
        status.failures += 1
        status.temperature *= status.cooling
        if status.iterations % 1024 == 0:
            _fade(run.record)
            _set_chances(shop, run, trial.chances)
        move, draw = 0, uniform(run.stream) * trial.chances[-1]
        while trial.chances[move] <= draw:
            move += 1

        copy(schedule.order, trial.order)
        first = _change(shop, schedule, trial, run.stream, move % KINDS, value)
        fixed = first if move >= KINDS else size
        spent = 100 + (first < size) * (3 * size + 3 * (size - fixed) * len(shop.modes) // size)
        work -= spent
        run.record[move, 1] += spent
        if first == size:
            continue
        new_value = decode(shop, trial.order, trial.end, schedule.machines, fixed)
        if new_value > value and new_value - value > -status.temperature * log(1 - uniform(run.stream)):
            continue

        run.record[move, 0] += new_value < value
        value = new_value
        status.accepted += 1
        if status.accepted % _SORT_EVERY == 0:
            sort_by_start(shop, trial.order, trial.end, trial.starts)
        copy(trial.order, schedule.order)
        copy(trial.end, schedule.end)
        index(shop, schedule)
        work -= 3 * size
        if value < status.best_value:
            status.best_value = value
            copy(schedule.order, run.best)
    return work


@inline
def _fade(record: NDArray[np.float64]) -> None:
    for move in range(len(record)):
        record[move, 0] *= 0.95
        record[move, 1] *= 0.95


@inline
def _set_chances(shop: Shop, run: AnnealingRun, chances: NDArray[np.float64]) -> None:
    """In proportion to each move's gains for its work."""
    is_flexible, total = len(shop.modes) > len(shop.job), 0.0
    for move in range(len(chances)):
        if move < REASSIGN or (is_flexible and move < KINDS + REASSIGN):
            total += (run.record[move, 0] + 1) / (run.record[move, 1] + 100 * len(shop.job))
        chances[move] = total


@inline
def _change(shop: Shop, schedule: Schedule, trial: Trial, stream: Stream, kind: int, value: int) -> int:
    """Changes the trial's order. Returns the first place that differs, or the length if it found no such move."""
    none = len(schedule.order)
    operation = _critical_operation(shop, schedule, trial.path, stream, value, kind < REASSIGN)
    if operation == none:
        return none
    place = int64(schedule.place[operation])
    if kind >= REASSIGN:
        return _reassign(shop, schedule, trial.order, stream, operation, kind == EXCHANGE)

    other = schedule.queued_after[operation]
    while schedule.queued_after[other] != none and below(stream, 5) < 2:
        other = schedule.queued_after[other]
    earlier = int64(schedule.place[other])
    if kind == ADVANCE or kind == POSTPONE:  # noqa: SIM109 (numba compiles this faster)
        source, target = (place, earlier) if kind == ADVANCE else (earlier, place)
        shift(shop, schedule, trial.order, source, target, below(stream, 2) == 0)
        return earlier
    if kind == ADVANCE_JOB:
        return _shift_job(shop, schedule, trial.order, shop.job[operation], earlier - place)
    return _shift_job(shop, schedule, trial.order, shop.job[other], place - earlier)


@inline
def _critical_operation(
    shop: Shop, schedule: Schedule, path: Numbers, stream: Stream, value: int, must_be_queued: bool
) -> int:
    """One on the critical path of a job with a cost, if need be one that waits for its machine. Else the sentinel."""
    none, ends, jobs = uint32(len(schedule.order)), schedule.end, len(shop.last_operation)
    job = below(stream, jobs)
    for _ in range(jobs):
        end = ends[shop.last_operation[job]]
        if end == value if shop.is_makespan else end > shop.due[job] and shop.weight[job] > 0:
            break
        job = job + 1 if job + 1 < jobs else 0
    if below(stream, 10) == 0:  # so that the rest of the schedule can make room
        operation = uint32(below(stream, len(schedule.order)))
        return none if must_be_queued and schedule.queued_after[operation] == none else operation

    operation, count = shop.last_operation[job], 0
    while operation != none and (shop.is_makespan or count < _LONGEST_PATH):
        mode, before = shop.modes[schedule.mode[operation]], schedule.queued_after[operation]
        ready = route_length(shop, shop.back, ends, operation)
        is_queued = False
        if before != none:
            free = ends[before] + setup_time(shop, mode, shop.modes[schedule.mode[before]].family)
            is_queued = free >= ready or ends[operation] - mode.time > ready
        path[uint32(count)] = operation
        count += is_queued or not must_be_queued
        operation = before if is_queued else _latest_predecessor(shop, ends, operation, ready)
    return path[uint32(below(stream, count))] if count else none


@inline
def _latest_predecessor(shop: Shop, ends: Times, operation: int, ready: int) -> int:
    routes = shop.back
    if shop.has_links:
        for link in range(routes.first_link[operation], routes.first_link[operation + 1]):
            if ends[routes.linked[link]] + routes.link_lag[link] == ready:
                return routes.linked[link]
    return routes.neighbour[operation]


@inline
def _shift_job(shop: Shop, schedule: Schedule, order: Numbers, job: int, distance: int) -> int:
    """Moves all of a job's operations by so many places, the foremost first so that none is in another's way."""
    first, last = int64(shop.first_operation[job]), int64(shop.last_operation[job])
    for step in range(last - first + 1):
        source = int64(schedule.place[first + step if distance < 0 else last - step])
        shift(shop, schedule, order, source, min(max(source + distance, 0), len(order) - 1), False)
    return max(0, int64(schedule.place[first]) + min(distance, 0))


@inline
def _reassign(shop: Shop, schedule: Schedule, order: Numbers, stream: Stream, operation: int, exchanges: bool) -> int:
    """Puts an operation on another machine, next to one of its operations at about that time, or in exchange for it."""
    first, old = int64(shop.first_mode[operation]), schedule.mode[operation]
    others = int64(shop.first_mode[operation + 1]) - first - 1
    if not others:
        return len(order)
    new = first + below(stream, others)
    new += new >= old
    place = target = int64(schedule.place[operation])
    order[place] = new
    if not exchanges and below(stream, 3) == 0:
        return place

    step = 1 if below(stream, 3) == 0 else -1
    while 0 <= target + step < len(order):
        target += step
        if shop.modes[order[target]].machine == shop.modes[new].machine and below(stream, 4):
            break
    if exchanges:
        partner = shop.modes[order[target]].operation
        for number in range(shop.first_mode[partner], shop.first_mode[partner + 1]):
            if shop.modes[number].machine == shop.modes[old].machine:
                order[target] = number
    if not exchanges or below(stream, 2):
        shift(shop, schedule, order, place, target, not exchanges)
    return min(place, target)
