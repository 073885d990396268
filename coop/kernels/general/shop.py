"""A general shop packed into arrays for the kernels, with what follows from its routes and its objective.

Only the operations that have not started are in it. They are numbered from 0, and one more number, the sentinel, stands
for "none". Its end is 0, so a job's first operation needs no branch.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.casts import uint32
from coop.kernels.jit import inline
from coop.kernels.topological_order import Numbers as Numbers

Times = NDArray[np.int64]
Mode = Any  # an element of `PackedShop.modes`

NEVER = 2**63 - 1  # above every time and value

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


class PackedShop(NamedTuple):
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


@inline
def route_length(shop: PackedShop, routes: Routes, lengths: Times, operation: int) -> int:
    """The longest path from an operation that begins with one of its `routes`. Looking back, when its job is ready."""
    return with_links(shop, routes, lengths, operation, lengths[routes.neighbour[operation]] + routes.lag[operation])


@inline
def with_links(shop: PackedShop, routes: Routes, lengths: Times, operation: int, length: int) -> int:
    """The given length, or that of a longer path which begins with an arc to another job."""
    if shop.has_links:
        for link in range(routes.first_link[operation], routes.first_link[operation + 1]):
            length = max(length, lengths[routes.linked[link]] + routes.link_lag[link])
    return length


@inline
def critical_link(shop: PackedShop, ends: Times, operation: int, moment: int, otherwise: int) -> int:
    """An operation of another job that keeps this one waiting until just that moment, or else `otherwise`."""
    routes = shop.back
    if shop.has_links:
        for link in range(routes.first_link[operation], routes.first_link[operation + 1]):
            if ends[routes.linked[link]] + routes.link_lag[link] == moment:
                return routes.linked[link]
    return otherwise


@inline
def machine_of(shop: PackedShop, operation: int, number: int) -> int:
    """That of one of the operation's modes."""
    first = shop.first_mode[operation]
    if shop.is_pooled[operation]:
        return uint32(shop.modes[first].machine + number - first)
    return shop.modes[number].machine


@inline
def objective(shop: PackedShop, ends: Times, last_operations: Numbers) -> int:
    value = shop.past_cost
    if shop.is_makespan:
        for operation in last_operations:
            value = max(value, ends[operation])
    else:
        for job in range(len(last_operations)):
            value += shop.weight[job] * max(0, ends[last_operations[job]] - shop.due[job])
    return value
