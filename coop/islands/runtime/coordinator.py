"""Rank 0's work besides its own search: it keeps the run's state, and updates the checkpoint and the display."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from coop.catalogue import published, records
from coop.islands.runtime.global_state import GlobalState
from coop.log import warn
from coop.result import Progress, Result
from coop.run_state import IslandSnapshot, IslandStats, RunState
from coop.solvers.exact.ledger import TreeProgress, joined

_PROGRESS_SECONDS = 0.25
_SPEED_SECONDS = 60.0  # over which nodes a second are measured


class CheckpointSink(Protocol):
    """Keeps a run on disk. It warns of trouble, and never raises."""

    def update(self, run_state: RunState, *, whole: bool, urgent: bool) -> float:
        """Is called after every slice, and never waits. Returns the CPU seconds spent in the background since."""

    def finish(self, run_state: RunState) -> str | None:
        """Returns what went wrong, if the run's best is not on disk."""


@dataclass(frozen=True)
class Callbacks:
    on_best: Callable[[Result], object] | None = None
    on_progress: Callable[[Progress], object] | None = None
    on_unsaved: Callable[[str], object] = warn


class Status(NamedTuple):
    """What a rank reports between checkpoints."""

    stats: IslandStats
    tree: TreeProgress | None  # from the leader of the team


class Coordinator:
    def __init__(self, run_state: RunState, sink: CheckpointSink | None, callbacks: Callbacks) -> None:
        self.run_state = run_state
        self.sink = sink
        self.published = *published.values(run_state.problem), records.own_record(run_state.problem)
        self._stats: dict[int, IslandStats] = {}
        ledger = run_state.proof.ledger
        self._node_counts = deque([(run_state.elapsed, ledger.progress.all_nodes if ledger else 0)])
        self._callbacks = callbacks
        self._notified_value = run_state.best.value if run_state.resumes else math.inf
        self._next_progress = 0.0

    def merge(self, global_state: GlobalState) -> None:
        run_state = self.run_state
        if global_state.best.value < run_state.best.value or not run_state.history:
            run_state.improve(global_state.entry, global_state.best)
        elif global_state.best.value == run_state.best.value:
            run_state.best = global_state.best
        bound = max(run_state.bound, global_state.bound)
        # A user's solver may be proved wrong only now, and a checkpoint with its bound above its best would not open.
        run_state.set_bound(bound if bound <= run_state.best.value else run_state.problem.lower_bound)

    def note(self, statuses: dict[int, Status]) -> None:
        for rank, (stats, tree) in statuses.items():
            self._stats[rank] = stats
            if tree and tree.all_nodes >= self._node_counts[-1][1]:
                self._note_tree(tree)

    def store(self, snapshots: dict[int, IslandSnapshot]) -> None:
        """A snapshot without a state or a ledger leaves the island's last one in place."""
        stored = self.run_state.snapshots
        for rank, snapshot in snapshots.items():
            last = stored.get(rank, snapshot)
            stored[rank] = snapshot._replace(state=snapshot.state or last.state, ledger=snapshot.ledger or last.ledger)
            self._stats[rank] = snapshot.stats.brief()
        ledgers = [snapshot.ledger for snapshot in stored.values() if snapshot.ledger]
        if any(ledger.progress.number for ledger in ledgers):
            self.run_state.proof.ledger = ledger = joined(ledgers)
            self._note_tree(ledger.progress)

    def _note_tree(self, tree: TreeProgress) -> None:
        now, counts, proof = self.run_state.elapsed, self._node_counts, self.run_state.proof
        if now >= counts[-1][0] + 1:
            counts.append((now, tree.all_nodes))
        while counts[0][0] < now - _SPEED_SECONDS and len(counts) > 2:
            counts.popleft()
        proof.tree = tree if tree.number else None
        if now > counts[0][0]:
            proof.nodes_per_second = max(0, tree.all_nodes - counts[0][1]) / (now - counts[0][0])

    def finish(self) -> None:
        if self.sink and (fault := self.sink.finish(self.run_state)):
            self._callbacks.on_unsaved(fault)

    def notify(self, last: bool = False) -> None:
        run_state = self.run_state
        if self._callbacks.on_best and run_state.best.value < self._notified_value:
            self._notified_value = run_state.best.value
            self._callbacks.on_best(run_state.result(*self.published))
        if self._callbacks.on_progress and (last or run_state.elapsed >= self._next_progress):
            self._next_progress = run_state.elapsed + _PROGRESS_SECONDS
            self._callbacks.on_progress(self._progress())

    def _progress(self) -> Progress:
        run_state, problem, limit = self.run_state, self.run_state.problem, self.run_state.settings.time
        best_known, published_bound, own_record = self.published
        return Progress(
            problem,
            run_state.elapsed,
            time_left=None if limit is None else max(0.0, limit - run_state.elapsed),
            value=problem.in_units(run_state.best.value),
            lower_bound=problem.in_units(run_state.bound),
            best_known=best_known,
            islands=tuple(stats.shown(problem, len(run_state.snapshots)) for _, stats in sorted(self._stats.items())),
            published_bound=published_bound,
            own_record=own_record,
            proof=run_state.shown_proof(),
        )
