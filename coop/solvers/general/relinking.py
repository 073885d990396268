"""Path relinking for general shops: where runs begin, and how far apart schedules are."""

import numpy as np

from coop.kernels.general.schedule import load, new_schedule
from coop.kernels.general.shop import Numbers
from coop.problems import Order, Problem, Shop, Solution
from coop.solvers.general.open_work import OpenWork
from coop.solvers.general.rankings import Dispatcher
from coop.solvers.relinking import Elite, RelinkingParameters, RelinkingSolver

import os

LARGE = int(os.environ.get("LARGE", 500))


class GeneralRelinking(RelinkingSolver):
    def __init__(self, problem: Problem, parameters: RelinkingParameters, generator: np.random.Generator, memory: int):
        super().__init__(problem, parameters, generator, memory)
        self.work = OpenWork(problem)
        self.schedule = new_schedule(self.work.shop)
        self._dispatcher = Dispatcher(problem, self.work)
        self._is_large = self.work.size >= LARGE

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        return isinstance(problem, Shop)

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
        """A run that is still far behind a migrant goes on from that instead."""
        is_adopted = super().offer(migrant)
        if migrant.value < self.status["best_value"] and (self._is_large or not self.iterations):
            self._end_run()
            self.begin_run(self.kernel_order(migrant.order), migrant.value)
            return True
        return is_adopted

    def kernel_order(self, order: Order) -> Numbers:
        return self.work.modes(order)

    def problem_order(self, order: Numbers) -> Order:
        return self.work.order(order)

    def new_elite(self, order: Numbers) -> Elite:
        """An operation's place is the operation before it on its machine, or else the machine."""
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
        return self._elites[0].order if self._is_large and self._elites else self._dispatched(generator)

    def between(self, origin: Elite, guide: Elite, generator: np.random.Generator) -> Numbers:
        """Each operation moves part of the way from one moment to the other, and as large a part change machines."""
        share, operation_of = generator.uniform(0.3, 0.7), self.work.shop.modes["operation"]
        if self._is_large:
            return min(origin, guide, key=lambda elite: elite.value).order
        operations = operation_of[origin.order]
        guide_modes = guide.order[np.argsort(operation_of[guide.order])]
        modes = np.where(generator.random(len(operations)) < share, guide_modes[operations], origin.order)
        moments = (1 - share) * origin.moments + share * guide.moments
        return modes[np.argsort(moments[operations], kind="stable")]

    def _dispatched(self, generator: np.random.Generator) -> Numbers:
        dispatcher = self._dispatcher
        rule = dispatcher.rules[generator.integers(len(dispatcher.rules))]
        return dispatcher.order(dispatcher.random_ranking(generator, 0.2), rule)
