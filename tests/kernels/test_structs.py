from typing import NamedTuple

import numpy as np

from coop.kernels.jit import inline, kernel


class Limits(NamedTuple):
    low: int
    high: float


class Part(NamedTuple):
    step: int
    numbers: np.ndarray


class Whole(NamedTuple):
    left: Part
    limits: Limits
    right: Part


@kernel
def add_step(part):
    part.numbers[0] += part.step


@inline
def add_twice(part):
    add_step(part)
    add_step(part)


@kernel
def add_and_read(whole, on_left):
    before = whole.right.numbers[0]
    add_twice(whole.left if on_left else whole.right)
    low, high = whole.limits
    return before, whole.right.numbers[0], high - low


def test_fields_are_read_at_any_depth_and_writes_to_shared_arrays_are_seen():
    shared = np.array([5])
    whole = Whole(Part(1, shared), Limits(2, 4.5), Part(100, shared))
    assert add_and_read(whole, True) == (5, 7, 2.5)
    assert add_and_read(whole, False) == (7, 207, 2.5)
    assert shared[0] == 207


def test_a_field_of_another_type_gets_its_own_code():
    for numbers in np.array([1], np.int16), np.array([0.5]):
        expected = numbers[0] + 3
        add_step(Part(3, numbers))
        assert numbers[0] == expected
