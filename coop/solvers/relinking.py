"""Path relinking in a population that is kept diverse (Peng, Lu and Cheng), for any local search on schedules."""

from abc import abstractmethod
from functools import partial
from itertools import combinations
from typing import Annotated, Any, NamedTuple

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from coop.problems import Order, Problem, Solution
from coop.solvers import solver
from coop.solvers.admission import admit
from coop.solvers.compiled import CompiledSolver, new_status
from coop.solvers.population import PopulationSolver
from coop.solvers.solver import State

PATH_SHARES = (0.3, 0.7)  # a run starts between these shares of the way from one elite to the other
_ELITE_BYTES = 24  # for each operation, with its copy in a state
_RUN_WORK, _OPERATION_WORK = 80_000, 100  # between two runs: Python's part, and a sort's for each operation
_MEASURED_ELITES = 8  # the best, whose mean distance stands for that of all

Numbers = NDArray[np.uint32]
Count = Annotated[int, Meta(ge=1, le=10**9)]
Size = Annotated[int, Meta(ge=2, le=10_000)]
Share = Annotated[float, Meta(ge=0, le=1)]


class Elite(NamedTuple):
    value: int
    order: Numbers  # as the kernels hold it
    moments: NDArray[np.integer]  # when each operation runs. They never fall along an arc
    places: NDArray[Any]  # what distances are measured on


class Offspring(NamedTuple):
    """The result of a run that has entered one member's population, and so competes in the others'."""

    epoch: int
    value: int
    order: Numbers


class RelinkingParameters(solver.Parameters, frozen=True):
    # These three are the first epoch's, and share `growth` equally.
    population: Size = 8
    patience: Count = 400  # iterations without a gain that end a run
    generations: Count = 20  # runs without a gain, for each elite, that end an epoch
    growth: Annotated[float, Meta(ge=1, le=100)] = 2.0  # of the effort, from epoch to epoch
    max_population: Size = 64
    spacing: Share = 0.3  # the distance to keep at first, as a share of the founders' mean distance
    migrant_share: Share = 0.25  # of the population, that an epoch takes in besides new bests

    def __post_init__(self) -> None:
        if self.population > self.max_population:
            raise ValueError("population must not be above max_population")


def new_relinking_status(**own: int | float) -> NDArray[np.void]:
    return new_status(
        best_value=0,  # of this run
        **own,
        failures=0,
        patience=0,
        epoch=0,
        founders=0,  # this epoch's runs from random starts
        migrants=0,
        idle_runs=0,  # this epoch's runs that brought no gain
        first_spacing=0.0,
    )


