"""Compiling the functions that kernels call, with no more work than the kernels need.

Numba treats each as a program of its own: it optimises it together with all that it calls, turns
that into machine code, and gives it a wrapper for calls from Python. It does all that again for
each constant that the function is passed. Only the kernel's own copy is ever run.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, Self

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.registry import CPUDispatcher


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into a kernel, and optimised there."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._called: list[Any] = []

    def add_linking_library(self, library: Any) -> None:
        self._called.append(library)

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            # LLVM would inline small helpers, and then compute rare ones ahead of their branch.
            is_ours = function.name.startswith("_ZN9hubspread") and not function.is_declaration
            if is_ours and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        self._code = self._final_module.clone()
        for function in _defined(self._final_module):
            function.linkage = "available_externally"  # which gets no machine code

    def _verify_declare_only_symbols(self) -> None:
        """What it calls is linked in later."""

    def _get_module_for_linking(self) -> Any:
        """With all that it calls, directly or not, each linked once."""
        self._ensure_finalized()
        module, needed = self._code.clone(), [self]
        for library in needed:
            needed += [x for x in dict.fromkeys(getattr(library, "_called", ())) if x not in needed]
        for library in sorted(needed[1:], key=lambda x: not isinstance(x, _Unoptimised)):
            is_ours = isinstance(library, _Unoptimised)
            module.link_in(library._code if is_ours else library._get_module_for_linking(), True)
        for function in _defined(module):
            if function.linkage.name == "external":
                function.linkage = "linkonce_odr"
        return module


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


class _SharedFlags(Flags):  # type: ignore[misc]
    """Numba compares the flags, option by option, for every call that it types."""

    __hash__, __eq__ = object.__hash__, object.__eq__

    def copy(self) -> Self:
        return self


@cache
def _shared(flags: Flags) -> _SharedFlags:
    return _SharedFlags(flags)


class _ForLinking(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.flags = _shared(self.state.flags)
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Callee(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)

    def __call__(self, *arguments: Any) -> Any:
        return self._for_python(*arguments)

    @cached_property
    def _for_python(self) -> Any:
        return numba.njit(self.py_func, error_model="numpy", _nrt=False)


def callee(function: Callable[..., Any], **options: bool) -> Any:
    options |= {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    chosen = {"nopython": True, "error_model": "numpy", **options}
    return _Callee(function, targetoptions=chosen, pipeline_class=_ForLinking)
