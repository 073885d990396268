"""The loop of `ig`: greedy iterations, and annealings between them.

An iteration is BUILDING while removed jobs go back, and then IMPROVING until the local search stalls. In an annealing
it is one round of moves, and the heat falls geometrically from round to round. `status.trial_value` is the value of
the first `status.placed` jobs of `order` whenever a local search runs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import by_class, inline, kernel
from coop.kernels.permutation.neighbourhoods import copy, evaluate
from coop.kernels.permutation.shops import DUE, WEIGHT, FlowMakespan, Order, SequenceShop, sums_costs
from coop.kernels.portable_math import power
from coop.kernels.rng import Stream, uniform
from coop.kernels.sequence_search.greedy_moves import move_jobs, reinsert_jobs, tolerated_ticks
from coop.kernels.sequence_search.steps import NO_VALUE, may_go_on, neh_step, remove_jobs
from coop.kernels.sequence_search.variant_moves import move_among_factories, move_segments
from coop.kernels.variants.shops import FactoryMakespan, SegmentShop

BUILDING, IMPROVING, ANNEALING = range(3)
_FIRST_ROUNDS = 16  # of the first annealing
_HEAT_RANGE = 4.0  # an annealing starts up to this many times cooler than `hot`


class GreedyRules(NamedTuple):
    anneals: bool
    removed: int
    temperature: float
    insert_share: float
    patience: int
    hot: float
    cold: float
    growth: float
    mean_time: float
    iterations_per_round: float
    longest_segment: int


class GreedyState(NamedTuple):
    status: NDArray[np.void]
    best: Order
    current: Order
    order: Order  # the trial
    stream: Stream


_local_search = by_class(
    {
        FlowMakespan: lambda shop, search, rules, work: reinsert_jobs(shop, search, work),
        SegmentShop: lambda shop, search, rules, work: move_segments(shop, search, rules.longest_segment, work),
        FactoryMakespan: lambda shop, search, rules, work: move_among_factories(shop, search, rules.insert_share, work),
        SequenceShop: lambda shop, search, rules, work: move_jobs(shop, search, rules.insert_share, work),
    }
)


@kernel
def run_search(shop: SequenceShop, search: GreedyState, rules: GreedyRules, work: int, until: int) -> None:
    status, order = search.status[0], search.order
    while may_go_on(shop, status, work, until):
        if status.phase == BUILDING:
            if neh_step(shop, search, order):
                status.phase = IMPROVING
        elif _local_search(shop, search, rules, work):
            status.failures = 0
            if status.placed < len(order):
                status.phase = BUILDING
                continue
            status.iterations += 1
            if status.phase == ANNEALING:
                status.rounds_left -= 1
            else:
                _accept_or_reject(shop, search, rules)
            _start_iteration(shop, search, rules)


@inline
def _accept_or_reject(shop: SequenceShop, search: GreedyState, rules: GreedyRules) -> None:
    """Leaves the one that is kept in both `current` and `order`. A paused annealing waits in `current`, and wins."""
    status, jobs = search.status[0], len(search.order)
    if status.current_value == NO_VALUE:
        status.record = NO_VALUE
    status.stalled += 1
    if status.trial_value < status.record and not status.rounds_left:
        status.record, status.stalled = status.trial_value, 0
        status.delay_cost = _delay_cost(shop, search.order, rules)
    loss = status.trial_value - status.current_value
    if not status.rounds_left and loss <= tolerated_ticks(search.stream, rules.temperature * status.delay_cost):
        status.current_value = status.trial_value
        copy(search.current, search.order, jobs)
    else:
        status.trial_value = status.current_value
        copy(search.order, search.current, jobs)


@inline
def _start_iteration(shop: SequenceShop, search: GreedyState, rules: GreedyRules) -> None:
    status = search.status[0]
    if rules.anneals and not status.rounds_left and not status.spell:
        _start_annealing(shop, search, rules)
    if status.rounds_left:
        above_cold = power(status.first_heat / rules.cold, status.rounds_left / status.rounds)
        status.phase, status.heat = ANNEALING, status.delay_cost * rules.cold * above_cold
    elif status.phase == ANNEALING:
        status.phase, status.heat, status.current_value = IMPROVING, 0.0, NO_VALUE
    elif not rules.anneals:
        remove_jobs(search, rules.removed)
        status.trial_value = evaluate(shop, search.order, status.placed)
    else:
        # Which jobs end up late is settled early and seldom changes, so a stalled search builds anew.
        afresh = status.stalled >= rules.patience
        remove_jobs(search, len(search.order) if afresh else rules.removed)
        status.phase, status.spell = BUILDING, status.spell - 1
        if afresh:
            status.current_value = NO_VALUE


@inline
def _start_annealing(shop: SequenceShop, search: GreedyState, rules: GreedyRules) -> None:
    status = search.status[0]
    status.rounds = status.rounds_left = max(_FIRST_ROUNDS, int(status.rounds * rules.growth))
    status.spell = 1 + int(status.rounds * rules.iterations_per_round)
    status.first_heat = rules.hot / power(_HEAT_RANGE, uniform(search.stream))
    status.trial_value, status.delay_cost = status.best_value, _delay_cost(shop, search.best, rules)
    copy(search.order, search.best, len(search.order))


@inline
def _delay_cost(shop: SequenceShop, order: Order, rules: GreedyRules) -> float:
    """What it would cost to delay the whole schedule by the mean processing time. It is the unit of temperature."""
    weight = 0
    if sums_costs(shop):
        evaluate(shop, order, len(order))
        for position, job in enumerate(order):
            weight += shop.terms[WEIGHT, job] * (shop.ready[position] > shop.terms[DUE, job])
    return max(1, weight) * rules.mean_time
