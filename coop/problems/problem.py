"""What all problems share."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.errors import InputError
from coop.problems.features import Feature
from coop.problems.general.calendar import Calendar
from coop.problems.objectives import Objective, ObjectiveName, objective_named
from coop.problems.ticks import Integers, from_ticks, read_only

KINDS = {"flow": "flow shop", "reentrant": "re-entrant flow shop", "job": "job shop", "general": "general shop"}

MAX_JOBS = 100_000
MAX_OPERATIONS = 10_000_000

# A permutation of the jobs in a flow shop, or of the operations in a job shop. In a general shop, a list of modes.
Order = NDArray[np.int32]


# What a value or a bound rests on. If any of it changed, a cached bound could "prove" a poor schedule optimal.
_FIXED = frozenset(
    {"kind", "objective", "jobs", "machines", "levels", "decimals", "weight_decimals", "lower_bound"}
    | {"times", "level_times", "due_dates", "weights", "cost_terms", "operations", "_operations"}
    | {"arrays", "features", "calendar", "variant", "factories", "no_overtaking"}
)


class Solution(NamedTuple):
    """An order and its objective value, as `Problem.solution` makes it.

    Attributes:
        value: The objective value, in ticks.
        order: A permutation of the jobs or, in a job shop, of the operations; for a general shop, see `Shop`.
            Do not change it.
    """

    value: int
    order: Order


class Operation(NamedTuple):
    """A scheduled operation, in the user's units. Jobs and machines count from 0."""

    job: int
    machine: int
    start: int | float
    end: int | float


class FactoryOperation(NamedTuple):
    """An `Operation` in a shop with several factories. They count from 0, and machines count within each."""

    job: int
    machine: int
    start: int | float
    end: int | float
    factory: int


class Operations(NamedTuple):
    """All operations as parallel arrays: job by job, each job's in route order."""

    job: Integers
    machine: Integers
    time: Integers


class Timetable(NamedTuple):
    """A schedule as parallel arrays in ticks: job by job, each job's operations in route order."""

    job: Integers
    machine: Integers  # counted on through the factories
    start: Integers  # of the processing
    end: Integers
    setup_start: Integers
    setup: Integers  # how long it takes, changeover included


