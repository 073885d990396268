"""Every solver on seeded shops of awkward sizes, with odd parameters, migrants and restarts. Bounds checks are on."""

import random
from collections import Counter

import numba
import pytest

from coop.solvers.registry import NAMES, solvers_for
from tests.mixes import JOBS, KINDS, MACHINES, PAIRS, exercise, general_mix

pytestmark = pytest.mark.filterwarnings("ignore")


def test_bounds_checks_are_on_and_every_solver_is_tried():
    assert numba.config.BOUNDSCHECK
    assert {name for name, _ in PAIRS} == set(NAMES)


@pytest.mark.parametrize(("name", "kind"), PAIRS)
def test_any_size(name, kind):
    rng = random.Random(f"{name} {kind}")
    for seed in range(4):
        jobs = JOBS[2:-3] if "weighted" not in kind else JOBS[2:9]  # or huge times would overflow
        problem = KINDS[kind](seed, rng.choice(jobs), rng.choice(MACHINES[1:-1]))
        if name in solvers_for(problem):
            exercise(name, problem, seed, turns=6)


def test_any_mix_of_features_replanned_at_any_moment():
    runs = Counter()
    for seed in range(80):
        shop = general_mix(seed)
        for name in solvers_for(shop):
            exercise(name, shop, seed, turns=6)
            runs[name, "replanning" in shop.features] += 1
    assert min(runs[name, True] for name in ("dispatch", "sa-pr", "flexible-ts-pr", "swap-ts-pr")) >= 3
