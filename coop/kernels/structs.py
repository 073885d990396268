"""Passes a named tuple of arrays to kernels as one pointer.

numba would spread it into seven or more arguments for each array, and LLVM then spends most of its time on calls with
hundreds of arguments. A kernel can read the fields of such a tuple by name, but cannot unpack, index or return it.
"""

import hashlib
from typing import Any

import numpy as np
from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

Status = Any  # one element of a structured array: a kernel reads and writes its fields as attributes

_I32 = ir.IntType(32)


class Struct(types.Type):
    """numba's type for the pointer. A field that is itself a Struct is stored in place."""

    def __init__(self, instance_class: type, fields: dict[str, types.Type]) -> None:
        self.instance_class, self.fields = instance_class, fields
        layout = f"{instance_class.__module__}.{instance_class.__qualname__} {list(map(str, fields.items()))}"
        super().__init__(name=f"{instance_class.__name__}_{hashlib.sha256(layout.encode()).hexdigest()[:16]}")


def is_struct(value: object) -> bool:
    """Whether it is a named tuple that holds an array."""
    return (
        isinstance(value, tuple)
        and hasattr(value, "_fields")
        and any(isinstance(field, np.ndarray) or is_struct(field) for field in value)
    )


def struct_type(value: Any) -> Struct:
    fields = value._asdict().items()
    return Struct(type(value), {name: struct_type(item) if is_struct(item) else typeof(item) for name, item in fields})


@register_model(Struct)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, struct: Struct) -> None:
        stored = [(kind, manager.lookup(kind).get_value_type()) for kind in struct.fields.values()]
        layout = ir.LiteralStructType([value.pointee if isinstance(kind, Struct) else value for kind, value in stored])
        super().__init__(manager, struct, layout.as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Struct

    def generic_resolve(self, struct: Struct, name: str) -> types.Type | None:
        return struct.fields.get(name)


@lower_getattr_generic(Struct)
def _read_field(context: BaseContext, builder: ir.IRBuilder, struct: Struct, pointer: ir.Value, name: str) -> ir.Value:
    field = builder.gep(pointer, [_I32(0), _I32(list(struct.fields).index(name))], inbounds=True)
    return field if isinstance(struct.fields[name], Struct) else builder.load(field)


@unbox(Struct)
def _from_python(struct: Struct, source: ir.Value, unboxing: Any) -> NativeValue:
    """Copies the fields to the stack of the function that Python calls."""
    builder, failures = unboxing.builder, []

    def fill(struct: Struct, source: ir.Value, pointer: ir.Value) -> None:
        for index, kind in enumerate(struct.fields.values()):
            item = unboxing.pyapi.tuple_getitem(source, index)
            field = builder.gep(pointer, [_I32(0), _I32(index)], inbounds=True)
            if isinstance(kind, Struct):
                fill(kind, item, field)
            else:
                native = unboxing.unbox(kind, item)
                builder.store(native.value, field)
                failures.append(native.is_error)

    pointer = cgutils.alloca_once(builder, unboxing.context.get_value_type(struct).pointee)
    fill(struct, source, pointer)
    failed = cgutils.false_bit
    for failure in failures:
        failed = builder.or_(failed, failure)
    return NativeValue(pointer, is_error=failed)


def mark_constant(context: BaseContext, argument: ir.Argument) -> None:
    """Tells LLVM that nothing writes to a struct, so that it may read a field once, outside any loop."""
    argument.attributes.update({"noalias", "readonly"})
    argument.attributes.align = 8
    argument.attributes.dereferenceable = context.get_abi_sizeof(argument.type.pointee)
