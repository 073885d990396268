"""The decorators that make a function compiled code."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from numba import types
from numba.core import event, registry
from numba.extending import register_jitable

from coop.kernels.cache import MISSING, KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime there are no reference counts to pay for, and allocating is a compile error.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Kernel(registry.CPUDispatcher):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, targetoptions={"nopython": True, **OPTIONS})
        # Only the package's sources are hashed, so only their code can be known to be current.
        self._cached = function.__module__.startswith(("coop.kernels.", "coop.solvers."))
        if self._cached:
            self._cache = KernelCache(f"{function.__module__}.{function.__qualname__}", self.targetctx)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        # Otherwise numba compiles a copy for each constant that a caller passes.
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)

    def compile(self, signature: Any) -> Any:
        if not self._cached:
            return super().compile(signature)
        with self._cache.compiling(signature):
            return super().compile(signature)


def kernel(function: Function) -> Function:
    """Compiled on first use for the argument types met, and kept on disk. Callable from Python and from kernels."""
    return cast(Function, _Kernel(function))


def inline(function: Function) -> Function:
    """A helper that is compiled into the kernels that call it, so passing it many arrays costs nothing."""
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Calls `announce` once if anything inside the block has to be compiled."""

    class Listener(event.Listener):
        announced = False

        def on_start(self, started: Any) -> None:
            if not self.announced and (started.kind == MISSING or isinstance(started.data["dispatcher"], _Kernel)):
                self.announced = True
                announce()

        def on_end(self, ended: Any) -> None:
            pass

    listener = Listener()
    with event.install_listener("numba:compile", listener), event.install_listener(MISSING, listener):
        yield
