"""Seeded flow shops with any mix of features, and an evaluator that pushes starts on until no rule is broken."""

import itertools

import numpy as np

from coop.problems import FlowShop
from coop.problems.features import FLOW_FEATURES

MIXES = [
    mix
    for count in range(1, len(FLOW_FEATURES))
    for mix in itertools.combinations(FLOW_FEATURES, count)
    if not {"blocking", "no-wait"} <= set(mix)
]


def variant_shop(seed, jobs, machines, features, objective="makespan", longest=99):
    generator = np.random.default_rng(seed)
    setups = generator.integers(0, longest + 1, (machines, jobs, jobs)) * ~np.eye(jobs, dtype=bool)
    times, dates = (
        generator.integers(0, longest + 1, (jobs, machines)),
        generator.integers(1, longest * jobs + 1, (2, jobs)),
    )
    return FlowShop(
        times,
        objective=objective,
        due_dates=dates[0] if objective.endswith("tardiness") else None,
        weights=generator.integers(0, 5, jobs) if objective == "weighted-tardiness" else None,
        releases=dates[1] // 2 + 1 if "releases" in features else None,
        setups=setups if "changeovers" in features else None,
        blocking="blocking" in features,
        no_wait="no-wait" in features,
        factories=min(jobs, 2 + seed % 2) if "factories" in features else 1,
    )


def slow_starts(shop, order):
    """By job, for a whole or partial order."""
    releases, setups, blocking, no_wait, _ = shop.variant
    times, last, starts, before = shop.times.tolist(), shop.machines - 1, {}, None
    for job in map(int, order):
        if job >= shop.jobs:
            before = None
            continue
        own = starts[job] = [0 if releases is None else int(releases[job])] * shop.machines
        for machine in range(shop.machines if before is not None else 0):
            holds = blocking and machine < last
            left = starts[before][machine + 1] if holds else starts[before][machine] + times[before][machine]
            own[machine] = max(own[machine], left + (0 if setups is None else int(setups[machine, before, job])))
        for machine in range(last):
            own[machine + 1] = max(own[machine + 1], own[machine] + times[job][machine])
        for machine in reversed(range(last if no_wait else 0)):
            own[machine] = own[machine + 1] - times[job][machine]
        before = job
    return starts


def slow_value(shop, order):
    ends = {job: starts[-1] + int(shop.times[job, -1]) for job, starts in slow_starts(shop, order).items()}
    if shop.objective == "makespan":
        return max(ends.values(), default=0)
    due, weights = (terms.tolist() for terms in shop.cost_terms)
    return sum(weights[job] * max(0, end - due[job]) for job, end in ends.items())


def optimum(shop):
    return min(slow_value(shop, order) for order in itertools.permutations(range(shop.size)))
