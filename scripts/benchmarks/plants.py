"""Invented plants: orders, routings, work centres, changeovers and maintenance, for weighted tardiness.

    python plants.py ORDERS SEED plant.xlsx [SECONDS]    # with SECONDS, PyJobShop's CP-SAT solves it too

Needs openpyxl, and pyjobshop to solve. A changeover needs only the machine, so it may be made before the order arrives.
Maintenance is on the work centres without changeovers, so that solvers cannot differ on how the two combine.
"""

import itertools
import random
import sys
from typing import NamedTuple

CENTRES, WITH_CHANGEOVERS = 8, 3


class Plant(NamedTuple):
    orders: list[tuple[str, str, int, int, int, int]]  # name, product, quantity, release, due, weight
    routings: dict[str, list[tuple[str, int]]]  # product: (work centre, minutes a piece) in route order
    machines: dict[str, str]  # machine: its work centre
    changeovers: dict[tuple[str, str, str], int]  # (work centre, from, to): minutes
    downtime: list[tuple[str, int, int]]


def invent(orders: int, seed: int) -> Plant:
    rng = random.Random(seed)
    centres = [f"WC{k + 1}" for k in range(CENTRES)]
    machines = {f"{c}-{i + 1}": c for c in centres for i in range(rng.randint(1, 2) + orders // 100)}
    count = {c: list(machines.values()).count(c) for c in centres}
    products = [f"P{k + 1}" for k in range(6 + orders // 25)]
    routings = {
        p: [(c, rng.randint(1, 3) * count[c]) for c in rng.sample(centres, rng.randint(3, 6))] for p in products
    }
    lots = [(rng.choice(products), rng.randint(4, 30)) for _ in range(orders)]
    horizon = max(sum(q * t for p, q in lots for at, t in routings[p] if at == c) // count[c] for c in centres)
    rows = []
    for number, (product, quantity) in enumerate(lots):
        release, work = rng.randint(0, horizon // 2), quantity * sum(t for _, t in routings[product])
        due = release + work + rng.randint(0, horizon // 4)
        rows.append((f"SO-{1001 + number}", product, quantity, release, due, rng.choice([1, 2, 2, 2, 4])))
    pairs = list(itertools.permutations(products, 2))
    changeovers = {(c, a, b): rng.randint(20, 40) for c in centres[:WITH_CHANGEOVERS] for a, b in pairs}
    stops = [(m, rng.randint(0, horizon)) for m, c in machines.items() if c not in centres[:WITH_CHANGEOVERS]]
    return Plant(rows, routings, machines, changeovers, [(m, start, start + 120) for m, start in stops])


def sheets(plant: Plant) -> dict[str, list[tuple]]:
    steps = [(p, 10 * (k + 1), *step) for p, route in plant.routings.items() for k, step in enumerate(route)]
    return {
        "Orders": [("Order", "Product", "Quantity", "Release", "Due", "Weight"), *plant.orders],
        "Routings": [("Product", "Step", "Work centre", "Minutes per piece"), *steps],
        "Machines": [("Machine", "Work centre"), *plant.machines.items()],
        "Changeovers": [("Work centre", "From", "To", "Minutes"), *[(*k, v) for k, v in plant.changeovers.items()]],
        "Downtime": [("Machine", "Start", "End"), *plant.downtime],
    }


def save(plant: Plant, path: str) -> None:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets(plant).items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def weighted_tardiness(plant: Plant, schedule: list[tuple[str, str, int, int]]) -> int:
    """The cost of a schedule of (order, machine, start, end), which must be feasible."""
    cost, busy = 0, {machine: [] for machine in plant.machines}
    for name, product, quantity, ready, due, weight in plant.orders:
        done = sorted((start, end, machine) for order, machine, start, end in schedule if order == name)
        for (centre, minutes), (start, end, machine) in zip(plant.routings[product], done, strict=True):
            assert plant.machines[machine] == centre and start >= ready and end - start == quantity * minutes, name
            assert all(end <= a or start >= b for m, a, b in plant.downtime if m == machine), f"{machine} is down"
            busy[machine].append((start, end, product))
            ready = end
        cost += weight * max(0, ready - due)
    for machine, spans in busy.items():
        for (_, end, before), (start, _, after) in itertools.pairwise(sorted(spans)):
            assert start >= end + plant.changeovers.get((plant.machines[machine], before, after), 0), machine
    return cost


def cp_sat(plant: Plant, seconds: float, workers: int = 8) -> int | None:
    import pyjobshop

    model, names = pyjobshop.Model(), list(plant.machines)
    machines = {m: model.add_machine([(a, b) for at, a, b in plant.downtime if at == m]) for m in names}
    tasks = []
    for name, product, quantity, release, due, weight in plant.orders:
        job, previous = model.add_job(weight, release, due_date=due), None
        for centre, minutes in plant.routings[product]:
            task = model.add_task(job)
            for machine in (m for m in names if plant.machines[m] == centre):
                model.add_mode(task, machines[machine], quantity * minutes)
            if previous:
                model.add_end_before_start(previous, task)
            tasks.append((previous := task, name, product, centre))
    for (first, _, before, centre), (second, _, after, other) in itertools.permutations(tasks, 2):
        if centre == other and (minutes := plant.changeovers.get((centre, before, after))):
            for machine in (m for m in names if plant.machines[m] == centre):
                model.add_setup_time(machines[machine], first, second, minutes)
    model.set_objective(weight_total_tardiness=1)
    found = model.solve(time_limit=seconds, display=False, num_workers=workers).best.tasks
    schedule = [(task[1], names[at.resources[0]], at.start, at.end) for task, at in zip(tasks, found, strict=False)]
    return weighted_tardiness(plant, schedule) if found else None


if __name__ == "__main__":
    plant = invent(int(sys.argv[1]), int(sys.argv[2]))
    save(plant, sys.argv[3])
    if len(sys.argv) > 4:
        print(cp_sat(plant, float(sys.argv[4])))
