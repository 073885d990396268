"""The loop of `aco`: ants build sequences, and the best one reinforces the pheromone.

A job's attraction to a position is trail * visibility. With the chance q0 an ant takes the most attractive job, and
otherwise it draws one in proportion. After an iteration the leader's trails move by rho of the way to z / its value.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import inline, kernel
from coop.kernels.permutation.neighbourhoods import INSERT, apply_move, best_insertion, copy, evaluate, put, take
from coop.kernels.permutation.shops import Order, SequenceShop
from coop.kernels.rng import Stream, uniform
from coop.kernels.sequence_search.pheromone import reinforce
from coop.kernels.sequence_search.steps import NO_VALUE, keep_if_best, may_go_on

Floats = NDArray[np.float64]

BUILDING, IMPROVING = range(2)


class ColonyRules(NamedTuple):
    ants: int
    max_iterations: int
    tau0: float
    q0: float
    rho: float
    z: float
    local_search: float
    keeps_leader: bool
    visibility: Floats  # by job: its heuristic value to the power beta


class ColonyState(NamedTuple):
    status: NDArray[np.void]
    best: Order
    order: Order  # the ant's: the jobs it has placed, then the rest
    leader: Order  # the solution that lays the trail
    stream: Stream
    trail_counts: NDArray[np.int32]
    trail_jobs: NDArray[np.int32]
    trails: Floats


@kernel
def run_search(
    shop: SequenceShop, search: ColonyState, rules: ColonyRules, attraction: Floats, work: int, until: int
) -> None:
    status, order = search.status[0], search.order
    jobs = len(order)
    while may_go_on(shop, status, work, until):
        if status.phase == BUILDING:
            _fill_position(search, rules, attraction, status.cursor)
            status.cursor += 1
            shop.work[0] += jobs - status.cursor
            if status.cursor == jobs:
                status.trial_value = evaluate(shop, order, jobs)
                status.phase, status.cursor, status.move_from, status.move_to = IMPROVING, 0, 0, 0
        elif status.cursor < jobs:
            _try_next_job(shop, search, rules.local_search)
        else:
            _end_tour(search)
            if status.ant >= rules.ants:  # above, if a resume asked for fewer
                _end_iteration(search, rules)


@inline
def _fill_position(search: ColonyState, rules: ColonyRules, attraction: Floats, position: int) -> None:
    """The transition rule. Between calls, `attraction` holds each job's where it has no trail."""
    order, marked = search.order, search.trail_jobs[position, : search.trail_counts[position]]
    for slot, job in enumerate(marked):
        attraction[job] = search.trails[position, slot] * rules.visibility[job]
    chosen = position
    if uniform(search.stream) < rules.q0:
        strongest = -1.0
        for place in range(position, len(order)):
            strength = attraction[np.uint32(order[np.uint32(place)])]  # unsigned, so no test for a negative index
            if strength > strongest:
                chosen, strongest = place, strength
    else:
        total = 0.0
        for job in order[position:]:
            total += attraction[job]
        left = uniform(search.stream) * total - attraction[order[chosen]]
        while left >= 0 and chosen < len(order) - 1:
            chosen += 1
            left -= attraction[order[chosen]]
    order[position], order[chosen] = order[chosen], order[position]
    for job in marked:
        attraction[job] = rules.tau0 * rules.visibility[job]


@inline
def _try_next_job(shop: SequenceShop, search: ColonyState, chance: float) -> None:
    """Finds the best place of the next job to be drawn. The ant's order stays as it was built until all are tried."""
    status, order = search.status[0], search.order
    while status.cursor < len(order):
        source = status.cursor
        status.cursor += 1
        if uniform(search.stream) < chance:
            job = take(order, len(order), source)
            target, value = best_insertion(shop, order, len(order) - 1, job)
            put(order, len(order) - 1, source, job)
            if value < status.trial_value:
                status.move_from, status.move_to, status.trial_value = source, target, value
            return


@inline
def _end_tour(search: ColonyState) -> None:
    status, order = search.status[0], search.order
    apply_move(order, INSERT, status.move_from, status.move_to)
    keep_if_best(search, status.trial_value)
    if status.trial_value < status.leader_value:
        status.leader_value = status.trial_value
        copy(search.leader, order, len(order))
    status.phase, status.cursor = BUILDING, 0
    status.ant += 1


@inline
def _end_iteration(search: ColonyState, rules: ColonyRules) -> None:
    status = search.status[0]
    target = rules.z / max(1, status.leader_value)
    for position, job in enumerate(search.leader):
        reinforce((search.trail_counts, search.trail_jobs, search.trails), position, job, rules.tau0, rules.rho, target)
    if not rules.keeps_leader:
        status.leader_value = NO_VALUE
    status.ant = 0
    status.iterations += 1
    status.age += 1
    status.finished = status.age >= rules.max_iterations
