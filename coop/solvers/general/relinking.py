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
        job, jobs = self.work.shop.job, len(self.work.shop.due)
        E = lambda k, d: float(os.environ.get(k, d))
        takes = generator.random(len(operations)) < share
        if generator.random() < E("MUT", 0):
            moments, last, first = origin.moments.astype(float), self.work.shop.last_operation, self.work.shop.first_operation
            if generator.random() < E("SW", .5):
                a, b = generator.permutation(jobs)[:2]
                mine, other = moments[job == a], moments[job == b]
                moments[job == a] = np.interp(np.linspace(0, 1, len(mine)), np.linspace(0, 1, len(other)), other)
                moments[job == b] = np.interp(np.linspace(0, 1, len(other)), np.linspace(0, 1, len(mine)), mine)
            else:
                a = generator.integers(jobs)
                moments[job == a] += generator.uniform(-1, 1) * E("SH", .5) * np.ptp(moments)
            return origin.order[np.argsort(moments[operations], kind="stable")]
        if generator.random() < E("JOX", 0):
            share = (generator.random(jobs) < share)[job]
            takes = share[operations]
        modes = np.where(takes, guide_modes[operations], origin.order)
        moments = (1 - share) * origin.moments + share * guide.moments
        return modes[np.argsort(moments[operations], kind="stable")]

    def _dispatched(self, generator: np.random.Generator) -> Numbers:
        dispatcher = self._dispatcher
        rule = dispatcher.rules[generator.integers(len(dispatcher.rules))]
        return dispatcher.order(dispatcher.random_ranking(generator, float(os.environ.get("NZ", .2))), rule)
