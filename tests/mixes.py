"""Every kind of shop, and seeded runs of any solver on them: at any size, with any parameters, and interrupted.

python -m tests.mixes FIRST LAST    # a long campaign, over these seeds, on all mixes of features and sizes of times
"""

import logging
import random
import sys
from collections import Counter
from contextlib import suppress
from functools import partial

import msgspec
import numba
import numpy as np

from coop.problems import OBJECTIVES, JobShop, PermutationShop, Shop
from coop.problems.ticks import Ticks
from coop.solvers.registry import NAMES, refusal, solver_class, solvers_for
from tests import flow_variants, general_shops
from tests.driving import FOR_EVER, new_solver
from tests.plain import plain_value, random_job_shop, random_shop

HUGE = 10**13


def general(seed, jobs, machines, **options):
    return general_shops.shop(seed, jobs=jobs, steps=machines, machines=machines, **options)


KINDS = {
    "makespan": random_shop,
    "flowtime": partial(random_shop, objective="flowtime"),
    "tardiness": partial(random_shop, objective="tardiness"),
    "weighted": partial(random_shop, objective="weighted-tardiness"),
    "reentrant": partial(random_shop, levels=2),
    "huge-makespan": partial(random_shop, longest=HUGE),
    "huge-reentrant-weighted": partial(random_shop, objective="weighted-tardiness", levels=2, longest=HUGE),
    "job": random_job_shop,
    "huge-job": partial(random_job_shop, longest=HUGE),
    "plant": partial(general, features=general_shops.MIXABLE, objective="weighted-tardiness"),
    "flexible": partial(general, features=("alternatives", "releases", "changeovers"), objective="makespan"),
    "tardy-job": partial(general, features=("releases", "setups", "transport"), objective="weighted-tardiness"),
    "hybrid": general_shops.hybrid,
    "setups": partial(flow_variants.variant_shop, features=("changeovers",)),
    "released-setups": partial(flow_variants.variant_shop, features=("releases", "changeovers")),
    "blocking": partial(flow_variants.variant_shop, features=("blocking",)),
    "no-wait": partial(flow_variants.variant_shop, features=("no-wait",)),
    "factories": partial(flow_variants.variant_shop, features=("factories",)),
    "setups-factories": partial(flow_variants.variant_shop, features=("changeovers", "factories")),
    "blocking-factories": partial(flow_variants.variant_shop, features=("blocking", "factories")),
    "mixed": partial(
        flow_variants.variant_shop, features=("changeovers", "blocking", "factories"), objective="tardiness"
    ),
}
# Each pair of a solver and a kind is compiled, so the rarer kinds go only to the solvers that they tell about.
ONLY_FOR = {
    "reentrant": {"hts", "ts", "ig"},
    "huge-makespan": {"ig", "beam", "window-beam"},
    "setups": {"beam", "window-beam"},
    "setups-factories": {"factory-beam"},
    "blocking-factories": {"factory-beam"},
    "tardy-job": {"swap-ts-pr"},
    "hybrid": {"hybrid-ig"},
}
# On either side of the numbers of lanes, and of the bits in a word.
JOBS = (1, 2, 3, 4, 5, 7, 8, 9, 12, 15, 16, 17, 24, 31, 32, 33, 47, 63, 64, 65, 97, 130)
MACHINES = (1, 2, 2, 3, 3, 4, 5, 8, 17, 33)


def pairs(problems):
    return [
        (name, label)
        for name in NAMES
        for label, problem in problems.items()
        if name in ONLY_FOR.get(label, NAMES) and not refusal(solver_class(name), problem)
    ]


PAIRS = pairs({kind: make(0, 3, 2) for kind, make in KINDS.items()})


def checked_value(solver):
    problem, best = solver.problem, solver.best
    assert best.order.dtype == np.int32
    assert best.value == problem.solution(best.order).value
    if isinstance(problem, PermutationShop):
        assert best.value == (flow_variants.slow_value if problem.features else plain_value)(problem, best.order)
    assert solver.lower_bound <= best.value
    return best.value


def random_order(problem, generator):
    if isinstance(problem, Shop):
        return general_shops.random_order(problem, random.Random(generator.random()))
    if isinstance(problem, JobShop):
        return np.argsort(np.argsort(generator.permutation(problem.operations.job), kind="stable"))
    return generator.permutation(problem.size)


