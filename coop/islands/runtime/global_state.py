"""What every rank must know, with migration on or off: the best solution, the bound, and reasons to stop."""

from typing import NamedTuple

from coop.islands.mpi.failure import Failure, earliest
from coop.problems import Solution
from coop.run_state import HistoryEntry


class GlobalState(NamedTuple):
    entry: HistoryEntry
    best: Solution
    bound: int
    signalled: bool = False
    failure: Failure | None = None

    @property
    def digest(self) -> tuple[int, int, bool, bool]:
        """Changes when there is something to pass on."""
        return self.best.value, self.bound, self.signalled, self.failure is not None

    def merged(self, other: "GlobalState") -> "GlobalState":
        better = other if other.best.value < self.best.value else self
        return GlobalState(
            better.entry,
            better.best,
            max(self.bound, other.bound),
            self.signalled or other.signalled,
            earliest(self.failure, other.failure),
        )
