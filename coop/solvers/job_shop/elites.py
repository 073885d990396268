"""Job shop schedules for a population: random ones, and the paths between good ones."""

import numpy as np
from numpy.typing import NDArray

from coop.kernels.job_shop.distance import write_queue_places
from coop.kernels.job_shop.graph import Graph, Numbers, load
from coop.problems import Order, Problem, bounds
from coop.solvers.relinking import Elite

Shares = NDArray[np.float64]

_TWO_STAGES = 0.85  # the share of operations in their machine's usual half of a route. By chance it is about 0.6


def new_elite(graph: Graph, order: Numbers | Order) -> Elite:
    """Borrows the graph, and leaves it with its own order but not loaded.

    An operation's moment is twice the middle of the span that it may run in, less the makespan.
    """
    own_order = graph.order.copy()
    graph.order[:] = order
    value, places = load(graph), np.zeros(len(order) + 1, np.int32)
    write_queue_places(graph, places)
    elite = Elite(value, graph.order.copy(), graph.heads.length - graph.tails.length, places)
    graph.order[:] = own_order
    return elite


def random_order(
    problem: Problem, generator: np.random.Generator, stagger: float, turns: Shares | None = None
) -> Order:
    """Each job runs its route at a random pace, from a random start within `stagger` of the workload bound.

    Shops with mixed routes want all jobs to start at once; those that resemble a flow shop want them staggered.
    `turns` says how late each job starts, from 0 to 1, if that is not to be left to chance.
    """
    job, _, time = problem.operations
    strides = (time + time.mean() + 1) * generator.uniform(0.8, 1.2, problem.size) / 2
    elapsed = np.cumsum(strides)
    firsts = np.flatnonzero(np.diff(job, prepend=-1))
    workload = bounds.job_workload(*problem.operations)
    turns = generator.random(problem.jobs) if turns is None else turns
    offsets = stagger * workload * turns - (elapsed - strides)[firsts]
    return np.argsort(elapsed + offsets[job], kind="stable").astype(np.int32)


def johnson_turns(problem: Problem) -> Shares | None:
    """From 0 to 1 by Johnson's rule, if nearly all jobs visit one half of the machines before the other. Else None."""
    job, machine, time = problem.operations
    progress = (np.arange(len(job)) - np.searchsorted(job, job) + 0.5) / np.bincount(job)[job]
    is_early = (np.bincount(machine, progress) < np.bincount(machine) / 2)[machine]
    if np.mean(is_early == (progress < 0.5)) < _TWO_STAGES:
        return None
    first, second = (np.bincount(job, time * half) for half in (is_early, ~is_early))
    order = np.lexsort((np.where(first < second, first, -second), first >= second))
    return np.argsort(order) / problem.jobs


def relink(origin: Elite, guide: Elite, share: float) -> Numbers:
    """The schedule that lies `share` of the way from one elite to another.

    Every operation moves evenly from its moment in the one to its moment in the other, and neighbours in a queue change
    places as they meet. Moments never fall along an arc, so an arc that both elites have is kept: routes too, which
    makes each step feasible with no repair.
    """
    moments = (1 - share) * origin.moments + share * guide.moments
    return origin.order[np.argsort(moments[origin.order], kind="stable")]
