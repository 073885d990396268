"""Rankings of the jobs for dispatching, from rules of thumb or from a schedule."""

import numpy as np

from coop.kernels.general.dispatching import Rule, new_simulation, simulate
from coop.kernels.general.shop import Numbers, Times
from coop.kernels.portable_math import exponentiate
from coop.problems import Feature, Problem
from coop.solvers.general.open_work import OpenWork

_MIRRORED = {Feature.ALTERNATIVES, Feature.TRANSPORT, Feature.PREDECESSORS}  # the features that are the same backwards
_THRIFTS = (1, 4, 12)  # the rules' aversions to slow machines, as for `soonest_mode`
_REACH_LOGARITHMS = (-2, 1)  # how far urgency may advance a job, in spans of the schedule
_LENGTH_NOISE = 3  # how much more the noise counts in a share of a job's length than in a share of the span


class Dispatcher:
    def __init__(self, problem: Problem, work: OpenWork) -> None:
        self._shop = shop = work.shop
        self._lengths = np.bincount(shop.job, work.times, len(shop.due)) + 1
        self._mean_time = work.mean_time
        self.simulation = new_simulation(shop, work.horizon)

        directions = (False, True) if shop.is_makespan and _MIRRORED.issuperset(problem.features) else (False,)
        self.rules = [
            Rule(is_fifo, is_backwards, thrift)
            for thrift in (_THRIFTS if work.speeds_differ else (0,))
            for is_fifo in (False, True)
            for is_backwards in directions
        ]

    def value(self, ranking: Numbers, rule: Rule) -> int:
        return simulate(self._shop, self.simulation, ranking, rule)

    def order(self, ranking: Numbers, rule: Rule) -> Numbers:
        self.value(ranking, rule)
        return self.simulation.order[:: -1 if rule.is_backwards else 1].copy()

    def random_ranking(self, generator: np.random.Generator, noise: float) -> Numbers:
        """For the makespan, long jobs first. Else by due date, with a drawn advance for much weight on little work."""
        shop, lengths = self._shop, self._lengths
        blur = noise * generator.standard_normal(len(lengths))
        if shop.is_makespan:
            keys = shop.back.lag[shop.first_operation] - lengths * (generator.random() + _LENGTH_NOISE * blur)
        else:
            urgency = (shop.weight + 1e-9) / lengths  # of jobs without weight, too, the shortest is the most urgent
            reach = np.array([generator.uniform(*_REACH_LOGARITHMS)])
            exponentiate(reach)
            # About the length of the schedule: the work of a mean machine.
            span = len(lengths) * self._mean_time * len(shop.job) / len(shop.machine_free) / max(len(lengths), 1)
            dates = np.maximum(shop.due, shop.back.lag[shop.first_operation] + lengths)
            urgency_ranks = np.argsort(np.argsort(urgency, kind="stable"))
            keys = dates + span * (blur - reach * urgency_ranks / len(lengths))
        return np.argsort(keys, kind="stable").astype(np.uint32)

    def ranking_of(self, ends: Times, modes: Numbers, rule: Rule) -> Numbers:
        """One under which the rule may give much the same schedule. Both arrays are by operation."""
        shop = self._shop
        first, last = shop.first_operation, shop.last_operation
        starts = ends[first] - shop.modes["time"][modes[first]]
        keys = -ends[last] if rule.is_backwards else starts if rule.is_fifo or shop.is_makespan else ends[last]
        return np.argsort(keys, kind="stable").astype(np.uint32)
