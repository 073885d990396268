"""Evaluators written straight from the definitions, brute force, and small random shops."""

from itertools import permutations

import numpy as np

from coop.problems import OBJECTIVES, FlowShop, JobShop, ReentrantShop, Shop


def plain_value(shop, sequence):
    """The objective of a whole or partial sequence."""
    machine_free, job_free = [0] * shop.machines, dict.fromkeys(map(int, sequence), 0)
    times = shop.level_times.tolist()
    for level in range(shop.levels):
        for job in job_free:
            for machine in range(shop.machines):
                end = max(machine_free[machine], job_free[job]) + times[job][level][machine]
                machine_free[machine] = job_free[job] = end
    if shop.objective == "makespan":
        return max(job_free.values(), default=0)
    if shop.objective == "flowtime":
        return sum(job_free.values())
    weights = shop.weights if shop.objective == "weighted-tardiness" else [1] * shop.jobs
    return sum(int(weights[job]) * max(0, end - int(shop.due_dates[job])) for job, end in job_free.items())


def brute_force(shop):
    """The optimal value."""
    if isinstance(shop, JobShop):
        return min(shop.evaluate(np.array(order)) for order in _feasible_orders(shop.operations.job.tolist(), []))
    if isinstance(shop, Shop):
        started = shop.arrays.started[:, 0].tolist()
        return min(shop.evaluate(np.array(order)) for order in _orders_of_modes(shop.arrays, started))
    return min(plain_value(shop, sequence) for sequence in permutations(range(shop.jobs)))


def _feasible_orders(jobs, placed):
    if len(placed) == len(jobs):
        yield placed
    for operation, job in enumerate(jobs):
        if operation not in placed and (operation == 0 or jobs[operation - 1] != job or operation - 1 in placed):
            yield from _feasible_orders(jobs, [*placed, operation])


def _orders_of_modes(arrays, placed):
    done = set(arrays.operation[placed].tolist())
    if len(done) == len(arrays.job):
        yield placed
    for operation, before in enumerate(arrays.predecessors()):
        if operation not in done and done.issuperset(before):
            for mode in range(*arrays.first_modes[operation : operation + 2]):
                yield from _orders_of_modes(arrays, [*placed, mode])


def random_shop(seed, jobs, machines, objective="makespan", levels=1, longest=99):
    generator = np.random.default_rng(seed)
    times = generator.integers(0, longest + 1, (jobs, levels, machines))
    due_dates = generator.integers(0, (jobs + machines) * levels * longest // 2 + 1, jobs)
    extras = {"due_dates": due_dates, "weights": generator.integers(0, 10, jobs), "objective": objective}
    return FlowShop(times[:, 0], **extras) if levels == 1 else ReentrantShop(times, **extras)


def random_job_shop(seed, jobs, machines, longest=99):
    """With routes of unequal length that skip and repeat machines, and some zero times."""
    generator = np.random.default_rng(seed)

    def step():
        return int(generator.integers(machines)), int(generator.integers(longest + 1) * (generator.random() > 0.1))

    return JobShop([[step() for _ in range(generator.integers(1, machines + 2))] for _ in range(jobs)])


def square_job_shop(seed, size):
    """As in the classic benchmarks: as many jobs as machines, and every job visits each machine once."""
    generator = np.random.default_rng(seed)
    routes = [zip(generator.permutation(size), generator.integers(1, 100, size), strict=True) for _ in range(size)]
    return JobShop([list(route) for route in routes])


EVERY_KIND = [(objective, levels) for objective in OBJECTIVES for levels in (1, 3)]
