"""Reads a job shop from a CSV file, solves it, and draws its Gantt chart as gantt.png."""

from pathlib import Path

import coop

shop = coop.read(Path(__file__).parents[1] / "instances" / "four-by-three.csv")
result = coop.solve(shop, iterations=200, seed=1)
print(result.summary())

coop.plot_gantt(result).figure.savefig("gantt.png")
