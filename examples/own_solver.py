"""Adds simulated annealing as a solver, and lets it trade solutions with a built-in one."""

import numpy as np

import coop


class Annealing(coop.Solver):
    name = "annealing"

    class Parameters(coop.Parameters, frozen=True):
        temperature: float = 4.0

    def __init__(self, problem, parameters, generator, memory):
        super().__init__(problem, parameters, generator, memory)
        self.current = self.incumbent = problem.solution(generator.permutation(problem.jobs))
        self.moves = 0

    def advance(self, work, until_iteration):
        while work > 0 and self.moves < until_iteration:
            order = self.current.order.tolist()
            source, target = self.generator.integers(len(order), size=2)
            order.insert(target, order.pop(source))
            candidate = self.problem.solution(order)
            if candidate.value - self.current.value <= self.generator.exponential(self.parameters.temperature):
                self.current = candidate
            self.offer(candidate)
            self.moves += 1
            work -= 200_000  # about the nanoseconds that a move takes

    @property
    def best(self):
        return self.incumbent

    @property
    def iterations(self):
        return self.moves

    def offer(self, migrant):
        better = migrant.value < self.incumbent.value
        if better:
            self.current = self.incumbent = migrant
        return better

    def state(self):
        return {"current": self.current.order, "incumbent": self.incumbent.order, "moves": np.array(self.moves)}

    def restore(self, state):
        self.current, self.incumbent = (self.problem.solution(state[name]) for name in ("current", "incumbent"))
        self.moves = int(state["moves"])


solvers = ["ig-rls", Annealing]
config = {"annealing": {"temperature": 2.0}}
coop.solve(coop.read("ta051"), iterations=40, solvers=solvers, config=config, checkpoint="own.h5", overwrite=True)

# A checkpoint holds no code, so the class is given again.
result = coop.resume("own.h5", iterations=40, solvers=solvers)
print(result.summary())
