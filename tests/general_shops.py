"""Seeded general shops with any mix of features. A slow evaluator and brute force, which read only the description."""

import itertools
import random

import coop

MIXABLE = ("alternatives", "releases", "setups", "changeovers", "transport", "predecessors", "downtime")
OBJECTIVES = ("makespan", "tardiness", "weighted-tardiness", "flowtime")


def description(seed, jobs=3, steps=2, machines=3, features=None, objective=None):
    """The keyword arguments of `coop.Shop`. Some times are 0."""
    rng = random.Random(seed)
    features = [name for name in MIXABLE if rng.random() < 0.5] if features is None else features
    objective = objective or rng.choice(OBJECTIVES)
    names, families = [f"M{at + 1}" for at in range(machines)], "abc"

    def maybe(feature, most):
        return rng.randint(0, most) if feature in features else 0

    def step():
        chosen = rng.sample(names, min(machines, 1 + maybe("alternatives", 2)))
        setup = {name: maybe("setups", 4) for name in chosen}
        return coop.Step({name: rng.randint(0, 9) for name in chosen}, setup=setup, transport=maybe("transport", 4))

    def downtime():
        starts = [rng.randint(0, 5 * jobs) for _ in range(maybe("downtime", 2))]
        return [(start, start + rng.randint(1, 5)) for start in starts]

    ranks = rng.sample(range(jobs), jobs)
    return {
        "jobs": [
            coop.Job(
                f"J{at + 1}",
                [step() for _ in range(rng.randint(max(1, steps - 1), steps))],
                quantity=rng.randint(1, 2),
                release=maybe("releases", 4 * jobs),
                due=rng.randint(0, 6 * steps + 2 * jobs) if objective.endswith("tardiness") else None,
                weight=rng.randint(0, 4) if objective == "weighted-tardiness" else None,
                family=rng.choice(families),
                after=[
                    f"J{other + 1}"
                    for other in range(jobs)
                    if "predecessors" in features and ranks[other] < ranks[at] and rng.random() < 1 / jobs
                ],
            )
            for at in range(jobs)
        ],
        "machines": [coop.Machine(name, downtime=downtime()) for name in names],
        "changeovers": {
            name: {old: {new: rng.randint(0, 6) for new in families} for old in families}
            for name in names
            if "changeovers" in features
        },
        "objective": objective,
    }


def shop(seed, **options):
    return coop.Shop(**description(seed, **options))


def hybrid(seed, jobs, stages, longest=99):
    """A hybrid flow shop with one to three machines at each stage."""
    rng = random.Random(seed)
    centres = [[f"M{stage}.{at}" for at in range(2 if stage == 0 else rng.randint(1, 3))] for stage in range(stages)]
    routes = [[coop.Step(dict.fromkeys(names, rng.randint(0, longest))) for names in centres] for _ in range(jobs)]
    return coop.Shop([coop.Job(f"J{at + 1}", route) for at, route in enumerate(routes)])


def random_order(problem, rng):
    """Any feasible order may come out."""
    arrays = problem.arrays
    order = arrays.started[:, 0].tolist()
    done, firsts, before = set(arrays.operation[order].tolist()), arrays.first_modes.tolist(), arrays.predecessors()
    while len(order) < problem.size:
        operation = rng.choice([at for at in range(problem.size) if at not in done and done.issuperset(before[at])])
        done.add(operation)
        order.append(rng.randrange(firsts[operation], firsts[operation + 1]))
    return order


def slow_ends(described, moves):
    """The end of each (job, step) for a list of (job, step, machine name), found by trying each start in turn."""
    jobs, machines = described["jobs"], {machine.name: machine for machine in described["machines"]}
    numbers = {job.name: at for at, job in enumerate(jobs)}
    ends, free, family = {}, dict.fromkeys(machines, 0), {}

    def first_fit(name, start, length):
        spans = machines[name].downtime
        covered = {half for begin, end in spans for half in range(2 * begin, 2 * end)}
        while covered & set(range(2 * start, 2 * (start + length))) or {2 * start - 1, 2 * start} <= covered:
            start += 1
        return start

    for at, number, name in moves:
        job, step = jobs[at], jobs[at].steps[number]
        before = [(at, number - 1)] if number else [(numbers[n], len(jobs[numbers[n]].steps) - 1) for n in job.after]
        ready = max([job.release, *(ends[j, s] + jobs[j].steps[s].transport for j, s in before)])
        setup = step.setup[name] + described["changeovers"].get(name, {}).get(family.get(name), {}).get(job.family, 0)
        set_up = first_fit(name, free[name], setup) + setup if setup else free[name]
        time = job.quantity * step.times[name]
        ends[at, number] = free[name] = first_fit(name, max(ready, set_up), time) + time
        family[name] = job.family
    return ends


def slow_value(described, moves):
    ends, jobs, objective = slow_ends(described, moves), described["jobs"], described["objective"]
    completions = [ends[at, len(job.steps) - 1] for at, job in enumerate(jobs)]
    if objective == "makespan":
        return max(completions)
    costs = zip(jobs, completions, strict=True)
    return sum((1 if job.weight is None else job.weight) * max(0, end - (job.due or 0)) for job, end in costs)


def moves_of(problem, order):
    arrays = problem.arrays
    operations = arrays.operation[order]
    steps = operations - arrays.first_operations[arrays.job[operations]]
    names = [problem.machine_names[machine] for machine in arrays.machine[order]]
    return list(zip(arrays.job[operations].tolist(), steps.tolist(), names, strict=True))


def optimum(described):
    """Over every choice of machines and every set of queues."""
    jobs = described["jobs"]
    numbers = {job.name: at for at, job in enumerate(jobs)}
    steps = [(at, number) for at, job in enumerate(jobs) for number in range(len(job.steps))]

    def interleavings(done):
        if len(done) == len(steps):
            yield done
        for at, number in steps:
            waits = [(numbers[name], len(jobs[numbers[name]].steps) - 1) for name in jobs[at].after]
            if (at, number) not in done and all(each in done for each in ([(at, number - 1)] if number else waits)):
                yield from interleavings([*done, (at, number)])

    values, orders = {}, list(interleavings([]))
    for names in itertools.product(*(jobs[at].steps[number].times for at, number in steps)):
        chosen = dict(zip(steps, names, strict=True))
        for order in orders:
            moves = [(*step, chosen[step]) for step in order]
            queues = tuple(sorted(moves, key=lambda move: move[2]))
            if queues not in values:
                values[queues] = slow_value(described, moves)
    return min(values.values())
