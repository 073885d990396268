import numpy as np
import pytest

from coop.kernels.permutation.neighbourhoods import (
    NO_CUTOFF,
    SWAP,
    best_insertion,
    evaluate,
    move_values,
    set_base,
    swap_values,
)
from coop.solvers.shop import prepare
from tests.plain import EVERY_KIND, plain_value, random_shop


def moved(sequence, kind, source, target):
    sequence = list(sequence)
    if kind == SWAP:
        sequence[source], sequence[target] = sequence[target], sequence[source]
    else:
        sequence.insert(target, sequence.pop(source))
    return sequence


def assert_exact_up_to(cutoff, values, expected):
    assert np.minimum(values, cutoff + 1).tolist() == np.minimum(expected, cutoff + 1).tolist()


def check_neighbourhoods(problem, seed, order=None):
    generator, shop = np.random.default_rng(seed), prepare(problem)
    order = np.array(generator.permutation(problem.jobs) if order is None else order, np.int32)
    length = problem.jobs - 1
    sequence, job = order[:length].tolist(), int(order[length])
    expected = [plain_value(problem, [*sequence[:place], job, *sequence[place:]]) for place in range(length + 1)]
    assert best_insertion(shop, order, length, job) == (np.argmin(expected), min(expected))

    length = max(1, problem.jobs - seed % 2)
    sequence, values = order[:length].tolist(), np.zeros(problem.jobs + 32, np.int64)
    value = set_base(shop, order, length)
    assert value == evaluate(shop, order, length) == plain_value(problem, sequence)
    first, count = int(generator.integers(length // 4 + 1)), int(generator.integers(1, 33))
    moves = generator.integers(0, [2, length, length], (count, 3)).astype(np.int32)
    after_swaps = [plain_value(problem, moved(sequence, SWAP, first, second)) for second in range(first + 1, length)]
    after_moves = [plain_value(problem, moved(sequence, *move)) for move in moves]
    for cutoff in (NO_CUTOFF, value, value // 2):
        swap_values(shop, order, length, first, cutoff, values)
        assert_exact_up_to(cutoff, values[first + 1 : length], after_swaps)
        move_values(shop, order, length, moves, count, cutoff, values)
        assert_exact_up_to(cutoff, values[:count], after_moves)


def check_sizes(objective, levels, longest):
    for seed, (jobs, machines) in enumerate([(1, 1), (2, 3), (7, 1), (9, 4), (33, 5), (40, 2), (75, 6)]):
        check_neighbourhoods(random_shop(seed, jobs, machines, objective, levels, longest), seed)


@pytest.mark.parametrize(("objective", "levels"), EVERY_KIND)
def test_neighbours_have_their_plain_values(objective, levels):
    for longest in (0, 3, 99):
        check_sizes(objective, levels, longest)
