import numpy as np
import pytest

from coop.kernels import lanes
from coop.kernels.jit import kernel
from coop.kernels.lanes_limits import check, no_checks, passed
from coop.kernels.rng import below, new_stream, uniform


@kernel
def exercise(rows, wide):
    first, second = lanes.load(rows, 0), lanes.load(rows, (1, 0))
    lanes.store(rows, 2, lanes.maximum(first, second) + lanes.peek(rows, (0, 3)))
    lanes.store(rows, 3, lanes.where(first < second, lanes.lane_numbers(first), 7) * 2)
    lanes.store(wide, 0, lanes.convert(lanes.minimum(first, second), wide))
    mask = lanes.bits((first < second) & (first > 10))
    return lanes.least(first), lanes.greatest(first), lanes.total(first), lanes.bit_count(mask), lanes.lowest_bit(mask)


@pytest.mark.parametrize("dtype", [np.uint16, np.int32, np.int64, np.float32])
def test_vector_operations_agree_with_numpy(dtype):
    rows = lanes.vectors((4,), dtype)
    first, second = rows[:2] = np.random.default_rng(1).integers(0, 100, rows[:2].shape)
    wide = np.zeros(len(first), np.int64)
    chosen = (first < second) & (first > 10)
    assert exercise(rows, wide) == (first.min(), first.max(), first.sum(), chosen.sum(), chosen.argmax())
    assert (rows[2] == np.maximum(first, second) + first[3]).all()
    assert (rows[3] == np.where(first < second, np.arange(len(first)), 7) * 2).all()
    assert (wide == np.minimum(first, second)).all()


def test_sums_of_uint16_saturate():
    rows = lanes.vectors((4,), np.uint16)
    rows[0] = 40_000
    exercise(rows, np.zeros(32, np.int64))
    assert (rows[2] == 65_535).all()


def test_random_numbers_fill_their_range_evenly():
    @kernel
    def draw(stream, wholes, fractions):
        for index in range(len(wholes)):
            wholes[index], fractions[index] = below(stream, 5), uniform(stream)

    wholes, fractions = np.zeros(5000, np.int64), np.zeros(5000)
    draw(new_stream(np.random.default_rng(1)), wholes, fractions)
    assert np.bincount(wholes) == pytest.approx([1000] * 5, abs=100)
    assert np.histogram(fractions, 5, (0, 1))[0] == pytest.approx([1000] * 5, abs=100)


@pytest.mark.parametrize("dtype", [np.uint16, np.int64])
def test_spread_fills_every_lane_and_poke_sets_one(dtype):
    @kernel
    def fill(rows, numbers):
        lanes.store(rows, 0, lanes.spread(lanes.load(rows, 0), numbers, 1))
        lanes.poke(rows, (0, 2), 5)

    rows = lanes.vectors((1,), dtype)
    fill(rows, lanes.spreadable(np.array([7, 60_000], dtype)))
    assert rows[0].tolist() == [60_000, 60_000, 5] + [60_000] * (rows.size - 3)


def test_high_products_in_the_lanes_that_a_word_selects():
    @kernel
    def multiply(rows, word):
        first = lanes.load(rows, 0)
        product = lanes.high_product(first, lanes.load(rows, 1))
        lanes.store(rows, 2, lanes.where(lanes.mask_of(first, word), product, 0))

    rows, word = lanes.vectors((3,), np.uint16), 0xF0F1_8003
    first, second = rows[:2] = np.random.default_rng(1).integers(0, 2**16, rows[:2].shape)
    multiply(rows, word)
    assert rows[2].tolist() == ((first * second >> 16) * (word >> np.arange(32) & 1)).tolist()


@pytest.mark.parametrize("dtype", [np.uint16, np.int32, np.int64])
def test_permuted_loads_and_checks_against_limits(dtype):
    @kernel
    def apply(rows):
        lanes.store(rows, 4, lanes.load_permuted(rows, 0, lanes.load(rows, 1)))
        limits = lanes.load(rows, 2)
        outcome = check(check(no_checks(limits), lanes.load(rows, 0), limits), lanes.load(rows, 3), limits)
        return lanes.bits(passed(outcome))

    rows, generator = lanes.vectors((5,), dtype), np.random.default_rng(1)
    for _ in range(20):
        rows[:] = generator.choice([0, 1, 2, 40_000, 65_535], rows.shape)
        rows[1] = generator.integers(0, 200, rows.shape[1])
        within = np.maximum(rows[0], rows[3]) <= rows[2]
        assert apply(rows) == sum(1 << int(lane) for lane in np.flatnonzero(within))
        assert rows[4].tolist() == rows[0, rows[1] % rows.shape[1]].tolist()


@kernel
def reach(rows, how, row, column):
    if how == 0:
        lanes.peek(rows, (row, column))
    elif how == 1:
        lanes.poke(rows, (row, column), 1)
    elif how == 2:
        lanes.load(rows, (row, column))
    else:
        lanes.store(rows, (row, column), lanes.load(rows, 0))


@pytest.mark.parametrize(("how", "last"), [(0, 19), (1, 19), (2, 4), (3, 4)], ids=["peek", "poke", "load", "store"])
def test_bounds_checks_cover_the_unchecked_accesses(how, last):
    rows = np.zeros((2, 20), np.int32)
    reach(rows, how, 1, last)
    for index in ((1, last + 1), (2, 0), (0, -1), (-1, 0)):
        with pytest.raises(IndexError, match="out of bounds"):
            reach(rows, how, *index)