class Problem(ABC):
    """A shop and an objective to minimise: the base of `FlowShop`, `ReentrantShop`, `JobShop` and `Shop`.

    Times are held exactly, as whole ticks of 10 ** -decimals of the user's unit. A problem keeps read-only copies of
    its numbers, and assigning to them raises AttributeError. To change them, make a new problem.

    Attributes:
        name: A label for results and reports. The search does not use it.
        kind: "flow", "reentrant", "job" or "general".
        features: The names of what the shop has beyond a plain flow shop or job shop, such as "releases".
        factories: How many identical lines a flow shop has, each with `machines` machines. 1 for other kinds.
        calendar: A general shop's working hours, or None.
        objective: "makespan", "tardiness", "weighted-tardiness" or "flowtime".
        jobs, machines: How many there are.
        job_names, machine_names: Tuples of names, or None.
        due_dates, weights: An array with an entry for each job, or None. Weights are in ticks of their own.
        decimals, weight_decimals: The decimal places of a tick of time, and of a tick of weight.
    """

    kind: ClassVar[Literal["flow", "reentrant", "job", "general"]]
    features: tuple[Feature, ...] = ()
    no_overtaking: ClassVar[bool] = False  # whether every machine of a line takes the jobs in one order
    factories = 1
    calendar: Calendar | None = None
    objective: ObjectiveName
    decimals: int
    weight_decimals: int = 0
    due_dates: Integers | None = None
    weights: Integers | None = None
    # What only a general shop has. Code that shows any problem reads these, and need not ask for its kind.
    centres: tuple[str | None, ...] = ()
    _entered_due_dates: Sequence[date | None] | None = None
    _frozen = False

    def __init__(
        self,
        jobs: int,
        machines: int,
        name: str,
        job_names: Sequence[str] | None,
        machine_names: Sequence[str] | None,
    ) -> None:
        self.jobs = jobs
        self.machines = machines
        self.name = name
        self.job_names = _checked_names(job_names, jobs, "job")
        self.machine_names = _checked_names(machine_names, machines, "machine")

    @property
    @abstractmethod
    def size(self) -> int:
        """The length of an order: the number of jobs or, in a job shop or general shop, of operations."""

    @property
    @abstractmethod
    def operations(self) -> Operations:
        """The arrays `job`, `machine` and `time` (in ticks) of all operations: job by job, in route order."""

    @property
    @abstractmethod
    def lower_bound(self) -> int:
        """A value, in ticks, that no schedule is below. It is computed from the problem's own numbers."""

    @abstractmethod
    def ends(self, order: Order) -> Integers:
        """Schedules every operation as early as an order allows.

        Args:
            order: A feasible order, such as `Solution.order`.

        Returns:
            When each of `operations` ends, in ticks.
        """

    @abstractmethod
    def evaluate(self, order: Order) -> int:
        """Evaluates an order without checking that it is a permutation. `solution` does both.

        Args:
            order: A feasible order, such as `Solution.order`.

        Returns:
            The objective value, in ticks.
        """

    @abstractmethod
    def distance(self, first: Order, second: Order) -> int:
        """Measures how far apart two schedules are.

        Args:
            first, second: Feasible orders.

        Returns:
            0 for the same schedule, 2 for one exchange of neighbours, and more for greater differences.
        """

    @property
    def criterion(self) -> Objective:
        """The object that `objective` names. It is for the package's own use, and may change."""
        return objective_named(self.objective)

    @cached_property
    def cost_terms(self) -> tuple[Integers, Integers]:
        """Due dates and weights that write any objective but makespan as the sum of weight * max(0, end - due)."""
        return self.criterion.terms(self)

    @property
    def _downtime(self) -> Integers:
        """Rows of (machine, start, end)."""
        return np.zeros((0, 3), np.int64)

    @property
    def _now(self) -> int | None:
        """The moment of a replan."""
        return None

    def _operation_order(self, order: Order) -> Integers:
        """The numbers of `operations`, each after those before it in its route and on its machine."""
        return order.astype(np.int64)

    def first_order(self) -> Order:
        """Returns a feasible order, however poor."""
        return np.arange(self.size, dtype=np.int32)

    def solution(self, order: Sequence[int] | Order) -> Solution:
        """Checks that an order is feasible, and evaluates it.

        Args:
            order: Each of 0 to `size` - 1 once. In a job shop, each job's operations must be in route order.

        Returns:
            A copy of the order, with its value in ticks.

        Raises:
            InputError: The order is not feasible.
        """
        array = np.asarray(order)
        if array.shape != (self.size,) or not np.array_equal(np.sort(array), np.arange(self.size)):
            raise InputError(f"an order must hold each of 0 to {self.size - 1} once")
        array = array.astype(np.int32)
        return Solution(self.evaluate(array), array)

    def decode(self, order: Order) -> Timetable:
        """Schedules every operation as early as an order allows.

        Args:
            order: A feasible order, such as `Solution.order`.

        Returns:
            The arrays `job`, `machine`, `start`, `end`, `setup_start` and `setup`, in ticks, with an entry for each of
            `operations`.
        """
        job, machine, time = self.operations
        end = self.ends(order)
        start = end - time
        return Timetable(job, machine, start, end, start, np.zeros_like(time))

    def schedule(self, order: Order) -> list[Operation] | list[FactoryOperation]:
        """Gives the start and end of every operation, each as early as an order allows.

        Args:
            order: A feasible order, such as `Solution.order`.

        Returns:
            A named tuple (job, machine, start, end) for each of `operations`, in the user's units. With several
            factories, `factory` comes fifth, and `machine` counts within it.
        """
        job, machine, start, end = (column.tolist() for column in self.decode(order)[:4])
        if self.decimals:
            start, end = ([from_ticks(count, self.decimals) for count in column] for column in (start, end))
        if self.factories > 1:
            factory, machine = (column.tolist() for column in np.divmod(machine, self.machines))
            return list(map(FactoryOperation, job, machine, start, end, factory))
        return list(map(Operation, job, machine, start, end))

    @property
    def value_decimals(self) -> int:
        """The decimal places of a tick of the objective value."""
        return self.criterion.decimals(self)

    def in_units(self, value: int) -> int | float:
        """Converts an objective value to the user's units.

        Args:
            value: A value in ticks, such as `Solution.value` or `lower_bound`.

        Returns:
            An int if the value is whole, and otherwise a float.
        """
        return from_ticks(value, self.value_decimals)

    def _freeze(self) -> None:
        for name in _FIXED & vars(self).keys():
            held = vars(self)[name]
            for part in held if isinstance(held, tuple) else (held,):
                if isinstance(part, np.ndarray):
                    read_only(part)
        self._frozen = True

    def __setattr__(self, name: str, value: object) -> None:
        if self._frozen and name in _FIXED:
            raise AttributeError(f"this problem's {name} cannot be changed; make a new {type(self).__name__}")
        super().__setattr__(name, value)

    def __setstate__(self, state: dict[str, object]) -> None:
        # Unpickled and deep-copied arrays are writable again.
        vars(self).update(state)
        self._freeze()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {self.jobs} jobs, {self.machines} machines, {self.objective}>"


def check_size(jobs: int, operations: int) -> None:
    """Readers call this on a file's header, before they allocate."""
    if jobs < 1 or operations < 1:
        raise InputError("a shop needs at least one job and one machine")
    if jobs > MAX_JOBS or operations > MAX_OPERATIONS:
        raise InputError(
            f"{jobs:,} jobs with {operations:,} operations is beyond the limit of "
            f"{MAX_JOBS:,} jobs and {MAX_OPERATIONS:,} operations"
        )


def _checked_names(names: Sequence[str] | None, count: int, what: str) -> tuple[str, ...] | None:
    if names is None:
        return None
    if len(names) != count:
        raise InputError(f"{len(names)} {what} names for {count} {what}s")
    texts = tuple(map(str, names))
    name, uses = Counter(texts).most_common(1)[0]
    if uses > 1:
        raise InputError(f"the {what} name {name!r} is used {uses} times")
    return texts
