"""One rank's search: a portfolio of solvers, an elite pool and migration. It knows nothing of MPI or the wall clock."""

import copy
import math
from collections.abc import Callable, Sequence
from functools import partial

import msgspec
import numpy as np

from coop.islands.island.elite_pool import ElitePool
from coop.islands.island.grafting import GraftQueue
from coop.islands.island.migration import Migration
from coop.islands.island.portfolio import NO_LIMIT, Portfolio, SolverSlot, SolverSpec
from coop.islands.island.proof_share import proof_share
from coop.islands.island.state_codec import pack, unpack
from coop.islands.island.teams import TeamLinks, Teams
from coop.problems import Solution
from coop.run_state import (
    CONVERGENCE_LENGTH,
    GRAFT,
    HistoryEntry,
    IslandSnapshot,
    IslandStats,
    RunState,
    append_thinning,
)
from coop.solvers.exact.ledger import Ledger


class Phase(msgspec.Struct):
    """An explorer alternates between searching with the others and starting afresh alone. Times are ages."""

    alone: bool = False
    began: float = 0.0
    last_gain: float = 0.0


class Island:
    def __init__(
        self,
        run_state: RunState,
        specs: Sequence[SolverSpec],
        rank: int,
        ranks: int,
        now: Callable[[], float],
        teams: Teams | None = None,
    ):
        """`now` gives the time of the run. A deterministic search never depends on it."""
        self._problem, self._settings = problem, settings = run_state.problem, run_state.settings
        self._specs, self._ranks, self._now = specs, ranks, now
        self._generator = np.random.default_rng([settings.seed, rank, run_state.resumes])
        is_lone_solver = ranks == len(specs) == 1
        self._restarts = not is_lone_solver if settings.pool.restart is None else settings.pool.restart
        self._explores = rank >= ranks - int(ranks * settings.migration.explorers)
        grafts = any(spec.grafts for spec in specs)
        self._grafts = GraftQueue(problem, settings.deterministic) if grafts else None
        self._age = 0.0
        self._phase = Phase()
        self._elite_to_send: Solution | None = None
        self._last_gain = 0.0  # the age at which the island's best last improved
        self._join = partial(TeamLinks, teams=teams or Teams(), rank=rank, run_state=run_state)
        self._build_portfolio()
        self.pool = ElitePool(problem, settings.pool)
        self.migration = Migration(settings, rank, ranks)
        self.stats = IslandStats(rank, "+".join(dict.fromkeys(spec.kind.name for spec in specs)), NO_LIMIT)
        self.own_best: tuple[HistoryEntry, Solution] | None = None  # the last that beat all the island knew

    def _build_portfolio(self) -> None:
        self.portfolio = Portfolio(self._problem, self._specs, self._generator)
        self.teams = self._join(self.portfolio.solvers)

    @property
    def iterations_left(self) -> int | None:
        limit = self._settings.iterations_for(self.stats.rank)
        return None if limit is None else max(0, limit - self.stats.iterations)

    def compile(self) -> None:
        self.portfolio.compile(self.stats.rank)
        if self._grafts:
            self._grafts.compile()

    def begin(self, snapshot: IslandSnapshot | None, elites: Sequence[Solution]) -> list[str]:
        """Takes up a stored snapshot, and solutions from elsewhere. Returns what was wrong with the snapshot."""
        complaints: list[str] = []
        unseeded = self.portfolio.slots
        if snapshot:
            self._take_stats(snapshot.stats)
            self.pool.elites = snapshot.pool[: self._settings.pool.size]
        if snapshot and snapshot.state:
            try:
                unseeded = self._restore(snapshot.state, complaints.append)
            except Exception as error:  # whatever is wrong with it, the run must go on
                complaints.append(f"its stored state is unreadable ({type(error).__name__}: {error})")
                self._build_portfolio()
                unseeded = self.portfolio.slots
        for elite in elites:
            if self.pool.admit(elite) and elite is self.pool.best and not self._phase.alone:
                self.portfolio.offer(elite)
        if self.pool.elites:
            for slot in unseeded:
                self.portfolio.restart(slot, self.pool.best)
        for slot in unseeded:
            self._keep(slot.solver.name, self.portfolio.new_best(slot))
        for slot in self.portfolio.slots:
            if slot.solver.finished and self._restarts:
                self.portfolio.restart(slot, self.pool.best)
            slot.retired = slot.solver.finished
        self._note_best()
        return complaints

    def search(self, seconds: float | None) -> None:
        """One turn of about that long or, given None, of fixed work."""
        self._graft()  # the migrants, so that the turn starts from what they give
        self._adapt_shares()
        iterations, best_value = self.portfolio.iterations, self.portfolio.best_value
        slot, took, found = self.portfolio.take_turn(seconds, self.iterations_left)
        self._age += took
        self.stats.iterations += int(self.portfolio.iterations - iterations)
        self._note_donor(found)
        if self._keep(slot.solver.name, found):
            self.stats.improvements += 1
        if self.portfolio.best_value < best_value:
            self._phase.last_gain = self._age
        if self.migration.send_due(self._age):
            self._keep(slot.solver.name, self.portfolio.checked_best(slot))  # it may have moved sideways
            self._elite_to_send = self.migration.draw_elite(self.pool, self._generator)
        if lead := slot.solver.take_lead():
            self._elite_to_send = self._problem.solution(lead.order)
            self.portfolio.offer(self._elite_to_send, but=slot)
            self._note_donor(self._elite_to_send)
        if self._grafts:
            self._grafts.earn(took)
            self.portfolio.credit(slot, self._graft())
        if slot.solver.finished:
            if self._restarts:
                self.portfolio.restart(slot, slot.solver.best if self._phase.alone else self.pool.draw(self._generator))
            slot.retired = slot.solver.finished
        self._note_best()
        if self._explores and self._is_stale():
            self._change_phase()

    def emigrate(self, is_free: Callable[[int], bool]) -> dict[int, Solution]:
        """What to send, by rank."""
        leaving = self.migration.outgoing(self._age, self.pool, self._elite_to_send, is_free)
        self._elite_to_send = None
        self.stats.sent += len(leaving)
        return leaving

    def immigrate(self, arrivals: Sequence[tuple[int, Solution]]) -> None:
        for source, migrant in arrivals:
            self.migration.receive(source, migrant)
            _count(self.stats.received_from, source)
        if self._phase.alone:
            return
        for source, migrant in self.migration.ready_migrants(self._age, self._phase.last_gain):
            if migrant.value < self.pool.best.value:
                self.migration.announce_best(source)
            self._note_donor(migrant)
            is_elite = self.pool.admit(migrant)
            if self.migration.accepts(migrant, is_elite, self.portfolio.best_value) and self.portfolio.offer(migrant):
                _count(self.stats.adopted_from, source)
        self._note_best()

    def snapshot(self, state: bytes = b"") -> IslandSnapshot:
        return IslandSnapshot(copy.deepcopy(self.stats), list(self.pool.elites), state)

    def ledger(self) -> Ledger | None:
        return self.teams.prover.ledger() if self.teams.prover else None

    def state(self) -> bytes:
        """All that the search's course depends on."""
        portfolio, states = self.portfolio.state()
        notes = {  # the keys are those of checkpoint format 1
            "record": msgspec.to_builtins(self.stats, str_keys=True),
            "pool": [elite.order.tolist() for elite in self.pool.elites],
            "generator": self._generator.bit_generator.state,
            "age": self._age,
            "last_gain": self._last_gain,
            "phase": msgspec.to_builtins(self._phase),
            "harbour": self.migration.state(),
            "nursery": self._grafts and self._grafts.state(),
            "crew": portfolio,
        }
        # Rank 0 holds every island's state, so that together they must fit in one rank's budget.
        return pack(notes, states, math.inf if self._settings.deterministic else self._settings.memory / self._ranks)

    def _restore(self, packed: bytes, complain: Callable[[str], None]) -> list[SolverSlot]:
        notes, states = unpack(packed)
        if self._settings.deterministic:  # the state may be from an earlier round than the snapshot
            self._take_stats(msgspec.convert(notes["record"], IslandStats, str_keys=True))
            self.pool.elites = [self._problem.solution(order) for order in notes["pool"]]
        self._generator.bit_generator.state = notes["generator"]
        self._age = float(notes["age"])
        self._last_gain = float(notes.get("last_gain", self._age))
        self._phase = msgspec.convert(notes["phase"], Phase)
        self._phase.alone &= self._explores
        self.teams.link_populations(self.portfolio.solvers, self._phase.alone)
        self.migration.restore(notes["harbour"], self._problem.solution)
        if self._grafts and notes.get("nursery"):
            self._grafts.restore(notes["nursery"])
        return self.portfolio.restore(notes["crew"], states, complain)

    def _take_stats(self, stats: IslandStats) -> None:
        self.stats = msgspec.structs.replace(copy.deepcopy(stats), solver=self.stats.solver)

    def _keep(self, finder: str, found: Solution | None) -> bool:
        """Returns whether the find beats all that the island knew."""
        if found is None:
            return False
        is_best = not self.pool.elites or found.value < self.pool.best.value
        self.pool.admit(found)
        if is_best:
            self.own_best = HistoryEntry(self._now(), self.stats.rank, finder, found.value), found
            self.migration.announce_best()
        return is_best

    def _note_donor(self, newcomer: Solution | None) -> None:
        """Comes before the pool has seen it."""
        if self._grafts and newcomer and not self._phase.alone:
            self._grafts.note(newcomer, self.pool.best)

    def _graft(self) -> int:
        """Returns the gain."""
        best = self.pool.best
        if self._grafts and not self._phase.alone and (joined := self._grafts.improve(best)):
            self._keep(GRAFT, joined)
            self.portfolio.offer(joined)
        return best.value - self.pool.best.value

    def _note_best(self) -> None:
        if self.portfolio.best_value < self.stats.best:
            self.stats.best, self._last_gain = self.portfolio.best_value, self._age
            append_thinning(self.stats.convergence, (round(self._now(), 3), self.stats.best), CONVERGENCE_LENGTH)

    def _adapt_shares(self) -> None:
        if self.teams.prover and self._specs[-1].adapts:
            limit = None if self._settings.deterministic else self._settings.time
            time_left = math.inf if limit is None else limit - self._now()
            share = proof_share(self.teams.prover.proof_work / 1e9, self._age, self._last_gain, time_left)
            self.portfolio.time_sharing.set_share(len(self._specs) - 1, share)

    def _is_stale(self) -> bool:
        """The longer the last gain took to find, the longer the next is waited for."""
        phase = self._phase
        return self._age - phase.last_gain > max(self._settings.migration.stale, phase.last_gain - phase.began)

    def _change_phase(self) -> None:
        self._phase = Phase(not self._phase.alone, self._age, self._age)
        if self._phase.alone:
            self.portfolio.start_afresh(self.teams.relied_on)
            for slot in self.portfolio.slots:
                self._keep(slot.solver.name, self.portfolio.new_best(slot))
        else:
            self.portfolio.offer(self.pool.best)
        self.teams.link_populations(self.portfolio.solvers, self._phase.alone)


def _count(counts: dict[int, int], key: int) -> None:
    counts[key] = counts.get(key, 0) + 1
