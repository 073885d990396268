"""Non-blocking messages between ranks."""

import pickle
import time
from collections import defaultdict, deque
from collections.abc import Callable
from enum import IntEnum
from typing import TYPE_CHECKING, Any

from coop.run_state import Traffic

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm, Request

# A probe that finds nothing may just have made MPI take in one packet, so one miss does not mean an empty queue.
_MISSES = 8
_BULK_BYTES = 2**16
# Before MPI 4, a count must be under 2^31. So a message travels in parts, of which only the last is shorter than this.
_PART_BYTES = 2**30
_CROWDED_SLEEP = 1e-3  # for each other rank on the core
_SHORTEST_SLEEP, _LONGEST_SLEEP_IN_BULK, _LONGEST_SLEEP = 1e-4, 1e-3, 0.02


class Channel(IntEnum):
    MIGRANTS = 1
    GLOBAL_STATE = 2
    STATUS = 3
    SNAPSHOTS = 4
    UP = 5
    DOWN = 6
    COMPILING = 7
    TEAM = 8

    @property
    def label(self) -> str:
        """The key of its traffic in a checkpoint. Format 1 has its own words for two channels."""
        return {"GLOBAL_STATE": "news", "SNAPSHOTS": "pieces"}.get(self.name, self.name.lower())


Link = tuple[int, Channel]


class Transport:
    """A link carries one message at a time, until it is taken up: a paused rank makes no queue grow anywhere."""

    def __init__(self, comm: "Intracomm | None") -> None:
        """`comm` is an mpi4py communicator, or None for a lone process. All its ranks must call this, and `close`."""
        self.rank: int = 0 if comm is None else comm.rank
        self.size: int = 1 if comm is None else comm.size
        self.traffic: defaultdict[str, Traffic] = defaultdict(Traffic)
        self.handlers: dict[Channel, Callable[[], None]] = {}  # called in place of delivering a message
        self.crowding = 1.0  # ranks to a core; the more there are, the longer an idle one sleeps
        self._sending: dict[Link, tuple[list[Request], bytes]] = {}
        self._receiving: dict[Link, deque[tuple[Request, bytearray]]] = {}
        self._first_parts: dict[Link, bytearray] = {}
        self._inboxes: dict[Channel, list[tuple[int, Any]]] = {channel: [] for channel in Channel}
        self._comm: Intracomm | None = None
        if comm is not None and self.size > 1:
            from mpi4py import MPI

            self._status = MPI.Status()
            private, request = comm.Idup()  # so that the caller's own messages are left alone
            self.wait(request.Test)
            self._comm = private

    def is_free(self, peer: int, channel: Channel) -> bool:
        return (peer, channel) not in self._sending

    def send(self, peer: int, channel: Channel, message: Any) -> None:
        """Waits only if the link is not free."""
        assert self._comm is not None
        self.wait(lambda: self.is_free(peer, channel))
        packed = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        parts = (memoryview(packed)[start : start + _PART_BYTES] for start in range(0, len(packed) + 1, _PART_BYTES))
        self._sending[peer, channel] = [self._comm.Issend(part, peer, channel) for part in parts], packed
        traffic = self.traffic[channel.label]
        traffic.messages_sent += 1
        traffic.bytes_sent += len(packed)

    def take(self, channel: Channel) -> list[tuple[int, Any]]:
        """The messages that have come, with their senders."""
        messages, self._inboxes[channel] = self._inboxes[channel], []
        return messages

    def has(self, channel: Channel, peer: int | None = None) -> bool:
        return any(peer in (sender, None) for sender, _ in self._inboxes[channel])

    def receive(self, peer: int, channel: Channel) -> Any:
        """Waits for one rank's next message."""
        self.wait(lambda: self.has(channel, peer))
        senders = [sender for sender, _ in self._inboxes[channel]]
        return self._inboxes[channel].pop(senders.index(peer))[1]

    def poll(self) -> None:
        """Moves messages along in both directions. Nothing moves otherwise."""
        if self._comm is None:
            return
        misses = 0
        while misses < _MISSES + len(self._sending):
            if probed := self._comm.Improbe(status=self._status):
                buffer = bytearray(self._status.Get_count())
                link = self._status.source, Channel(self._status.tag)
                self._receiving.setdefault(link, deque()).append((probed.Irecv(buffer), buffer))
                misses = 0
            else:
                misses += 1
        for link, queue in list(self._receiving.items()):
            while queue and queue[0][0].Test():
                self._add_part(link, queue.popleft()[1])
            if not queue:
                del self._receiving[link]
        for link, (requests, _) in list(self._sending.items()):
            if all(request.Test() for request in requests):
                del self._sending[link]

    @property
    def in_bulk(self) -> bool:
        """Whether a large message is on its way. It moves a little with each poll at either end."""
        return bool(self._receiving) or any(len(packed) > _BULK_BYTES for _, packed in self._sending.values())

    def idle(self, waited: float) -> None:
        """MPI's own waits spin, and would take the core from a rank that has work."""
        longest = _LONGEST_SLEEP_IN_BULK if self.in_bulk else _LONGEST_SLEEP
        seconds = min(max(waited / 20, _SHORTEST_SLEEP), longest) * max(1, self.crowding / 4)
        time.sleep(max(seconds, _CROWDED_SLEEP * (self.crowding - 1)))

    def wait_for_message(self, waited: float, at_most: float) -> None:
        """Or for a link to come free. `waited` is how long the rank has been idle already."""
        began, sending = time.monotonic(), len(self._sending)
        while True:
            self.idle(waited + time.monotonic() - began)
            self.poll()
            if len(self._sending) < sending or any(self._inboxes.values()) or time.monotonic() - began >= at_most:
                return

    def wait(self, done: Callable[[], bool]) -> None:
        began = time.monotonic()
        while not done():
            self.poll()
            if done():
                return
            self.idle(time.monotonic() - began)

    def flush(self) -> None:
        self.wait(lambda: not self._sending)

    def close(self) -> None:
        """Once every rank's messages have been taken up, none is left on the way."""
        if self._comm is not None:
            self.flush()
            self.wait(self._comm.Ibarrier().Test)
            self.wait(lambda: not self._receiving)
            self._comm.Free()
            self._comm = None

    def abort(self) -> None:
        """Ends every rank at once, if there are others."""
        if self._comm is not None:
            self._comm.Abort(1)

    def _add_part(self, link: Link, part: bytearray) -> None:
        """MPI keeps the messages of one sender and tag in order."""
        is_last = len(part) < _PART_BYTES
        if link in self._first_parts:
            self._first_parts[link] += part
        else:
            self._first_parts[link] = part
        if is_last:
            self._deliver(*link, self._first_parts.pop(link))

    def _deliver(self, peer: int, channel: Channel, packed: bytearray) -> None:
        if channel in self.handlers:
            self.handlers[channel]()
        else:
            self._inboxes[channel].append((peer, pickle.loads(packed)))
        traffic = self.traffic[channel.label]
        traffic.messages_received += 1
        traffic.bytes_received += len(packed)
