"""Moves and their feasibility, against a plain evaluator of machine queues, on shops made to be awkward."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np
import pytest

from coop.kernels.jit import kernel
from coop.kernels.job_shop.graph import can_pass, load, move, new_graph
from coop.kernels.job_shop.n7 import list_moves, new_moves
from coop.kernels.rng import new_stream
from coop.problems import JobShop
from coop.solvers.job_shop.elites import random_order
from tests.plain import random_job_shop


@kernel
def listed(graph, makespan, stream, moves):
    return list_moves(graph, makespan, stream, moves)


def queues_of(shop, order):
    return [[o for o in order.tolist() if shop.operations.machine[o] == machine] for machine in range(shop.machines)]


def moved(queues, operation, target):
    queues = [list(queue) for queue in queues]
    queue = next(queue for queue in queues if operation in queue)
    place = queue.index(target)
    queue.remove(operation)
    queue.insert(place, operation)
    return queues


def plain_lengths(shop, queues, backwards=False):
    """The longest path up to and including each operation, or None if the queues make a cycle."""
    job, _, time = (column.tolist() for column in shop.operations)
    arcs = [(a, b) for a, b in pairwise(range(shop.size)) if job[a] == job[b]]
    arcs += [arc for queue in queues for arc in pairwise(queue)]
    before = {operation: [] for operation in range(shop.size)}
    for first, second in arcs:
        before[first if backwards else second].append(second if backwards else first)
    lengths = [0] * shop.size
    try:
        for operation in TopologicalSorter(before).static_order():
            lengths[operation] = time[operation] + max((lengths[other] for other in before[operation]), default=0)
    except CycleError:
        return None
    return lengths


def scrambled(shop, seed):
    generator, graph = np.random.default_rng(seed), new_graph(*shop.operations)
    graph.order[:] = random_order(shop, generator, generator.random())
    return graph, load(graph), generator


def assert_graph_is(shop, graph, makespan, queues):
    assert queues_of(shop, graph.order) == queues
    assert shop.solution(graph.order).value == makespan
    assert graph.place[graph.order].tolist() == list(range(shop.size))
    assert graph.heads.length.tolist() == [*plain_lengths(shop, queues), 0]
    assert graph.tails.length.tolist() == [*plain_lengths(shop, queues, backwards=True), 0]


@pytest.mark.parametrize("longest", [0, 1, 2, 99])
def test_no_move_called_safe_makes_a_cycle(longest):
    safe = cycles = 0
    for seed in range(120):
        shop = random_job_shop(seed, 2 + seed % 4, 1 + seed % 5, longest)
        graph, _, _ = scrambled(shop, seed)
        queues = queues_of(shop, graph.order)
        for operation, target in ((a, b) for queue in queues for a in queue for b in queue if a != b):
            ahead = graph.tails if graph.place[operation] < graph.place[target] else graph.heads
            is_safe = can_pass(graph.time, ahead, operation, target)
            is_cycle = plain_lengths(shop, moved(queues, operation, target)) is None
            assert not (is_safe and is_cycle)
            safe, cycles = safe + is_safe, cycles + is_cycle
    assert cycles > 500
    assert safe > 500 or longest == 0


@pytest.mark.parametrize("longest", [0, 2, 10**15])
def test_any_feasible_move_keeps_the_order_heads_and_tails_right(longest):
    for seed in range(50):
        shop = random_job_shop(seed, 2 + seed % 6, 1 + seed % 5, longest)
        graph, makespan, generator = scrambled(shop, seed)
        queues = queues_of(shop, graph.order)
        for _ in range(30):
            queue = queues[generator.integers(len(queues))]
            if len(queue) > 1:
                operation, target = generator.permutation(queue)[:2].astype(np.uint32)
                if plain_lengths(shop, after := moved(queues, operation, target)):
                    queues, makespan = after, move(graph, operation, target)
            assert_graph_is(shop, graph, makespan, queues)


def plain_estimate(shop, queues, operation, target):
    """The longest path through the reordered operations, with all other heads and tails as they were."""
    job, machine, time = (column.tolist() for column in shop.operations)
    ends, tails = plain_lengths(shop, queues), plain_lengths(shop, queues, backwards=True)
    old, new = queues[machine[operation]], moved(queues, operation, target)[machine[operation]]
    first, last = sorted([old.index(operation), old.index(target)])

    def by_route(lengths, one, other):
        return lengths[other] if 0 <= other < shop.size and job[other] == job[one] and other not in old else 0

    end, longest = ends[old[first - 1]] if first else 0, 0
    for other in new[first : last + 1]:
        end = max(end, by_route(ends, other, other - 1)) + time[other]
        longest = max(longest, end + by_route(tails, other, other + 1))
    return max(longest, end + (tails[old[last + 1]] if last + 1 < len(old) else 0))


@pytest.mark.parametrize("longest", [1, 3, 99])
def test_n7_lists_distinct_critical_moves_with_their_estimates(longest):
    seen = 0
    for seed in range(60):
        shop = random_job_shop(seed, 2 + seed % 7, 1 + seed % 6, longest)
        graph, makespan, generator = scrambled(shop, seed)
        moves, stream = new_moves(graph), new_stream(generator)
        for _ in range(8):
            queues, count = queues_of(shop, graph.order), listed(graph, makespan, stream, moves)
            slack = makespan - graph.heads.length - graph.tails.length + graph.time
            neighbours = []
            for index in range(count):
                operation, target = moves.operation[index], moves.target[index]
                neighbours.append(moved(queues, operation, target))
                assert slack[operation] == slack[target] == 0
                assert neighbours[-1] not in [queues, *neighbours[:-1]]
                assert moves.estimate[index] == plain_estimate(shop, queues, int(operation), int(target))
            if feasible := [index for index in range(count) if plain_lengths(shop, neighbours[index])]:
                index = generator.choice(feasible)
                makespan, seen = move(graph, moves.operation[index], moves.target[index]), seen + count
                assert_graph_is(shop, graph, makespan, neighbours[index])
    assert seen > 500


def test_n7_of_an_inner_block_is_every_move_to_or_from_an_edge():
    # Operations 1 to 4 form a block between 0 and 5, and nothing else stands in the way of reordering them.
    shop = JobShop([[(0, 5), (1, 1)], [(1, 1)], [(1, 1)], [(1, 1), (2, 5)]])
    graph = new_graph(*shop.operations)
    moves = new_moves(graph)
    count = listed(graph, load(graph), new_stream(np.random.default_rng(0)), moves)
    queues = {tuple(moved([[1, 2, 3, 4]], *pair)[0]) for pair in zip(*(a[:count] for a in moves[:2]), strict=True)}
    assert {"".join(map(str, queue)) for queue in queues} == {
        *("2134", "2314", "2341", "3124", "4123"),
        *("1243", "1423", "1342"),
    }
