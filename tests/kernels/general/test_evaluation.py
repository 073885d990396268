"""Each kernel that prices a schedule, against the evaluator that tries every start in turn."""

import random

import numpy as np
import pytest

import coop
from coop.kernels.general import graph, schedule, swaps
from coop.kernels.jit import CHECKED, kernel
from coop.solvers.general.open_work import OpenWork
from coop.solvers.general.rankings import Dispatcher
from tests.general_shops import MIXABLE, description, moves_of, random_order, slow_value

pytestmark = pytest.mark.filterwarnings("ignore")


def case(seed, allowed=MIXABLE, objective=None):
    rng = random.Random(seed)
    features = [name for name in allowed if rng.random() < 0.6]
    described = description(seed, jobs=7, steps=4, machines=3, features=features, objective=objective)
    shop = coop.Shop(**described)
    order = np.array(random_order(shop, rng), np.uint32)
    return shop, OpenWork(shop), order, lambda order: slow_value(described, moves_of(shop, shop.solution(order).order))


def test_decoding_and_shifting():
    for seed in range(60):
        _, work, order, price = case(seed)
        held, rng = schedule.new_schedule(work.shop), random.Random(seed)
        held.order[:] = order
        for _ in range(5):
            assert schedule.load(work.shop, held) == price(held.order)
            source, target = rng.randrange(work.size), rng.randrange(work.size)
            schedule.shift(work.shop, held, held.order, source, target, rng.random() < 0.5)


def test_dispatching_under_every_rule():
    for seed in range(60):
        shop, work, _, price = case(seed, MIXABLE if seed % 3 else ("alternatives", "transport", "predecessors"))
        dispatcher = Dispatcher(shop, work)
        ranking = dispatcher.random_ranking(np.random.default_rng(seed), 1)
        for rule in dispatcher.rules:
            assert dispatcher.value(ranking, rule) == price(dispatcher.order(ranking, rule))


@kernel
def lane_values(shop, held, lanes):
    count = min(swaps._list_swaps(shop, held, lanes, True), len(lanes.values))
    swaps._evaluate(shop, held, lanes, 0, count)
    return count


def test_each_lane_holds_the_value_of_its_swap():
    checked = 0
    for seed in range(60):
        _, work, order, price = case(seed, ("releases", "setups", "transport", "predecessors"), "weighted-tardiness")
        held = graph.new_graph(work.shop)
        lanes = swaps.new_swaps(held, work.horizon)
        assert graph.load(work.shop, held, order) == price(order)
        for lane in range(lane_values(work.shop, held, lanes)):
            graph.load(work.shop, held, order)
            second = lanes.seconds[lane]
            value = graph.move(work.shop, held, held.mode[held.heads.machine[second]], second)
            assert lanes.values[lane] == value == price(held.mode[held.order])
            checked += 1
    assert checked > 200


def test_the_graph_follows_moves_to_other_machines():
    for seed in range(60):
        _, work, order, price = case(seed, [name for name in MIXABLE if name != "downtime"], "makespan")
        held, modes, rng = graph.new_graph(work.shop), work.shop.modes, random.Random(seed)
        assert graph.load(work.shop, held, order) == price(order)
        for number in map(np.uint32, rng.sample(range(len(modes)), 5)):
            operation, machine = modes[number]["operation"], modes[number]["machine"]
            earlier = [at for at in held.order[: held.place[operation]] if modes[held.mode[at]]["machine"] == machine]
            before = np.uint32(earlier[-1] if earlier else work.size + 1 + machine)
            assert graph.move(work.shop, held, number, before) == price(held.mode[held.order])


@pytest.mark.skipif(not CHECKED, reason="only the checked build asserts")
def test_the_checked_build_finds_a_head_that_a_move_leaves_stale():
    _, work, order, _ = case(1, (), "makespan")
    held = graph.new_graph(work.shop)
    graph.load(work.shop, held, order)
    first, last = held.order[[0, -1]]
    held.heads.length[first] += 1
    with pytest.raises(AssertionError, match="out of date"):
        graph.move(work.shop, held, held.mode[last], held.heads.machine[last])
