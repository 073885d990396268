"""Job shop schedules for a population: random ones, the paths between good ones, and how they are kept apart."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from coop.kernels.job_shop.distance import Places, distance, write_queue_places
from coop.kernels.job_shop.graph import Graph, Numbers, Times, load
from coop.problems import Order, Problem, bounds


class Elite(NamedTuple):
    value: int
    order: Numbers
    moments: Times  # for each operation, twice the middle of the span it may run in, less the makespan
    places: Places


def new_elite(graph: Graph, order: Numbers | Order) -> Elite:
    """Borrows the graph, and leaves it with its own order but not loaded."""
    own_order = graph.order.copy()
    graph.order[:] = order
    value, places = load(graph), np.zeros(len(order) + 1, np.int32)
    write_queue_places(graph, places)
    elite = Elite(value, graph.order.copy(), graph.heads.length - graph.tails.length, places)
    graph.order[:] = own_order
    return elite


def random_order(problem: Problem, chance: np.random.Generator, stagger: float) -> Order:
    """Each job runs its route at a random pace, from a random start within `stagger` of the workload bound.

    Shops with mixed routes want all jobs to start at once; those that resemble a flow shop want them staggered.
    """
    job, _, time = problem.operations
    strides = (time + time.mean() + 1) * chance.uniform(0.8, 1.2, problem.size) / 2
    elapsed = np.cumsum(strides)
    firsts = np.flatnonzero(np.diff(job, prepend=-1))
    workload = bounds.job_workload(*problem.operations)
    offsets = stagger * workload * chance.random(problem.jobs) - (elapsed - strides)[firsts]
    return np.argsort(elapsed + offsets[job], kind="stable").astype(np.int32)


def relink(origin: Elite, guide: Elite, share: float) -> Numbers:
    """The schedule that lies `share` of the way from one elite to another.

    Every operation glides from its moment in the one to its moment in the other, and neighbours in a queue change
    places as they meet. Moments never fall along an arc, so an arc that both elites have is kept: routes too, which
    makes each step feasible with no repair.
    """
    moments = (1 - share) * origin.moments + share * guide.moments
    return origin.order[np.argsort(moments[origin.order], kind="stable")]


def admit(elites: list[Elite], newcomer: Elite, spacing: float, room: int) -> bool:
    """Adds a newcomer to a list that is kept best first, in place of all that are within `spacing` of it.

    It is turned away if one of those is better or the same schedule, or if it would come last in a full list.
    """
    if len(elites) >= room and newcomer.value > elites[-1].value:
        return False
    kept = [newcomer]
    for elite in elites:
        apart = distance(elite.places, newcomer.places)
        if apart > spacing:
            kept.append(elite)
        elif elite.value < newcomer.value or apart == 0:
            return False
    elites[:] = sorted(kept, key=lambda elite: elite.value)[:room]
    return True


def mean_distance(elites: list[Elite]) -> float:
    distances = [distance(one.places, other.places) for one, other in combinations(elites[:8], 2)]
    return sum(distances) / max(len(distances), 1)
