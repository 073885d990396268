"""A first solution that keeps an earlier plan's machines and order of work, with the new work put in between."""

import heapq
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from coop.checking.plan import Rows, grouped, span
from coop.checking.queues import planned_pairs
from coop.checking.rules import Rules
from coop.problems import Problem, Shop, Solution
from coop.problems.flow_variants import factory_order
from coop.problems.general.arrays import NO_DUE_DATE
from coop.problems.general.evaluator import place
from coop.timetable import labels

Times = NDArray[np.float64]

# How far new jobs are put between their release and the last start that meets their due date. The best is taken.
_DELAYS = (0.5, 0.25, 0.75, 0.0, 1.0)


def starting_solution(problem: Problem, rules: Rules, kept: Rows) -> Solution:
    """`rules` are those that the plan was checked by. Replanning may since have made the problem's ticks finer."""
    shop = problem if isinstance(problem, Shop) else rules.shop
    planned, modes = np.full((shop.size, 2), np.nan), [-1] * shop.size
    for row in kept:
        operation = rules.operation(row)
        planned[operation] = row.start.scaleb(shop.decimals), row.end.scaleb(shop.decimals)
        if mode := rules.mode_on(operation, row.machine):
            modes[operation] = mode.number

    neighbours = (pair for queue in grouped(kept, "machine").values() for pair in planned_pairs(rules, queue))
    ties = {
        rules.operation(row): rules.operation(before)
        for before, row in neighbours
        if before and span(before) == span(row)
    }

    has_new_jobs = len({row.job for row in kept}) < shop.jobs
    solutions = []
    for delay in _DELAYS if has_new_jobs else _DELAYS[:1]:
        spans = _with_new_work(shop, planned, delay)
        order = _sequence(shop, spans) if problem.no_overtaking else _order(shop, spans, modes, ties)
        solutions.append(problem.solution(_in_factories(problem, order, kept) if problem.factories > 1 else order))
    return min(solutions, key=lambda solution: solution.value)


def _with_new_work(shop: Shop, planned: Times, delay: float) -> Times:
    """A start and an end for every operation. A new step of an old job follows the step before it."""
    arrays, spans = shop.arrays, planned.copy()
    times, firsts = shop.operations.time, arrays.first_operations
    work = np.add.reduceat(times + arrays.transport, firsts[:-1])
    due = np.full(shop.jobs, NO_DUE_DATE) if shop.due_dates is None else shop.due_dates
    earliest = np.maximum(arrays.release, arrays.now)
    latest = np.minimum(due - work, planned[:, 1].max(initial=0, where=~np.isnan(planned[:, 1])))
    is_new_job = np.logical_and.reduceat(np.isnan(planned[:, 0]), firsts[:-1])
    job_starts = earliest + is_new_job * delay * np.maximum(latest - earliest, 0)
    for operation in np.flatnonzero(np.isnan(planned[:, 0])).tolist():
        job = arrays.job[operation]
        is_first = operation == firsts[job]
        start = job_starts[job] if is_first else spans[operation - 1, 1] + arrays.transport[operation - 1]
        spans[operation] = start, start + times[operation]
    return spans


def _sequence(shop: Shop, spans: Times) -> list[int]:
    by_job = spans.reshape(shop.jobs, -1)
    return np.lexsort((by_job.sum(axis=1), by_job[:, 0])).tolist()


def _in_factories(problem: Problem, sequence: Sequence[int], kept: Rows) -> list[int]:
    """A job stays in its factory. One that has none goes to the factory with the least work."""
    planned = {row.job: row.factory - 1 for row in kept if row.factory and 1 <= row.factory <= problem.factories}
    factory = np.array([planned.get(job, -1) for job in labels(problem)[0]])
    work = problem.operations.time.reshape(problem.jobs, -1).sum(axis=1)
    loads = np.array([work[factory == each].sum() for each in range(problem.factories)])
    for job in sequence:
        if factory[job] < 0:
            factory[job] = loads.argmin()
            loads[factory[job]] += work[job]
    sequences = ([job for job in sequence if factory[job] == each] for each in range(problem.factories))
    return factory_order(sequences, problem.jobs)


def _order(shop: Shop, spans: Times, modes: Sequence[int], ties: dict[int, int]) -> list[int]:
    """An operation without a mode takes the machine that would end it first, going by the processing times alone."""
    arrays, predecessors = shop.arrays, shop.arrays.predecessors()
    firsts, releases = arrays.first_modes.tolist(), arrays.release[arrays.job].tolist()
    order, ends, free = [], {}, [arrays.now.item()] * shop.machines
    for mode, _, end in arrays.started.tolist():
        order.append(mode)
        machine = arrays.machine.item(mode)
        ends[arrays.operation.item(mode)], free[machine] = end, max(free[machine], end)

    waits = {operation: before for operation, before in enumerate(predecessors) if operation not in ends}
    for operation in _in_turn(waits, spans, ties):
        if operation in ends:
            continue
        job_free = max([releases[operation], *(ends[before] for before in predecessors[operation])])
        kept = modes[operation]
        choice = range(firsts[operation], firsts[operation + 1]) if kept < 0 else (kept,)
        end, mode = min(
            (place(job_free, free[arrays.machine.item(mode)], arrays.time.item(mode))[2], mode) for mode in choice
        )
        order.append(mode)
        ends[operation] = free[arrays.machine.item(mode)] = end
    return order


def _in_turn(waits: dict[int, list[int]], spans: Times, ties: dict[int, int]) -> Iterator[int]:
    """Operations in order of their spans, each after those that it waits for, and after its entry in `ties`."""
    sorter, keys = TopologicalSorter(waits), spans.tolist()
    for operation, before in ties.items():
        sorter.add(operation, before)
    try:
        sorter.prepare()
    except CycleError:  # The plan's rows were in no order that the routes allow.
        sorter = TopologicalSorter(waits)
        sorter.prepare()
    ready: list[tuple[list[float], int]] = []
    while sorter.is_active():
        for operation in sorter.get_ready():
            heapq.heappush(ready, (keys[operation], operation))
        _, operation = heapq.heappop(ready)
        sorter.done(operation)
        yield operation
