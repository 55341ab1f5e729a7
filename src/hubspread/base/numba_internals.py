"""Everything that relies on private parts of Numba, which pyproject.toml bounds for that reason.

Numba has no public way to check its cache files, to leave a function unoptimised until it is
linked, to do without reference counts, or to give a type attributes that depend on its fields.
"""

import hashlib
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.registry import CPUDispatcher
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr

WITHOUT_REFERENCE_COUNTS = {"_nrt": False}

# The disk cache. Numba trusts its files: a truncated one breaks every later call, and a changed
# byte is run as machine code. Here each file ends in a checksum, which pickle ignores, and one that
# fails it counts as absent.

_CHECKSUM_BYTES = 32


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(numba.__version__.encode() + content).digest()


def _is_whole(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return _checksum(content[:-_CHECKSUM_BYTES]) == content[-_CHECKSUM_BYTES:]


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    def save(self, key: Any, data: Any) -> None:
        # The index is written first. If the data then does not fit, or two processes write at
        # once, it points to code for other argument types. So the data names its own key.
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        stored = super().load(key)
        return stored[1] if stored and stored[0] == key else None

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(path) as file:
            file.write(content.getvalue() + _checksum(content.getvalue()))


class _CheckedCache(FunctionCache):  # type: ignore[misc]
    """The cache of one function. Raises `RuntimeError` if no folder is writable."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def is_empty(self) -> bool:
        return not self._cache_file._load_index()

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full quota, or a folder that has become read-only
            super().save_overload(signature, compiled)


def keep_on_disk(dispatcher: Any) -> None:
    """In place of ``cache=True``. Without a writable folder, the kernel runs uncached."""
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _CheckedCache(dispatcher.py_func)


def is_kept_on_disk(dispatcher: Any) -> bool:
    return isinstance(dispatcher._cache, _CheckedCache)


def awaits_compilation(dispatcher: Any) -> bool:
    """Whether the kernel has yet to be compiled, and will then be kept on disk."""
    is_new = is_kept_on_disk(dispatcher) and not dispatcher.signatures
    return bool(is_new and dispatcher._cache.is_empty())


# The functions that kernels call. Numba treats each as a program of its own: it optimises it
# together with all that it calls, turns that into machine code, and gives it a wrapper for calls
# from Python. It does all that again for each constant that the function is passed. Only the
# kernel's own copy is ever run, so leaving that work out saves a third of the time to compile.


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
        return numba.njit(self.py_func, error_model="numpy", **WITHOUT_REFERENCE_COUNTS)


def callee(function: Callable[..., Any], **options: bool) -> Any:
    options |= WITHOUT_REFERENCE_COUNTS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    chosen = {"nopython": True, "error_model": "numpy", **options}
    return _Callee(function, targetoptions=chosen, pipeline_class=_ForLinking)


def declare_attributes(kind: type, type_of: Callable[[Any, str], Any]) -> None:
    """``type_of`` gives the type of an attribute of a Numba type of this class, or None."""

    class Attributes(AttributeTemplate):  # type: ignore[misc]
        key = kind

        def generic_resolve(self, owner: Any, name: str) -> Any:
            return type_of(owner, name)

    infer_getattr(Attributes)
