"""Pararach's tabu search, in both of its types, from the start of Laha and Sarin (2009)."""

from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from coop.kernels.jit import inline, kernel
from coop.kernels.permutation.neighbourhoods import (
    INSERT,
    SWAP,
    Shop,
    apply_move,
    best_insertion,
    copy,
    evaluate,
    put,
    take,
)
from coop.kernels.rng import Stream, below, new_stream
from coop.problems import Order, PermutationShop, Solution
from coop.solvers import solver
from coop.solvers.compiled import new_status
from coop.solvers.permutation.sequence_search import Count, SequenceSearch, keep_if_best, may_go_on, neh_step
from coop.solvers.permutation.swap_tabu import NEW_SCAN, NOBODY, TabuList, begin_scan, new_tabu_list, push, scan_swaps
from coop.solvers.solver import NO_VALUE

STOPGAP, GROWING, POLISHING, SEARCHING = range(4)
_NO_ASPIRATION = -1


class Parameters(solver.Parameters, frozen=True, kw_only=True):
    tenure: Annotated[int, Meta(ge=1, le=10_000)] = 5
    random_swaps: Annotated[int, Meta(ge=1, le=100)] = 3  # of neighbours, tried after a failure
    max_iterations: Count = 20_000
    # With more jobs than this the start is slow, so NEH first provides a `best`. The search does not use it.
    stopgap_above: Count = 100


class Rules(NamedTuple):
    max_iterations: int
    random_swaps: int
    drawn_positions: int
    arrivals: Order  # in which Laha and Sarin take the jobs
    positions: Order


class Search(NamedTuple):
    status: NDArray[np.void]
    best: Order
    order: Order
    tabu: TabuList  # of positions
    stream: Stream


class Pararach(SequenceSearch):
    """Makes the best swap if it sets a record; if not, the best of a few random swaps of neighbours, now tabu."""

    Parameters = Parameters
    wraps_around: ClassVar[bool]

    def _set_up(self, problem: PermutationShop, unsearched: Solution) -> None:
        chosen, jobs = self.parameters, problem.jobs
        arrivals = unsearched.order
        if problem.objective == "makespan":
            arrivals = np.argsort(problem.level_times.sum(axis=(1, 2)), kind="stable").astype(np.int32)
        drawn_positions = jobs if self.wraps_around else jobs - 1
        positions = np.arange(jobs, dtype=np.int32)
        self._rules = Rules(chosen.max_iterations, chosen.random_swaps, drawn_positions, arrivals, positions)
        self._values = np.zeros(jobs, np.int64)
        stopgap = jobs > chosen.stopgap_above
        status = new_status(
            best_value=unsearched.value,
            finished=0,
            phase=STOPGAP if stopgap else GROWING,
            record=NO_VALUE,  # the paper's obj_local
            age=0,  # iterations since the last restart
            placed=0,
            newest=NOBODY,  # the position of the job inserted last, while the others are being tried elsewhere
            trial_value=NO_VALUE,
            **NEW_SCAN,
        )
        order = (unsearched.order if stopgap else arrivals).copy()
        # The paper's counter starts at 1 and frees a swap on reaching the tenure.
        tabu = new_tabu_list(chosen.tenure - 1)
        self.search = Search(status, unsearched.order.copy(), order, tabu, new_stream(self.generator))

    def _run(self, work: int, until_iteration: int) -> None:
        _search(self.shop, self.search, self._rules, self._values, work, until_iteration)

    def offer(self, migrant: Solution) -> bool:
        """The walk goes on from a migrant better than where it stands. One better than `best` cuts the start short."""
        searching = self.status["phase"] == SEARCHING
        if migrant.value >= self.status["trial_value" if searching else "best_value"]:
            return False
        self._keep_if_best(migrant)
        self._walk_from(migrant, record=min(migrant.value, int(self.status["record"])))
        return True

    def restart(self, start: Solution) -> None:
        self._set_best(start)
        self._walk_from(start, record=NO_VALUE)
        self._set_status(finished=0, age=0)

    def _walk_from(self, solution: Solution, record: int) -> None:
        self.search.order[:] = solution.order
        self.search.tabu.fill(NOBODY)
        self._set_status(phase=SEARCHING, trial_value=solution.value, record=record)
        self._set_status(**NEW_SCAN | {"move_value": record})


class Pararach1(Pararach):
    name = "pararach1"
    wraps_around = False


class Pararach2(Pararach):
    """As pararach1, but the last job and the first count as neighbours too."""

    name = "pararach2"
    wraps_around = True


@kernel
def _search(shop: Shop, search: Search, rules: Rules, values: NDArray[np.int64], work: int, until: int) -> None:
    status, order = search.status[0], search.order
    while may_go_on(shop, status, work, until):
        if status.phase == STOPGAP:
            if neh_step(shop, search, order):
                copy(order, rules.arrivals, len(order))
                status.phase, status.placed = GROWING, 0
        elif status.phase == GROWING:
            if _laha_sarin_step(shop, search):
                keep_if_best(search, status.trial_value)
                begin_scan(status, status.trial_value)
                status.phase = POLISHING
        elif scan_swaps(shop, search, values, rules.positions, _NO_ASPIRATION, work):
            improved = status.move_from != NOBODY
            if status.phase == SEARCHING and not improved:
                _choose_random_swap(shop, search, rules)
            if status.move_from != NOBODY:
                apply_move(order, SWAP, status.move_from, status.move_to)
                status.trial_value = status.move_value
                keep_if_best(search, status.move_value)
            if status.phase == SEARCHING:
                if improved:
                    status.record, status.move_from, status.move_to = status.move_value, NOBODY, NOBODY
                push(search.tabu, status.move_from, status.move_to)
                status.iterations += 1
                status.age += 1
                status.finished = status.age >= rules.max_iterations
            status.phase = SEARCHING
            begin_scan(status, status.record)


@inline
def _laha_sarin_step(shop: Shop, search: Search) -> bool:
    """Each job goes in at its best place; then the one best move of any other job is made, if it gains.

    A step finds the best place of one job. Returns whether the sequence is whole, its value in `status.trial_value`.
    """
    status, order = search.status[0], search.order
    if status.newest == NOBODY:
        job = order[status.placed]
        status.newest, value = best_insertion(shop, order, status.placed, job)
        put(order, status.placed, status.newest, job)
        status.placed += 1
        begin_scan(status, value)
    elif status.row < status.placed:
        if status.row != status.newest:
            job = take(order, status.placed, status.row)
            place, value = best_insertion(shop, order, status.placed - 1, job)
            put(order, status.placed - 1, status.row, job)
            if value < status.move_value:
                status.move_from, status.move_to, status.move_value = status.row, place, value
        status.row += 1
    else:
        if status.move_from != NOBODY:
            apply_move(order, INSERT, status.move_from, status.move_to)
        status.newest, status.trial_value = NOBODY, status.move_value
        return status.placed == len(order)
    return False


@inline
def _choose_random_swap(shop: Shop, search: Search, rules: Rules) -> None:
    status, order = search.status[0], search.order
    status.move_value = NO_VALUE
    for _ in range(rules.random_swaps):
        first = below(search.stream, rules.drawn_positions)
        second = (first + 1) % len(order)
        apply_move(order, SWAP, first, second)
        value = evaluate(shop, order, len(order))
        apply_move(order, SWAP, first, second)
        if value < status.move_value:
            status.move_from, status.move_to, status.move_value = first, second, value
