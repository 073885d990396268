import numpy as np
import pytest

import coop
from coop.solvers.general.hybrid import is_hybrid_flow_shop
from tests import general_shops
from tests.driving import insertions, new_solver, run_to


def plain_free_times(times, counts, sequence):
    """When each machine becomes free, stage by stage."""
    free = [[0] * count for count in counts]
    for job in sequence:
        ready = 0
        for stage, time in zip(free, times[job], strict=True):
            chosen = max((moment for moment in stage if moment <= ready), default=min(stage))
            ready = stage[stage.index(chosen)] = max(ready, chosen) + time
    return free


@pytest.mark.parametrize(("jobs", "longest"), [(5, 99), (40, 99), (20, 10**12)])
@pytest.mark.parametrize("step", [1, -1])
def test_the_first_sequence_inserts_each_job_at_its_best_place(jobs, longest, step):
    shop = general_shops.hybrid(jobs, jobs, 4, longest)
    times = shop.operations.time.reshape(jobs, -1)[:, ::step].tolist()
    counts = np.diff(shop.arrays.first_modes[:5])[::step]

    def score(sequence):
        free = plain_free_times(times, counts, sequence)
        return sum(counts) * max(free[-1]) + sum(map(sum, free))

    sequence = []
    for job in sorted(range(jobs), key=lambda job: -sum(times[job])):
        sequence = min(insertions(sequence, job), key=score)
    solver = run_to(new_solver("hybrid-ig", shop, backwards=step < 0), 1)
    assert solver.search.best.tolist() == sequence
    assert solver.best.value == shop.evaluate(solver.best.order) == max(plain_free_times(times, counts, sequence)[-1])


@pytest.mark.parametrize(
    "second", [[{"A": 1, "B": 2}, {"C": 1}], [{"A": 1}, {"C": 1}], [{"C": 1}, {"A": 1, "B": 1}], [{"A": 1, "B": 1}]]
)
def test_other_shops_are_not_taken_for_hybrid_flow_shops(second):
    first = [{"A": 3, "B": 3}, {"C": 2}]

    def shop(*routes):
        return coop.Shop([coop.Job(f"J{at}", list(map(coop.Step, route))) for at, route in enumerate(routes)])

    assert is_hybrid_flow_shop(shop(first, first))
    assert not is_hybrid_flow_shop(shop(first, second))
