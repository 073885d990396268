"""The deterministic island loop: rounds of fixed work, after each of which all ranks trade and agree.

Nothing but the end of a round is ever acted on or stored, so that clocks and signals cannot change the course.
"""

from collections.abc import Collection
from itertools import count
from typing import Any, NamedTuple

from coop.islands.mpi.transport import Channel
from coop.islands.runtime.coordinator import Status
from coop.islands.runtime.global_state import GlobalState
from coop.islands.runtime.loop import Loop
from coop.result import StoppedBy


class RoundReport(NamedTuple):
    """The ranks' reports of a round, summed."""

    global_state: GlobalState
    rests: frozenset[StoppedBy | None]
    statuses: dict[int, Status]
    team_messages: dict[int, dict[int, Any]]  # by sender and receiver

    def plus(self, other: "RoundReport") -> "RoundReport":
        # An island that was sent the new best in this very round does not know who found it.
        entry = min(self.global_state.entry, other.global_state.entry, key=lambda entry: (entry.value, entry.rank))
        global_state = self.global_state.merged(other.global_state)._replace(entry=entry)
        return RoundReport(
            global_state,
            self.rests | other.rests,
            self.statuses | other.statuses,
            self.team_messages | other.team_messages,
        )


class Lockstep(Loop):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # The team solver's messages travel with the reports of a round.
        self._arrivals: list[tuple[int, Any]] = []
        self._leaving: dict[int, Any] = {}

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
                    snapshots = self.group.gather(self.snapshot((cut_short and replay_from) or self.state()))
                if self.coordinator:
                    self.coordinator.store(snapshots)
            if self.coordinator:
                self.coordinator.run_state.elapsed = self.now()
                self.coordinate(self.coordinator, whole=checkpoint_due and not over)
            if over:
                break
            if self.settings.iterations is not None and "iterations" not in rests and round_number >= next_mark:
                with self.spending("checkpoint"):  # ever more seldom, so that a fifth of the run at most is replayed
                    replay_from, next_mark = self.state(), round_number + 1 + round_number // 4
            self._play_round()
        return [halt] if halt else [reason for reason in rests if reason]

    def own_global_state(self) -> GlobalState:
        # The agreed best comes from the pools alone, which a checkpoint restores, and never from an earlier round.
        return super().own_global_state()._replace(best=self.island.pool.best)

    def _agree(self) -> tuple[frozenset[StoppedBy | None], bool, bool]:
        leaving = {self.group.rank: self._leaving} if self._leaving else {}
        own = RoundReport(self.own_global_state(), frozenset([self.rest()]), self.status(), leaving)
        report = self.group.reduce(own, RoundReport.plus)
        if self.coordinator:
            self.coordinator.note(report.statuses)
        verdict = report._replace(statuses={}), self.now() >= self.deadline, self.checkpoint_due()
        report, time_is_up, checkpoint_due = self.group.broadcast(verdict)
        self.global_state, rank = report.global_state, self.group.rank
        self._arrivals = [(peer, sent[rank]) for peer, sent in sorted(report.team_messages.items()) if rank in sent]
        return report.rests, time_is_up, checkpoint_due

    def _play_round(self) -> None:
        migration, resting = self.island.migration, self.rest() is not None
        with self.spending("migration"):
            self._leaving = self.exchange(self._arrivals, lambda peer: True)
        if not resting:
            with self.spending("search"), self.group.guard():
                self.island.search(None)
        with self.spending("migration"):
            leaving = {} if resting else self.island.emigrate(lambda peer: True)
            for peer in migration.targets:
                self.transport.send(peer, Channel.MIGRANTS, leaving.get(peer))
            arrivals = [(peer, self.transport.receive(peer, Channel.MIGRANTS)) for peer in migration.sources]
            if not resting:
                with self.group.guard():
                    self.island.immigrate([(peer, migrant) for peer, migrant in arrivals if migrant])
