"""Explicit vectors for kernels, which LLVM lowers to whatever the CPU has.

A vector loaded from an array is 64 bytes of that array's type: 32 lanes of uint16, 16 of int32, 8 of int64. So one
source serves every magnitude of times, and results do not depend on the CPU. Vectors take the usual arithmetic,
comparison and bitwise operators, with a scalar on the right standing for that value in every lane. Sums and
differences of uint16 saturate; all others wrap.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numpy.typing import DTypeLike, NDArray

from coop.kernels import lanes_permute
from coop.kernels.lanes_llvm import Emitter, Lanes, Typed, operation

VECTOR_BYTES = 64

Vector = Any  # exists only in compiled code
Vectors = tuple[Vector, Vector]


def lane_count(dtype: DTypeLike) -> int:
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def narrowest_type(highest: int) -> type[np.integer]:
    """That of the most lanes that hold every value from 0 to `highest`."""
    return np.uint16 if highest < 2**16 else np.int32 if highest < 2**31 else np.int64


def aligned(shape: int | tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a cache line, with a spare vector on either side for loads that overhang."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 3 * VECTOR_BYTES, np.uint8)
    start = VECTOR_BYTES + -raw.ctypes.data % VECTOR_BYTES
    return raw[start : start + size].view(dtype).reshape(shape)


def vectors(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """An array of vectors: the lanes are its last axis."""
    return aligned((*shape, lane_count(dtype)), dtype)


def _filling(dtype: types.Type) -> Lanes:
    return Lanes(dtype, VECTOR_BYTES * 8 // dtype.bitwidth)


@operation(lambda array, index: _filling(array.dtype))
def load(emit: Emitter, array: Typed, index: Typed) -> ir.Value:
    """The vector that starts at an index, or at a tuple of indices."""
    return emit.load(array, index)


@operation(lambda like, array, index: Lanes(array.dtype, like.count))
def load_like(emit: Emitter, like: Typed, array: Typed, index: Typed) -> ir.Value:
    """As `load`, with as many lanes as `like` has."""
    return emit.load(array, index)


@operation(lambda like, array, index, shift: Lanes(array.dtype, like.count))
def load_shifted(emit: Emitter, like: Typed, array: Typed, index: Typed, shift: Typed) -> ir.Value:
    """As `load_like`, from one element before or after the index. It may overhang an array that is `aligned`."""
    return emit.load(array, index, shift)


@operation(lambda array, index, vector: types.void)
def store(emit: Emitter, array: Typed, index: Typed, vector: Typed) -> ir.Value:
    value = emit.vector(vector, Lanes(array[0].dtype, vector[0].count))
    address = emit.address(array, index, vector[0].count)
    emit.builder.store(value, emit.builder.bitcast(address, value.type.as_pointer()), align=1)
    return emit.context.get_dummy_value()


@operation(lambda array, index: array.dtype)
def peek(emit: Emitter, array: Typed, index: Typed) -> ir.Value:
    """One element, without numba's test for a negative index."""
    return emit.builder.load(emit.address(array, index))


@operation(lambda like, value: like if isinstance(like, Lanes) else _filling(like.dtype))
def splat(emit: Emitter, like: Typed, value: Typed) -> ir.Value:
    """A value in every lane of a vector like that one, or like those of that array."""
    return emit.vector(value, emit.result)


@operation(lambda like: like)
def lane_numbers(emit: Emitter, like: Typed) -> ir.Value:
    """0, 1, 2 and so on."""
    return ir.Constant(like[1].type, list(range(emit.result.count)))


@operation(lambda vector, index: vector.dtype)
def lane(emit: Emitter, vector: Typed, index: Typed) -> ir.Value:
    return emit.builder.extract_element(vector[1], emit.scalar(index, types.int32))


@operation(lambda vector, like: Lanes(like.dtype, vector.count))
def convert(emit: Emitter, vector: Typed, like: Typed) -> ir.Value:
    """The same lanes in the element type of `like`: an array, a vector, or a type such as np.float32."""
    (source, value), target = vector, emit.result
    if source == target:
        return value
    if source.is_float:
        name = "fptosi" if not target.is_float else "fpext" if target.dtype > source.dtype else "fptrunc"
    elif target.is_float:
        name = "sitofp" if source.is_signed else "uitofp"
    elif target.dtype.bitwidth > source.dtype.bitwidth:
        name = "sext" if source.is_signed else "zext"
    else:
        name = "trunc"
    return getattr(emit.builder, name)(value, emit.context.get_value_type(target))


