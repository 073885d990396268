"""One rank's search: a crew of solvers, an elite pool and a harbour. It knows nothing of MPI or the wall clock."""

import copy
import math
from collections.abc import Callable, Sequence

import msgspec
import numpy as np

from coop.hunt import CONVERGENCE_LENGTH, GRAFT, Find, Hunt, Piece, Record, append_thinning
from coop.islands.crew import NO_LIMIT, Crew, Recruit, Seat
from coop.islands.harbour import Harbour
from coop.islands.nursery import Nursery
from coop.islands.packing import pack, unpack
from coop.islands.pool import Pool
from coop.problems import Solution


class Phase(msgspec.Struct):
    """An explorer alternates between searching with the others and starting afresh alone. Times are ages."""

    alone: bool = False
    began: float = 0.0
    last_gain: float = 0.0


class Island:
    def __init__(self, hunt: Hunt, recruits: Sequence[Recruit], rank: int, ranks: int, now: Callable[[], float]):
        """`now` gives the time to write in the records. The search never depends on it."""
        self._problem, self._settings = problem, settings = hunt.problem, hunt.settings
        self._recruits, self._ranks, self._now = recruits, ranks, now
        self._generator = np.random.default_rng([settings.seed, rank, hunt.resumes])
        is_lone_solver = ranks == len(recruits) == 1
        self._restarts = not is_lone_solver if settings.pool.restart is None else settings.pool.restart
        first_explorer = ranks - int(ranks * settings.migration.explorers)
        self._explores = rank >= first_explorer and all(recruit.explores for recruit in recruits)
        grafts = any(recruit.grafts for recruit in recruits)
        self._nursery = Nursery(problem, settings.deterministic) if grafts else None
        self._age = 0.0
        self._phase = Phase()
        self._elite_to_send: Solution | None = None
        self.crew = Crew(problem, recruits, self._generator)
        self.pool = Pool(problem, settings.pool)
        self.harbour = Harbour(settings, rank, ranks)
        self.record = Record(rank, "+".join(dict.fromkeys(recruit.kind.name for recruit in recruits)), NO_LIMIT)
        self.own_best: tuple[Find, Solution] | None = None  # the last that beat all the island knew

    @property
    def iterations_left(self) -> int | None:
        limit = self._settings.iterations_for(self.record.rank)
        return None if limit is None else max(0, limit - self.record.iterations)

    def compile(self) -> None:
        self.crew.compile(self.record.rank)
        if self._nursery:
            self._nursery.compile()

    def begin(self, piece: Piece | None, elites: Sequence[Solution]) -> list[str]:
        """Takes up a stored piece, and solutions from elsewhere. Returns what was wrong with the piece."""
        complaints: list[str] = []
        unseeded = self.crew.seats
        if piece:
            self._take_record(piece.record)
            self.pool.elites = piece.pool[: self._settings.pool.size]
        if piece and piece.state:
            try:
                unseeded = self._restore(piece.state, complaints.append)
            except Exception as error:  # whatever is wrong with it, the hunt must go on
                complaints.append(f"its stored state is unreadable ({type(error).__name__}: {error})")
                self.crew = Crew(self._problem, self._recruits, self._generator)
                unseeded = self.crew.seats
        for elite in elites:
            if self.pool.admit(elite) and elite is self.pool.best and not self._phase.alone:
                self.crew.offer(elite)
        if self.pool.elites:
            for seat in unseeded:
                self.crew.restart(seat, self.pool.best)
        for seat in unseeded:
            self._keep(seat.solver.name, self.crew.look_at(seat))
        for seat in self.crew.seats:
            if seat.solver.finished and self._restarts:
                self.crew.restart(seat, self.pool.best)
            seat.retired = seat.solver.finished
        self._note_best()
        return complaints

    def search(self, seconds: float | None) -> None:
        """One turn of about that long or, given None, of fixed work."""
        self._graft()  # the migrants, so that the turn starts from what they give
        iterations, best_value = self.crew.iterations, self.crew.best_value
        seat, took, found = self.crew.take_turn(seconds, self.iterations_left)
        self._age += took
        self.record.iterations += int(self.crew.iterations - iterations)
        self._note_donor(found)
        if self._keep(seat.solver.name, found):
            self.record.improvements += 1
        if self.crew.best_value < best_value:
            self._phase.last_gain = self._age
        if self.harbour.sailing_due(self._age):
            self._keep(seat.solver.name, self.crew.checked_best(seat))  # it may have moved sideways
            self._elite_to_send = self.harbour.draw_elite(self.pool, self._generator)
        if lead := seat.solver.take_lead():
            self._elite_to_send = self._problem.solution(lead.order)
            self.crew.offer(self._elite_to_send, but=seat)
            self._note_donor(self._elite_to_send)
        if self._nursery:
            self._nursery.earn(took)
            self.crew.credit(seat, self._graft())
        if seat.solver.finished:
            if self._restarts:
                self.crew.restart(seat, seat.solver.best if self._phase.alone else self.pool.draw(self._generator))
            seat.retired = seat.solver.finished
        self._note_best()
        if self._explores and self._is_stale():
            self._change_phase()

    def emigrate(self, is_free: Callable[[int], bool]) -> dict[int, Solution]:
        """What to send, by rank."""
        leaving = self.harbour.departures(self._age, self.pool, self._elite_to_send, is_free)
        self._elite_to_send = None
        self.record.sent += len(leaving)
        return leaving

    def immigrate(self, arrivals: Sequence[tuple[int, Solution]]) -> None:
        for source, migrant in arrivals:
            self.harbour.arrive(source, migrant)
            _count(self.record.received_from, source)
        if self._phase.alone:
            return
        for source, migrant in self.harbour.landings(self._age, self._phase.last_gain):
            if migrant.value < self.pool.best.value:
                self.harbour.announce_best(source)
            self._note_donor(migrant)
            is_elite = self.pool.admit(migrant)
            if self.harbour.accepts(migrant, is_elite, self.crew.best_value) and self.crew.offer(migrant):
                _count(self.record.adopted_from, source)
        self._note_best()

    def piece(self, state: bytes = b"") -> Piece:
        return Piece(copy.deepcopy(self.record), list(self.pool.elites), state)

    def state(self) -> bytes:
        """All that the search's course depends on."""
        crew, states = self.crew.state()
        notes = {
            "record": msgspec.to_builtins(self.record, str_keys=True),
            "pool": [elite.order.tolist() for elite in self.pool.elites],
            "generator": self._generator.bit_generator.state,
            "age": self._age,
            "phase": msgspec.to_builtins(self._phase),
            "harbour": self.harbour.state(),
            "nursery": self._nursery and self._nursery.state(),
            "crew": crew,
        }
        # Rank 0 holds every island's state, so that together they must fit in one rank's budget.
        return pack(notes, states, math.inf if self._settings.deterministic else self._settings.memory / self._ranks)

    def _restore(self, packed: bytes, complain: Callable[[str], None]) -> list[Seat]:
        notes, states = unpack(packed)
        if self._settings.deterministic:  # the state may be from an earlier round than the piece
            self._take_record(msgspec.convert(notes["record"], Record, str_keys=True))
            self.pool.elites = [self._problem.solution(order) for order in notes["pool"]]
        self._generator.bit_generator.state = notes["generator"]
        self._age = float(notes["age"])
        self._phase = msgspec.convert(notes["phase"], Phase)
        self._phase.alone &= self._explores
        self.harbour.restore(notes["harbour"], self._problem.solution)
        if self._nursery and notes.get("nursery"):
            self._nursery.restore(notes["nursery"])
        return self.crew.restore(notes["crew"], states, complain)

    def _take_record(self, record: Record) -> None:
        self.record = msgspec.structs.replace(copy.deepcopy(record), solver=self.record.solver)

    def _keep(self, finder: str, found: Solution | None) -> bool:
        """Returns whether the find beats all that the island knew."""
        if found is None:
            return False
        is_best = not self.pool.elites or found.value < self.pool.best.value
        self.pool.admit(found)
        if is_best:
            self.own_best = Find(self._now(), self.record.rank, finder, found.value), found
            self.harbour.announce_best()
        return is_best

    def _note_donor(self, newcomer: Solution | None) -> None:
        """Comes before the pool has seen it."""
        if self._nursery and newcomer and not self._phase.alone:
            self._nursery.note(newcomer, self.pool.best)

    def _graft(self) -> int:
        """Returns the gain."""
        best = self.pool.best
        if self._nursery and not self._phase.alone and (joined := self._nursery.improve(best)):
            self._keep(GRAFT, joined)
            self.crew.offer(joined)
        return best.value - self.pool.best.value

    def _note_best(self) -> None:
        if self.crew.best_value < self.record.best:
            self.record.best = self.crew.best_value
            append_thinning(self.record.convergence, (round(self._now(), 3), self.record.best), CONVERGENCE_LENGTH)

    def _is_stale(self) -> bool:
        """The longer the last gain took to find, the longer the next is waited for."""
        phase = self._phase
        return self._age - phase.last_gain > max(self._settings.migration.stale, phase.last_gain - phase.began)

    def _change_phase(self) -> None:
        self._phase = Phase(not self._phase.alone, self._age, self._age)
        if self._phase.alone:
            self.crew.seats.clear()  # frees their memory first
            self.crew = Crew(self._problem, self._recruits, self._generator)
            for seat in self.crew.seats:
                self._keep(seat.solver.name, self.crew.look_at(seat))
        else:
            self.crew.offer(self.pool.best)


def _count(counts: dict[int, int], key: int) -> None:
    counts[key] = counts.get(key, 0) + 1
