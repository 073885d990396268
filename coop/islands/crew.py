"""The solvers of one island, which take turns by slices."""

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import msgspec
import numpy as np

from coop.islands.turns import Turns
from coop.problems import Problem, Solution
from coop.solvers.solver import Solver, State

SLICE_SECONDS = 0.05
NO_LIMIT = 2**62
# Work units a second. A solver's first slices are short; the cap keeps a slice short when a cheap phase ends.
_NOMINAL_SPEED, _FIRST_SPEED, _TOP_SPEED = 1e9, 1e8, 4e9


class Recruit(NamedTuple):
    """A member of a line-up, checked and ready to be built."""

    kind: type[Solver]
    parameters: Any
    share: float
    memory: int
    explores: bool
    grafts: bool


@dataclass
class Seat:
    solver: Solver
    seen: int = NO_LIMIT  # the value of the solver's best when it was last looked at
    retired: bool = False
    speed: float = _FIRST_SPEED

    @property
    def identity(self) -> str:
        return f"{self.solver.name} {json.dumps(msgspec.to_builtins(self.solver.parameters), sort_keys=True)}"

    def advance_for(self, seconds: float, until_iteration: int) -> float:
        """Advances by as much work as has lately taken that long. Returns how long it took."""
        began = time.perf_counter()
        self.solver.advance(max(1, round(self.speed * seconds)), until_iteration)
        took = time.perf_counter() - began
        cut_short = self.solver.finished or self.solver.iterations >= until_iteration
        factor = min(max(seconds / max(took, 1e-9), 0.25), 1 if cut_short else 3)
        self.speed = min(max(self.speed * factor, 1), _TOP_SPEED)
        return took


class Turn(NamedTuple):
    seat: Seat
    seconds: float
    found: Solution | None  # the solver's best, if the turn improved it


class Crew:
    def __init__(self, problem: Problem, recruits: Sequence[Recruit], generator: np.random.Generator) -> None:
        self._problem = problem
        self.seats = [
            Seat(kind(problem, parameters, np.random.default_rng(generator.integers(2**63, size=2)), memory))
            for kind, parameters, _, memory, *_ in recruits
        ]
        self._turns = Turns([recruit.share for recruit in recruits])
        self.best_value = NO_LIMIT

    @property
    def iterations(self) -> int:
        return sum(seat.solver.iterations for seat in self.seats)

    @property
    def lower_bound(self) -> int:
        return max(int(seat.solver.lower_bound) for seat in self.seats)

    @property
    def retired(self) -> bool:
        return all(seat.retired for seat in self.seats)

    def compile(self, rank: int) -> None:
        """Ranks begin with different members, so that they compile side by side and not in turn."""
        first = rank % len(self.seats)
        for seat in self.seats[first:] + self.seats[:first]:
            seat.solver.advance(0, seat.solver.iterations)

    def take_turn(self, seconds: float | None, iterations: int | None) -> Turn:
        """Lets one member search for about that long or, given None, for a slice of fixed work."""
        member = self._turns.choose([index for index, seat in enumerate(self.seats) if not seat.retired])
        seat = self.seats[member]
        done = seat.solver.iterations
        if iterations is not None and len(self.seats) > 1:
            iterations = min(iterations, max(1, done))  # or the first turn might use up the others' iterations
        until_iteration = NO_LIMIT if iterations is None else min(done + iterations, NO_LIMIT)
        if seconds is None:
            seconds, work = SLICE_SECONDS, round(SLICE_SECONDS * _NOMINAL_SPEED)
            seat.solver.advance(work, until_iteration)
            if seat.solver.iterations >= until_iteration:  # so it spent only some of the work, and most likely little
                work //= 50
        else:
            seconds = seat.advance_for(seconds, until_iteration)
            work = round(seconds * _NOMINAL_SPEED)

        before = self.best_value
        found = self.look_at(seat)
        self._turns.record(member, work, before - self.best_value)
        if found and self.best_value < before:
            self.offer(found, but=seat)
        return Turn(seat, seconds, found)

    def credit(self, seat: Seat, gain: int) -> None:
        """For a gain that was made, after its turn, from what it found."""
        self._turns.record(self.seats.index(seat), 0, gain)

    def look_at(self, seat: Seat) -> Solution | None:
        """The solver's best, if that is better than at the last look."""
        if seat.solver.best.value >= seat.seen:
            return None
        best = self.checked_best(seat)
        seat.seen = best.value
        self.best_value = min(self.best_value, best.value)
        return best

    def checked_best(self, seat: Seat) -> Solution:
        claimed = seat.solver.best
        try:
            best = self._problem.solution(claimed.order)
        except ValueError as error:
            raise RuntimeError(f"the solver {seat.solver.name} gave an infeasible solution: {error}") from None
        if best.value != claimed.value:
            raise RuntimeError(f"the solver {seat.solver.name} gave {claimed.value} for a solution of {best.value}")
        return best

    def offer(self, solution: Solution, but: Seat | None = None) -> bool:
        """Returns whether any member took it up."""
        adopted = False
        for seat in self.seats:
            if seat is not but and not seat.retired:
                adopted |= bool(seat.solver.offer(_own_copy(solution)))
                if seat.solver.best.value == solution.value:
                    seat.seen = solution.value
                    self.best_value = min(self.best_value, solution.value)
        return adopted

    def restart(self, seat: Seat, start: Solution) -> None:
        seat.solver.restart(_own_copy(start))
        seat.seen = NO_LIMIT

    def state(self) -> tuple[dict[str, Any], list[State]]:
        """Notes that JSON can hold, and each member's arrays."""
        seats = [[seat.identity, seat.seen, seat.solver.generator.bit_generator.state] for seat in self.seats]
        notes = {"seats": seats, "turns": self._turns.state(), "best_value": self.best_value}
        return notes, [seat.solver.state() for seat in self.seats]

    def restore(self, notes: dict[str, Any], states: list[State], complain: Callable[[str], None]) -> list[Seat]:
        """Gives members the states of stored ones with the same solver and parameters. Returns those left without."""
        stored = list(zip(notes["seats"], states, strict=True))
        without = []
        for seat in self.seats:
            place = next((place for place, (note, _) in enumerate(stored) if note[0] == seat.identity), None)
            if place is None or not self._restore_seat(seat, *stored.pop(place), complain):
                without.append(seat)
        if [note[0] for note in notes["seats"]] == [seat.identity for seat in self.seats]:
            self._turns.restore(notes["turns"])
        self.best_value = notes["best_value"] if len(without) < len(self.seats) else NO_LIMIT
        return without

    def _restore_seat(self, seat: Seat, note: list[Any], state: State, complain: Callable[[str], None]) -> bool:
        _, seen, seat.solver.generator.bit_generator.state = note
        if not state:
            return False
        try:
            seat.solver.restore(state)
        except (ValueError, KeyError) as error:
            complain(f"the stored state of {seat.solver.name} does not fit ({error})")
            return False
        seat.seen = seen
        return True


def _own_copy(solution: Solution) -> Solution:
    """A solver may change what it is given, while the pool and the checkpoint hold the original."""
    return solution._replace(order=solution.order.copy())
