"""A general shop as the kernels see it, and the rules by which an operation is placed.

Only the operations that have not started are in it. They are numbered from 0, and one more number, the sentinel, stands
for "none". Numbers are unsigned, which spares numba's test for a negative index.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.casts import uint32
from coop.kernels.jit import inline

Numbers = NDArray[np.uint32]
Times = NDArray[np.int64]
Mode = Any  # an element of `Shop.modes`

# With copies of its operation's `previous`, `family` and `lag`, so that placing it reads one cache line.
MODE = np.dtype(
    [(name, np.uint32) for name in ("operation", "machine", "previous", "family")]
    + [(name, np.int64) for name in ("time", "setup", "lag")]
)


class Routes(NamedTuple):
    """The arcs that lead from each operation towards the start, or towards the end."""

    neighbour: Numbers  # in the route
    lag: Times  # the transport to or from it. Before a job's first operation, its release
    first_link: Numbers  # of the arcs to other jobs, which the next two list operation by operation
    linked: Numbers
    link_lag: Times


class Shop(NamedTuple):
    modes: NDArray[np.void]  # operation by operation
    first_mode: Numbers
    back: Routes
    forth: Routes
    job: Numbers  # by operation, as is the next
    is_pooled: NDArray[np.bool_]  # whether it has many machines, numbered in a row, with the same times on all

    first_operation: Numbers  # by job, as are the next three
    last_operation: Numbers
    due: Times
    weight: Times
    past_cost: int  # of the jobs that have ended; for the makespan, the latest end so far

    machine_free: Times  # by machine, as are the next three
    machine_family: Numbers
    changeover_table: Numbers
    first_downtime: Numbers
    changeovers: Times  # [table, family before, family after]
    downtime: Times  # rows of (start, end), machine by machine

    is_makespan: bool
    has_links: bool
    has_changeovers: bool
    has_unlisted_families: bool
    has_downtime: bool


class Machines(NamedTuple):
    """Their state while a schedule is built from left to right."""

    free: Times
    family: Numbers


def new_machines(shop: Shop) -> Machines:
    return Machines(shop.machine_free.copy(), shop.machine_family.copy())


@inline
def reset(shop: Shop, machines: Machines) -> None:
    for machine in range(len(machines.free)):
        machines.free[machine], machines.family[machine] = shop.machine_free[machine], shop.machine_family[machine]


@inline
def route_length(shop: Shop, routes: Routes, lengths: Times, operation: int) -> int:
    """The longest path from an operation that begins with one of its `routes`. Looking back, when its job is ready."""
    return with_links(shop, routes, lengths, operation, lengths[routes.neighbour[operation]] + routes.lag[operation])


@inline
def with_links(shop: Shop, routes: Routes, lengths: Times, operation: int, length: int) -> int:
    if shop.has_links:
        for link in range(routes.first_link[operation], routes.first_link[operation + 1]):
            length = max(length, lengths[routes.linked[link]] + routes.link_lag[link])
    return length


@inline
def changeover_time(shop: Shop, machine: int, before: int, after: int) -> int:
    """Between two families, as in `ShopArrays.changeover`."""
    if not shop.has_changeovers:
        return 0
    if shop.has_unlisted_families:
        last = uint32(shop.changeovers.shape[1] - 1)
        time = shop.changeovers[shop.changeover_table[machine], min(before, last), min(after, last)]
        return 0 if (before == after) & (after > last) else time
    return shop.changeovers[shop.changeover_table[machine], before, after]


@inline
def setup_time(shop: Shop, mode: Mode, family_before: int) -> int:
    return mode.setup + changeover_time(shop, mode.machine, family_before, mode.family)


@inline
def earliest_end(shop: Shop, machines: Machines, mode: Mode, ready: int) -> int:
    """If the mode comes next on its machine."""
    free, setup = machines.free[mode.machine], setup_time(shop, mode, machines.family[mode.machine])
    if not shop.has_downtime:
        return max(ready, free + setup) + mode.time
    if setup:
        free = _fit(shop, mode.machine, free, setup) + setup
    return _fit(shop, mode.machine, max(ready, free), mode.time) + mode.time


@inline
def _fit(shop: Shop, machine: int, start: int, length: int) -> int:
    """The first start from the given one at which so long a stretch overlaps no downtime."""
    span, last = np.uint64(shop.first_downtime[machine]), np.uint64(shop.first_downtime[machine + 1])
    count = last - span
    while count > 4:  # a machine with a shift pattern of its own has hundreds of spans
        half = count >> np.uint64(1)
        span += half if shop.downtime[span + half, 1] <= start else np.uint64(0)
        count -= half
    while span < last and shop.downtime[span, 0] < start + length:
        start = max(start, shop.downtime[span, 1])
        span += np.uint64(1)
    return start


@inline
def machine_of(shop: Shop, operation: int, number: int) -> int:
    """That of one of the operation's modes."""
    first = shop.first_mode[operation]
    if shop.is_pooled[operation]:
        return uint32(shop.modes[first].machine + number - first)
    return shop.modes[number].machine


@inline
def soonest_mode(shop: Shop, machines: Machines, operation: int, ready: int, thrift: int) -> int:
    """The mode that would end first, with its time counted `thrift` more times. Of equals, the one that idles least."""
    chosen = first = shop.first_mode[operation]
    least, latest_free, is_pooled, alike = np.iinfo(np.int64).max, 0, shop.is_pooled[operation], shop.modes[first]
    for number in range(first, shop.first_mode[operation + 1]):
        if is_pooled:  # few of a pool's machines can win, and the others' modes need not be read
            free = machines.free[machine_of(shop, operation, number)]
            score = max(ready, free + alike.setup) + (1 + thrift) * alike.time
            if (score > least) | ((score == least) & (free <= latest_free)):
                continue
        mode = shop.modes[number]
        score, free = earliest_end(shop, machines, mode, ready) + thrift * mode.time, machines.free[mode.machine]
        is_better = (score < least) | ((score == least) & (free > latest_free))
        chosen = uint32(number) if is_better else chosen
        least, latest_free = (score, free) if is_better else (least, latest_free)
    return chosen


@inline
def objective(shop: Shop, ends: Times, last_operations: Numbers) -> int:
    value = shop.past_cost
    if shop.is_makespan:
        for operation in last_operations:
            value = max(value, ends[operation])
    else:
        for job in range(len(last_operations)):
            value += shop.weight[job] * max(0, ends[last_operations[job]] - shop.due[job])
    return value


@inline
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for index in range(len(source)):
        target[index] = source[index]
