"""A schedule of a general shop as a disjunctive graph, kept with a topological order, heads and tails.

Each machine's queue is a ring through a node of the machine's own, which is numbered after the sentinel. That node's
head is the time at which the machine is first free. Downtime has no place in the graph.
"""

from typing import NamedTuple

import numpy as np

from coop.kernels.casts import int64, uint32
from coop.kernels.general.shop import Mode, Numbers, Routes, Shop, Times, changeover_time, objective, route_length
from coop.kernels.jit import inline, kernel

_CARRIED = uint32(2**32 - 1)  # the place of an operation that has been lifted out of the order


class Side(NamedTuple):
    """The graph as seen from each operation, towards the start or towards the end."""

    routes: Routes
    machine: Numbers  # the neighbour in the machine's queue
    gap: Times  # the setup between the two
    by_route: Times  # the longest path that way which begins with a route, the operation's own time left out
    length: Times  # of the longest path that way, the operation's own time included


class Graph(NamedTuple):
    """`load` derives all of it from a list of modes."""

    order: Numbers  # of the operations
    place: Numbers
    mode: Numbers
    time: Times
    setup: Times
    family_before: Numbers  # what an operation or a machine's node counts as, before another and after another
    family_after: Numbers
    heads: Side
    tails: Side
    cursor: Numbers  # by machine: any node of its ring, from which a search for a moment is likely to be short
    carried: Numbers


def new_graph(shop: Shop) -> Graph:
    size = len(shop.job)
    nodes = size + 1 + len(shop.machine_free)
    place, mode, family_before, family_after, carried = np.zeros((5, nodes), np.uint32)
    time, setup = np.zeros((2, nodes), np.int64)
    family_before[:size] = family_after[:size] = shop.modes["family"][shop.first_mode[:-1]]
    family_before[size + 1 :] = shop.machine_family
    heads, tails = (
        Side(routes, np.zeros(nodes, np.uint32), *np.zeros((3, nodes), np.int64)) for routes in (shop.back, shop.forth)
    )
    heads.length[size + 1 :] = shop.machine_free
    order, cursor = np.zeros(size, np.uint32), np.zeros(len(shop.machine_free), np.uint32)
    return Graph(order, place, mode, time, setup, family_before, family_after, heads, tails, cursor, carried)


@kernel
def load(shop: Shop, graph: Graph, modes: Numbers) -> int:
    """Returns the makespan."""
    for machine in range(len(graph.cursor)):
        graph.cursor[machine] = node = uint32(len(modes) + 1 + machine)
        _link(shop, graph, machine, node, node)
    for place in range(len(modes)):
        mode = shop.modes[modes[place]]
        graph.order[place], graph.place[mode.operation] = mode.operation, place
        _insert(shop, graph, mode, modes[place], graph.heads.machine[graph.cursor[mode.machine]])
    return _measure(shop, graph, 0, len(modes) - 1)


@inline
def store(graph: Graph, modes: Numbers) -> None:
    for place in range(len(modes)):
        modes[place] = graph.mode[graph.order[place]]


@inline
def changeover(shop: Shop, graph: Graph, machine: int, before: int, after: int) -> int:
    return changeover_time(shop, machine, graph.family_before[before], graph.family_after[after])


@kernel
def move(shop: Shop, graph: Graph, number: int, before: int) -> int:
    """Puts an operation, in the given mode, just after a node. That must make no cycle. Returns the makespan."""
    mode, heads, tails, place = shop.modes[number], graph.heads, graph.tails, graph.place
    operation, size = mode.operation, len(graph.order)
    old_machine, left, right = (
        shop.modes[graph.mode[operation]].machine,
        heads.machine[operation],
        tails.machine[operation],
    )
    _link(shop, graph, old_machine, left, right)
    graph.cursor[old_machine] = left
    _insert(shop, graph, mode, number, before)

    source = target = int64(place[operation])
    after = tails.machine[operation]
    if before < size and place[before] > source:
        target = int64(place[before])
        _carry(shop, graph, heads, source, target, 1)
    elif after < size and place[after] < source:
        target = int64(place[after])
        _carry(shop, graph, tails, source, target, -1)
    return _measure(shop, graph, min(source, target), max(source, target))


@inline
def _link(shop: Shop, graph: Graph, machine: int, before: int, after: int) -> None:
    graph.tails.machine[before], graph.heads.machine[after] = after, before
    gap = graph.setup[after] + changeover(shop, graph, machine, before, after)
    graph.tails.gap[before] = graph.heads.gap[after] = gap


@inline
def _insert(shop: Shop, graph: Graph, mode: Mode, number: int, before: int) -> None:
    operation, after = mode.operation, graph.tails.machine[before]
    graph.mode[operation], graph.time[operation], graph.setup[operation] = number, mode.time, mode.setup
    _link(shop, graph, mode.machine, before, operation)
    _link(shop, graph, mode.machine, operation, after)


@inline
def _carry(shop: Shop, graph: Graph, behind: Side, source: int, target: int, step: int) -> None:
    """Repairs the order: the operation at `source` passes `target`, and takes along all that depends on it."""
    order, place, carried, routes = graph.order, graph.place, graph.carried, behind.routes
    carried[0] = order[source]
    place[carried[0]], count, free = _CARRIED, 1, source
    for distance in range(1, abs(target - source) + 1):
        other = order[uint32(source + step * distance)]
        latest = max(place[routes.neighbour[other]], place[behind.machine[other]])
        if shop.has_links:
            for link in range(routes.first_link[other], routes.first_link[other + 1]):
                latest = max(latest, place[routes.linked[link]])
        depends = int(latest == _CARRIED)
        order[uint32(free)] = carried[uint32(count)] = other  # both, so as not to branch: one is overwritten
        place[other] = free | -depends
        count += depends
        free += step & (depends - 1)
    for index in range(count):
        order[uint32(free)], place[carried[index]] = carried[index], free
        free += step


@inline
def _measure(shop: Shop, graph: Graph, first: int, last: int) -> int:
    """Renews the heads from place `first` on and the tails from `last` back, and returns the makespan."""
    for place in range(first, len(graph.order)):
        _extend(shop, graph.time, graph.heads, graph.order[np.uint64(place)])
    for passed in range(last + 1):
        _extend(shop, graph.time, graph.tails, graph.order[np.uint64(last - passed)])
    return objective(shop, graph.heads.length, shop.last_operation)


@inline
def _extend(shop: Shop, time: Times, side: Side, operation: int) -> None:
    by_route = side.by_route[operation] = route_length(shop, side.routes, side.length, operation)
    side.length[operation] = max(by_route, side.length[side.machine[operation]] + side.gap[operation]) + time[operation]


@inline
def critical_predecessor(shop: Shop, heads: Side, operation: int, start: int, none: int) -> int:
    routes = heads.routes
    if shop.has_links:
        for link in range(routes.first_link[operation], routes.first_link[operation + 1]):
            if heads.length[routes.linked[link]] + routes.link_lag[link] == start:
                return routes.linked[link]
    return routes.neighbour[operation] if heads.by_route[operation] == start else uint32(none)
