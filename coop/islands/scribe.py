"""Rank 0's work besides its own search: it keeps the hunt's record, and tells the checkpoint and the user."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from coop.hunt import Hunt, Piece, Record
from coop.islands.news import News
from coop.result import Progress, Result

_PROGRESS_SECONDS = 0.25


class Keeper(Protocol):
    """Keeps a hunt on disk. It warns of trouble, and never raises."""

    def tend(self, hunt: Hunt, *, whole: bool, urgent: bool) -> float:
        """Is called after every slice, and never waits. Returns the CPU seconds spent in the background since."""

    def finish(self, hunt: Hunt) -> None: ...


@dataclass(frozen=True)
class Watchers:
    on_best: Callable[[Result], object] | None = None
    on_progress: Callable[[Progress], object] | None = None


class Scribe:
    def __init__(self, hunt: Hunt, keeper: Keeper | None, watchers: Watchers) -> None:
        self.hunt = hunt
        self.keeper = keeper
        self.known = hunt.known()
        self.statuses: dict[int, Record] = {}
        self._watchers = watchers
        self._told_value = hunt.best.value if hunt.resumes else math.inf
        self._next_progress = 0.0

    def hear(self, news: News) -> None:
        hunt = self.hunt
        if news.best.value < hunt.best.value or not hunt.history:
            hunt.improve(news.find, news.best)
        elif news.best.value == hunt.best.value:
            hunt.best = news.best
        bound = max(hunt.bound, news.bound)
        # A user's solver may be proved wrong only now, and a checkpoint with its bound above its best would not open.
        hunt.bound = bound if bound <= hunt.best.value else hunt.problem.lower_bound

    def file(self, pieces: dict[int, Piece]) -> None:
        """A piece without a state leaves the island's last state in place."""
        for rank, piece in pieces.items():
            last = self.hunt.pieces.get(rank, piece)
            self.hunt.pieces[rank] = piece._replace(state=piece.state or last.state)
            self.statuses[rank] = piece.record.brief()

    def tell(self, last: bool = False) -> None:
        hunt, problem = self.hunt, self.hunt.problem
        if self._watchers.on_best and hunt.best.value < self._told_value:
            self._told_value = hunt.best.value
            self._watchers.on_best(hunt.result(self.known))
        if self._watchers.on_progress and (last or hunt.elapsed >= self._next_progress):
            self._next_progress = hunt.elapsed + _PROGRESS_SECONDS
            time_left = None if hunt.settings.time is None else max(0.0, hunt.settings.time - hunt.elapsed)
            value, bound = problem.in_units(hunt.best.value), problem.in_units(hunt.bound)
            islands = tuple(record.shown(problem, len(hunt.pieces)) for _, record in sorted(self.statuses.items()))
            self._watchers.on_progress(Progress(problem, hunt.elapsed, time_left, value, bound, self.known, islands))
