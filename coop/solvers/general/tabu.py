"""Tabu search with path relinking for the makespan of flexible job shops."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from coop.kernels.general import tabu
from coop.kernels.general.graph import load, new_graph
from coop.kernels.rng import new_stream
from coop.problems import Problem
from coop.problems.general.arrays import FEATURES
from coop.solvers.general.relinking import GeneralRelinking
from coop.solvers.relinking import Count, RelinkingParameters, new_relinking_status


class FlexibleTabu(GeneralRelinking):
    """As ts-pr, with moves to other machines, and with setups, releases, transport and predecessors."""

    name = "flexible-ts-pr"
    features = tuple(feature for feature in FEATURES if feature != "downtime")

    class Parameters(RelinkingParameters, frozen=True):
        tenure: Count = 4
        machine_tenure: Count = 10
        thrift: Annotated[float, Meta(ge=0, le=100)] = 1.0

    parameters: Parameters

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        shop = self.work.shop
        self._graph, self._choices = new_graph(shop), np.zeros(2, tabu.CHOICE)
        tenure, machine_tenure = parameters.tenure, parameters.machine_tenure
        self._tactics = tabu.Tactics(
            tenure, 2 * tenure, machine_tenure, 2 * machine_tenure, round(16 * parameters.thrift)
        )
        self.search = tabu.TabuRun(
            new_relinking_status(),
            new_stream(generator),
            *np.zeros((2, self.work.size), np.uint32),
            tabu_modes=np.zeros(len(shop.modes), np.int64),
            tabu_pairs=tabu.new_tabu_pairs(),
        )
        self.restart(problem.solution(problem.first_order()))

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        return super().supports(problem) and problem.objective == "makespan"

    def set_up_run(self, value: int | None) -> int:
        self.search.tabu_modes[:] = self.search.tabu_pairs[:] = 0
        return load(self.work.shop, self._graph, self.search.current) if value is None else value

    def continue_run(self, work: int, until_iteration: int) -> int:
        shop = self.work.shop
        return tabu.advance(shop, self._graph, self.search, self._tactics, self._choices, work, until_iteration)
