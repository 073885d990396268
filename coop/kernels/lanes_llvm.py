"""Teaches numba a vector type and its operators, and how to emit LLVM for the operations in `lanes`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, registry
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.typing import Signature
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_I32 = ir.IntType(32)

Values = tuple[ir.Value, ...]


def cpu_has(feature: str) -> bool:
    """For the CPU that kernels are compiled for."""
    return f"+{feature}" in registry.cpu_target.target_context.codegen().magic_tuple()[2].split(",")


class Lanes(types.Type):
    """numba's type for a vector. Comparing two gives a mask, whose lanes are boolean."""

    def __init__(self, dtype: types.Type, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(name=f"Lanes({count} x {dtype})")

    @property
    def is_float(self) -> bool:
        return isinstance(self.dtype, types.Float)

    @property
    def is_signed(self) -> bool:
        return bool(getattr(self.dtype, "signed", False))


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def operation(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Defines a vector operation: `result` maps argument types to its type, and the decorated function emits it."""

    def define(emit: Callable[..., Any]) -> Callable[..., Any]:
        def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
            return emit(Emitter(context, builder, signature.return_type), *zip(signature.args, values, strict=True))

        def typer(_: object, *arguments: types.Type) -> tuple[Signature, Callable[..., ir.Value]]:
            def unpack(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
                spread = cgutils.unpack_tuple(builder, values[0])
                return generate(context, builder, signature.return_type(*signature.args[0]), spread)

            return result(*arguments)(types.StarArgTuple.from_types(arguments)), unpack

        typer.__name__, typer.__doc__ = emit.__name__, emit.__doc__
        return intrinsic(typer)

    return define


Typed = tuple[types.Type, ir.Value]  # a numba type and the LLVM value that has it


class Emitter:
    """Writes the LLVM instructions of one operation."""

    def __init__(self, context: BaseContext, builder: ir.IRBuilder, result: types.Type) -> None:
        self.context, self.builder, self.result = context, builder, result

    def vector(self, argument: Typed, lanes: Lanes) -> ir.Value:
        """A vector as it is, or a scalar in every lane."""
        kind, value = argument
        if isinstance(kind, Lanes):
            if kind != lanes:
                raise TypeError(f"{kind} where {lanes} is needed")
            return value
        undefined = ir.Constant(self.context.get_value_type(lanes), ir.Undefined)
        first = self.builder.insert_element(undefined, self.scalar(argument, lanes.dtype), _I32(0))
        return self.shuffle(first, first, [0] * lanes.count)

    def scalar(self, argument: Typed, kind: types.Type) -> ir.Value:
        return self.context.cast(self.builder, argument[1], argument[0], kind)

    def shuffle(self, first: ir.Value, second: ir.Value, picks: list[int]) -> ir.Value:
        return self.builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_I32, len(picks)), picks))

    def address(self, array: Typed, index: Typed, count: int = 1) -> ir.Value:
        """Of the first of `count` elements, with no wrap-around. Indices left off the end are 0."""
        parts = [index]
        if isinstance(index[0], types.BaseTuple):
            parts = list(zip(index[0], cgutils.unpack_tuple(self.builder, index[1]), strict=True))
        indices = [self.scalar(part, types.intp) for part in parts]
        indices += [self.context.get_constant(types.intp, 0)] * (array[0].ndim - len(indices))
        view = self.context.make_array(array[0])(self.context, self.builder, array[1])
        if self.context.enable_boundscheck:
            self._check_bounds(indices, cgutils.unpack_tuple(self.builder, view.shape), count)
        return cgutils.get_item_pointer(self.context, self.builder, array[0], view, indices)

    def _check_bounds(self, indices: list[ir.Value], lengths: list[ir.Value], count: int) -> None:
        """Every element must lie within the array's last axis. As unsigned, a negative index is too large."""
        builder, is_outside = self.builder, cgutils.false_bit
        last = builder.add(indices[-1], indices[-1].type(count - 1))
        for index, length in zip([*indices, last], [*lengths, lengths[-1]], strict=True):
            is_outside = builder.or_(is_outside, builder.icmp_unsigned(">=", index, length))
        with cgutils.if_unlikely(builder, is_outside):
            message = f"index is out of bounds in {self.context.fndesc.qualname}"
            self.context.call_conv.return_user_exc(builder, IndexError, (message,))

    def load(self, array: Typed, index: Typed, shift: Typed | None = None) -> ir.Value:
        pointer_type = self.context.get_value_type(self.result).as_pointer()
        address = self.address(array, index, self.result.count)
        if shift:
            address = self.builder.gep(address, [self.scalar(shift, types.intp)])
        return self.builder.load(self.builder.bitcast(address, pointer_type), align=1)

    def call(self, name: str, lanes: Lanes, returns: ir.Type, *values: ir.Value) -> ir.Value:
        """Calls the LLVM intrinsic of that name for that vector type."""
        suffix = f"v{lanes.count}{'f' if lanes.is_float else 'i'}{lanes.dtype.bitwidth}"
        function_type = ir.FunctionType(returns, [value.type for value in values])
        function = cgutils.get_or_insert_function(self.builder.module, function_type, f"llvm.{name}.{suffix}")
        return self.builder.call(function, values)

    def compare(self, symbol: str, lanes: Lanes, left: ir.Value, right: ir.Value) -> ir.Value:
        if lanes.is_float:
            return self.builder.fcmp_ordered(symbol, left, right)
        return (self.builder.icmp_signed if lanes.is_signed else self.builder.icmp_unsigned)(symbol, left, right)

    def extreme(self, symbol: str, lanes: Lanes, left: ir.Value, right: ir.Value) -> ir.Value:
        return self.builder.select(self.compare(symbol, lanes, left, right), left, right)

    def fold(self, vector: Typed, combine: Callable[[ir.Value, ir.Value], ir.Value]) -> ir.Value:
        """Combines halves until one lane is left."""
        lanes, value = vector
        half = lanes.count // 2
        while half:
            low, high = (self.shuffle(value, value, list(range(start, start + half))) for start in (0, half))
            value, half = combine(low, high), half // 2
        return self.builder.extract_element(value, _I32(0))


def _define_operator(function: Callable[..., object], instruction: str) -> None:
    """`instruction` is a comparison's symbol, or the name of LLVM's integer instruction."""
    compares = not instruction[0].isalpha()

    @type_callable(function)
    def infer(_: object) -> Callable[..., Lanes | None]:
        def typer(left: types.Type, right: types.Type) -> Lanes | None:
            if isinstance(left, Lanes) and (right == left or isinstance(right, types.Number)):
                return Lanes(types.boolean, left.count) if compares else left
            return None

        return typer

    @lower_builtin(function, Lanes, Lanes)
    @lower_builtin(function, Lanes, types.Number)
    def lower(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        emit, lanes = Emitter(context, builder, signature.return_type), signature.args[0]
        left, right = values[0], emit.vector((signature.args[1], values[1]), lanes)
        if compares:
            return emit.compare(instruction, lanes, left, right)
        if lanes.dtype == types.uint16 and instruction in ("add", "sub"):
            return emit.call(f"u{instruction}.sat", lanes, left.type, left, right)
        # No flag allows a fused multiply-add, which rounds differently and which only some CPUs have.
        return getattr(builder, f"f{instruction}" if lanes.is_float else instruction)(left, right)


for _function, _instruction in {
    operator.add: "add",
    operator.iadd: "add",
    operator.sub: "sub",
    operator.isub: "sub",
    operator.mul: "mul",
    operator.truediv: "div",
    operator.and_: "and_",
    operator.or_: "or_",
    operator.lshift: "shl",
    operator.rshift: "lshr",
    operator.lt: "<",
    operator.le: "<=",
    operator.eq: "==",
    operator.ne: "!=",
    operator.gt: ">",
    operator.ge: ">=",
}.items():
    _define_operator(_function, _instruction)
