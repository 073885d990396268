"""The edge assembly crossover of Nagata and Soler. A tour is held as each city's successor.

Where two tours differ, their arcs form alternating cycles. A child is one tour with one such cycle's arcs taken from
the other, and with the subtours that this leaves joined as cheaply as may be.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import CHECKED, inline, kernel
from coop.kernels.rng import Stream, below

Cities = NDArray[np.uint32]
_MOST_CHILDREN = 30
_FAR = 2**62
_LEAST_LIKENESS = 1e-6  # so a child that costs no diversity beats any that does
_CALL_WORK, _CITY_WORK = 50, 6  # the second for the parents, and again for each child


class Breeding(NamedTuple):
    costs: NDArray[np.int64]  # [from, to]
    near: Cities  # [city]: its cheapest successors, in order
    uses: NDArray[np.int16]  # [from, to]: how many tours of the population have the arc
    child: Cities  # working space, as are the rest
    child_before: Cities
    chosen: Cities
    donor_before: Cities
    seeds: Cities  # a city of each alternating cycle
    labels: Cities  # by city: its subtour, which goes by one of its cities
    sizes: Cities  # by label
    subtours: Cities


def new_breeding(costs: NDArray[np.int64], near_count: int) -> Breeding:
    ranked = np.argsort(costs + np.diag(np.full(len(costs), _FAR)), axis=1, kind="stable")
    near = np.ascontiguousarray(ranked[:, : min(near_count, len(costs) - 1)], np.uint32)
    child, child_before, chosen, donor_before, seeds, labels, sizes, subtours = np.zeros((8, len(costs)), np.uint32)
    uses = np.zeros(costs.shape, np.int16)
    return Breeding(costs, near, uses, child, child_before, chosen, donor_before, seeds, labels, sizes, subtours)


@kernel
def start_tour(breeding: Breeding, tour: Cities, stream: Stream) -> int:
    """Fills a tour that goes from each city to one of the nearest that are left. Returns its cost."""
    costs, is_visited, cities = breeding.costs, breeding.labels, len(tour)
    for each in range(cities):
        is_visited[each] = 0
    start = city = below(stream, cities)
    total = 0
    for _ in range(cities - 1):
        is_visited[city], following = 1, -1
        for other in breeding.near[city]:
            if not is_visited[other] and below(stream, 2):
                following = other
                break
        for other in range(cities if following < 0 else 0):
            if not is_visited[other] and (following < 0 or costs[city, other] < costs[city, following]):
                following = other
        total += costs[city, following]
        tour[city], city = following, following
    tour[city] = start
    for each in range(cities):
        breeding.uses[each, tour[each]] += 1
    return total + costs[city, start]


@kernel
def cross(breeding: Breeding, tour: Cities, donor: Cities, stream: Stream) -> tuple[int, int]:
    """Replaces a tour by the child that gains most for the diversity that it costs. Returns the gain and the work."""
    cities, count = len(tour), _list_cycles(breeding, tour, donor)
    best_gain, best_score, children = 0, 0.0, min(count, _MOST_CHILDREN)
    for index in range(children):
        drawn = index + below(stream, count - index)
        seed, breeding.seeds[drawn] = breeding.seeds[drawn], breeding.seeds[index]
        gain = _take_cycle(breeding, tour, donor, seed) - _join_subtours(breeding)
        if CHECKED:
            _check_child(breeding, tour, gain)
        score = gain / max(_added_likeness(breeding, tour), _LEAST_LIKENESS) if gain > 0 else 0.0
        if score > best_score:
            best_gain, best_score = gain, score
            for city in range(cities):
                breeding.chosen[city] = breeding.child[city]
    for city in range(cities if best_gain else 0):
        breeding.uses[city, tour[city]] -= 1
        tour[city] = breeding.chosen[city]
        breeding.uses[city, tour[city]] += 1
    return best_gain, _CALL_WORK + _CITY_WORK * cities * (1 + children)


@inline
def _check_child(breeding: Breeding, tour: Cities, gain: int) -> None:
    assert _label(breeding, 0, 0) == len(tour), "a child is not one tour"
    for city in range(len(tour)):
        gain -= breeding.costs[city, tour[city]] - breeding.costs[city, breeding.child[city]]
    assert gain == 0, "a predicted gain differs from a full evaluation"


@inline
def _list_cycles(breeding: Breeding, tour: Cities, donor: Cities) -> int:
    """Fills `seeds`, and returns their number. A cycle follows an arc of the tour, then one of the donor backwards."""
    is_listed, count = breeding.labels, 0
    for city in range(len(tour)):
        breeding.donor_before[donor[city]], is_listed[city] = city, tour[city] == donor[city]
    for seed in range(len(tour)):
        breeding.seeds[count] = city = seed
        count += not is_listed[seed]
        while not is_listed[city]:
            is_listed[city], city = 1, breeding.donor_before[tour[city]]
    return count


@inline
def _take_cycle(breeding: Breeding, tour: Cities, donor: Cities, seed: int) -> int:
    """Returns the gain."""
    for city in range(len(tour)):
        breeding.child[city], breeding.child_before[tour[city]] = tour[city], city
    city, gain = seed, 0
    while breeding.child[city] != donor[city]:
        gain += breeding.costs[city, tour[city]] - breeding.costs[city, donor[city]]
        breeding.child[city], breeding.child_before[donor[city]] = donor[city], city
        city = breeding.donor_before[tour[city]]
    return gain


@inline
def _join_subtours(breeding: Breeding) -> int:
    """Joins the smallest to another, until one is left. Returns the cost."""
    child, labels, sizes, subtours = breeding.child, breeding.labels, breeding.sizes, breeding.subtours
    cities, count, total = len(child), 0, 0
    for city in range(cities):
        labels[city] = cities
    for city in range(cities):
        if labels[city] == cities:
            subtours[count], sizes[city] = city, _label(breeding, city, city)
            count += 1
    while count > 1:
        smallest = 0
        for index in range(count):
            smallest = index if sizes[subtours[index]] < sizes[subtours[smallest]] else smallest
        cost, tail, head = _cheapest_link(breeding, subtours[smallest])
        sizes[labels[head]] += _label(breeding, tail, labels[head])
        other_tail, other_head = breeding.child_before[head], child[tail]
        child[tail], breeding.child_before[head] = head, tail
        child[other_tail], breeding.child_before[other_head] = other_head, other_tail
        total, count = total + cost, count - 1
        subtours[smallest] = subtours[count]
    return total


@inline
def _label(breeding: Breeding, start: int, label: int) -> int:
    """Returns the size of the subtour."""
    city, size = breeding.child[start], 1
    breeding.labels[start] = label
    while city != start:
        breeding.labels[city], city, size = label, breeding.child[city], size + 1
    return size


@inline
def _cheapest_link(breeding: Breeding, label: int) -> tuple[int, int, int]:
    """The cost, tail and head of a new arc out of a subtour, with the arc that then leads back."""
    costs, child, near = breeding.costs, breeding.child, breeding.near
    least, best_tail, best_head = _FAR, 0, 0
    for tries_all in False, True:
        tail = label
        for _ in range(breeding.sizes[label] if least == _FAR else 0):
            for index in range(len(child) if tries_all else near.shape[1]):
                head = index if tries_all else near[tail, index]
                if breeding.labels[head] != label:
                    other = breeding.child_before[head]
                    cost = costs[tail, head] + costs[other, child[tail]] - costs[tail, child[tail]] - costs[other, head]
                    if cost < least:
                        least, best_tail, best_head = cost, tail, head
            tail = child[tail]
    return least, best_tail, best_head


@inline
def _added_likeness(breeding: Breeding, tour: Cities) -> int:
    """How many more arcs the child shares with the other tours than its parent does."""
    added = 0
    for city in range(len(tour)):
        if breeding.child[city] != tour[city]:
            added += breeding.uses[city, breeding.child[city]] - breeding.uses[city, tour[city]] + 1
    return added
