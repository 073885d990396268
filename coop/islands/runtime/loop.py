"""What the two island loops, free-running and lockstep, have in common."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

from coop.islands.island.island import Island
from coop.islands.mpi.collectives import RankGroup
from coop.islands.runtime.coordinator import Coordinator, Status
from coop.islands.runtime.global_state import GlobalState
from coop.islands.runtime.signals import StopRequest
from coop.result import StoppedBy
from coop.run_state import IslandSnapshot, RunState

# When several reasons hold, the first of these is given.
REASONS: tuple[StoppedBy, ...] = ("optimal", "cutoff", "target", "time", "signal", "iterations", "finished", "running")
# So that a run which is killed early has its solvers' states too.
_FIRST_CHECKPOINT_SECONDS = 2.0
# Only so many ranks report between checkpoints: no more fit on a screen, and rank 0's traffic stays bounded.
_STATUS_RANKS = 32


class Clock:
    """Seconds of search since the run began. It stands still until it is started."""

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
        group: RankGroup,
        run_state: RunState,
        island: Island,
        now: Clock,
        stop: StopRequest,
        coordinator: Coordinator | None,
        checkpoints: bool,
    ) -> None:
        """Only rank 0 has a coordinator."""
        self.group, self.transport, self.island, self.coordinator = group, group.transport, island, coordinator
        self.settings, self.now, self.stop, self.checkpoints = run_state.settings, now, stop, checkpoints
        self.global_state = GlobalState(run_state.history[-1], run_state.best, run_state.bound)
        self.deadline = math.inf if self.settings.time is None else self.settings.time
        first = min(self.settings.checkpoint_every, _FIRST_CHECKPOINT_SECONDS)
        self._next_checkpoint = now() + first if checkpoints else math.inf
        self._target, self._cutoff = run_state.target, run_state.cutoff

    @abstractmethod
    def run(self) -> Collection[StoppedBy]:
        """Searches to the end, and returns why the islands stopped. The coordinator then has their last snapshots."""

    def own_global_state(self) -> GlobalState:
        """`global_state`, with what has happened on this rank."""
        entry, best = self.island.own_best or (self.global_state.entry, self.global_state.best)
        bound = self.global_state.bound
        with self.group.guard():
            claimed = self.island.portfolio.lower_bound
            value = min(self.island.pool.best.value, self.global_state.best.value)
            if claimed > value:
                raise RuntimeError(f"a solver gave the lower bound {claimed}, but there is a solution of {value}")
            bound = claimed
        return self.global_state.merged(GlobalState(entry, best, bound, self.stop.made, self.group.failure))

    def halt(self, time_is_up: bool) -> StoppedBy | None:
        """Why all ranks must stop, if they must."""
        global_state, value, bound = self.global_state, self.global_state.best.value, self.global_state.bound
        holds = {
            "optimal": value <= bound,
            "cutoff": self._cutoff is not None and not bound < self._cutoff <= value,
            "target": self._target is not None and value <= self._target,
            "time": time_is_up,
            "signal": global_state.signalled,
            "running": global_state.failure is not None,
        }
        return next((reason for reason in REASONS if holds.get(reason)), None)

    def rest(self) -> StoppedBy | None:
        """Why this island has no more to do, if it has none."""
        if self.island.iterations_left == 0:
            return "iterations"
        return "finished" if self.island.portfolio.retired else None

    def exchange(self, arrivals: list[tuple[int, Any]], is_free: Callable[[int], bool]) -> dict[int, Any]:
        """The team solvers' messages, by rank. An island that rests still hands out its work, but takes no more."""
        if not self.group.failure:
            with self.group.guard():
                return self.island.teams.exchange(arrivals, is_free, self.global_state.best.value, not self.rest())
        return {}

    def checkpoint_due(self) -> bool:
        """True once an interval."""
        if self.now() < self._next_checkpoint:
            return False
        every = self.settings.checkpoint_every
        self._next_checkpoint += every * (1 + (self.now() - self._next_checkpoint) // every)
        return True

    def state(self) -> bytes:
        """Empty if no checkpoint wants it, or if a solver has failed and cannot be trusted."""
        if self.checkpoints and not self.group.failure:
            with self.group.guard():
                return self.island.state()
        return b""

    def snapshot(self, state: bytes) -> IslandSnapshot:
        self.island.stats.traffic = dict(self.transport.traffic)
        snapshot = self.island.snapshot(state)
        return snapshot if self.group.failure else snapshot._replace(ledger=self.island.ledger())

    def status(self) -> dict[int, Status]:
        rank, prover = self.group.rank, self.island.teams.prover
        tree = prover.progress() if prover else None
        return {rank: Status(self.island.stats.brief(), tree)} if tree or rank < _STATUS_RANKS else {}

    def coordinate(self, coordinator: Coordinator, whole: bool, urgent: bool = False) -> None:
        coordinator.merge(self.global_state)
        if coordinator.sink:
            with self.spending("checkpoint"):
                self._spend("checkpoint", coordinator.sink.update(coordinator.run_state, whole=whole, urgent=urgent))
        if not self.group.failure:
            with self.group.guard():
                coordinator.notify()

    @contextmanager
    def spending(self, part: str) -> Iterator[None]:
        began = time.thread_time()
        yield
        self._spend(part, time.thread_time() - began)

    def _spend(self, part: str, seconds: float) -> None:
        spent = self.island.stats.cpu_seconds
        spent[part] = spent.get(part, 0.0) + seconds
