"""An instance as kernels see it, and the choice of an implementation by its kind."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import by_class, inline
from coop.kernels.lanes import peek

Order = NDArray[np.int32]
Integers = NDArray[np.int64]
Two = tuple[int, int]
Three = tuple[int, int, int]

BATCH = 32  # the most moves that one call evaluates
NO_CUTOFF = 2**62
DUE, WEIGHT = 0, 1


class SequenceShop(NamedTuple):
    """An instance and scratch space. A stage is a machine on one level: stage = level * machines + machine."""

    work: Integers  # [1]: what kernels have cost, in about nanoseconds
    machines: int
    ceiling: int  # the largest number that a lane holds; a lane that shows it may have saturated
    times: Integers  # [job, stage]
    lane_times: NDArray[Any]  # the same, for `lanes.spread`
    terms: NDArray[Any]  # [2, job]: due dates and weights, in a type that holds any sum over lanes' times
    heads: Integers  # [position, machine]: when the machine is free for that position of the base order
    tails: Integers  # [position, machine]: see `schedules`
    costs: Integers  # [position]: the cost of the base order's jobs before it
    ready: Integers  # [position]: when its job left the level before
    trial: Order  # where a move is tried out in full
    extended: Order  # an order with the job to insert at its end
    plan: Order  # [3, lane]: the kind, source and target of a batch's moves
    values: Integers  # [lane]: their values
    places: Order  # [lane]
    front: NDArray[Any]  # [machine, lane]: when the machine is free
    own: NDArray[Any]  # [machine, lane]: the times of a job that the lane has moved
    lane_ready: NDArray[Any]  # [position, lane]
    lined_order: Order  # the job that each position of the next two was last filled for
    lined_times: NDArray[Any]  # [stage, position], so that a run of jobs' times is one load
    lined_terms: NDArray[Any]  # [2, position]
    variant: Any  # of a `VariantShop`


class FlowMakespan(SequenceShop):
    __slots__ = ()


class FlowCost(SequenceShop):
    """Minimises the sum of weight * max(0, end - due), which covers flowtime and both kinds of tardiness."""

    __slots__ = ()


class ReentrantMakespan(SequenceShop):
    __slots__ = ()


class ReentrantCost(SequenceShop):
    __slots__ = ()


class VariantShop(SequenceShop):
    """A flow shop with more rules. `kernels.variants` has its subclasses and its kernels."""

    __slots__ = ()


class VariantCost(VariantShop):
    __slots__ = ()


def _is_one_of(*kinds: type[SequenceShop]) -> Callable[..., Any]:
    return by_class({**dict.fromkeys(kinds, lambda shop: True), SequenceShop: lambda shop: False})


sums_costs = _is_one_of(FlowCost, ReentrantCost, VariantCost)
is_flow = _is_one_of(FlowCost, FlowMakespan, VariantShop)


@inline
def job_cost(shop: SequenceShop, job: int, end: int) -> int:
    return peek(shop.terms, (WEIGHT, job)) * max(0, end - peek(shop.terms, (DUE, job)))
