"""The interface of every solver: a search that can be paused, saved and continued."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, ClassVar

import msgspec
import numpy as np
from numpy.typing import NDArray

from coop.problems import Objective, Problem, Solution

State = dict[str, NDArray[Any]]

NO_VALUE = 2**62  # above every objective value


class Parameters(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """A solver's settings.

    Subclass it inside the solver, as `class Parameters(coop.Parameters, frozen=True)`, and list annotated fields with
    defaults. The config table that bears the solver's name sets them, and is checked against the annotations.
    """


class Solver(ABC):
    """A search that knows nothing of clocks, MPI or files.

    Its constructor is quick, and leaves a feasible solution in `best`, however poor. Its course depends only on the
    problem, the parameters, the generator and the calls made to it.

    A subclass needs `name`, `advance`, `best` and `iterations`; the rest is optional. Pass the class itself to `solve`,
    which makes the instances.

    Args:
        problem: What to solve. Its arrays are read-only.
        parameters: An instance of the class's `Parameters`.
        generator: The solver's only source of random numbers. Checkpoints keep its state.
        memory: How many bytes the solver may use for anything that it is free to size.

    Attributes:
        name: At most 32 bytes. It names the solver in results and in the config.
        features: The names, among `Problem.features`, of those that the solver honours. It gets a general shop only
            if it honours all that the shop has. With the default, None, it gets no general shop.
        problem, parameters, generator: As given.
    """

    name: ClassVar[str]
    features: ClassVar[Collection[str] | None] = None
    # The built-in solvers list these too, so that none claims a new kind of shop or objective without honouring it.
    shop_kinds: ClassVar[Collection[str] | None] = None
    shop_objectives: ClassVar[Collection[Objective] | None] = None
    Parameters: ClassVar[type[Any]] = Parameters

    def __init__(self, problem: Problem, parameters: Any, generator: np.random.Generator, memory: int) -> None:
        self.problem = problem
        self.parameters = parameters
        self.generator = generator

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        """Returns whether the solver can solve `problem`. By default it can solve any."""
        return True

    @abstractmethod
    def advance(self, work: int, until_iteration: int) -> None:
        """Searches until about `work` is spent, `iterations` reaches `until_iteration`, or the solver has finished.

        Args:
            work: A budget that is counted, never timed; a unit should take about a nanosecond. Any work above 0 must
                make progress. Work 0 makes none, and compiles all that the solver will need.
            until_iteration: The value that `iterations` must not pass.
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
        """Shows the solver a solution from elsewhere, between any two advances.

        Args:
            migrant: A feasible solution from another solver or rank. It need not be better than `best`.

        Returns:
            Whether the solver took it up. By default it does not.
        """
        return False

    def take_lead(self) -> Solution | None:
        """Returns, once, a solution that is no best but that another solver might turn into one; otherwise None."""
        return None

    def restart(self, start: Solution) -> None:
        """Begins again from a given solution. By default the solution is only offered.

        Args:
            start: The user's starting solution, or an elite once the solver has finished.
        """
        self.offer(start)

    def state(self) -> State:
        """Gives what a checkpoint must hold for the search to continue.

        Returns:
            Copies of all that changes as the search runs, as numeric arrays by name. The caller keeps the state of
            `generator`.
        """
        return {}

    def restore(self, state: State) -> None:  # noqa: B027
        """Continues from a stored state.

        Args:
            state: What `state()` returned, perhaps in another release.

        Raises:
            ValueError: The state does not fit. The solver then starts again from the best solution.
        """
