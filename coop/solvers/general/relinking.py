"""Path relinking for general shops: where runs begin, and how far apart schedules are."""

import numpy as np
from numpy.typing import NDArray

from coop.kernels.general.schedule import load, new_schedule
from coop.kernels.general.shop import Numbers
from coop.problems import Order, Problem, Solution
from coop.solvers.general.open_work import open_work
from coop.solvers.general.rankings import Dispatcher
from coop.solvers.relinking import PATH_SHARES, Elite, RelinkingParameters, RelinkingSolver

_LARGE = 500  # operations
_FOUNDER_NOISE = 0.2


class GeneralRelinking(RelinkingSolver):
    shop_kinds = ("general",)

    def __init__(self, problem: Problem, parameters: RelinkingParameters, generator: np.random.Generator, memory: int):
        super().__init__(problem, parameters, generator, memory)
        self.work = open_work(problem)
        self.schedule = new_schedule(self.work.shop)
        self._dispatcher = Dispatcher(problem, self.work)
        self.is_large = self.work.size >= _LARGE

    @property
    def finished(self) -> bool:
        return not self.work.size

    def advance(self, work: int, until_iteration: int) -> None:
        if self.finished:
            return
        if work == 0:
            self._dispatched(np.random.default_rng(0))
        super().advance(work, until_iteration)

    def offer(self, migrant: Solution) -> bool:
        """Before its first move, a run has nothing to lose."""
        return self._offer(migrant, may_interrupt=self.is_large or not self.iterations)

    def kernel_order(self, order: Order) -> Numbers:
        return self.work.modes(order)

    def problem_order(self, order: Numbers) -> Order:
        return self.work.order(order)

    def new_elite(self, order: Numbers) -> Elite:
        """An operation's place is the operation before it on its machine, or else the machine.

        Its moment is twice the middle of its work.
        """
        shop, schedule, size = self.work.shop, self.schedule, self.work.size
        own_order = schedule.order.copy()
        schedule.order[:] = order
        value, modes, before = load(shop, schedule), shop.modes[schedule.mode[:size]], schedule.queued_after[:size]
        places = np.where(before == size, size + modes["machine"], before)
        elite = Elite(value, schedule.order.copy(), 2 * schedule.end[:size] - modes["time"], places)
        schedule.order[:] = own_order
        return elite

    def distance(self, one: Elite, other: Elite) -> int:
        return int(np.count_nonzero(one.places != other.places))

    def founder(self, generator: np.random.Generator) -> Numbers:
        return self._dispatched(generator)

    def between(self, origin: Elite, guide: Elite, generator: np.random.Generator) -> Numbers:
        """A share of the operations take the guide's machines.

        For the makespan, each operation moves that share of the way to the guide's moment. For sums, which depend on
        the order of whole jobs, that share of the jobs move all the way.
        """
        shop, share = self.work.shop, generator.uniform(*PATH_SHARES)
        if shop.is_makespan:
            follows, way = generator.random(self.work.size) < share, np.full(self.work.size, share)
        else:
            follows = way = (generator.random(len(shop.due)) < share)[shop.job]
        moments = (1 - way) * origin.moments + way * guide.moments
        operations, guide_modes = shop.modes["operation"][origin.order], np.sort(guide.order)
        if shop.has_links:
            self._delay_waiting_jobs(moments, operations)
        modes = np.where(follows[operations], guide_modes[operations], origin.order)
        return modes[np.argsort(moments[operations], kind="stable")]

    def _delay_waiting_jobs(self, moments: NDArray[np.float64], operations: Numbers) -> None:
        """A job may have taken the guide's moments while one that it waits for kept the origin's, or the reverse."""
        shop, back = self.work.shop, self.work.shop.back
        for first in operations[back.first_link[operations] < back.first_link[operations + 1]]:
            awaited = back.linked[back.first_link[first] : back.first_link[first + 1]]
            route = moments[first : shop.last_operation[shop.job[first]] + 1]
            np.maximum(route, moments[awaited].max(), out=route)

    def _dispatched(self, generator: np.random.Generator) -> Numbers:
        dispatcher = self._dispatcher
        rule = dispatcher.rules[generator.integers(len(dispatcher.rules))]
        return dispatcher.order(dispatcher.random_ranking(generator, _FOUNDER_NOISE), rule)
