"""Simulated annealing on a list of modes. Every move is evaluated exactly, so it serves all features and objectives.

Most moves take an operation from the critical path of a job that has a cost (Bierwirth and Kuhpfahl). A move is
made on a copy of the list, so the schedule and all that is derived from it change only when the move is accepted.

Each kind of move has a second form, which also chooses anew the machines of all that follows the change. Moves are
drawn in proportion to their recent gains for their work.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.casts import int64, uint32
from coop.kernels.general.placement import setup_time
from coop.kernels.general.schedule import Schedule, decode, index, load, shift, sort_by_start
from coop.kernels.general.shop import Numbers, PackedShop, Times, critical_link, route_length
from coop.kernels.jit import CHECKED, inline, kernel
from coop.kernels.metropolis import accepts
from coop.kernels.rng import Stream, below, uniform
from coop.kernels.topological_order import copy_into

# The kinds of move. Those from REASSIGN on need a choice of machines.
ADVANCE, POSTPONE, ADVANCE_JOB, POSTPONE_JOB, REASSIGN, EXCHANGE = range(6)
KINDS = 6
_SORT_EVERY = 4  # accepted moves. Sorting keeps operations that are near in time near in the list
_LONGEST_PATH = 64  # to be followed back from a job's end

# Work, in about nanoseconds: of drawing a move, and of a pass over the list for each operation or mode that it reads.
_DRAW_WORK, _PASS_WORK = 100, 3

_GAINS, _WORK = range(2)  # the columns of the record
_FADE_EVERY, _FADING = 1024, 0.95  # after so many moves, that share of the record is kept
_PRIOR_WORK = 100  # for each operation. Every move counts one gain for this work besides its record, so none dies out

# The chances within a move.
_OFF_PATH = 0.1  # to take any operation, so that the rest of the schedule can make room
_PASS_ANOTHER = 0.4  # to reach one operation farther back in the queue, again and again
_KEEP_PLACE = 1 / 3  # to keep the place in the list on a new machine
_LOOK_LATER = 1 / 3  # to seek the neighbour on the new machine later in the list, not earlier
_SKIP_NEIGHBOUR = 1 / 4  # to pass over each one that is found


class AnnealingRun(NamedTuple):
    status: NDArray[np.void]  # with iterations, best_value, failures, patience, temperature, cooling and accepted
    stream: Stream
    current: Numbers  # the schedule's order
    best: Numbers
    record: NDArray[np.float64]  # by move, then with machines chosen anew: its recent gains and work


class Trial(NamedTuple):
    order: Numbers
    end: Times
    starts: Times
    path: Numbers
    chances: NDArray[np.float64]  # of the moves, cumulative


def new_trial(shop: PackedShop) -> Trial:
    size = len(shop.job)
    end, starts = np.zeros((2, size + 1), np.int64)
    return Trial(np.zeros(size, np.uint32), end, starts, np.zeros(size + 1, np.uint32), np.zeros(2 * KINDS))


@kernel
def advance(
    shop: PackedShop, schedule: Schedule, run: AnnealingRun, trial: Trial, work: int, until_iteration: int
) -> int:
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
        if status.iterations % _FADE_EVERY == 0:
            _fade(run.record)
            _set_chances(shop, run, trial.chances)
        move, draw = 0, uniform(run.stream) * trial.chances[-1]
        while trial.chances[move] <= draw:
            move += 1

        copy_into(schedule.order, trial.order)
        first = _change(shop, schedule, trial, run.stream, move % KINDS, value)
        fixed = first if move >= KINDS else size
        spent = _DRAW_WORK
        if first < size:
            choosing_work = _PASS_WORK * (size - fixed) * len(shop.modes) // size
            spent += _PASS_WORK * size + choosing_work
        work -= spent
        run.record[move, _WORK] += spent
        if first == size:
            continue
        new_value = decode(shop, trial.order, trial.end, schedule.machines, fixed)
        if not accepts(run.stream, new_value - value, status.temperature):
            continue

        run.record[move, _GAINS] += new_value < value
        value = new_value
        status.accepted += 1
        if status.accepted % _SORT_EVERY == 0:
            sort_by_start(shop, trial.order, trial.end, trial.starts)
        copy_into(trial.order, schedule.order)
        copy_into(trial.end, schedule.end)
        index(shop, schedule)
        work -= _PASS_WORK * size
        if CHECKED:
            assert decode(shop, schedule.order, trial.end, schedule.machines, size) == value, "the value is out of date"
            for operation in range(size):
                assert trial.end[operation] == schedule.end[operation], "an end is out of date"
        if value < status.best_value:
            status.best_value = value
            copy_into(schedule.order, run.best)
    return work


@inline
def _fade(record: NDArray[np.float64]) -> None:
    for move in range(len(record)):
        record[move, _GAINS] *= _FADING
        record[move, _WORK] *= _FADING


@inline
def _set_chances(shop: PackedShop, run: AnnealingRun, chances: NDArray[np.float64]) -> None:
    """A shop without a choice of machines gets only the moves that need none. No reassignment has a second form."""
    is_flexible, total = len(shop.modes) > len(shop.job), 0.0
    for move in range(len(chances)):
        if move < REASSIGN or (is_flexible and move < KINDS + REASSIGN):
            total += (run.record[move, _GAINS] + 1) / (run.record[move, _WORK] + _PRIOR_WORK * len(shop.job))
        chances[move] = total


@inline
def _change(shop: PackedShop, schedule: Schedule, trial: Trial, stream: Stream, kind: int, value: int) -> int:
    """Changes the trial's order. Returns the first place that differs, or the length if it found no such move."""
    none = len(schedule.order)
    operation = _critical_operation(shop, schedule, trial.path, stream, value, kind < REASSIGN)
    if operation == none:
        return none
    place = int64(schedule.place[operation])
    if kind >= REASSIGN:
        return _reassign(shop, schedule, trial.order, stream, operation, kind == EXCHANGE)

    other = schedule.queued_after[operation]
    while schedule.queued_after[other] != none and uniform(stream) < _PASS_ANOTHER:
        other = schedule.queued_after[other]
    earlier = int64(schedule.place[other])
    if kind == ADVANCE or kind == POSTPONE:  # noqa: SIM109 (numba compiles this faster)
        source, target = (place, earlier) if kind == ADVANCE else (earlier, place)
        keeps_queues = below(stream, 2) == 0
        shift(shop, schedule, trial.order, source, target, keeps_queues)
        return earlier
    if kind == ADVANCE_JOB:
        return _shift_job(shop, schedule, trial.order, shop.job[operation], earlier - place)
    return _shift_job(shop, schedule, trial.order, shop.job[other], place - earlier)


