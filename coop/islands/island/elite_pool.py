"""An island's elite solutions."""

import numpy as np

from coop.problems import Problem, Solution
from coop.settings import PoolSettings
from coop.solvers.admission import admit


class ElitePool:
    """The best solutions met, best first, of which no two are close together."""

    def __init__(self, problem: Problem, settings: PoolSettings) -> None:
        self.elites: list[Solution] = []
        self._distance = problem.distance
        self._size = settings.size
        self._least_distance = max(1.0, settings.spacing * problem.size)

    @property
    def best(self) -> Solution:
        return self.elites[0]

    def admit(self, candidate: Solution) -> bool:
        """A candidate must beat every elite near it, and takes their place."""

        def distance_to(elite: Solution) -> int:
            return self._distance(elite.order, candidate.order)

        admitted = admit(self.elites, candidate, distance_to, self._least_distance, self._size, wins_ties=False)
        self.elites = admitted or self.elites
        return admitted is not None

    def draw(self, generator: np.random.Generator) -> Solution:
        return self.elites[generator.integers(len(self.elites))]
