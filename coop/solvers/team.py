"""The interface of a solver whose instances on several ranks work as one. They still know nothing of MPI."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from coop.solvers.exact.ledger import Ledger, TreeProgress
from coop.solvers.solver import Solver


class Membership(NamedTuple):
    member: int = 0  # member 0 leads
    members: int = 1
    bound: int = 0  # that the run has proved before
    cutoff: int | None = None  # the user's
    ledger: Ledger | None = None  # from a checkpoint, for the leader
    seed: int = 0  # the same for all members


class TeamSolver(Solver):
    """It is a team of one until it joins another. The island calls `exchange` between any two slices of any solver."""

    @abstractmethod
    def join(self, membership: Membership) -> None:
        """Comes before `restore` and before any work."""

    @abstractmethod
    def exchange(
        self, arrivals: Sequence[tuple[int, Any]], is_free: Callable[[int], bool], best_value: int, may_work: bool
    ) -> dict[int, Any]:
        """Takes messages with the members that sent them, and returns at most one for each member that is free.

        `best_value` is the best of the whole run. `may_work` is false once the solver will have no more turns.
        """

    @property
    def is_idle(self) -> bool:
        """Whether it can do nothing until a message comes."""
        return False

    @property
    def is_in_step(self) -> bool:
        """Whether other members wait for it. It then has all turns, and its rank sleeps while it is idle."""
        return False

    def stop_waiting(self) -> None:
        """It has been idle and in step for too long, so some member must be slow or paused."""


class Prover(TeamSolver):
    """A team solver that raises the lower bound. A checkpoint holds its tree apart from the islands' states.

    Unlike other team solvers, it forms a team even with migration off, and in a deterministic run.
    """

    @property
    @abstractmethod
    def proof_work(self) -> float:
        """An estimate of the work, for each member, that it would take to prove the best solution optimal."""

    @abstractmethod
    def progress(self) -> TreeProgress | None:
        """The whole team's, which only the leader knows."""

    @abstractmethod
    def ledger(self) -> Ledger:
        """This member's part of a checkpoint."""
