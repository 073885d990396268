from itertools import permutations

import numpy as np
import pytest

from coop.problems.flow_variants import factory_sequences
from tests.driving import FOR_EVER, new_solver, run_to
from tests.flow_variants import slow_value, variant_shop


def job_sets(solver):
    return [set(sequence.tolist()) for sequence in factory_sequences(solver.best.order, solver.problem.jobs)]


@pytest.mark.parametrize("features", [(), ("changeovers",), ("blocking",)])
@pytest.mark.parametrize("seed", range(3))
def test_it_ends_with_the_best_sequences_for_the_factories_jobs(features, seed):
    shop = variant_shop(seed, 7, 3, features=(*features, "factories"))
    solver = new_solver("factory-beam", shop)
    before = job_sets(solver)
    solver.advance(10**9, FOR_EVER)
    assert solver.finished
    assert job_sets(solver) == before
    orders = [[]]
    for factory, jobs in enumerate(before):
        divider = [shop.jobs + factory - 1] if factory else []
        orders = [[*order, *divider, *sequence] for order in orders for sequence in permutations(jobs)]
    assert solver.best.value == min(slow_value(shop, np.array(order)) for order in orders)


def test_a_migrant_ends_only_the_searches_of_the_factories_whose_jobs_it_changes():
    shop = variant_shop(1, 60, 10, features=("factories",))
    solver, ahead = run_to(new_solver("factory-beam", shop), 12), run_to(new_solver("factory-beam", shop), 300)
    searches = set(solver.state())
    assert solver.offer(ahead.best)
    assert set(solver.state()) == searches > {"best", "counts"}

    other = run_to(new_solver("ig", shop), 3000)
    assert not any(jobs in job_sets(solver) for jobs in job_sets(other))
    assert solver.offer(other.best)
    assert set(solver.state()) == {"best", "counts"}
