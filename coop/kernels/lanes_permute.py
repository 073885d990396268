"""Shuffles whose pattern is known only at run time. LLVM has no portable form of them, so they go by the CPU."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from coop.kernels.lanes_llvm import Emitter

_AVX512 = {16: "hi", 32: "si", 64: "di"}  # by the bits of a lane


def permute(emit: Emitter, vector: Any, picks: Any) -> Any:
    features, bits = emit.context.codegen().magic_tuple()[2].split(","), vector.type.element.width
    if "+avx512bw" in features:
        return _call(emit, f"avx512.permvar.{_AVX512[bits]}.512", vector, picks)
    picks = emit.builder.and_(picks, _filled(picks, picks.type.count - 1))
    return (_by_byte_shuffles if "+avx2" in features and bits == 16 else _lane_by_lane)(emit, vector, picks)


def _by_byte_shuffles(emit: Emitter, vector: Any, picks: Any) -> Any:
    """AVX2 shuffles within 16 bytes, so each quarter of the vector is tried in turn."""
    builder, as_bytes = emit.builder, ir.VectorType(ir.IntType(8), 32)
    halves = []
    for first in 0, 16:
        some = emit.shuffle(picks, picks, list(range(first, first + 16)))
        byte_pairs = builder.add(builder.mul(some, _filled(some, 0x0202)), _filled(some, 0x0100))
        half = None
        for start in range(0, 32, 8):
            quarter = builder.bitcast(emit.shuffle(vector, vector, [*range(start, start + 8)] * 2), as_bytes)
            picked = builder.bitcast(
                _call(emit, "avx2.pshuf.b", quarter, builder.bitcast(byte_pairs, as_bytes)), some.type
            )
            half = builder.select(builder.icmp_signed(">=", some, _filled(some, start)), picked, half or picked)
        halves.append(half)
    return emit.shuffle(halves[0], halves[1], list(range(32)))


def _lane_by_lane(emit: Emitter, vector: Any, picks: Any) -> Any:
    builder, result = emit.builder, ir.Constant(vector.type, ir.Undefined)
    for lane in map(ir.IntType(32), range(vector.type.count)):
        picked = builder.extract_element(vector, builder.extract_element(picks, lane))
        result = builder.insert_element(result, picked, lane)
    return result


def _filled(like: Any, value: int) -> Any:
    return like.type([value] * like.type.count)


def _call(emit: Emitter, name: str, vector: Any, picks: Any) -> Any:
    function_type = ir.FunctionType(vector.type, [vector.type, picks.type])
    function = cgutils.get_or_insert_function(emit.builder.module, function_type, f"llvm.x86.{name}")
    return emit.builder.call(function, [vector, picks])
