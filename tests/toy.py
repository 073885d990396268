"""A solver in plain Python, so that tests of the islands compile nothing and mostly sleep.

Run as a module, this is the `coop` command with `toy` among its solvers.
"""

import os
import signal
import sys
import time

import numpy as np

import coop
from tests.plain import random_shop

ITERATION_WORK = 10**6
SHOP = random_shop(1, 30, 8)


class Toy(coop.Solver):
    """Moves a random job, and keeps the move unless it is worse. Goes on from any better migrant."""

    name = "toy"

    class Parameters(coop.Parameters, frozen=True):
        pause: float = 0.001
        patience: int = 10**9
        ballast: int = 0

    def __init__(self, problem, parameters, generator, memory):
        super().__init__(problem, parameters, generator, memory)
        self.memory = memory
        self.current = problem.solution(np.arange(problem.size))
        self.done = self.failures = 0

    def advance(self, work, until_iteration):
        for _ in range(-(-work // ITERATION_WORK)):
            if self.done >= until_iteration or self.finished:
                return
            self.step()
            self.done += 1
            time.sleep(self.parameters.pause)

    def step(self):
        order = self.current.order.tolist()
        order.insert(self.generator.integers(len(order)), order.pop(self.generator.integers(len(order))))
        self.failures += 1
        try:
            candidate = self.problem.solution(order)
        except coop.InputError:  # against a job shop's route
            return
        if candidate.value < self.current.value:
            self.failures = 0
        if candidate.value <= self.current.value:
            self.current = candidate

    @property
    def best(self):
        return self.current

    @property
    def iterations(self):
        return self.done

    @property
    def finished(self):
        return self.failures >= self.parameters.patience

    def offer(self, migrant):
        better = migrant.value < self.current.value
        if better:
            self.current = migrant
        return better

    def restart(self, start):
        self.current, self.failures = start, 0

    def state(self):
        counts = np.array([self.done, self.failures])
        return {"order": self.current.order.copy(), "counts": counts, "ballast": np.ones(self.parameters.ballast, "u1")}

    def restore(self, state):
        self.current = self.problem.solution(state["order"])
        self.done, self.failures = state["counts"].tolist()


class Idler(Toy):
    """Finds nothing itself, so whatever it gains has come from elsewhere."""

    name = "idler"

    def step(self):
        pass


class Crasher(Toy):
    name = "crasher"

    def step(self):
        super().step()
        if self.done == 100:
            raise ZeroDivisionError("a bug in the solver")


def until(condition, kind):
    """That kind of solver, but it stops the run by a signal after the first slice that leaves the condition true."""

    class Watchful(kind):
        def advance(self, work, until_iteration):
            super().advance(work, until_iteration)
            if work and condition():
                os.kill(os.getpid(), signal.SIGUSR1)

    return Watchful


if __name__ == "__main__":
    from coop.cli import main
    from coop.solvers import registry

    sys.modules["coop.solvers.toy"] = sys.modules[__name__]
    registry._HOMES |= {kind.name: f"toy.{kind.__name__}" for kind in (Toy, Idler, Crasher)}
    registry.NAMES = tuple(registry._HOMES)
    main()
