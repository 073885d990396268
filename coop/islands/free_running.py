"""The usual island loop, in which no rank ever waits for another while it has work.

Migrants follow the configured topology, news floods the chords, and statuses and pieces climb the tree to rank 0.
"""

import math
import time
from collections.abc import Collection
from typing import Any

from coop.hunt import Piece, Record
from coop.islands import topology
from coop.islands.crew import SLICE_SECONDS
from coop.islands.loop import Loop
from coop.islands.post import Channel
from coop.islands.scribe import Scribe
from coop.notices import warn
from coop.result import StoppedBy

_STATUS_SECONDS = 0.5
_SHORT_SLICE_SECONDS = 0.01
# How long rank 0 waits for slow ranks' pieces before it writes a checkpoint with their earlier ones.
_GRACE_SECONDS, _LAST_GRACE_SECONDS = 10.0, 0.7
_OVERDUE_SECONDS = 10.0


class FreeRunning(Loop):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        rank, ranks = self.world.rank, self.world.size
        self._told = dict.fromkeys(topology.targets("chord", rank, ranks), self.news.gist)
        self._next_status = 0.0
        self._resting_since: float | None = None
        # On their way up the tree, where the newer replace the older. At the top, since the last checkpoint.
        self._statuses: dict[int, Record] = {}
        self._pieces: dict[int, Piece] = {}
        self._endings: dict[int, StoppedBy] = {}
        # Rank 0's own.
        self._write_by = self._warn_at = math.inf
        self._halted = False

    def run(self) -> Collection[StoppedBy]:
        self.news = self.own_news()
        while True:
            self._search_or_rest()
            with self.spending("checkpoint" if self.post.in_bulk else "migration"):
                self.post.poll()
            with self.spending("migration"):
                self._migrate()
                self._pass_news()
                self._pass_statuses()
            with self.spending("checkpoint"):
                self._pass_pieces()
            if self.scribe:
                self._supervise(self.scribe)
            if len(self._endings) == self.world.size or self.post.has(Channel.DOWN):
                return self._endings.values()

    def _search_or_rest(self) -> None:
        time_left = self.deadline - self.now()
        if self._resting_since is not None:
            self.post.nap(time.monotonic() - self._resting_since)
        elif reason := self.halt(time_left <= 0) or self.rest():
            self._resting_since = time.monotonic()
            if self.scribe:  # the best goes first: some launchers allow a quarter of a second
                self._watch_the_clock(self.scribe)
                self.keep_books(self.scribe, whole=False, urgent=True)
            with self.spending("checkpoint"):
                self._pieces[self.world.rank] = self.piece(self.state())
            self._endings[self.world.rank] = reason
        else:
            longest = _SHORT_SLICE_SECONDS if self.post.in_bulk else SLICE_SECONDS
            with self.spending("search"), self.world.guard():
                self.island.search(max(min(longest, time_left), 1e-3))

    def _migrate(self) -> None:
        arrivals = self.post.take(Channel.MIGRANTS)
        if self._resting_since is None and not self.world.failure:
            with self.world.guard():
                self.island.immigrate(arrivals)
            leaving = self.island.emigrate(lambda peer: self.post.is_free(peer, Channel.MIGRANTS))
            for peer, migrant in leaving.items():
                self.post.send(peer, Channel.MIGRANTS, migrant)

    def _pass_news(self) -> None:
        self.news = self.own_news()
        for peer, news in self.post.take(Channel.NEWS):
            self.news = self.news.merged(news)
            if peer in self._told and news.gist == self.news.gist:
                self._told[peer] = news.gist
        for peer, told in self._told.items():
            if told != self.news.gist and self.post.is_free(peer, Channel.NEWS):
                self.post.send(peer, Channel.NEWS, self.news)
                self._told[peer] = self.news.gist

    def _pass_statuses(self) -> None:
        for _, statuses in self.post.take(Channel.STATUS):
            self._statuses |= statuses
        if self.scribe:
            self.scribe.statuses |= self._statuses | self.status()
            self._statuses = {}
        elif self.now() >= self._next_status and self.post.is_free(self.world.parent, Channel.STATUS):
            self._next_status = self.now() + _STATUS_SECONDS
            if statuses := self._statuses | self.status():
                self.post.send(self.world.parent, Channel.STATUS, statuses)
            self._statuses = {}

    def _pass_pieces(self) -> None:
        if self.checkpoint_due() and not self._halted:
            self._write_by = min(self._write_by, self.now() + min(self.settings.checkpoint_every, _GRACE_SECONDS))
            if self._resting_since is None:
                self._pieces[self.world.rank] = self.piece(self.state())
        for _, (pieces, endings, news) in self.post.take(Channel.PIECES):
            self._pieces |= pieces
            self._endings |= endings
            self.news = self.news.merged(news)  # or an island's last find might come after the end
        if self.world.rank and self._pieces and self.post.is_free(self.world.parent, Channel.PIECES):
            self.post.send(self.world.parent, Channel.PIECES, (self._pieces, self._endings, self.own_news()))
            self._pieces, self._endings = {}, {}

    def _watch_the_clock(self, scribe: Scribe) -> None:
        """The hunt's time runs until all islands are told to stop, not until the last has answered."""
        if not self._halted:
            scribe.hunt.elapsed = now = self.now()
            if self._resting_since is not None and self.halt(now >= self.deadline):
                self._halted = True
                self._write_by, self._warn_at = now + _LAST_GRACE_SECONDS, now + _OVERDUE_SECONDS

    def _supervise(self, scribe: Scribe) -> None:
        self._watch_the_clock(scribe)
        now, ranks = self.now(), self.world.size
        over = len(self._endings) == ranks
        if now >= self._warn_at and not over:
            self._warn_at = math.inf
            late = next(rank for rank in range(ranks) if rank not in self._endings)
            warn(f"the search is over, but rank {late} does not answer; waiting for it")
        complete = self._write_by < math.inf and len(self._pieces.keys() | self._endings.keys()) == ranks
        whole = now >= self._write_by or (complete and not self._halted)
        if whole or over:
            scribe.file(self._pieces)
            self._pieces, self._write_by = {}, math.inf
        self.keep_books(scribe, whole and not over, urgent=self._halted)