def replanned(shop, rng):
    """At a random moment of a random schedule, which may be before its start or after its end."""
    order = np.array(general_shops.random_order(shop, rng))
    table, modes = shop.decode(order), np.sort(order)
    now = rng.randint(0, int(table.end.max()) + 1)
    started = np.column_stack([modes, table.start, table.end])[table.start < now]
    return shop._replanned(Ticks(np.array(now), 0), started)


def general_mix(seed):
    """Any features and objective. Each feature is absent often enough for every solver to be given some shops."""
    rng = random.Random(seed)
    share = rng.choice((0.1, 0.3, 0.6, 0.9))
    allowed = general_shops.MIXABLE if seed % 4 else ("releases", "setups", "transport", "predecessors")
    features = [name for name in allowed if rng.random() < share]
    size = {"jobs": rng.choice(JOBS), "steps": rng.randint(1, 6), "machines": rng.choice(MACHINES)}
    shop = general_shops.shop(seed, features=features, objective=rng.choice(("makespan", None)), **size)
    return replanned(shop, rng) if rng.random() < 0.5 else shop


def any_mix(seed):
    rng = random.Random(seed)
    size = seed, rng.choice(JOBS), rng.choice(MACHINES)
    longest, objective = rng.choice((1, 9, 99, 99, 1500, 10**5, 10**11)), rng.choice(("makespan", *OBJECTIVES))
    makers = [
        *[partial(general_mix, seed)] * 3,
        partial(random_shop, *size, objective, rng.choice((1, 1, 2, 3)), longest),
        partial(flow_variants.variant_shop, *size, rng.choice(flow_variants.MIXES), objective, longest),
        partial(flow_variants.variant_shop, *size, rng.choice(flow_variants.MIXES[:5]), "makespan", longest),
        partial(rng.choice((random_job_shop, general_shops.hybrid)), *size, longest),
    ]
    return rng.choice(makers)()


def random_settings(name, rng):
    """Small values make rare steps common, such as the end of an epoch."""
    kind, settings = solver_class(name).Parameters, {}
    for field in msgspec.inspect.type_info(kind).fields:
        inner = getattr(field.type, "types", [field.type])[0]
        value = rng.choice(getattr(inner, "values", (0, 1, 1, 2, 2, 3, 5, 40, 0.5, 0.001, True)))
        with suppress(msgspec.ValidationError):
            if rng.random() < 0.6:
                msgspec.convert(settings | {field.name: value}, kind)
                settings[field.name] = value
    return msgspec.structs.asdict(msgspec.convert(settings, kind))


def exercise(name, problem, seed, turns=12):
    """Does to a solver all that an island may, and checks its best after each step."""
    rng, generator = random.Random(seed), np.random.default_rng(seed)
    settings = random_settings(name, rng) if seed % 4 else {}
    solver = new_solver(name, problem, seed, **settings)
    for _ in range(turns):
        solver.advance(rng.choice((1, 1000, 10**5, 10**6, 10**6)), FOR_EVER)
        checked_value(solver)
        if lead := solver.take_lead():
            assert lead.value == problem.solution(lead.order).value
        event = rng.random()
        if event < 0.15:
            solver.offer(problem.solution(random_order(problem, generator)))
        elif event < 0.2 or solver.finished:
            solver.restart(problem.solution(random_order(problem, generator)))
        elif event < 0.35:
            state, solver = solver.state(), new_solver(name, problem, seed + 1, **settings)
            solver.restore(state)
    assert problem.lower_bound <= checked_value(solver)


def campaign(first, last):
    runs, failures = Counter(), 0
    for seed in range(first, last + 1):
        problem = any_mix(seed)
        for name in solvers_for(problem):
            runs[name] += 1
            try:
                exercise(name, problem, seed)
            except Exception as error:
                failures += 1
                print(seed, name, problem.jobs, problem.machines, problem.features, repr(error), flush=True)
    print(f"{runs.total()} runs, {failures} failed: {dict(runs)}")
    return failures


if __name__ == "__main__":
    if not numba.config.BOUNDSCHECK:
        sys.exit("set NUMBA_BOUNDSCHECK=1")
    logging.disable()
    sys.exit(campaign(*map(int, sys.argv[1:])) > 0)
