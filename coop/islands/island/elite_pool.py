"""An island's elite solutions."""

import numpy as np

from coop.problems import Problem, Solution
from coop.settings import PoolSettings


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
        if len(self.elites) == self._size and candidate.value >= self.elites[-1].value:
            return False
        kept = [candidate]
        for elite in self.elites:
            if self._distance(elite.order, candidate.order) >= self._least_distance:
                kept.insert(-1, elite)
            elif elite.value <= candidate.value:
                return False
        self.elites = sorted(kept, key=lambda elite: elite.value)[: self._size]
        return True

    def draw(self, generator: np.random.Generator) -> Solution:
        return self.elites[generator.integers(len(self.elites))]
