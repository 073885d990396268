"""Making and running solvers in tests."""

import numpy as np

from coop.kernels import rng
from coop.solvers.registry import solver_class
from tests.plain import plain_value

FOR_EVER = 2**62


def new_solver(name, problem, seed=1, **settings):
    kind = solver_class(name)
    return kind(problem, kind.Parameters(**settings), np.random.default_rng(seed), 64 * 2**20)


def run_to(solver, iteration, work=10**6):
    while solver.iterations < iteration and not solver.finished:
        solver.advance(work, iteration)
    return solver


class Draws:
    """The random numbers that a solver is about to draw, for a plain copy of its method to follow."""

    def __init__(self, solver):
        self._stream = solver.search.stream.copy()

    def below(self, limit):
        with np.errstate(over="ignore"):
            return rng.below(self._stream, limit)

    def uniform(self):
        with np.errstate(over="ignore"):
            return rng.uniform(self._stream)

    def two_positions(self, jobs):
        one = self.below(jobs)
        return one, [other for other in range(jobs) if other != one][self.below(jobs - 1)]


def first_best(shop, sequences):
    return min(sequences, key=lambda sequence: plain_value(shop, sequence))


def insertions(sequence, job):
    return [[*sequence[:place], job, *sequence[place:]] for place in range(len(sequence) + 1)]


def reinsertions(sequence, job):
    return insertions([other for other in sequence if other != job], job)


def swapped(sequence, first, second):
    result = list(sequence)
    result[first], result[second] = result[second], result[first]
    return result


def plain_neh(shop, jobs):
    def priority(job):
        length = shop.times[job].sum()
        return {"makespan": -length, "flowtime": length}.get(shop.objective, shop.due_dates[job]), job

    sequence = []
    for job in sorted(jobs, key=priority):
        sequence = first_best(shop, insertions(sequence, job))
    return sequence