class RelinkingSolver(CompiledSolver, PopulationSolver[Offspring]):
    """Short runs, each from a point on the path between two elites, whose results compete to become elites.

    An epoch founds a population from random starts, and ends when it has converged: elites must keep a distance that
    shrinks to nothing, as in Constantino and Segura's diversity management. Only the best lives on into the next
    epoch, which is larger in every way. So the search needs no time limit to pace it.

    On several ranks, peers breed one population, of which each holds a copy. Their epochs are as much larger as they
    are many.

    A subclass's `search` has a `stream`, a `current` order, and a status from `new_relinking_status`.
    """

    parameters: RelinkingParameters
    is_large = False  # whether no population would converge in time, so that all runs go on from the best

    def __init__(self, problem: Problem, parameters: RelinkingParameters, generator: np.random.Generator, memory: int):
        super().__init__(problem, parameters, generator, memory)
        self._max_population = min(parameters.max_population, max(2, memory // (_ELITE_BYTES * problem.size)))
        self._elites: list[Elite] = []

    @abstractmethod
    def set_up_run(self, value: int | None) -> int:
        """Readies a run from `search.current`, and returns that order's value. Given the value, it compiles nothing."""

    @abstractmethod
    def continue_run(self, work: int, until_iteration: int) -> int:
        """At most until the status's `failures` reaches its `patience`. Returns the work left."""

    @abstractmethod
    def new_elite(self, order: Numbers) -> Elite: ...

    @abstractmethod
    def distance(self, one: Elite, other: Elite) -> int: ...

    @abstractmethod
    def founder(self, generator: np.random.Generator) -> Numbers: ...

    @abstractmethod
    def between(self, origin: Elite, guide: Elite, generator: np.random.Generator) -> Numbers: ...

    def kernel_order(self, order: Order) -> Numbers:
        return order.astype(np.uint32)

    def problem_order(self, order: Numbers) -> Order:
        return order.astype(np.int32)

    def advance(self, work: int, until_iteration: int) -> None:
        if work == 0:
            self._mean_distance([self.new_elite(self.search.best)] * 2)  # compiles what lies between runs
        while True:
            work = self.continue_run(work, until_iteration)
            if self.status["failures"] < self.status["patience"]:
                return
            self._end_run()
            self.begin_run(self._next_start())
            work -= _RUN_WORK + _OPERATION_WORK * self.problem.size

    @property
    def best(self) -> Solution:
        if self._elites and self._elites[0].value <= self.status["best_value"]:
            return Solution(self._elites[0].value, self.problem_order(self._elites[0].order))
        return Solution(int(self.status["best_value"]), self.problem_order(self.search.best))

    def offer(self, migrant: Solution) -> bool:
        return self._offer(migrant, may_interrupt=self.is_large)

    def _offer(self, migrant: Solution, may_interrupt: bool) -> bool:
        """A migrant competes like any result, but few may enter, or all islands would hold the same population."""
        leads, is_adopted = migrant.value < self.best.value, False
        if leads or self.status["migrants"] < self.parameters.migrant_share * self._capacity:
            is_adopted = self._admit(self.kernel_order(migrant.order))
            self.status["migrants"] += is_adopted and not leads
        if may_interrupt and migrant.value < self.status["best_value"]:
            self._end_run()
            self.begin_run(self.kernel_order(migrant.order), migrant.value)
            return True
        return is_adopted

    def receive(self, peer: int, message: Offspring) -> None:
        if message.epoch > self.status["epoch"]:
            self._begin_epoch(message.epoch)
        if message.epoch == self.status["epoch"]:
            if len(self._elites) < self._capacity or message.value <= self._elites[-1].value:  # saves loading it
                self._admit(message.order)
            self._count_founder()

    def restart(self, start: Solution) -> None:
        self._elites.clear()
        self._begin_epoch(0)
        self.begin_run(self.kernel_order(start.order), start.value)

    def state(self) -> State:
        orders = np.array([elite.order for elite in self._elites], np.uint32)
        return super().state() | {"elites": orders.reshape(len(orders), len(self.search.best))}

    def restore(self, state: State) -> None:
        if "elites" not in state or state["elites"].shape[1:] != self.search.best.shape:
            raise ValueError(f"the stored 'elites' of {self.name} do not fit")
        super().restore(state)
        self._elites = list(map(self.new_elite, state["elites"]))

    def begin_run(self, order: Numbers, value: int | None = None) -> None:
        status = self.status
        self.search.current[:] = self.search.best[:] = order
        status["failures"], status["patience"] = 0, self._grown(self.parameters.patience)
        status["best_value"] = self.set_up_run(value)

    def _admit(self, order: Numbers) -> bool:
        """A newcomer wins ties, which lets the population cross plateaus."""
        newcomer = self.new_elite(order)
        distance_to = partial(self.distance, newcomer)
        admitted = admit(self._elites, newcomer, distance_to, int(self._spacing) + 1, self._capacity, wins_ties=True)
        self._elites[:] = admitted or self._elites
        return admitted is not None

    def _begin_epoch(self, epoch: int) -> None:
        del self._elites[1:]
        status = self.status
        status["epoch"], status["founders"] = epoch, len(self._elites)
        status["migrants"] = status["idle_runs"] = status["first_spacing"] = 0

    def _end_run(self) -> None:
        elites, status = self._elites, self.status
        values = [elite.value for elite in elites]
        if self._admit(self.search.best):
            self.tell_peers(Offspring(int(status["epoch"]), int(status["best_value"]), self.search.best.copy()))
        if not self._count_founder() and values == [elite.value for elite in elites]:
            status["idle_runs"] += self.group_size  # the peers do not report theirs, but have about as many
            if self._progress >= 1:
                self._begin_epoch(int(status["epoch"]) + 1)

    def _count_founder(self) -> bool:
        """Returns whether the population was still being founded."""
        status = self.status
        if status["founders"] >= self._capacity:
            return False
        status["founders"] += 1
        if status["founders"] == self._capacity:
            status["first_spacing"] = self.parameters.spacing * self._mean_distance(self._elites)
        return True

    def _next_start(self) -> Numbers:
        generator = np.random.default_rng(self.search.stream)  # every iteration moves the stream on
        if self.status["founders"] < self._capacity or len(self._elites) < 2:
            return self._elites[0].order if self.is_large and self._elites else self.founder(generator)
        origin, guide = (self._elites[at] for at in generator.permutation(len(self._elites))[:2])
        if self.is_large:
            return min(origin, guide, key=lambda elite: elite.value).order
        return self.between(origin, guide, generator)

    def _mean_distance(self, elites: list[Elite]) -> float:
        distances = [self.distance(one, other) for one, other in combinations(elites[:_MEASURED_ELITES], 2)]
        return sum(distances) / max(len(distances), 1)

    def _grown(self, first: int) -> int:
        """The effort is the product of three parameters, so each grows by the cube root of its growth."""
        return round(first * self.parameters.growth ** (int(self.status["epoch"]) / 3) * self.group_size ** (1 / 3))

    @property
    def _capacity(self) -> int:
        return min(self._grown(self.parameters.population), self._max_population)

    @property
    def _progress(self) -> float:
        """From 0 to 1 in each epoch. It stands still while the population gains, so large shops get longer epochs."""
        return int(self.status["idle_runs"]) / (self._capacity * self._grown(self.parameters.generations))

    @property
    def _spacing(self) -> float:
        return float(self.status["first_spacing"]) * max(0, 1 - self._progress)
