"""Shuffles whose pattern is known only at run time. LLVM has no portable form of them, so they go by the CPU."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from coop.kernels.lanes_llvm import Emitter, cpu_has

_AVX512 = {16: "hi", 32: "si", 64: "di"}  # by the bits of a lane


def load_permuted(emit: Emitter, address: Any, picks: Any) -> Any:
    bits = picks.type.element.width
    if cpu_has("avx512bw"):
        return _call(emit, f"avx512.permvar.{_AVX512[bits]}.512", _load(emit, address, picks.type), picks)
    picks = emit.builder.and_(picks, _filled(picks, picks.type.count - 1))
    if cpu_has("avx2") and bits == 16:
        return _by_byte_shuffles(emit, address, picks)
    return _lane_by_lane(emit, _load(emit, address, picks.type), picks)


def _by_byte_shuffles(emit: Emitter, address: Any, picks: Any) -> Any:
    """AVX2 shuffles within 16 bytes, so each quarter of the vector gives its own lanes, and zeros for the others."""
    builder, as_bytes = emit.builder, ir.VectorType(ir.IntType(8), 32)
    quarters = [_load(emit, address, ir.VectorType(ir.IntType(8), 16), quarter) for quarter in range(4)]
    halves = []
    for first in 0, 16:
        some = emit.shuffle(picks, picks, list(range(first, first + 16)))
        places = builder.bitcast(builder.add(builder.mul(some, _filled(some, 0x0202)), _filled(some, 0x0100)), as_bytes)
        half = _filled(places, 0)
        for number, quarter in enumerate(quarters):
            # A place outside this quarter gets its top bit set, which the shuffle turns into a zero.
            within = builder.add(builder.xor(places, _filled(places, 16 * number)), _filled(places, 0x70))
            twice = emit.shuffle(quarter, quarter, [*range(16)] * 2)
            half = builder.or_(half, _call(emit, "avx2.pshuf.b", twice, within))
        halves.append(builder.bitcast(half, some.type))
    return emit.shuffle(halves[0], halves[1], list(range(32)))


def _lane_by_lane(emit: Emitter, vector: Any, picks: Any) -> Any:
    builder, result = emit.builder, ir.Constant(vector.type, ir.Undefined)
    for lane in map(ir.IntType(32), range(vector.type.count)):
        picked = builder.extract_element(vector, builder.extract_element(picks, lane))
        result = builder.insert_element(result, picked, lane)
    return result


def _load(emit: Emitter, address: Any, vector_type: Any, offset: int = 0) -> Any:
    first = emit.builder.bitcast(address, vector_type.as_pointer())
    return emit.builder.load(emit.builder.gep(first, [ir.IntType(32)(offset)]), align=1)


def _filled(like: Any, value: int) -> Any:
    return like.type([value] * like.type.count)


def _call(emit: Emitter, name: str, vector: Any, picks: Any) -> Any:
    function_type = ir.FunctionType(vector.type, [vector.type, picks.type])
    function = cgutils.get_or_insert_function(emit.builder.module, function_type, f"llvm.x86.{name}")
    return emit.builder.call(function, [vector, picks])
