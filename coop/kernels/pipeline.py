"""numba's compiler, less the work that kernels do not need.

Each kernel is optimised and turned into machine code once, and other kernels call that code by its symbol. An inline
helper is only translated, and is optimised as part of each kernel that uses it.
"""

import hashlib
from types import SimpleNamespace
from typing import NamedTuple

from llvmlite import binding, ir
from numba import types
from numba.core import codegen, compiler, compiler_machinery, funcdesc, lowering, targetconfig, typed_passes

from coop.kernels.structs import Struct, mark_constant


class Callee(NamedTuple):
    """A compiled kernel, which must be loaded before any kernel that calls it."""

    module: str
    name: str
    arguments: tuple[types.Type, ...]
    symbol: str


class _Library(codegen.JITCodeLibrary):
    """Notes the kernels that its code calls. numba would link in a copy of each, and compile that again."""

    def __init__(self, generator: codegen.Codegen, name: str) -> None:
        super().__init__(generator, name)
        self.callees: dict[str, Callee] = {}

    def add_linking_library(self, library: codegen.CodeLibrary) -> None:
        if callee := getattr(library, "as_callee", None):
            self.callees[callee.symbol] = callee
        else:
            self.callees |= getattr(library, "callees", {})
            super().add_linking_library(library)

    def _verify_declare_only_symbols(self) -> None:
        for function in self._final_module.functions:
            if function.is_declaration and function.name.startswith("_ZN5numba") and function.name not in self.callees:
                raise AssertionError(f"{function.name} is not linked")

    def _optimize_functions(self, module: binding.ModuleRef) -> None:
        module.data_layout = self._codegen._data_layout


class _KernelLibrary(_Library):
    def add_ir_module(self, module: ir.Module) -> None:
        if module.name == "wrapper":  # it only takes Python's arguments apart
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.update({"noinline", "optnone"})
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        """One round, where numba makes three for the sake of reference counts."""
        builder = self._codegen._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)


class _InlineLibrary(_Library):
    """Makes no machine code, since only its callers' copies ever run."""

    def finalize(self) -> None:
        for library in dict.fromkeys(self._linking_libraries):
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> object:
        """numba asks it to store the function's Python environment beside the machine code, and there is none."""
        return SimpleNamespace(set_env=lambda name, environment: None) if self._finalized else self._codegen


class _KernelLower(lowering.Lower):
    def setup_function(self, description: funcdesc.FunctionDescriptor) -> None:
        super().setup_function(description)
        arguments = self.call_conv.get_arguments(self.function)
        packer = self.context.get_arg_packer(description.argtypes)
        for kind, argument in zip(description.argtypes, packer._unflattener.unflatten(arguments), strict=True):
            if isinstance(kind, Struct):
                mark_constant(self.context, argument)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _KernelLowering(typed_passes.BaseNativeLowering):
    _name = "kernel_lowering"
    lowering_class = _KernelLower


class KernelCompiler(compiler.Compiler):
    def define_pipelines(self) -> list[compiler_machinery.PassManager]:
        state = self.state
        state.library = _KernelLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        if state.func_id.modname.startswith("coop.kernels."):
            # It goes into the symbol. numba's is a counter, so two processes could give one symbol to different code.
            state.func_id.unique_id = int(hashlib.sha256(str(state.args).encode()).hexdigest()[:12], 16)
        # numba compiles a helper once for each set of flags that its callers have, so show it a helper's flags.
        seen = targetconfig.ConfigStack().top()
        seen.forceinline = seen.no_cpython_wrapper = True
        [pipeline] = super().define_pipelines()
        pipeline.passes = [
            (_KernelLowering if step is typed_passes.NativeLowering else step, title) for step, title in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


class InlineCompiler(compiler.Compiler):
    def define_pipelines(self) -> list[compiler_machinery.PassManager]:
        self.state.library = _InlineLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()
