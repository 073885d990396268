"""The decorators that make a function compiled code."""

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from numba import config, types
from numba.core import compiler, event, registry
from numba.extending import overload, register_jitable

from coop.kernels.cache import MISSING, KernelCache, Signature
from coop.kernels.pipeline import Callee, InlineCompiler, KernelCompiler
from coop.kernels.structs import is_struct, struct_type

Function = TypeVar("Function", bound=Callable[..., Any])

# Whether this is the checked build. A constant to the compiler, so code under `if CHECKED:` is dropped from the normal
# build before it is typed.
CHECKED = bool(config.BOUNDSCHECK)

# Without numba's runtime there are no reference counts to pay for, and allocating is a compile error.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Kernel(registry.CPUDispatcher):
    def __init__(self, function: Callable[..., Any]) -> None:
        options = {"nopython": True, "forceinline": False, **_OPTIONS}
        super().__init__(function, targetoptions=options, pipeline_class=KernelCompiler)
        # Only this folder's sources are hashed, so only their code can be known to be current.
        self._cached = function.__module__.startswith("coop.kernels.")
        if self._cached:
            self._cache = KernelCache(f"{function.__module__}.{function.__qualname__}", self.targetctx)

    def typeof_pyval(self, value: object) -> types.Type:
        if not is_struct(value):
            return super().typeof_pyval(value)
        struct = struct_type(value)
        self._types_active_call.add(struct)  # numba holds its types only weakly
        return struct

    def add_overload(self, compiled: compiler.CompileResult) -> None:
        super().add_overload(compiled)
        function, arguments = self.py_func, compiled.signature.args
        compiled.library.as_callee = Callee(
            function.__module__, function.__qualname__, arguments, compiled.fndesc.mangled_name
        )

    def get_call_template(self, arguments: Signature, keywords: dict[str, types.Type]) -> Any:
        # Otherwise numba compiles a copy for each constant that a caller passes.
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)

    def compile(self, signature: Signature) -> Callable[..., Any]:
        if not self._cached:
            return super().compile(signature)
        with self._cache.compiling(signature), _without_garbage_collection():
            return super().compile(signature)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Compiling makes millions of long-lived objects, which the collector would visit again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


INLINE_OPTIONS = {**_OPTIONS, "forceinline": True, "pipeline_class": InlineCompiler}


def kernel(function: Function) -> Function:
    """Compiled on first use for the argument types met, and kept on disk. Callable from Python and from kernels."""
    return cast(Function, _Kernel(function))


def inline(function: Function) -> Function:
    """A helper that is compiled into the kernels that call it, so passing it many arrays costs nothing."""
    return cast(Function, register_jitable(**INLINE_OPTIONS)(function))


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Calls `announce` once if anything inside the block has to be compiled."""

    class Listener(event.Listener):
        announced = False

        def on_start(self, started: event.Event) -> None:
            if not self.announced and (started.kind == MISSING or isinstance(started.data["dispatcher"], _Kernel)):
                self.announced = True
                announce()

        def on_end(self, ended: event.Event) -> None:
            pass

    listener = Listener()
    with event.install_listener("numba:compile", listener), event.install_listener(MISSING, listener):
        yield


def by_class(implementations: Mapping[type, Callable[..., Any]]) -> Callable[..., Any]:
    """A function for kernels, of which only the implementation for its first argument's class is compiled.

    A class that has no entry takes its nearest base's.
    """

    def chosen(*arguments: Any) -> Any:
        raise TypeError("only kernels can call this")

    @overload(chosen, jit_options=INLINE_OPTIONS, strict=False)
    def choose(*arguments: Any) -> Any:
        return next(implementations[kind] for kind in arguments[0].instance_class.mro() if kind in implementations)

    return chosen
