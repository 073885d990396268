"""A schedule as a list of modes, in which each operation starts as early as those before it allow.

Every operation comes after all that its job waits for, and a machine's queue is its modes in the order of the list.
"""

from typing import NamedTuple

import numpy as np

from coop.kernels.casts import uint32
from coop.kernels.general.placement import Machines, append, new_machines, reset, soonest_mode
from coop.kernels.general.shop import Numbers, PackedShop, Routes, Times, objective, with_links
from coop.kernels.jit import inline, kernel


class Schedule(NamedTuple):
    """`order` is the schedule; `load` derives the rest, which is by operation."""

    order: Numbers
    end: Times
    mode: Numbers
    place: Numbers  # in the order
    queued_after: Numbers  # the operation before it on its machine, or the sentinel
    machines: Machines  # working space, as are the rest
    latest: Numbers  # by machine
    carried: Numbers
    marks: Numbers  # by operation, then by machine


def new_schedule(shop: PackedShop) -> Schedule:
    size, machines = len(shop.job), len(shop.machine_free)
    mode, place, queued_after, carried = np.zeros((4, size + 1), np.uint32)
    return Schedule(
        order=np.zeros(size, np.uint32),
        end=np.zeros(size + 1, np.int64),
        mode=mode,
        place=place,
        queued_after=queued_after,
        machines=new_machines(shop),
        latest=np.zeros(machines, np.uint32),
        carried=carried,
        marks=np.zeros(size + 1 + machines, np.uint32),
    )


@kernel
def load(shop: PackedShop, schedule: Schedule) -> int:
    """Returns the objective value."""
    value = decode(shop, schedule.order, schedule.end, schedule.machines, len(schedule.order))
    index(shop, schedule)
    return value


@kernel
def decode(shop: PackedShop, order: Numbers, ends: Times, machines: Machines, fixed: int) -> int:
    """Writes the ends and returns the value. After the first `fixed` places, it chooses the machines anew."""
    reset(shop, machines)
    for place in range(len(order)):
        mode = shop.modes[order[place]]
        ready = with_links(shop, shop.back, ends, mode.operation, ends[mode.previous] + mode.lag)
        if place >= fixed:
            order[place] = soonest_mode(shop, machines, mode.operation, ready, 0)
            mode = shop.modes[order[place]]
        ends[mode.operation] = append(shop, machines, mode, ready)
    return objective(shop, ends, shop.last_operation)


@inline
def index(shop: PackedShop, schedule: Schedule) -> None:
    order, latest = schedule.order, schedule.latest
    for machine in range(len(latest)):
        latest[machine] = len(order)
    for place in range(len(order)):
        mode = shop.modes[order[place]]
        schedule.mode[mode.operation], schedule.place[mode.operation] = order[place], place
        schedule.queued_after[mode.operation], latest[mode.machine] = latest[mode.machine], mode.operation


@inline
def sort_by_start(shop: PackedShop, order: Numbers, ends: Times, starts: Times) -> None:
    """The same schedule, since starts never fall along an arc and the sort is stable. It is quick on a sorted list."""
    for place in range(len(order)):
        number = order[place]
        start, free = ends[shop.modes[number].operation] - shop.modes[number].time, np.uint64(place)
        while free and starts[free - np.uint64(1)] > start:
            order[free], starts[free] = order[free - np.uint64(1)], starts[free - np.uint64(1)]
            free -= np.uint64(1)
        order[free], starts[free] = number, start


@kernel
def shift(shop: PackedShop, schedule: Schedule, order: Numbers, source: int, target: int, keeps_queues: bool) -> None:
    """Moves the entry at one place of an order to just beyond another, with the part of its route that is in the way.

    With `keeps_queues`, that part takes along whatever it would pass on its own machines, and so on.

    `topological_order.repair` follows a graph's arcs, which a list lacks. Here each carried entry marks the
    operations and the machine that must follow it. All marks are 0 between calls.
    """
    routes, step = (shop.forth, 1) if source < target else (shop.back, -1)
    marks, carried, machine_marks = schedule.marks, schedule.carried, uint32(len(order) + 1)
    carried[0] = order[source]
    _mark_neighbours(shop, routes, marks, shop.modes[order[source]].operation, 1)
    count, free = 1, source
    for distance in range(1, abs(target - source) + 1):
        number = order[uint32(source + step * distance)]
        mode = shop.modes[number]
        if marks[mode.operation] | marks[machine_marks + mode.machine]:
            _mark_neighbours(shop, routes, marks, mode.operation, 1)
            marks[machine_marks + mode.machine] = keeps_queues
            carried[uint32(count)] = number
            count += 1
        else:
            order[uint32(free)] = number
            free += step
    for passed in range(count):
        mode = shop.modes[carried[passed]]
        order[uint32(free + step * passed)] = carried[passed]
        _mark_neighbours(shop, routes, marks, mode.operation, 0)
        marks[machine_marks + mode.machine] = 0


@inline
def _mark_neighbours(shop: PackedShop, routes: Routes, marks: Numbers, operation: int, mark: int) -> None:
    marks[routes.neighbour[operation]] = mark
    if shop.has_links:
        for link in range(routes.first_link[operation], routes.first_link[operation + 1]):
            marks[routes.linked[link]] = mark
