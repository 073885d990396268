"""The hybrid tabu search of Chen, Pan and Wu (2008), and the pure tabu search that is its control."""

from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from coop.kernels.jit import inline, kernel
from coop.kernels.permutation.neighbourhoods import SWAP, Shop, apply_move
from coop.kernels.rng import Stream, below, new_stream
from coop.problems import Order, PermutationShop, Solution
from coop.solvers import solver
from coop.solvers.compiled import new_status
from coop.solvers.permutation.sequence_search import Count, SequenceSearch, keep_if_best, may_go_on, neh_step
from coop.solvers.permutation.swap_tabu import NEW_SCAN, NOBODY, TabuList, begin_scan, new_tabu_list, push, scan_swaps
from coop.solvers.solver import NO_VALUE

BUILDING, SCANNING = range(2)


class PureParameters(solver.Parameters, frozen=True, kw_only=True):
    tabu_length: Annotated[int, Meta(ge=0, le=10_000)] = 7
    max_iterations: Count | None = None  # by default 3,000 up to 10 jobs, 2,000 up to 20, and 1,200 beyond
    max_failures: Count | None = None  # in a row; by default half of those numbers


class HybridParameters(PureParameters, frozen=True, kw_only=True):
    threshold: Count = 20  # failures in a row before NEH rebuilds a substring


class Rules(NamedTuple):
    max_iterations: int
    max_failures: int
    threshold: int
    priority: Order


class Search(NamedTuple):
    status: NDArray[np.void]
    best: Order
    order: Order
    tabu: TabuList  # of jobs
    stream: Stream


class PureTabu(SequenceSearch):
    """From NEH, always makes the best swap that is not tabu or that beats the best so far."""

    name = "ts"
    Parameters: ClassVar[type[PureParameters]] = PureParameters

    def _set_up(self, problem: PermutationShop, unsearched: Solution) -> None:
        chosen = self.parameters
        usual = 3000 if problem.jobs <= 10 else 2000 if problem.jobs <= 20 else 1200
        limits = chosen.max_iterations or usual, chosen.max_failures or usual // 2
        self._rules = Rules(*limits, self._threshold(), unsearched.order)
        self._values = np.zeros(problem.jobs, np.int64)
        status = new_status(
            best_value=unsearched.value,
            finished=0,
            phase=BUILDING,
            record=NO_VALUE,  # the paper's best so far, which a half-built order does not set
            age=0,  # iterations since the last restart
            failures=0,
            stalled=0,  # failures since the last rebuilding
            low=0,
            high=problem.jobs,
            placed=0,
            trial_value=NO_VALUE,
            **NEW_SCAN,
        )
        best, order = unsearched.order.copy(), unsearched.order.copy()
        self.search = Search(status, best, order, new_tabu_list(chosen.tabu_length), new_stream(self.generator))

    def _threshold(self) -> int:
        return NO_VALUE

    def _run(self, work: int, until_iteration: int) -> None:
        _search(self.shop, self.search, self._rules, self._values, work, until_iteration)

    def offer(self, migrant: Solution) -> bool:
        """Jumps to a migrant that beats the best so far, as if its own move had found it."""
        if migrant.value >= self.status["best_value"]:
            return False
        self._jump(migrant)
        return True

    def restart(self, start: Solution) -> None:
        self._jump(start)
        self._set_status(finished=0, age=0)

    def _jump(self, solution: Solution) -> None:
        self._set_best(solution)
        self.search.order[:] = solution.order
        self.search.tabu.fill(NOBODY)
        self._set_status(phase=SCANNING, record=solution.value, failures=0, stalled=0, **NEW_SCAN)


class HybridTabu(PureTabu):
    """Tabu search over swaps. Whenever it stalls, NEH reorders a random substring as a problem of its own."""

    name = "hts"
    Parameters = HybridParameters

    def _threshold(self) -> int:
        return self.parameters.threshold


@kernel
def _search(shop: Shop, search: Search, rules: Rules, values: NDArray[np.int64], work: int, until: int) -> None:
    status, order = search.status[0], search.order
    while may_go_on(shop, status, work, until):
        if status.phase == BUILDING:
            if neh_step(shop, search, order[status.low : status.high]):
                if status.trial_value < status.record:
                    status.record, status.failures = status.trial_value, 0
                status.phase = SCANNING
        elif scan_swaps(shop, search, values, order, status.record, work):
            _move(search)
            status.iterations += 1
            status.age += 1
            status.finished = status.age >= rules.max_iterations or status.failures >= rules.max_failures
            if status.stalled >= rules.threshold and len(order) > 1:
                _loosen_substring(search, rules.priority, values)


@inline
def _move(search: Search) -> None:
    status, order = search.status[0], search.order
    one = other = NOBODY  # when every swap is tabu, the list only ages
    if status.move_from != NOBODY:
        one, other = order[status.move_from], order[status.move_to]
        apply_move(order, SWAP, status.move_from, status.move_to)
        keep_if_best(search, status.move_value)
    push(search.tabu, one, other)
    if status.move_value < status.record:
        status.record, status.failures, status.stalled = status.move_value, 0, 0
    else:
        status.failures += 1
        status.stalled += 1
    begin_scan(status, NO_VALUE)


@inline
def _loosen_substring(search: Search, priority: Order, places: NDArray[np.int64]) -> None:
    """Sorts the jobs between two random positions by priority, ready for NEH."""
    status, order = search.status[0], search.order
    one, other = below(search.stream, len(order)), below(search.stream, len(order) - 1)
    other += other >= one
    status.low, status.high = min(one, other), max(one, other) + 1
    for place in range(len(order)):
        places[order[place]] = place
    filled = status.low
    for job in priority:
        if status.low <= places[job] < status.high:
            order[filled] = job
            filled += 1
    status.phase, status.placed, status.stalled = BUILDING, 0, 0
