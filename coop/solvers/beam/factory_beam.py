"""Beam search within the factories of a distributed flow shop."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from coop.problems import Feature, FlowShop, Order, Problem, Solution
from coop.problems.flow_variants import factory_order, factory_sequences
from coop.problems.objectives import MAKESPAN
from coop.problems.ticks import Ticks
from coop.solvers.beam.stored_pass import require, within
from coop.solvers.beam.window_beam import WindowBeam, WindowParameters
from coop.solvers.borrowing import MemoryBorrower
from coop.solvers.permutation.sequence_search import neh_priority
from coop.solvers.solver import NO_VALUE, State

_HEAD_START = 0.3  # a new search is as wide as if it had done this share of all the work so far


class FactoryBeam(MemoryBorrower):
    """Gives the factory that ends last to a `window-beam` of its own, and moves no job to another factory.

    A factory keeps its search for as long as it keeps its jobs. An iteration is a pass of any of these searches.
    """

    name = "factory-beam"
    features = (Feature.FACTORIES, Feature.CHANGEOVERS, Feature.BLOCKING)
    shop_kinds = ("flow",)
    shop_objectives = (MAKESPAN,)
    problem: FlowShop

    class Parameters(WindowParameters, frozen=True):
        effort: Annotated[float, Meta(gt=0, le=1)] = 0.25

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self._memory = memory // problem.factories
        self._iterations = self._work = 0
        jobs = neh_priority(self.problem)
        self._sequences = [jobs[jobs < problem.jobs][first :: problem.factories] for first in range(problem.factories)]
        self.restart(problem.solution(self._order))

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        return problem.factories > 1 and len(problem.features) <= 2

    def advance(self, work: int, until_iteration: int) -> None:
        if work == 0:
            self._new_search(self._sequences[self._last]).advance(0, 0)
        until = self._work + work
        while self._work < until and self._iterations < until_iteration and not self.finished:
            factory = self._last
            search = self._searches.get(factory) or self._begin_search(factory)
            spent, passes = search.work, search.iterations
            search.advance(until - self._work, passes + 1)
            self._work += search.work - spent
            self._iterations += search.iterations - passes
            self._follow(factory, search)

    @property
    def best(self) -> Solution:
        return Solution(max(self._makespans), self._order)

    @property
    def iterations(self) -> int:
        return self._iterations

    @property
    def finished(self) -> bool:
        """Whether the last factory's sequence is the best one for its jobs."""
        search = self._searches.get(self._last)
        return search.finished if search else max(self._makespans) <= self.problem.lower_bound

    def offer(self, migrant: Solution) -> bool:
        if migrant.value >= max(self._makespans):
            return False
        by_jobs = {frozenset(self._sequences[factory]): search for factory, search in self._searches.items()}
        self.restart(migrant)
        for factory, sequence in enumerate(self._sequences):
            if search := by_jobs.get(frozenset(sequence)):
                search.offer(self._own_solution(factory))
                self._follow(factory, search)
        return True

    def restart(self, start: Solution) -> None:
        self._sequences = factory_sequences(start.order, self.problem.jobs)
        ends = self.problem.ends(start.order).reshape(self.problem.jobs, -1)[:, -1]
        self._makespans = [int(ends[sequence].max(initial=0)) for sequence in self._sequences]
        self._searches: dict[int, WindowBeam] = {}

    def state(self) -> State:
        state: State = {"best": self._order, "counts": np.array([self._iterations, self._work])}
        for factory, search in self._searches.items():
            state |= {f"{factory}.{name}": array for name, array in search.state().items()}
        return state

    def restore(self, state: State) -> None:
        best, searches = self.problem.solution(state["best"]), {}
        for factory, sequence in enumerate(factory_sequences(best.order, self.problem.jobs)):
            prefix = f"{factory}."
            if own := {name.removeprefix(prefix): state[name] for name in state if name.startswith(prefix)}:
                searches[factory] = self._new_search(sequence)
                searches[factory].island_memory = self.island_memory // self.problem.factories
                searches[factory].restore(own)
        counts = state["counts"]
        require((counts.shape, counts.dtype) == ((2,), np.int64) and within(counts, 0, NO_VALUE), "status")
        self._iterations, self._work = counts.tolist()
        self.restart(best)
        self._searches = searches

    @property
    def _last(self) -> int:
        return self._makespans.index(max(self._makespans))

    @property
    def _order(self) -> Order:
        return np.array(factory_order((own.tolist() for own in self._sequences), self.problem.jobs), np.int32)

    def _new_search(self, sequence: Order) -> WindowBeam:
        """It numbers the factory's jobs afresh, in the order of their numbers in the whole shop."""
        jobs, variant = np.sort(sequence), self.problem.variant
        setups = None if variant.setups is None else Ticks(variant.setups[:, jobs[:, None], jobs], 0)
        shop = FlowShop(Ticks(self.problem.times[jobs], 0), setups=setups, blocking=variant.blocking)
        return WindowBeam(shop, self.parameters, self.generator, self._memory)

    def _begin_search(self, factory: int) -> WindowBeam:
        search = self._new_search(self._sequences[factory])
        search.take_over(self._own_solution(factory), int(_HEAD_START * self._work))
        return search

    def _own_solution(self, factory: int) -> Solution:
        """The factory's sequence, as its search numbers the jobs."""
        return Solution(self._makespans[factory], self._sequences[factory].argsort().argsort().astype(np.int32))

    def _follow(self, factory: int, search: WindowBeam) -> None:
        self._searches[factory] = search
        self._makespans[factory] = search.best.value
        self._sequences[factory] = np.sort(self._sequences[factory])[search.best.order]
