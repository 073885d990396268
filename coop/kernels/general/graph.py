"""A schedule of a general shop as a disjunctive graph, kept with a topological order, heads and tails.

Each machine's queue is a ring through a node of the machine's own, which is numbered after the sentinel. That node's
head is the time at which the machine is first free. Downtime has no place in the graph.

An operation's head and tail both include its own time, and follow from its neighbours' by the rule of placement:

    length = max(by_route, length of the neighbour in the queue + gap) + time

A move changes one stretch of the order, so the heads before that stretch and the tails after it stay as they are.
"""

from typing import NamedTuple

import numpy as np

from coop.kernels.casts import int64, uint32
from coop.kernels.general.placement import changeover_time, nonstop_end, setup_time
from coop.kernels.general.shop import Mode, Numbers, PackedShop, Routes, Times, critical_link, objective, route_length
from coop.kernels.jit import CHECKED, inline, kernel
from coop.kernels.topological_order import repair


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
    carried: Numbers  # working space for `repair`


def new_graph(shop: PackedShop) -> Graph:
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
def load(shop: PackedShop, graph: Graph, modes: Numbers) -> int:
    """Returns the objective value."""
    for machine in range(len(graph.cursor)):
        graph.cursor[machine] = node = uint32(len(modes) + 1 + machine)
        _link(shop, graph, uint32(machine), node, node)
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
def changeover(shop: PackedShop, graph: Graph, machine: int, before: int, after: int) -> int:
    return changeover_time(shop, machine, graph.family_before[before], graph.family_after[after])


@kernel
def move(shop: PackedShop, graph: Graph, number: int, before: int) -> int:
    """Puts an operation, in the given mode, just after a node. That must make no cycle. Returns the value."""
    mode, heads, tails, place = shop.modes[number], graph.heads, graph.tails, graph.place
    operation, size = mode.operation, len(graph.order)
    old_machine = shop.modes[graph.mode[operation]].machine
    left, right = heads.machine[operation], tails.machine[operation]
    _link(shop, graph, old_machine, left, right)
    graph.cursor[old_machine] = left
    _insert(shop, graph, mode, number, before)

    source = target = int64(place[operation])
    after = tails.machine[operation]
    if before < size and place[before] > source:
        target = int64(place[before])
    elif after < size and place[after] < source:
        target = int64(place[after])
    behind, step = (heads, 1) if source < target else (tails, -1)
    repair(graph, behind.routes.neighbour, behind.machine, behind.routes, source, target, step)
    value = _measure(shop, graph, min(source, target), max(source, target))
    if CHECKED:
        _check(shop, graph)
    return value


@inline
def _link(shop: PackedShop, graph: Graph, machine: int, before: int, after: int) -> None:
    graph.tails.machine[before], graph.heads.machine[after] = after, before
    gap = graph.setup[after] + changeover(shop, graph, machine, before, after)
    graph.tails.gap[before] = graph.heads.gap[after] = gap


@inline
def _insert(shop: PackedShop, graph: Graph, mode: Mode, number: int, before: int) -> None:
    operation, after = mode.operation, graph.tails.machine[before]
    graph.mode[operation], graph.time[operation], graph.setup[operation] = number, mode.time, mode.setup
    _link(shop, graph, mode.machine, before, operation)
    _link(shop, graph, mode.machine, operation, after)


@inline
def _measure(shop: PackedShop, graph: Graph, first: int, last: int) -> int:
    """Renews the heads from place `first` on and the tails from `last` back, and returns the objective value."""
    for place in range(first, len(graph.order)):
        _extend(shop, graph.time, graph.heads, graph.order[np.uint64(place)])
    for passed in range(last + 1):
        _extend(shop, graph.time, graph.tails, graph.order[np.uint64(last - passed)])
    return objective(shop, graph.heads.length, shop.last_operation)


@inline
def _extend(shop: PackedShop, time: Times, side: Side, operation: int) -> None:
    by_route = side.by_route[operation] = route_length(shop, side.routes, side.length, operation)
    free = side.length[side.machine[operation]]
    side.length[operation] = nonstop_end(by_route, free, side.gap[operation], time[operation])


@inline
def critical_predecessor(shop: PackedShop, heads: Side, operation: int, start: int, none: int) -> int:
    """The one in its job or in another that makes it start no sooner, if there is one."""
    in_route = shop.back.neighbour[operation] if heads.by_route[operation] == start else uint32(none)
    return critical_link(shop, heads.length, operation, start, in_route)


@inline
def _check(shop: PackedShop, graph: Graph) -> None:
    """Evaluates every operation again from its mode, against what moves have kept up to date."""
    heads, tails, size, back = graph.heads, graph.tails, len(graph.order), shop.back
    for place in range(size):
        operation = graph.order[place]
        mode, before = shop.modes[graph.mode[operation]], heads.machine[operation]
        assert graph.place[operation] == place and tails.machine[before] == operation, "the graph's links disagree"
        for other in (before, back.neighbour[operation]):
            assert other >= size or graph.place[other] < place, "the order is not topological"
        for link in range(back.first_link[operation], back.first_link[operation + 1]):
            assert graph.place[back.linked[link]] < place, "the order is not topological"

        setup = setup_time(shop, mode, graph.family_before[before])
        assert setup == heads.gap[operation] == tails.gap[before], "a setup is out of date"
        for side in (heads, tails):
            by_route = route_length(shop, side.routes, side.length, operation)
            length = nonstop_end(by_route, side.length[side.machine[operation]], side.gap[operation], mode.time)
            assert side.by_route[operation] == by_route and side.length[operation] == length, "a path is out of date"