@operation(lambda mask, yes, no: next((x for x in (yes, no) if isinstance(x, Lanes)), None) or Lanes(yes, mask.count))
def where(emit: Emitter, mask: Typed, yes: Typed, no: Typed) -> ir.Value:
    return emit.builder.select(mask[1], emit.vector(yes, emit.result), emit.vector(no, emit.result))


@operation(lambda left, right: left)
def maximum(emit: Emitter, left: Typed, right: Typed) -> ir.Value:
    return emit.extreme(">", emit.result, left[1], emit.vector(right, emit.result))


@operation(lambda left, right: left)
def minimum(emit: Emitter, left: Typed, right: Typed) -> ir.Value:
    return emit.extreme("<", emit.result, left[1], emit.vector(right, emit.result))


@operation(lambda vector: vector.dtype)
def least(emit: Emitter, vector: Typed) -> ir.Value:
    return emit.fold(vector, lambda low, high: emit.extreme("<", vector[0], low, high))


@operation(lambda vector: vector.dtype)
def greatest(emit: Emitter, vector: Typed) -> ir.Value:
    return emit.fold(vector, lambda low, high: emit.extreme(">", vector[0], low, high))


@operation(lambda vector: vector.dtype)
def total(emit: Emitter, vector: Typed) -> ir.Value:
    """The sum of the lanes, in their own type."""
    return emit.fold(vector, emit.builder.fadd if vector[0].is_float else emit.builder.add)


@operation(lambda mask: types.int64)
def bits(emit: Emitter, mask: Typed) -> ir.Value:
    """A mask as an integer, with lane 0 in the lowest bit."""
    return emit.builder.zext(emit.builder.bitcast(mask[1], ir.IntType(mask[0].count)), ir.IntType(64))


@operation(lambda word: types.int64)
def lowest_bit(emit: Emitter, word: Typed) -> ir.Value:
    """The position of the lowest set bit, or 64 if there is none."""
    return emit.builder.cttz(emit.scalar(word, types.int64), ir.IntType(1)(0))


@operation(lambda word: types.int64)
def bit_count(emit: Emitter, word: Typed) -> ir.Value:
    return emit.builder.ctpop(emit.scalar(word, types.int64))


@operation(lambda like, array, index: like)
def spread(emit: Emitter, like: Typed, array: Typed, index: Typed) -> ir.Value:
    """An element of a `spreadable` array in every lane of a vector like that one."""
    element = (array[0].dtype, emit.builder.load(emit.address(array, index)))
    return emit.builder.bitcast(emit.vector(element, _filling(array[0].dtype)), like[1].type)


def spreadable(numbers: NDArray[Any]) -> NDArray[Any]:
    """Holds uint16 twice in 32 bits, which a CPU can spread with a plain load and no shuffle."""
    return numbers.astype(np.uint32) * np.uint32(0x10001) if numbers.dtype == np.uint16 else numbers


@operation(lambda array, index, value: types.void)
def poke(emit: Emitter, array: Typed, index: Typed, value: Typed) -> ir.Value:
    """Sets one element, without numba's test for a negative index."""
    emit.builder.store(emit.scalar(value, array[0].dtype), emit.address(array, index))
    return emit.context.get_dummy_value()


@operation(lambda like, word: Lanes(types.boolean, like.count))
def mask_of(emit: Emitter, like: Typed, word: Typed) -> ir.Value:
    """The reverse of `bits`: a mask for the lanes of `like` from the low bits of an integer."""
    low = emit.builder.trunc(emit.scalar(word, types.int64), ir.IntType(emit.result.count))
    return emit.builder.bitcast(low, emit.context.get_value_type(emit.result))


@operation(lambda left, right: left)
def high_product(emit: Emitter, left: Typed, right: Typed) -> ir.Value:
    """The upper half of the product of unsigned lanes: multiplication by a fixed-point fraction."""
    width, count = emit.result.dtype.bitwidth, emit.result.count
    double = ir.VectorType(ir.IntType(2 * width), count)
    product = emit.builder.mul(*(emit.builder.zext(emit.vector(side, emit.result), double) for side in (left, right)))
    return emit.builder.trunc(emit.builder.lshr(product, ir.Constant(double, [width] * count)), left[1].type)


@operation(lambda array, index, picks: picks)
def load_permuted(emit: Emitter, array: Typed, index: Typed, picks: Typed) -> Any:
    """Lane i of the result is lane `picks[i]`, modulo the number of lanes, of the vector at that index."""
    return lanes_permute.load_permuted(emit, emit.address(array, index, picks[0].count), picks[1])


@operation(lambda left, right: left)
def wrapping_add(emit: Emitter, left: Typed, right: Typed) -> Any:
    """For sums that are known to fit: more of a CPU's units can add than can saturate."""
    return emit.builder.add(left[1], emit.vector(right, emit.result))
