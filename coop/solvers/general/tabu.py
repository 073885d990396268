"""Tabu search with path relinking for general shops: by insertions for the makespan, and by swaps for sums."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from coop.kernels.general import insertions, swaps, tabu
from coop.kernels.general.graph import load, new_graph
from coop.kernels.general.tabu_run import CHOICE, TabuRun
from coop.kernels.rng import new_stream
from coop.kernels.tabu_pairs import new_tabu_pairs
from coop.problems import Feature, Problem
from coop.problems.objectives import MAKESPAN, SUMS
from coop.solvers.general.relinking import GeneralRelinking
from coop.solvers.relinking import Count, RelinkingParameters, Share, Size, new_relinking_status


class _GraphTabu(GeneralRelinking):
    _neighbourhood: insertions.Insertions | swaps.Swaps
    _tenures: tabu.Tenures

    def __init__(self, problem: Problem, parameters: RelinkingParameters, generator: np.random.Generator, memory: int):
        super().__init__(problem, parameters, generator, memory)
        self._graph = new_graph(self.work.shop)
        self.search = TabuRun(
            new_relinking_status(),
            new_stream(generator),
            current=np.zeros(self.work.size, np.uint32),
            best=np.zeros(self.work.size, np.uint32),
            tabu_modes=np.zeros(len(self.work.shop.modes), np.int64),
            tabu_pairs=new_tabu_pairs(bits=10),
            choices=np.zeros(2, CHOICE),
        )
        self.restart(problem.solution(problem.first_order()))

    def set_up_run(self, value: int | None) -> int:
        self.search.tabu_modes[:] = self.search.tabu_pairs[:] = 0
        return load(self.work.shop, self._graph, self.search.current) if value is None else value

    def continue_run(self, work: int, until_iteration: int) -> int:
        shop, graph = self.work.shop, self._graph
        return tabu.advance(shop, graph, self.search, self._neighbourhood, self._tenures, work, until_iteration)


class FlexibleTabu(_GraphTabu):
    """As ts-pr, with moves to other machines, and with setups, releases, transport and predecessors."""

    name = "flexible-ts-pr"
    features = (
        Feature.ALTERNATIVES,
        Feature.RELEASES,
        Feature.SETUPS,
        Feature.CHANGEOVERS,
        Feature.TRANSPORT,
        Feature.PREDECESSORS,
        Feature.REPLANNING,
    )
    shop_objectives = (MAKESPAN,)

    class Parameters(RelinkingParameters, frozen=True):
        tenure: Count = 4
        machine_tenure: Count = 10
        thrift: Annotated[float, Meta(ge=0, le=100)] = 1.0

    parameters: Parameters

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self._neighbourhood = insertions.Insertions(round(parameters.thrift * 2**insertions.THRIFT_BITS))
        self._tenures = tabu.Tenures(pair=parameters.tenure, mode=parameters.machine_tenure)


class SwapTabu(_GraphTabu):
    """As ts-pr, for the tardiness or flowtime of a job shop. It evaluates many swaps of neighbours at once."""

    name = "swap-ts-pr"
    features = (Feature.RELEASES, Feature.SETUPS, Feature.TRANSPORT, Feature.PREDECESSORS, Feature.REPLANNING)
    shop_objectives = SUMS

    class Parameters(RelinkingParameters, frozen=True):
        population: Size = 16
        patience: Count = 100
        generations: Count = 10
        spacing: Share = 0.7
        tenure: Count = 10

    parameters: Parameters

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self._neighbourhood = swaps.new_swaps(self._graph, self.work.horizon)
        self._tenures = tabu.Tenures(pair=parameters.tenure, mode=0)
