"""Simulated annealing with path relinking, for every feature and objective of general shops.

A move advances or postpones an operation or a whole job, or changes an operation's machine. One that advances or
postpones may then choose all later machines anew. Each kind is drawn as often as it has lately paid for its work.
"""

from typing import Annotated

import numpy as np
from msgspec import Meta

from coop.kernels.general import annealing
from coop.kernels.general.schedule import load
from coop.kernels.portable_math import power
from coop.kernels.rng import new_stream
from coop.problems import Feature, Problem
from coop.solvers.general.open_work import PRICED_OBJECTIVES
from coop.solvers.general.relinking import GeneralRelinking
from coop.solvers.relinking import Count, RelinkingParameters, Share, Size, new_relinking_status

_LEAST_LARGE_RUN = 20_000  # moves. A shorter run from the best seldom cools back to it


class Annealing(GeneralRelinking):
    """Short runs of simulated annealing on the operations, each from a point on the path between two elites."""

    name = "sa-pr"
    features = (
        Feature.ALTERNATIVES,
        Feature.RELEASES,
        Feature.SETUPS,
        Feature.CHANGEOVERS,
        Feature.TRANSPORT,
        Feature.PREDECESSORS,
        Feature.DOWNTIME,
        Feature.REPLANNING,
    )
    shop_objectives = PRICED_OBJECTIVES

    class Parameters(RelinkingParameters, frozen=True):
        population: Size = 12
        generations: Count = 8
        spacing: Share = 0.6
        patience: Count = 10  # the moves of a run, for each operation
        temperature: Annotated[float, Meta(gt=0, le=1000)] = 0.7  # at the start of a run, as for `dispatch`
        cooling: Annotated[float, Meta(gt=0, le=1)] = 0.1  # over a run

    parameters: Parameters

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self._trial = annealing.new_trial(self.work.shop)
        self.search = annealing.AnnealingRun(
            new_relinking_status(temperature=0.0, cooling=1.0, accepted=0),
            new_stream(generator),
            current=self.schedule.order,
            best=np.zeros(self.work.size, np.uint32),
            record=np.zeros((2 * annealing.KINDS, 2)),
        )
        self.restart(problem.solution(problem.first_order()))

    def set_up_run(self, value: int | None) -> int:
        status = self.status
        status["patience"] = max(status["patience"] * self.work.size, _LEAST_LARGE_RUN if self.is_large else 1)
        status["temperature"] = self.parameters.temperature * self.work.mean_cost
        status["cooling"] = power(self.parameters.cooling, 1 / int(status["patience"]))
        return load(self.work.shop, self.schedule) if value is None else value

    def continue_run(self, work: int, until_iteration: int) -> int:
        return annealing.advance(self.work.shop, self.schedule, self.search, self._trial, work, until_iteration)
