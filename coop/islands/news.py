"""What every rank must hear, whether or not islands migrate. None of it reaches a solver."""

from typing import NamedTuple

from coop.hunt import Find
from coop.islands.failure import Failure, earliest
from coop.problems import Solution


class News(NamedTuple):
    find: Find
    best: Solution
    bound: int
    signalled: bool = False
    failure: Failure | None = None

    @property
    def gist(self) -> tuple[int, int, bool, bool]:
        """Changes when there is something to pass on."""
        return self.best.value, self.bound, self.signalled, self.failure is not None

    def merged(self, other: "News") -> "News":
        better = other if other.best.value < self.best.value else self
        return News(
            better.find,
            better.best,
            max(self.bound, other.bound),
            self.signalled or other.signalled,
            earliest(self.failure, other.failure),
        )
