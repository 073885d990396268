"""The steps that the searches share, among them NEH (Nawaz, Enscore and Ham)."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import inline
from coop.kernels.permutation.neighbourhoods import INSERT, NO_CUTOFF, apply_move, best_insertion, copy, evaluate, put
from coop.kernels.permutation.shops import Order, SequenceShop
from coop.kernels.rng import Stream, below
from coop.kernels.structs import Status

NO_VALUE = NO_CUTOFF  # above every objective value
_STEP_WORK = 20  # of a step's bookkeeping, so that work is spent even where there is nothing to evaluate
_SHOWN_EVERY = 128  # jobs that NEH places, between evaluations of the whole order


class SequenceState(Protocol):
    """The arrays that every search has. Each search's own named tuple adds more."""

    @property
    def status(self) -> NDArray[np.void]: ...

    @property
    def best(self) -> Order: ...

    @property
    def order(self) -> Order:
        """The sequence at hand."""

    @property
    def stream(self) -> Stream: ...


@inline
def may_go_on(shop: SequenceShop, status: Status, work: int, until_iteration: int) -> bool:
    """The test at the head of each loop. It charges for the step to come."""
    spent = shop.work[0]
    shop.work[0] += _STEP_WORK
    return spent < work and status.iterations < until_iteration and not status.finished


@inline
def keep_if_best(search: SequenceState, value: int) -> None:
    """Takes the value of `search.order`."""
    if value < search.status[0].best_value:
        search.status[0].best_value = value
        copy(search.best, search.order, len(search.order))


@inline
def neh_step(shop: SequenceShop, search: SequenceState, jobs: Order) -> bool:
    """Inserts the next of `jobs`, a stretch of `search.order`, where it suits the `status.placed` before it best.

    Returns whether that was the last, and then `status.trial_value` is the value of the whole order.
    """
    status = search.status[0]
    job = jobs[status.placed]
    place, _ = best_insertion(shop, jobs, status.placed, job)
    put(jobs, status.placed, place, job)
    status.placed += 1
    done = status.placed == len(jobs)
    # The order is always whole, so on a large shop `best` need not wait for the last job.
    if done or status.placed % _SHOWN_EVERY == 0:
        status.trial_value = evaluate(shop, search.order, len(search.order))
        keep_if_best(search, status.trial_value)
    return done


@inline
def remove_jobs(search: SequenceState, count: int) -> None:
    """Sends random jobs to the end of the order, where they wait in turn for `neh_step`."""
    jobs = len(search.order)
    for gone in range(count):
        apply_move(search.order, INSERT, below(search.stream, jobs - gone), jobs - 1)
    search.status[0].placed = jobs - count
