"""Sequences five orders on three machines so that the important ones are least late."""

import coop

shop = coop.FlowShop(
    [[3, 2.5, 4], [1, 6, 2], [4, 1, 3], [2, 2, 5.5], [5, 3, 1]],  # hours: a row per job, a column per machine
    due_dates=[12, 10, 14, 20, 16],
    weights=[3, 1, 2, 1, 2],
    job_names=["Table", "Chair", "Shelf", "Bed", "Desk"],
    machine_names=["Saw", "Drill", "Paint"],
)
result = coop.solve(shop, iterations=200, seed=1)
print(result.summary())

for job, machine, start, end in sorted(result.schedule, key=lambda operation: operation.start):
    print(f"{start:5} to {end:5}  {shop.job_names[job]} on {shop.machine_names[machine]}")
