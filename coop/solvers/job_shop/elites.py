"""Job shop schedules for a population: random ones, and the paths between good ones."""

import numpy as np
from numpy.typing import NDArray

from coop.kernels.job_shop.distance import write_queue_places
from coop.kernels.job_shop.graph import Graph, Numbers, load
from coop.problems import Order, Problem, bounds
from coop.solvers.relinking import Elite

Shares = NDArray[np.float64]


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


def random_order(problem: Problem, generator: np.random.Generator, stagger: float) -> Order:
    """Each job runs its route at a random pace, from a random start within `stagger` of the workload bound.

    Shops with mixed routes want all jobs to start at once; those that resemble a flow shop want them staggered.
    """
    job, _, time = problem.operations
    strides = (time + time.mean() + 1) * generator.uniform(0.8, 1.2, problem.size) / 2
    elapsed = np.cumsum(strides)
    firsts = np.flatnonzero(np.diff(job, prepend=-1))
    workload = bounds.job_workload(*problem.operations)
    offsets = stagger * workload * generator.random(problem.jobs) - (elapsed - strides)[firsts]
    return np.argsort(elapsed + offsets[job], kind="stable").astype(np.int32)


def shares_by_job(problem: Problem, generator: np.random.Generator) -> Shares:
    """A share for each operation and the graph's dummy. A job's are all the same, which keeps its route in order."""
    return np.append(generator.random(problem.jobs)[problem.operations.job], 0)


def relink(origin: Elite, guide: Elite, share: float | Shares) -> Numbers:
    """The schedule that lies `share` of the way from one elite to another.

    Every operation moves evenly from its moment in the one to its moment in the other, and neighbours in a queue change
    places as they meet. Moments never fall along an arc, so an arc that both elites have is kept: routes too, which
    makes each step feasible with no repair. If each job has a share of its own, only the routes are sure to be kept.
    """
    moments = (1 - share) * origin.moments + share * guide.moments
    return origin.order[np.argsort(moments[origin.order], kind="stable")]
