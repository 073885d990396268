"""The kernels of the flow shop variants, against the evaluator that pushes starts on."""

import numpy as np
import pytest

from coop.kernels.permutation.neighbourhoods import INSERT, NO_CUTOFF, SWAP, best_insertion, evaluate
from coop.kernels.permutation.scans import scan
from coop.kernels.permutation.schedules import fill_heads, fill_tails
from coop.kernels.variants.segments import best_segment_moves
from coop.kernels.variants.transfers import best_transfers
from coop.problems.flow_variants import factory_sequences
from coop.solvers.permutation.shop_arrays import prepare
from tests.driving import insertions, swapped
from tests.flow_variants import MIXES, slow_value, variant_shop

ACCELERATED = [("releases",), ("releases", "changeovers"), ("releases", "blocking"), ("no-wait",)]


def case(seed, jobs, machines, features, **options):
    problem = variant_shop(seed, jobs, machines, features, **options)
    shop, order = prepare(problem), np.random.default_rng(seed).permutation(problem.size).astype(np.int32)
    assert evaluate(shop, order, len(order)) == fill_heads(shop, order, 0, len(order)) == slow_value(problem, order)
    return problem, shop, order


def moved(order, kind, source, target):
    if kind == SWAP:
        return swapped(order, source, target)
    return np.insert(np.delete(order, source), target, order[source])


@pytest.mark.parametrize(("objective", "longest"), [("weighted-tardiness", 99), ("makespan", 99), ("flowtime", 10**12)])
def test_scans_of_every_mix(objective, longest):
    for seed, features in enumerate(MIXES):
        problem, shop, order = case(seed, 11, 3, features, objective=objective, longest=longest)
        if "Mixed" not in type(shop).__name__:
            continue
        count = min(shop.front.shape[1], len(order) - 2)
        for kind, source, first in (INSERT, 0, 1), (INSERT, 5, 0), (INSERT, 10, 2), (SWAP, 4, 2), (SWAP, 10, 0):
            scan(shop, order, len(order), (kind, source, first), count, NO_CUTOFF)
            expected = [slow_value(problem, moved(order, kind, source, first + lane)) for lane in range(count)]
            assert shop.values[:count].tolist() == expected


@pytest.mark.parametrize("features", ACCELERATED, ids="+".join)
def test_insertion_and_segment_moves(features):
    for seed, (jobs, machines, size) in enumerate([(2, 1, 1), (7, 4, 1), (9, 3, 3), (37, 2, 2), (8, 5, 7)]):
        problem, shop, order = case(seed, jobs, machines, features[seed % 2 :] or features)
        values = [slow_value(problem, sequence) for sequence in insertions(order[:-1], order[-1])]
        assert best_insertion(shop, order, jobs - 1, int(order[-1])) == (np.argmin(values), min(values))

        fill_heads(shop, order, 0, jobs)
        fill_tails(shop, order, jobs, jobs, 0)
        first = int(jobs > 8)
        count = min(32, jobs - size + 1 - first)
        best_segment_moves(shop, order, (0, jobs), (first, count, size), seed % 2 == 0)
        for lane, start in enumerate(range(first, first + count)):
            segment, rest = order[start : start + size], np.delete(order, range(start, start + size))
            places = {place + (size - 1) * (place > start): place for place in range(len(rest) + 1) if place != start}
            values = {passed: slow_value(problem, np.insert(rest, place, segment)) for passed, place in places.items()}
            assert shop.values[lane] == values[shop.places[lane]] == min(values.values())


def test_transfers_between_factories():
    for seed in range(12):
        problem, shop, order = case(seed, 8, 1 + seed % 4, ("factories",))
        length, target = len(order), slow_value(problem, order) * 2 // 3

        def burden(order, problem=problem, target=target):
            makespans = [slow_value(problem, sequence) for sequence in factory_sequences(np.array(order), 8)]
            return sum(makespan + 3 * max(0, makespan - target) for makespan in makespans)

        fill_tails(shop, order, length, length, 0)
        best_transfers(shop, order, length, 1, length - 1, (target, 3))
        for lane, source in enumerate(range(1, length)):
            if order[source] >= 8:
                assert shop.values[lane] == NO_CUTOFF
                continue
            changes = {
                2 * place + kind: burden(moved(order, kind, source, place)) - burden(order)
                for place in range(length)
                for kind in (INSERT, SWAP)
                if (order[min(source, place) : max(source, place) + 1] >= 8).any()
                and (kind == INSERT or order[place] < 8)
            }
            assert shop.values[lane] == changes[shop.places[lane]] == min(changes.values())
