"""The solvers of one island, which take turns in short slices of time."""

import json
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import msgspec
import numpy as np

from coop.islands.island.time_sharing import TimeSharing
from coop.problems import Problem, Solution
from coop.solvers.solver import Solver, State
from coop.solvers.team import TeamSolver

SLICE_SECONDS = 0.05
_CHECKS_PER_TURN, _LONGEST_TURN_SECONDS = 8, 0.5
NO_LIMIT = 2**62
# Work units a second. A solver's first slices are short; the cap keeps a slice short when a cheap phase ends.
_NOMINAL_SPEED, _FIRST_SPEED, _TOP_SPEED = 1e9, 1e8, 4e9


class SolverSpec(NamedTuple):
    """A member of a line-up, checked and ready to be built."""

    kind: type[Solver]
    parameters: Any
    share: float
    memory: int
    grafts: bool
    adapts: bool


@dataclass
class SolverSlot:
    """A running solver, and what the portfolio tracks about it."""

    solver: Solver
    seen: int = NO_LIMIT  # the value of the solver's best when `new_best` last saw it
    retired: bool = False
    speed: float = _FIRST_SPEED

    @property
    def identity(self) -> str:
        return f"{self.solver.name} {json.dumps(msgspec.to_builtins(self.solver.parameters), sort_keys=True)}"

    @property
    def is_idle(self) -> bool:
        return isinstance(self.solver, TeamSolver) and self.solver.is_idle

    @property
    def is_in_step(self) -> bool:
        return isinstance(self.solver, TeamSolver) and self.solver.is_in_step

    def likeness(self, stored_identity: str) -> int:
        """2 for the same solver with the same parameters, as far as both have them; 1 with others; 0 for another."""
        name, _, stored = stored_identity.partition(" {")
        own, stored_parameters = json.loads(self.identity.removeprefix(self.solver.name)), json.loads("{" + stored)
        agree = all(own.get(key, value) == value for key, value in stored_parameters.items())
        return (name == self.solver.name) * (1 + agree)

    def advance_for(self, seconds: float, until_iteration: int) -> float:
        """Advances by as much work as has lately taken that long. Returns how long it took."""
        began = time.perf_counter()
        self.solver.advance(max(1, round(self.speed * seconds)), until_iteration)
        took = time.perf_counter() - began
        cut_short = self.solver.finished or self.solver.iterations >= until_iteration or self.is_idle
        factor = min(max(seconds / max(took, 1e-9), 0.25), 1 if cut_short else 3)
        self.speed = min(max(self.speed * factor, 1), _TOP_SPEED)
        return took


class Turn(NamedTuple):
    slot: SolverSlot
    seconds: float
    found: Solution | None  # the solver's best, if the turn improved it


