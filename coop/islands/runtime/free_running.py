"""The usual island loop, in which no rank ever waits for another while it has work.

Migrants follow the configured topology, the global state spreads along the chords, and statuses and snapshots go up
the tree to rank 0.
"""

import math
import time
from collections.abc import Collection
from typing import Any

from coop.islands.island import topology
from coop.islands.island.portfolio import SLICE_SECONDS
from coop.islands.mpi.transport import Channel
from coop.islands.runtime.coordinator import Coordinator, Status
from coop.islands.runtime.loop import Loop
from coop.log import warn
from coop.result import StoppedBy
from coop.run_state import IslandSnapshot

_STATUS_SECONDS = 0.5
_SHORT_SLICE_SECONDS = 0.01
_PATIENT_SLICES = 10  # that a team waits for a slow rank, beyond the time that its own last step took
_LEAST_CPU_SECONDS = 0.04  # of a slice, where ranks share cores; else the work between slices would dominate
# How long rank 0 waits for slow ranks' snapshots before it writes a checkpoint with their earlier ones.
_GRACE_SECONDS, _LAST_GRACE_SECONDS = 10.0, 0.7
_OVERDUE_SECONDS = 10.0


class FreeRunning(Loop):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        rank, ranks = self.group.rank, self.group.size
        self._told = dict.fromkeys(topology.targets("chord", rank, ranks), self.global_state.digest)
        self._next_status = 0.0
        self._resting_since: float | None = None
        self._last_busy = self._last_idle = time.monotonic()
        self._busy_for = 0.0  # before the present wait
        self._slice_seconds = max(SLICE_SECONDS, _LEAST_CPU_SECONDS * self.transport.crowding)
        # On their way up the tree, where the newer replace the older. At the top, since the last checkpoint.
        self._statuses: dict[int, Status] = {}
        self._snapshots: dict[int, IslandSnapshot] = {}
        self._endings: dict[int, StoppedBy] = {}
        # Rank 0's own.
        self._write_by = self._warn_at = math.inf
        self._halted = False

    def run(self) -> Collection[StoppedBy]:
        self.global_state = self.own_global_state()
        while True:
            self._search_or_rest()
            with self.spending("checkpoint" if self.transport.in_bulk else "migration"):
                self.transport.poll()
            with self.spending("migration"):
                self._migrate()
                self._pass_team_messages()
                self._pass_global_state()
                self._pass_statuses()
            with self.spending("checkpoint"):
                self._pass_snapshots()
            if self.coordinator:
                self._supervise(self.coordinator)
            if len(self._endings) == self.group.size or self.transport.has(Channel.DOWN):
                return self._endings.values()

    def _search_or_rest(self) -> None:
        time_left = self.deadline - self.now()
        if self._resting_since is not None:
            self.transport.idle(time.monotonic() - self._resting_since)
        elif reason := self.halt(time_left <= 0) or self.rest():
            self._resting_since = time.monotonic()
            if self.coordinator:  # the best goes first: some launchers allow a quarter of a second
                self._watch_the_clock(self.coordinator)
                self.coordinate(self.coordinator, whole=False, urgent=True)
            with self.spending("checkpoint"):
                self._snapshots[self.group.rank] = self.snapshot(self.state())
            self._endings[self.group.rank] = reason
        else:
            self._search(time_left)

    def _search(self, time_left: float) -> None:
        is_idle = self.island.portfolio.is_idle
        usual = max(self._slice_seconds, 0 if is_idle else self.island.portfolio.least_turn_seconds)
        longest = _SHORT_SLICE_SECONDS if self.transport.in_bulk else usual
        # An idle turn still counts as an iteration, so that a run which is limited by iterations ends.
        with self.spending("migration" if is_idle else "search"), self.group.guard():
            self.island.search(max(min(longest, time_left), 1e-3))
        if not is_idle:
            self._busy_for, self._last_busy = time.monotonic() - self._last_idle, time.monotonic()
            return
        self._last_idle = time.monotonic()
        waited = self._last_idle - self._last_busy
        if waited > _PATIENT_SLICES * self._slice_seconds + min(self._busy_for, _GRACE_SECONDS):
            self.island.teams.stop_waiting()
        with self.spending("migration"):
            self.transport.wait_for_message(waited, min(longest, time_left))

    def _pass_team_messages(self) -> None:
        arrivals = self.transport.take(Channel.TEAM)
        if not self.halt(self.now() >= self.deadline):
            leaving = self.exchange(arrivals, lambda peer: self.transport.is_free(peer, Channel.TEAM))
            for peer, message in leaving.items():
                self.transport.send(peer, Channel.TEAM, message)

    def _migrate(self) -> None:
        arrivals = self.transport.take(Channel.MIGRANTS)
        if self._resting_since is None and not self.group.failure:
            with self.group.guard():
                self.island.immigrate(arrivals)
            leaving = self.island.emigrate(lambda peer: self.transport.is_free(peer, Channel.MIGRANTS))
            for peer, migrant in leaving.items():
                self.transport.send(peer, Channel.MIGRANTS, migrant)

    def _pass_global_state(self) -> None:
        self.global_state = self.own_global_state()
        for peer, global_state in self.transport.take(Channel.GLOBAL_STATE):
            self.global_state = self.global_state.merged(global_state)
            if peer in self._told and global_state.digest == self.global_state.digest:
                self._told[peer] = global_state.digest
        for peer, told in self._told.items():
            if told != self.global_state.digest and self.transport.is_free(peer, Channel.GLOBAL_STATE):
                self.transport.send(peer, Channel.GLOBAL_STATE, self.global_state)
                self._told[peer] = self.global_state.digest

    def _pass_statuses(self) -> None:
        for _, statuses in self.transport.take(Channel.STATUS):
            self._statuses |= statuses
        if self.coordinator:
            self.coordinator.note(self._statuses | self.status())
            self._statuses = {}
        elif self.now() >= self._next_status and self.transport.is_free(self.group.parent, Channel.STATUS):
            self._next_status = self.now() + _STATUS_SECONDS
            if statuses := self._statuses | self.status():
                self.transport.send(self.group.parent, Channel.STATUS, statuses)
            self._statuses = {}

    def _pass_snapshots(self) -> None:
        if self.checkpoint_due() and not self._halted:
            self._write_by = min(self._write_by, self.now() + min(self.settings.checkpoint_every, _GRACE_SECONDS))
            if self._resting_since is None:
                self._snapshots[self.group.rank] = self.snapshot(self.state())
        for _, (snapshots, endings, global_state) in self.transport.take(Channel.SNAPSHOTS):
            self._snapshots |= snapshots
            self._endings |= endings
            # Or an island's last find might come after the end.
            self.global_state = self.global_state.merged(global_state)
        if self.group.rank and self._snapshots and self.transport.is_free(self.group.parent, Channel.SNAPSHOTS):
            message = self._snapshots, self._endings, self.own_global_state()
            self.transport.send(self.group.parent, Channel.SNAPSHOTS, message)
            self._snapshots, self._endings = {}, {}

    def _watch_the_clock(self, coordinator: Coordinator) -> None:
        """The run's time runs until all islands are told to stop, not until the last has answered."""
        if not self._halted:
            coordinator.run_state.elapsed = now = self.now()
            if self._resting_since is not None and self.halt(now >= self.deadline):
                self._halted = True
                self._write_by, self._warn_at = now + _LAST_GRACE_SECONDS, now + _OVERDUE_SECONDS

    def _supervise(self, coordinator: Coordinator) -> None:
        self._watch_the_clock(coordinator)
        now, ranks = self.now(), self.group.size
        over = len(self._endings) == ranks
        if now >= self._warn_at and not over:
            self._warn_at = math.inf
            late = next(rank for rank in range(ranks) if rank not in self._endings)
            warn(f"the search is over, but rank {late} does not answer; waiting for it")
        complete = self._write_by < math.inf and len(self._snapshots.keys() | self._endings.keys()) == ranks
        whole = now >= self._write_by or (complete and not self._halted)
        if whole or over:
            coordinator.store(self._snapshots)
            self._snapshots, self._write_by = {}, math.inf
        self.coordinate(coordinator, whole and not over, urgent=self._halted)
