"""A user's program, written for release 0.1.0 (commit c41d02a). NEVER EDIT IT: if it fails, coop has broken a promise.

It writes files into the current folder.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import coop

# Problems.
flow = coop.FlowShop(
    [[3, 2.5, 4], [1, 6, 2]],
    due_dates=[10, 9],
    weights=[1, 2],
    objective="weighted-tardiness",
    name="two",
    job_names=["A", "B"],
    machine_names=["Saw", "Drill", "Paint"],
)
assert isinstance(flow, coop.Problem)
assert (flow.name, flow.kind, flow.objective) == ("two", "flow", "weighted-tardiness")
assert (flow.jobs, flow.machines, flow.size, flow.decimals, flow.weight_decimals) == (2, 3, 2, 1, 0)
assert (flow.job_names, flow.machine_names) == (("A", "B"), ("Saw", "Drill", "Paint"))
assert flow.times.tolist() == [[30, 25, 40], [10, 60, 20]]
assert (flow.due_dates.tolist(), flow.weights.tolist()) == ([100, 90], [1, 2])
value, order = flow.solution([1, 0])
assert (value, flow.in_units(value), order.tolist()) == (35, 3.5, [1, 0])
assert coop.Solution(value=value, order=order).value == 35

reentrant = coop.ReentrantShop([[[3, 2], [1, 4]], [[2, 2], [5, 1]]])
assert (reentrant.kind, reentrant.due_dates, reentrant.solution([0, 1]).value) == ("reentrant", None, 13)

jobs = coop.JobShop([[(0, 3), (1, 2)], [(1, 4), (0, 1)]], machines=3)
assert (jobs.kind, jobs.machines, jobs.size) == ("job", 3, 4)
assert jobs.operations.job.tolist() == [0, 0, 1, 1]
assert (jobs.operations.machine.tolist(), jobs.operations.time.tolist()) == ([0, 1, 1, 0], [3, 2, 4, 1])

Path("square.txt").write_text("2 2\n5 9\n8 3\n")
square = coop.read("square.txt", problem="flow", objective="flowtime", format="machine-rows")
assert square.times.tolist() == [[5, 8], [9, 3]]
try:
    coop.read("square.txt")
except coop.InputError as error:
    assert isinstance(error, ValueError)
else:
    raise AssertionError("an ambiguous file was read")


# A solver of one's own, with every member of the contract.
class Swaps(coop.Solver):
    name = "swaps"

    class Parameters(coop.Parameters, frozen=True):
        tries: int = 1

    def __init__(self, problem, parameters, generator, memory):
        super().__init__(problem, parameters, generator, memory)
        assert parameters.tries == 2
        self.current, self.done = problem.solution(range(problem.size)), 0

    @classmethod
    def supports(cls, problem):
        return problem.kind != "job"

    def advance(self, work, until_iteration):
        while work > 0 and self.done < until_iteration:
            for _ in range(self.parameters.tries):
                order = self.current.order.copy()
                places = self.generator.integers(len(order), size=2)
                order[places] = order[places[::-1]]
                self.offer(self.problem.solution(order))
            self.done += 1
            work -= 200_000

    best = property(lambda self: self.current)
    iterations = property(lambda self: self.done)
    finished = property(lambda self: False)
    lower_bound = property(lambda self: int(self.problem.times.sum(axis=0).max()))

    def offer(self, migrant):
        better = migrant.value < self.current.value
        if better:
            self.current = migrant
        return better

    def take_lead(self):
        return None

    def restart(self, start):
        self.current = start

    def state(self):
        return {"order": self.current.order.copy(), "done": np.array(self.done)}

    def restore(self, state):
        self.current, self.done = self.problem.solution(state["order"]), int(state["done"])


shop, heard = coop.read("ta001"), []
shared = {
    "time": "1h",
    "iterations": 30,
    "target": 1,
    "solvers": [Swaps],
    "memory": "64M",
    "checkpoint_every": 60,
    "config": {"swaps": {"tries": 2}, "migration": {"interval": 5}, "pool": {"size": 4}},
    "on_best": heard.append,
    "comm": None,
}
first = coop.solve(
    shop, seed=3, migration=True, deterministic=True, start=range(20), checkpoint="own.h5", overwrite=True, **shared
)
result = coop.resume("own.h5", **shared)
assert isinstance(result, coop.Result)
assert result.value == shop.solution(result.order).value == heard[-1].value <= first.value < 1448
assert result.sequence == result.order.tolist() == coop.load("own.h5").sequence
assert (result.problem.name, result.seed, result.stopped_by, result.optimal) == ("ta001", 3, "iterations", False)
assert result.lower_bound <= result.best_known == 1278
assert result.elapsed >= 0 and {"migration", "checkpoint"} <= set(result.overhead)
job, machine, start, end = operation = result.schedule[0]
assert (operation.job, operation.machine, operation.end - operation.start) == (0, 0, 54)
time, rank, solver, value = last = result.history[-1]
assert (last.time, last.rank, last.solver, last.value) == (time, 0, "swaps", result.value)
assert result.history[0].solver == "start"
(island,) = result.islands
assert (island.rank, island.solver, island.best, island.iterations) == (0, "swaps", result.value, 60)
assert (island.sent, island.adopted, island.received_from, island.adopted_from) == (0, 0, {}, {})
assert island.improvements > 0 and island.convergence[-1][1] == result.value
assert str(result.value) in result.summary()
assert result.as_dict()["sequence"] == [job + 1 for job in result.sequence]
for plot in coop.plot_gantt, coop.plot_convergence, coop.plot_migration:
    ax = plot(result)
    assert plot(result, ax=ax) is ax


# The command line.
def command(line, status=0):
    done = subprocess.run([sys.executable, "-m", "coop", *line.split()], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stdout


command(
    "generate --problem flow --jobs 8 --machines 3 --longest 20 --tardiness-factor 0.6 --due-range 0.4 --heaviest 3"
    " --seed 7 -o shop.txt"
)
(row,) = json.loads(command("instances shop.txt --json"))
assert {"instance", "problem", "jobs", "machines", "objective", "lower_bound", "best_known", "layout"} <= set(row)
assert (row["jobs"], row["machines"], row["objective"]) == (8, 3, "weighted-tardiness")

Path("config.toml").write_text('[migration]\ntopology = "ring"\n')
Path("start.txt").write_text(" ".join(map(str, range(1, 51))))
solved = json.loads(
    command(
        "solve ta051 --problem flow --objective makespan --time 1h --iterations 3 --target 1 --seed 5 --solvers ig-rls"
        " --migration off --ranks 1 --deterministic --memory 64M --start start.txt --checkpoint run.h5 --overwrite"
        " --checkpoint-every 1m --config config.toml --output plan.csv --json"
    )
)
expected = {"instance": "ta051", "problem": "flow", "objective": "makespan", "jobs": 50, "machines": 20, "seed": 5}
assert (expected | {"optimal": False, "stopped_by": "iterations"}).items() <= solved.items()
assert solved["lower_bound"] <= solved["best_known"] <= solved["value"] and solved["elapsed"] >= 0
assert sorted(solved["sequence"]) == list(range(1, 51))
assert {"job", "machine", "start", "end"} <= set(solved["schedule"][0])
assert {"rank", "solver", "best", "iterations", "sent", "adopted"} <= set(solved["islands"][0])
assert Path("plan.csv").read_text().startswith("job,machine,start,end\n")

resumed = json.loads(command("resume run.h5 --iterations 2 --json"))
assert resumed["islands"][0]["iterations"] == 5
assert json.loads(command("show run.h5 --json"))["value"] == resumed["value"]
assert f"feasible: makespan {solved['value']}" in command("verify ta051 plan.csv")
command("verify ta051 plan.csv --value 1", status=1)
command("solve missing.txt", status=2)

command("bench ta001 --iterations 2 --seeds 1-2 --share 1/1 --solvers ig-rls -o runs.csv")
runs = list(csv.DictReader(Path("runs.csv").read_text().splitlines()))
assert [(run["instance"], run["seed"], run["best_known"]) for run in runs] == [("ta001", s, "1278") for s in "12"]
assert {"value", "deviation", "lower_bound", "elapsed", "found_after", "stopped_by", "sequence"} <= set(runs[0])

print("all as in 0.1.0")
