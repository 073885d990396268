"""Rank 0's work besides its own search: it keeps the run's state, and updates the checkpoint and the display."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from coop.catalogue import published
from coop.islands.runtime.global_state import GlobalState
from coop.result import Progress, Result
from coop.run_state import IslandSnapshot, IslandStats, RunState

_PROGRESS_SECONDS = 0.25


class CheckpointSink(Protocol):
    """Keeps a run on disk. It warns of trouble, and never raises."""

    def update(self, run_state: RunState, *, whole: bool, urgent: bool) -> float:
        """Is called after every slice, and never waits. Returns the CPU seconds spent in the background since."""

    def finish(self, run_state: RunState) -> None: ...


@dataclass(frozen=True)
class Callbacks:
    on_best: Callable[[Result], object] | None = None
    on_progress: Callable[[Progress], object] | None = None


class Coordinator:
    def __init__(self, run_state: RunState, sink: CheckpointSink | None, callbacks: Callbacks) -> None:
        self.run_state = run_state
        self.sink = sink
        self.published = published.values(run_state.problem)
        self.statuses: dict[int, IslandStats] = {}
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
        run_state.bound = bound if bound <= run_state.best.value else run_state.problem.lower_bound

    def store(self, snapshots: dict[int, IslandSnapshot]) -> None:
        """A snapshot without a state leaves the island's last state in place."""
        for rank, snapshot in snapshots.items():
            last = self.run_state.snapshots.get(rank, snapshot)
            self.run_state.snapshots[rank] = snapshot._replace(state=snapshot.state or last.state)
            self.statuses[rank] = snapshot.stats.brief()

    def notify(self, last: bool = False) -> None:
        run_state, problem = self.run_state, self.run_state.problem
        if self._callbacks.on_best and run_state.best.value < self._notified_value:
            self._notified_value = run_state.best.value
            self._callbacks.on_best(run_state.result(*self.published))
        if self._callbacks.on_progress and (last or run_state.elapsed >= self._next_progress):
            self._next_progress = run_state.elapsed + _PROGRESS_SECONDS
            time_left = (
                None if run_state.settings.time is None else max(0.0, run_state.settings.time - run_state.elapsed)
            )
            value, bound = problem.in_units(run_state.best.value), problem.in_units(run_state.bound)
            islands = tuple(
                stats.shown(problem, len(run_state.snapshots)) for _, stats in sorted(self.statuses.items())
            )
            best_known, published_bound = self.published
            self._callbacks.on_progress(
                Progress(problem, run_state.elapsed, time_left, value, bound, best_known, islands, published_bound)
            )
