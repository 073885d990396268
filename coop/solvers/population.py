"""The base of solvers that keep one population across several ranks."""

from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import Generic, TypeVar

from coop.solvers.team import Membership, TeamSolver

_LARGEST_GROUP = 16  # so that a member's traffic does not grow with the team
_MOST_WAITING = 16  # for one peer, so that no queue grows for a paused rank

Message = TypeVar("Message")


class PopulationSolver(TeamSolver, Generic[Message]):
    """The team splits into groups of peers, who tell each other what they find.

    Nobody waits for a message, so any may be lost, and a member may leave by joining a team of one.
    """

    group_size = 1
    team_seed = 0
    _outbox: Mapping[int, deque[Message]] = {}

    @abstractmethod
    def receive(self, peer: int, message: Message) -> None: ...

    def tell_peers(self, message: Message) -> None:
        for waiting in self._outbox.values():
            waiting.append(message)

    def join(self, membership: Membership) -> None:
        member, members = membership.member, membership.members
        groups = -(-members // _LARGEST_GROUP)
        group = [other for other in range(members) if other * groups // members == member * groups // members]
        self.group_size, self.team_seed = len(group), membership.seed
        self._outbox = {peer: deque(maxlen=_MOST_WAITING) for peer in group if peer != member}

    def exchange(
        self,
        arrivals: Sequence[tuple[int, list[Message]]],
        is_free: Callable[[int], bool],
        best_value: int,
        may_work: bool,
    ) -> dict[int, list[Message]]:
        for peer, messages in arrivals:
            if may_work and peer in self._outbox:
                for message in messages:
                    self.receive(peer, message)
        leaving = {peer: list(waiting) for peer, waiting in self._outbox.items() if waiting and is_free(peer)}
        for peer in leaving:
            self._outbox[peer].clear()
        return leaving