class Portfolio:
    def __init__(self, problem: Problem, specs: Sequence[SolverSpec], generator: np.random.Generator) -> None:
        self._problem, self._specs, self._generator = problem, specs, generator
        self.slots: list[SolverSlot] = []
        self._check_seconds = 0.0
        self.start_afresh()

    def start_afresh(self, in_teams: Collection[Solver] = ()) -> None:
        """Builds the solvers anew, but for those that answer to other ranks for their work."""
        kept = {index: slot for index, slot in enumerate(self.slots) if slot.solver in in_teams}
        self.slots = []  # frees their memory first
        for index, (kind, parameters, _, memory, *_) in enumerate(self._specs):
            generator = np.random.default_rng(self._generator.integers(2**63, size=2))
            self.slots.append(kept.get(index) or SolverSlot(kind(self._problem, parameters, generator, memory)))
        self.time_sharing = TimeSharing([spec.share for spec in self._specs])
        self.best_value = NO_LIMIT

    @property
    def solvers(self) -> list[Solver]:
        return [slot.solver for slot in self.slots]

    @property
    def is_idle(self) -> bool:
        """Whether it can do nothing until a message comes."""
        return all(self.slots[index].is_idle for index in self._due())

    @property
    def least_turn_seconds(self) -> float:
        """On a large shop, shorter turns would leave most of the time to checking what they find."""
        return min(_CHECKS_PER_TURN * self._check_seconds, _LONGEST_TURN_SECONDS)

    def _due(self) -> list[int]:
        """The members that may have the next turn. One that other ranks wait for goes before all others."""
        able = {index: slot for index, slot in enumerate(self.slots) if not slot.retired}
        in_step = [index for index, slot in able.items() if slot.is_in_step]
        return in_step or [index for index, slot in able.items() if not slot.is_idle] or list(able)

    @property
    def iterations(self) -> int:
        return sum(slot.solver.iterations for slot in self.slots)

    @property
    def lower_bound(self) -> int:
        return max(int(slot.solver.lower_bound) for slot in self.slots)

    @property
    def retired(self) -> bool:
        return all(slot.retired for slot in self.slots)

    def compile(self, rank: int) -> None:
        """Ranks begin with different members, so that they compile side by side and not in turn."""
        first = rank % len(self.slots)
        for slot in self.slots[first:] + self.slots[:first]:
            slot.solver.advance(0, slot.solver.iterations)

    def take_turn(self, seconds: float | None, iterations: int | None) -> Turn:
        """Lets one member search for about that long or, given None, for a slice of fixed work."""
        member = self.time_sharing.choose(self._due())
        slot = self.slots[member]
        done = slot.solver.iterations
        if iterations is not None and len(self.slots) > 1:
            iterations = min(iterations, max(1, done))  # or the first turn might use up the others' iterations
        until_iteration = NO_LIMIT if iterations is None else min(done + iterations, NO_LIMIT)
        if seconds is None:
            seconds, work = SLICE_SECONDS, round(SLICE_SECONDS * _NOMINAL_SPEED)
            slot.solver.advance(work, until_iteration)
            if slot.solver.iterations >= until_iteration:  # so it spent only some of the work, and most likely little
                work //= 50
        else:
            seconds = slot.advance_for(seconds, until_iteration)
            work = round(seconds * _NOMINAL_SPEED)

        before = self.best_value
        found = self.new_best(slot)
        self.time_sharing.record(member, work, before - self.best_value)
        if found and self.best_value < before:
            self.offer(found, but=slot)
        return Turn(slot, seconds, found)

    def credit(self, slot: SolverSlot, gain: int) -> None:
        """For a gain that was made, after its turn, from what it found."""
        self.time_sharing.record(self.slots.index(slot), 0, gain)

    def new_best(self, slot: SolverSlot) -> Solution | None:
        """The solver's best, if that is better than when this was last called."""
        if slot.solver.best.value >= slot.seen:
            return None
        best = self.checked_best(slot)
        slot.seen = best.value
        self.best_value = min(self.best_value, best.value)
        return best

    def checked_best(self, slot: SolverSlot) -> Solution:
        claimed, began = slot.solver.best, time.perf_counter()
        try:
            best = self._problem.solution(claimed.order)
        except ValueError as error:
            raise RuntimeError(f"the solver {slot.solver.name} gave an infeasible solution: {error}") from None
        self._check_seconds = max(time.perf_counter() - began, self._check_seconds / 2)
        if best.value != claimed.value:
            raise RuntimeError(f"the solver {slot.solver.name} gave {claimed.value} for a solution of {best.value}")
        return best

    def offer(self, solution: Solution, but: SolverSlot | None = None) -> bool:
        """Returns whether any member took it up."""
        adopted = False
        for slot in self.slots:
            if slot is not but and not slot.retired:
                adopted |= bool(slot.solver.offer(_own_copy(solution)))
                if slot.solver.best.value == solution.value:
                    slot.seen = solution.value
                    self.best_value = min(self.best_value, solution.value)
        return adopted

    def restart(self, slot: SolverSlot, start: Solution) -> None:
        slot.solver.restart(_own_copy(start))
        slot.seen = NO_LIMIT

    def state(self) -> tuple[dict[str, Any], list[State]]:
        """Notes that JSON can hold, and each member's arrays."""
        slots = [[slot.identity, slot.seen, slot.solver.generator.bit_generator.state] for slot in self.slots]
        notes = {"seats": slots, "turns": self.time_sharing.state(), "best_value": self.best_value}
        return notes, [slot.solver.state() for slot in self.slots]

    def restore(self, notes: dict[str, Any], states: list[State], complain: Callable[[str], None]) -> list[SolverSlot]:
        """Gives members the stored states of their solvers, by parameters first. Returns those left without."""
        stored = notes["seats"]
        places: dict[int, int] = {}
        for likeness in 2, 1:
            for (index, slot), (place, note) in product(enumerate(self.slots), enumerate(stored)):
                if index not in places and place not in places.values() and slot.likeness(note[0]) == likeness:
                    places[index] = place
        without = [
            slot
            for index, slot in enumerate(self.slots)
            if index not in places
            or not self._restore_slot(slot, stored[places[index]], states[places[index]], complain)
        ]
        if places == {place: place for place in range(len(stored))} and len(stored) == len(self.slots):
            self.time_sharing.restore(notes["turns"])
        self.best_value = notes["best_value"] if len(without) < len(self.slots) else NO_LIMIT
        return without

    def _restore_slot(self, slot: SolverSlot, note: list[Any], state: State, complain: Callable[[str], None]) -> bool:
        _, seen, slot.solver.generator.bit_generator.state = note
        if not state:
            return False
        try:
            slot.solver.restore(state)
        except (ValueError, KeyError) as error:
            complain(f"the stored state of {slot.solver.name} does not fit ({error})")
            return False
        slot.seen = seen
        return True


def _own_copy(solution: Solution) -> Solution:
    """A solver may change what it is given, while the pool and the checkpoint hold the original."""
    return solution._replace(order=solution.order.copy())
