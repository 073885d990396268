"""Uses what release a2fdcf1 added, as a program of its time would. It passes on that release, and is never edited."""

import json
import pickle
from datetime import datetime
from pathlib import Path

import coop

route = [coop.Step({"Milling": 2}, setup=5, transport=3), coop.Step({"Paint": 1})]
jobs = [
    coop.Job("A", route, quantity=10, due=datetime(2027, 3, 1, 8, 40), family="steel"),
    coop.Job("B", route, quantity=20, release=10, due=datetime(2027, 3, 1, 9), weight=2, family="brass", after=["A"]),
]
machines = [coop.Machine("M1", centre="Milling", downtime=[(0, 4)]), coop.Machine("M2", centre="Milling"), "Paint"]
plant = coop.Shop(
    jobs,
    machines,
    changeovers={"Paint": {"steel": {"brass": 20}}},
    calendar=coop.Calendar(datetime(2027, 3, 1, 8)),
)
assert repr(plant.features) == (
    "('alternatives', 'releases', 'setups', 'changeovers', 'transport', 'predecessors', 'downtime')"
)
assert (
    json.dumps([plant.objective, plant.features[0], plant.kind]) == '["weighted-tardiness", "alternatives", "general"]'
)
assert type(plant.objective) is str
assert plant.centres == ("Milling", "Milling", None)
arrays = plant.arrays
assert arrays.time.tolist() == [20, 20, 10, 40, 40, 20]
assert arrays.changeovers[arrays.changeover_table[2], arrays.family[0], arrays.family[1]] == 20
assert (
    pickle.loads(pickle.dumps(plant)).solution(plant.first_order()).value == plant.solution(plant.first_order()).value
)


class FirstOrder(coop.Solver):
    name = "first-order"
    features = plant.features[:3] + ("changeovers", "transport", "predecessors", "downtime")  # noqa: RUF005
    iterations = 0

    def advance(self, work, until_iteration):
        self.iterations += work > 0

    @property
    def best(self):
        return self.problem.solution(self.problem.first_order())


assert coop.solve(plant, solvers=FirstOrder, iterations=1).value == 92
result = coop.solve(plant, iterations=500, seed=1, checkpoint="plant.h5")
assert result.value == coop.load("plant.h5").value == 82
assert [(each.job, each.start, each.end) for each in result.schedule[:2]] == [(0, 5, 25), (0, 28, 38)]

line = coop.FlowShop([[3, 1], [1, 3], [2, 2]], setups=[[[0, 1, 1], [1, 0, 1], [1, 1, 0]]] * 2, factories=2)
assert (line.features, line.variant.factories) == (("changeovers", "factories"), 2)
result = coop.solve(line, iterations=50, seed=1)
assert (result.value, sorted(map(len, result.sequences)), result.sequence) == (6, [1, 2], None)

Path("line.txt").write_text("3 2\n3 1\n1 3\n2 2\n")
assert coop.read("line.txt", no_wait=True).features == ("no-wait",)
proved = coop.solve(coop.read("ta001"), solvers="branch-and-bound", cutoff=1278)
assert (proved.lower_bound, proved.proof.cutoff) == (1278, 1278)
print("all as in a2fdcf1")
