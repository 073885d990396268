"""What all problems share."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from coop.errors import InputError
from coop.problems.ticks import Integers, from_ticks

Objective = Literal["makespan", "tardiness", "weighted-tardiness", "flowtime"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
KINDS = {"flow": "flow shop", "reentrant": "re-entrant flow shop", "job": "job shop"}

MAX_JOBS = 100_000
MAX_OPERATIONS = 10_000_000

# A permutation of range(problem.size): of the jobs in a flow shop, of the operations in a job shop.
Order = NDArray[np.int32]


class Solution(NamedTuple):
    """An order and its objective value in ticks. Nobody changes the array once it is in a Solution."""

    value: int
    order: Order


class Operation(NamedTuple):
    """One bar of a Gantt chart, in the user's units. Jobs and machines count from 0."""

    job: int
    machine: int
    start: int | float
    end: int | float


class Operations(NamedTuple):
    """All operations as parallel arrays: job by job, each job's in route order."""

    job: Integers
    machine: Integers
    time: Integers


class Problem(ABC):
    """A shop and an objective to minimise. Times are held as integer ticks of 10 ** -decimals."""

    kind: ClassVar[Literal["flow", "reentrant", "job"]]
    objective: Objective
    decimals: int
    weight_decimals: int = 0
    due_dates: Integers | None = None
    weights: Integers | None = None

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
        """The length of an order."""

    @property
    @abstractmethod
    def operations(self) -> Operations: ...

    @property
    @abstractmethod
    def lower_bound(self) -> int:
        """In ticks."""

    @abstractmethod
    def ends(self, order: Order) -> Integers:
        """When each of `operations` ends, in ticks, if all start as early as the order allows."""

    @abstractmethod
    def evaluate(self, order: Order) -> int:
        """The objective value of an order, in ticks."""

    @abstractmethod
    def distance(self, first: Order, second: Order) -> int:
        """How far apart two orders' schedules are: 0 for the same one, 2 for one exchange of neighbours."""

    def solution(self, order: Sequence[int] | Order) -> Solution:
        """Checks that an order is feasible, and evaluates it."""
        array = np.asarray(order)
        if array.shape != (self.size,) or not np.array_equal(np.sort(array), np.arange(self.size)):
            raise InputError(f"an order must hold each of 0 to {self.size - 1} once")
        array = array.astype(np.int32)
        return Solution(self.evaluate(array), array)

    def schedule(self, order: Order) -> list[Operation]:
        job, machine, time = self.operations
        ends = self.ends(order)
        start, end = (ends - time).tolist(), ends.tolist()
        if self.decimals:
            start, end = ([from_ticks(count, self.decimals) for count in column] for column in (start, end))
        return list(map(Operation, job.tolist(), machine.tolist(), start, end))

    @property
    def value_decimals(self) -> int:
        return self.decimals + (self.weight_decimals if self.objective == "weighted-tardiness" else 0)

    def in_units(self, value: int) -> int | float:
        """An objective value in the user's units."""
        return from_ticks(value, self.value_decimals)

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