@inline
def _critical_operation(
    shop: PackedShop, schedule: Schedule, path: Numbers, stream: Stream, value: int, must_be_queued: bool
) -> int:
    """One on the critical path of a job with a cost, if need be one that waits for its machine. Else the sentinel."""
    none, ends, jobs = uint32(len(schedule.order)), schedule.end, len(shop.last_operation)
    job = below(stream, jobs)
    for _ in range(jobs):
        end = ends[shop.last_operation[job]]
        has_cost = (end == value) if shop.is_makespan else (end > shop.due[job] and shop.weight[job] > 0)
        if has_cost:
            break
        job = job + 1 if job + 1 < jobs else 0
    if uniform(stream) < _OFF_PATH:
        operation = uint32(below(stream, len(schedule.order)))
        return none if must_be_queued and schedule.queued_after[operation] == none else operation

    operation, count = shop.last_operation[job], 0
    while operation != none and (shop.is_makespan or count < _LONGEST_PATH):
        mode, before = shop.modes[schedule.mode[operation]], schedule.queued_after[operation]
        ready = route_length(shop, shop.back, ends, operation)
        is_queued = False
        if before != none:
            free = ends[before] + setup_time(shop, mode, shop.modes[schedule.mode[before]].family)
            is_queued = free >= ready or ends[operation] - mode.time > ready  # the second, where downtime delays it
        path[uint32(count)] = operation
        count += is_queued or not must_be_queued
        operation = before if is_queued else critical_link(shop, ends, operation, ready, mode.previous)
    return path[uint32(below(stream, count))] if count else none


@inline
def _shift_job(shop: PackedShop, schedule: Schedule, order: Numbers, job: int, distance: int) -> int:
    """Moves all of a job's operations by so many places, the foremost first so that none is in another's way."""
    first, last = int64(shop.first_operation[job]), int64(shop.last_operation[job])
    for step in range(last - first + 1):
        source = int64(schedule.place[first + step if distance < 0 else last - step])
        shift(shop, schedule, order, source, min(max(source + distance, 0), len(order) - 1), False)
    return max(0, int64(schedule.place[first]) + min(distance, 0))


@inline
def _reassign(
    shop: PackedShop, schedule: Schedule, order: Numbers, stream: Stream, operation: int, exchanges: bool
) -> int:
    """Puts an operation on another machine, next to one of its operations at about that time, or in exchange for it."""
    first, old = int64(shop.first_mode[operation]), schedule.mode[operation]
    others = int64(shop.first_mode[operation + 1]) - first - 1
    if not others:
        return len(order)
    new = first + below(stream, others)
    new += new >= old  # any mode but the old one
    place = target = int64(schedule.place[operation])
    order[place] = new
    if not exchanges and uniform(stream) < _KEEP_PLACE:
        return place

    step = 1 if uniform(stream) < _LOOK_LATER else -1
    while 0 <= target + step < len(order):
        target += step
        if shop.modes[order[target]].machine == shop.modes[new].machine and uniform(stream) >= _SKIP_NEIGHBOUR:
            break
    if exchanges:
        partner = shop.modes[order[target]].operation
        for number in range(shop.first_mode[partner], shop.first_mode[partner + 1]):
            if shop.modes[number].machine == shop.modes[old].machine:
                order[target] = number
    if not exchanges or below(stream, 2):
        shift(shop, schedule, order, place, target, not exchanges)
    return min(place, target)
