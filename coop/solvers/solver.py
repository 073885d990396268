"""The one abstraction: a resumable search."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import msgspec
import numpy as np
from numpy.typing import NDArray

from coop.problems import Problem, Solution

State = dict[str, NDArray[Any]]

NO_VALUE = 2**62  # above every objective value


class Parameters(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """A solver's settings. Subclasses list fields with defaults; `--config` is checked against their annotations."""


class Solver(ABC):
    """A search that knows nothing of clocks, MPI or files.

    Its constructor is quick, and leaves a feasible solution in `best`, however poor. Its course depends only on the
    problem, the parameters, the generator and the calls made to it.
    """

    name: ClassVar[str]
    Parameters: ClassVar[type[Any]] = Parameters

    def __init__(self, problem: Problem, parameters: Any, generator: np.random.Generator, memory: int) -> None:
        """`memory` is how many bytes the solver may use for anything that it is free to size."""
        self.problem = problem
        self.parameters = parameters
        self.generator = generator

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        return True

    @abstractmethod
    def advance(self, work: int, until_iteration: int) -> None:
        """Searches until about `work` is spent, `iterations` reaches `until_iteration`, or the solver has finished.

        Work is counted, never timed; a unit should take about a nanosecond. Any work above 0 makes progress.
        Work 0 makes none, and compiles all that the solver will need.
        """

    @property
    @abstractmethod
    def best(self) -> Solution:
        """The best solution held since the start or the last restart."""

    @property
    @abstractmethod
    def iterations(self) -> int:
        """Completed passes of the method's main loop, across restarts."""

    @property
    def finished(self) -> bool:
        """Whether the method's own stopping rule has been met. Only a restart sets it going again."""
        return False

    @property
    def lower_bound(self) -> int:
        """A value, in ticks, that the search has proved no solution to be below."""
        return 0

    def offer(self, migrant: Solution) -> bool:
        """Shows the solver a solution from elsewhere, between any two advances. Returns whether it took it up."""
        return False

    def take_lead(self) -> Solution | None:
        """Hands over, once, a solution that is no best but that another solver might turn into one."""
        return None

    def restart(self, start: Solution) -> None:
        """Begins again from a given solution: the user's, or an elite once the solver has finished."""
        self.offer(start)

    def state(self) -> State:
        """Copies of all that changes as the search runs. The caller keeps the state of `generator`."""
        return {}

    def restore(self, state: State) -> None:  # noqa: B027
        """Takes back a `state`. Raises ValueError if it does not fit, as one from another release may not."""
