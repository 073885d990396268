"""What the two island loops, free-running and lockstep, have in common."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from decimal import Decimal

from coop.hunt import Hunt, Piece, Record
from coop.islands.island import Island
from coop.islands.news import News
from coop.islands.scribe import Scribe
from coop.islands.signals import StopRequest
from coop.islands.world import World
from coop.result import StoppedBy

# When several reasons hold, the first of these is given.
REASONS: tuple[StoppedBy, ...] = ("optimal", "target", "time", "signal", "iterations", "finished", "running")
# So that a run which is killed early has its solvers' states too.
_FIRST_CHECKPOINT_SECONDS = 2.0
# Only so many ranks report between checkpoints: no more fit on a screen, and rank 0's traffic stays bounded.
_STATUS_RANKS = 32


class Clock:
    """Seconds of search since the hunt began. It stands still until it is started."""

    def __init__(self, elapsed: float) -> None:
        self._before = elapsed
        self._started: float | None = None

    def start(self) -> None:
        self._started = time.monotonic()

    def __call__(self) -> float:
        return self._before + (0 if self._started is None else time.monotonic() - self._started)


class Loop(ABC):
    def __init__(
        self,
        world: World,
        hunt: Hunt,
        island: Island,
        now: Clock,
        stop: StopRequest,
        scribe: Scribe | None,
        checkpoints: bool,
    ) -> None:
        """Only rank 0 has a scribe."""
        self.world, self.post, self.island, self.scribe = world, world.post, island, scribe
        self.settings, self.now, self.stop, self.checkpoints = hunt.settings, now, stop, checkpoints
        self.news = News(hunt.history[-1], hunt.best, hunt.bound)
        self.deadline = math.inf if self.settings.time is None else self.settings.time
        first = min(self.settings.checkpoint_every, _FIRST_CHECKPOINT_SECONDS)
        self._next_checkpoint = now() + first if checkpoints else math.inf
        target = self.settings.target
        self._target = -1 if target is None else math.floor(Decimal(str(target)).scaleb(hunt.problem.value_decimals))

    @abstractmethod
    def run(self) -> Collection[StoppedBy]:
        """Searches to the end. On rank 0, the scribe then has every island's last piece; returns why they stopped."""

    def own_news(self) -> News:
        """`news`, with what has happened on this rank."""
        find, best = self.island.own_best or (self.news.find, self.news.best)
        bound = self.news.bound
        with self.world.guard():
            claimed, value = self.island.crew.lower_bound, min(self.island.pool.best.value, self.news.best.value)
            if claimed > value:
                raise RuntimeError(f"a solver gave the lower bound {claimed}, but there is a solution of {value}")
            bound = claimed
        return self.news.merged(News(find, best, bound, self.stop.made, self.world.failure))

    def halt(self, time_is_up: bool) -> StoppedBy | None:
        """Why all ranks must stop, if they must."""
        news = self.news
        holds = {
            "optimal": news.best.value <= news.bound,
            "target": news.best.value <= self._target,
            "time": time_is_up,
            "signal": news.signalled,
            "running": news.failure is not None,
        }
        return next((reason for reason in REASONS if holds.get(reason)), None)

    def rest(self) -> StoppedBy | None:
        """Why this island has no more to do, if it has none."""
        return "iterations" if self.island.iterations_left == 0 else "finished" if self.island.crew.retired else None

    def checkpoint_due(self) -> bool:
        """True once an interval."""
        if self.now() < self._next_checkpoint:
            return False
        every = self.settings.checkpoint_every
        self._next_checkpoint += every * (1 + (self.now() - self._next_checkpoint) // every)
        return True

    def state(self) -> bytes:
        """Empty if no checkpoint wants it, or if a solver has failed and cannot be trusted."""
        if self.checkpoints and not self.world.failure:
            with self.world.guard():
                return self.island.state()
        return b""

    def piece(self, state: bytes) -> Piece:
        self.island.record.traffic = dict(self.post.traffic)
        return self.island.piece(state)

    def status(self) -> dict[int, Record]:
        rank = self.world.rank
        return {rank: self.island.record.brief()} if rank < _STATUS_RANKS else {}

    def keep_books(self, scribe: Scribe, whole: bool, urgent: bool = False) -> None:
        scribe.hear(self.news)
        if scribe.keeper:
            with self.spending("checkpoint"):
                self._spend("checkpoint", scribe.keeper.tend(scribe.hunt, whole=whole, urgent=urgent))
        if not self.world.failure:
            with self.world.guard():
                scribe.tell()

    @contextmanager
    def spending(self, part: str) -> Iterator[None]:
        began = time.thread_time()
        yield
        self._spend(part, time.thread_time() - began)

    def _spend(self, part: str, seconds: float) -> None:
        spent = self.island.record.cpu_seconds
        spent[part] = spent.get(part, 0.0) + seconds
