"""All that is known of a run, in ticks: the islands fill it in, a checkpoint stores it, a result shows it."""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, TypeVar

import msgspec

from coop.problems import Problem, Solution
from coop.proof import Proof
from coop.result import Improvement, IslandSummary, Result, StoppedBy, Value
from coop.settings import Settings
from coop.solvers.exact.ledger import Ledger, TreeProgress

HISTORY_LENGTH = 500
CONVERGENCE_LENGTH = 100
SOLVER_NAME_BYTES = 32
# In the history, these stand for the solver where a best was the user's start, or came of grafting.
START, GRAFT = "start", "graft"

Item = TypeVar("Item")


class HistoryEntry(NamedTuple):
    time: float
    rank: int
    solver: str
    value: int


class Traffic(msgspec.Struct):
    messages_sent: int = 0
    bytes_sent: int = 0
    messages_received: int = 0
    bytes_received: int = 0


class IslandStats(msgspec.Struct):
    """What one island has done."""

    rank: int
    solver: str
    best: int
    iterations: int = 0
    sent: int = 0
    improvements: int = 0
    convergence: list[tuple[float, int]] = []
    received_from: dict[int, int] = {}
    adopted_from: dict[int, int] = {}
    cpu_seconds: dict[str, float] = {}  # by "search", "migration" and "checkpoint"
    traffic: dict[str, Traffic] = {}  # by channel, since the run was last started or resumed

    def brief(self) -> "IslandStats":
        """Without the long parts."""
        counts = self.iterations, self.sent, self.improvements
        return IslandStats(self.rank, self.solver, self.best, *counts, adopted_from=dict(self.adopted_from))

    def shown(self, problem: Problem, ranks: int) -> IslandSummary:
        """The counts by sender leave out ranks that were there only before a resume."""
        received, adopted = (
            {source: count for source, count in counts.items() if source < ranks}
            for counts in (self.received_from, self.adopted_from)
        )
        return IslandSummary(
            self.rank,
            self.solver,
            problem.in_units(self.best),
            self.iterations,
            self.sent,
            sum(self.adopted_from.values()),
            self.improvements,
            tuple((time, problem.in_units(value)) for time, value in self.convergence),
            received,
            adopted,
        )


class IslandSnapshot(NamedTuple):
    """One island's share of a checkpoint. Only the island reads `state`, and it can go on without."""

    stats: IslandStats
    pool: list[Solution]
    state: bytes = b""
    ledger: Ledger | None = None  # its part of the search tree


class ProofRecord(msgspec.Struct):
    """What a run has done for its lower bound."""

    bounds: list[tuple[float, int]] = []  # (time, bound), each time that it rose
    ledger: Ledger | None = None
    tree: TreeProgress | None = None  # while the run goes on, this is newer than the ledger
    nodes_per_second: float = 0.0


@dataclass
class RunState:
    problem: Problem
    settings: Settings
    best: Solution  # of no account while `history` is empty
    bound: int
    history: list[HistoryEntry] = field(default_factory=list)
    elapsed: float = 0.0
    stopped_by: StoppedBy = "running"
    resumes: int = 0
    snapshots: dict[int, IslandSnapshot] = field(default_factory=dict)  # by rank
    proof: ProofRecord = field(default_factory=ProofRecord)

    @property
    def target(self) -> int | None:
        """The greatest value that meets the user's target."""
        return None if self.settings.target is None else math.floor(self._in_ticks(self.settings.target))

    @property
    def cutoff(self) -> int | None:
        """The least value that is not below the user's cutoff."""
        return None if self.settings.cutoff is None else math.ceil(self._in_ticks(self.settings.cutoff))

    def _in_ticks(self, value: Value) -> Decimal:
        return Decimal(str(value)).scaleb(self.problem.value_decimals)

    def set_bound(self, bound: int) -> None:
        self.bound, bounds = bound, self.proof.bounds
        while bounds and bounds[-1][1] > bound:  # a user's solver was proved wrong
            bounds.pop()
        if not bounds or bounds[-1][1] < bound:
            append_thinning(bounds, (round(self.elapsed, 3), bound), CONVERGENCE_LENGTH)

    def improve(self, entry: HistoryEntry, solution: Solution) -> None:
        # Messages take time: what was found after this, yet reported before it, never was the best.
        while self.history and self.history[-1].time > entry.time:
            self.history.pop()
        append_thinning(self.history, entry, HISTORY_LENGTH)
        self.best = solution

    def shown_proof(self) -> Proof | None:
        tree, speed = self.proof.tree, self.proof.nodes_per_second
        if tree is None:
            return None
        cutoff = min(tree.cutoff, self.best.value)
        nodes_left = 0 if cutoff <= self.bound else max(1.0, tree.nodes_left)
        share_done = 1 - nodes_left / max(1, tree.nodes + nodes_left)
        time_left = round(nodes_left / speed, 3) if speed else None if nodes_left else 0.0
        return Proof(self.problem.in_units(cutoff), tree.all_nodes, round(speed), share_done, time_left)

    def result(
        self, best_known: Value | None, published_bound: Value | None = None, own_record: Value | None = None
    ) -> Result:
        problem = self.problem
        all_stats = [snapshot.stats for _, snapshot in sorted(self.snapshots.items())]
        return Result(
            problem=problem,
            order=self.best.order.copy(),
            lower_bound=problem.in_units(self.bound),
            best_known=best_known,
            published_bound=published_bound,
            own_record=own_record,
            optimal=self.best.value <= self.bound,
            elapsed=self.elapsed,
            stopped_by=self.stopped_by,
            islands=tuple(stats.shown(problem, len(all_stats)) for stats in all_stats),
            history=tuple(Improvement(*entry[:3], problem.in_units(entry.value)) for entry in self.history),
            bound_history=tuple((time, problem.in_units(bound)) for time, bound in self.proof.bounds),
            proof=self.shown_proof(),
            settings=self.settings,
            overhead={part: _greatest_share(all_stats, part) for part in ("migration", "checkpoint")},
        )


def append_thinning(series: list[Item], item: Item, longest: int) -> None:
    """Appends, and when the series is too long drops every other item of its older half, though never the first."""
    series.append(item)
    if len(series) > longest:
        del series[1 : longest // 2 : 2]


def _greatest_share(all_stats: list[IslandStats], part: str) -> float:
    spent = [stats.cpu_seconds for stats in all_stats if stats.cpu_seconds.get("search")]
    return max((seconds.get(part, 0) / sum(seconds.values()) for seconds in spent), default=0.0)
