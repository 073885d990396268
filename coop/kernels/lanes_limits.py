"""Checks of many vectors in turn against their limits, with the outcome held in the form that is cheapest on the CPU.

With AVX-512 that is a mask. Other CPUs have no registers for masks, so there the lanes collect their excess.
"""

from typing import Any

from numba import types

from coop.kernels.lanes_llvm import Emitter, Lanes, Typed, cpu_has, operation


@operation(lambda like: Lanes(types.boolean, like.count) if cpu_has("avx512bw") else like)
def no_checks(emit: Emitter, like: Typed) -> Any:
    """The outcome before the first check of vectors like that one."""
    return emit.context.get_value_type(emit.result)([int(emit.result != like[0])] * like[0].count)


@operation(lambda outcome, value, limit: outcome)
def check(emit: Emitter, outcome: Typed, value: Typed, limit: Typed) -> Any:
    builder, kind = emit.builder, value[0]
    if outcome[0] != kind:
        return builder.and_(outcome[1], emit.compare("<=", kind, value[1], limit[1]))
    if kind.is_signed:
        return builder.or_(outcome[1], builder.sext(emit.compare(">", kind, value[1], limit[1]), value[1].type))
    return builder.or_(outcome[1], emit.call("usub.sat", kind, value[1].type, value[1], limit[1]))


@operation(lambda outcome: Lanes(types.boolean, outcome.count))
def passed(emit: Emitter, outcome: Typed) -> Any:
    """A mask of the lanes in which no value was above its limit."""
    kind, value = outcome
    return value if kind == emit.result else emit.compare("==", kind, value, value.type(None))
