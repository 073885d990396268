"""The deterministic island loop: rounds of fixed work, after each of which all ranks trade and agree.

Nothing but the end of a round is ever acted on or stored, so that clocks and signals cannot change the course.
"""

from collections.abc import Collection
from itertools import count
from typing import NamedTuple

from coop.hunt import Record
from coop.islands.loop import Loop
from coop.islands.news import News
from coop.islands.post import Channel
from coop.result import StoppedBy


class Tally(NamedTuple):
    """The ranks' reports of a round, summed."""

    news: News
    rests: frozenset[StoppedBy | None]
    statuses: dict[int, Record]

    def plus(self, other: "Tally") -> "Tally":
        # An island that was sent the new best in this very round does not know who found it.
        find = min(self.news.find, other.news.find, key=lambda find: (find.value, find.rank))
        news = self.news.merged(other.news)._replace(find=find)
        return Tally(news, self.rests | other.rests, self.statuses | other.statuses)


class Lockstep(Loop):
    def run(self) -> Collection[StoppedBy]:
        # An iteration limit cuts a round short. To go on later as if it had not, the run replays from a whole round.
        replay_from, next_mark = b"", 0
        for round_number in count():
            with self.spending("migration"):
                rests, time_is_up, checkpoint_due = self._agree()
            halt = self.halt(time_is_up)
            over = halt is not None or None not in rests
            if over or checkpoint_due:
                with self.spending("checkpoint"):
                    cut_short = halt is None and over and "iterations" in rests
                    pieces = self.world.gather(self.piece((cut_short and replay_from) or self.state()))
                if self.scribe:
                    self.scribe.file(pieces)
            if self.scribe:
                self.scribe.hunt.elapsed = self.now()
                self.keep_books(self.scribe, whole=checkpoint_due and not over)
            if over:
                break
            if self.settings.iterations is not None and "iterations" not in rests and round_number >= next_mark:
                with self.spending("checkpoint"):  # ever more seldom, so that a fifth of the run at most is replayed
                    replay_from, next_mark = self.state(), round_number + 1 + round_number // 4
            self._play_round()
        return [halt] if halt else [reason for reason in rests if reason]

    def own_news(self) -> News:
        # The agreed best comes from the pools alone, which a checkpoint restores, and never from earlier news.
        return super().own_news()._replace(best=self.island.pool.best)

    def _agree(self) -> tuple[frozenset[StoppedBy | None], bool, bool]:
        tally = self.world.reduce(Tally(self.own_news(), frozenset([self.rest()]), self.status()), Tally.plus)
        if self.scribe:
            self.scribe.statuses |= tally.statuses
        verdict = tally.news, tally.rests, self.now() >= self.deadline, self.checkpoint_due()
        self.news, rests, time_is_up, checkpoint_due = self.world.broadcast(verdict)
        return rests, time_is_up, checkpoint_due

    def _play_round(self) -> None:
        harbour, resting = self.island.harbour, self.rest() is not None
        if not resting:
            with self.spending("search"), self.world.guard():
                self.island.search(None)
        with self.spending("migration"):
            leaving = {} if resting else self.island.emigrate(lambda peer: True)
            for peer in harbour.targets:
                self.post.send(peer, Channel.MIGRANTS, leaving.get(peer))
            arrivals = [(peer, self.post.receive(peer, Channel.MIGRANTS)) for peer in harbour.sources]
            if not resting:
                with self.world.guard():
                    self.island.immigrate([(peer, migrant) for peer, migrant in arrivals if migrant])
