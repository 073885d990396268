"""The re-entrant evaluator against the integer programme printed by Chen, Pan and Wu, solved by HiGHS."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.plain import brute_force, random_shop


def solve_programme(shop, sequence=None):
    """The least makespan and its sequence. Each expression is its row of coefficients; numbers are the paper's."""
    jobs, levels, machines = shop.level_times.shape
    variables = np.eye(jobs * jobs + machines * levels * jobs + 1)
    x = variables[: jobs * jobs].reshape(jobs, jobs, -1)  # [job, position]
    start = variables[jobs * jobs : -1].reshape(machines, levels, jobs, -1)  # [machine, level, position]
    makespan = variables[-1]
    end = start + np.einsum("ilk,ijv->kljv", shop.level_times, x)

    ones = [x.sum(axis=1), x.sum(axis=0)]  # 2, 3
    if sequence is not None:
        ones.append(x[sequence, range(jobs)])
    zeros = [
        start[0, 0, 0],  # 4
        start[0, 0, 1:] - end[0, 0, :-1],  # 5
        start[1:, 0, 0] - end[:-1, 0, 0],  # 11
        makespan - end[-1, -1, -1],  # 14
    ]
    waits = [
        start[0, 1:, 1:] - end[0, 1:, :-1],  # 6
        start[0, 1:, 0] - end[0, :-1, -1],  # 7
        start[0, 1:] - end[-1, :-1],  # 8
        start[1:, :, 1:] - end[1:, :, :-1],  # 9
        start[1:, 1:, 0] - end[1:, :-1, -1],  # 10
        start[1:] - end[:-1],  # 12
        start[1:, 1:, 0] - end[:-1, :-1, -1],  # 13
    ]
    constraints = [
        LinearConstraint(np.vstack([rows.reshape(-1, len(variables)) for rows in group]), low, high)
        for group, low, high in [(ones, 1, 1), (zeros, 0, 0), (waits, 0, np.inf)]
    ]
    binary = x.sum(axis=(0, 1))
    bounds = Bounds(0, np.where(binary, 1, np.inf))  # 15
    result = milp(makespan, constraints=constraints, integrality=binary, bounds=bounds, options={"mip_rel_gap": 0})
    assert result.success
    return round(result.fun), (x @ result.x).argmax(axis=0)


SIZES = [(3, 3, 3), (4, 4, 4), (5, 4, 3), (6, 2, 2), (2, 6, 3), (5, 3, 1), (3, 1, 2), (1, 3, 2)]


@pytest.mark.parametrize(("jobs", "machines", "levels"), SIZES)
def test_a_sequence_has_the_programmes_makespan(jobs, machines, levels):
    for seed in range(5):
        shop = random_shop(seed, jobs, machines, levels=levels)
        sequence = np.random.default_rng(seed).permutation(jobs)
        assert shop.evaluate(sequence) == solve_programme(shop, sequence)[0]


@pytest.mark.parametrize(("jobs", "machines", "levels"), SIZES)
def test_the_optima_agree(jobs, machines, levels):
    shop = random_shop(7, jobs, machines, levels=levels)
    optimum, sequence = solve_programme(shop)
    assert optimum == shop.evaluate(sequence) == brute_force(shop)
