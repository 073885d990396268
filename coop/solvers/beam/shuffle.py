"""Who trades nodes with whom in a shared beam, and when.

At each stop of a pass, a member trades with those 1 and 2 places on either side; at the next, with those 5 and 10
places away, then 25 and 50, and so round again. So a good node's descendants soon reach every member, and the members'
own choices of their best nodes add up to nearly the best of all. No member has more to do than another.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_RADIX = 5


class Stop(NamedTuple):
    """A point at which members trade. Later ones compare as greater."""

    width: float  # of the pass, before memory limits it
    repeat: int  # counts passes of the same width
    number: int  # among the pass's stops


class Nodes(NamedTuple):
    paths: NDArray[np.uint16]
    rows: NDArray[np.integer]
    costs: NDArray[np.int64]


class Parcel(NamedTuple):
    stop: Stop
    nodes: Nodes | None
    is_summons: bool = False  # the sender has stopped waiting for the receiver, who should skip ahead to this stop


class Shuffle:
    def __init__(self, member: int, members: int) -> None:
        self.member, self.members = member, members
        self._strides = [_RADIX**power for power in range(members.bit_length()) if _RADIX**power < members] or [1]
        self._inbox: defaultdict[Stop, dict[int, Parcel]] = defaultdict(dict)
        self._outbox: defaultdict[int, list[Parcel]] = defaultdict(list)
        self._absent: set[int] = set()
        self.stop = Stop(0, 0, 0)  # the latest that this member has reached

    def partners(self, stop: Stop) -> list[int]:
        """Those that keep up, of the members to trade with there."""
        return [member for member in self._neighbours(stop) if member not in self._absent]

    def arrive(self, stop: Stop, gifts: dict[int, Nodes]) -> None:
        self.stop = stop
        for member in self._neighbours(stop):
            if member in self._absent:  # so that no queue grows for a paused rank
                self._outbox[member] = [Parcel(stop, None, is_summons=True)]
            else:
                self._outbox[member].append(Parcel(stop, gifts.get(member)))
        for earlier in [earlier for earlier in self._inbox if earlier < stop]:
            del self._inbox[earlier]

    @property
    def missing(self) -> list[int]:
        """The partners whose parcels for the present stop have not come."""
        return [member for member in self.partners(self.stop) if member not in self._inbox.get(self.stop, ())]

    def stop_waiting(self) -> None:
        self._absent.update(self.missing)

    def take(self) -> list[Nodes]:
        return [parcel.nodes for _, parcel in sorted(self._inbox.pop(self.stop, {}).items()) if parcel.nodes]

    @property
    def is_expected(self) -> bool:
        """Whether another member has reached a later stop."""
        return any(stop > self.stop for stop in self._inbox)

    @property
    def summons(self) -> Stop | None:
        stops = (stop for stop, parcels in self._inbox.items() if any(each.is_summons for each in parcels.values()))
        return max((stop for stop in stops if stop > self.stop), default=None)

    def exchange(
        self, arrivals: Sequence[tuple[int, list[Parcel]]], is_free: Callable[[int], bool]
    ) -> dict[int, list[Parcel]]:
        for sender, parcels in arrivals:
            for parcel in parcels:
                if parcel.stop >= self.stop:
                    self._inbox[parcel.stop][sender] = parcel
                    self._absent.discard(sender)
        return {member: self._outbox.pop(member) for member in list(self._outbox) if is_free(member)}

    def _neighbours(self, stop: Stop) -> list[int]:
        stride = self._strides[stop.number % len(self._strides)]
        places = {(self.member + step * stride) % self.members for step in range(-(_RADIX // 2), _RADIX // 2 + 1)}
        return sorted(places - {self.member})
