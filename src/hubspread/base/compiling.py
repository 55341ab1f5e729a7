"""The one place that holds Numba's compile options, and the intrinsics kernels share."""

import hashlib
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic

from .compilations import compilation
from .numba_internals import WITHOUT_REFERENCE_COUNTS, callee, is_kept_on_disk, keep_on_disk

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Watcher(event.Listener):  # type: ignore[misc]
    """Numba tells it of every compilation in the process, under one lock."""

    def __init__(self) -> None:
        self.kernels: set[Any] = set()
        self._under_way: list[ExitStack] = []

    def on_start(self, compiling: Any) -> None:
        self._under_way.append(ExitStack())
        if (dispatcher := compiling.data["dispatcher"]) in self.kernels:
            self._under_way[-1].enter_context(compilation(is_kept_on_disk(dispatcher)))

    def on_end(self, _compiled: Any) -> None:
        if self._under_way:  # it is empty if this module was imported during a compilation
            self._under_way.pop().close()


_WATCHER = _Watcher()
event.register("numba:compile", _WATCHER)


@cache
def _digest(folder: Path) -> str:
    base = Path(__file__).parent
    above = [parent for parent in folder.parents if base.parent in parent.parents]
    sources = sorted({source for place in (folder, *above) for source in place.glob("*.py")})
    shaping = "compiling", "functions", "numba_internals", "references", "streams"
    sources += [base / f"{name}.py" for name in shaping]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:10]


def _compiled(function: _Function, **options: bool) -> _Function:
    # Numba's cache misses edits to a callee in another file, and would run the old code. It goes
    # by this name, so the name follows the sources beside the kernel, in the sub-packages
    # above it, and those in this folder that shape compiled code.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
    dispatcher = numba.njit(
        function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options
    )
    keep_on_disk(dispatcher)
    _WATCHER.kernels.add(dispatcher)
    return cast(_Function, dispatcher)


def kernel(function: _Function) -> _Function:
    """Compile on first call, without the GIL, cached on disk where a folder is writable."""
    return _compiled(function)


def lean_kernel(function: _Function) -> _Function:
    """A `kernel` that allocates nothing, and so skips Numba's atomic reference counts."""
    return _compiled(function, **WITHOUT_REFERENCE_COUNTS)


def helper(function: _Function) -> _Function:
    """Compile a function that kernels call, and that allocates nothing. It stays a call."""
    return cast(_Function, callee(function, forceinline=False))  # or its caller's choice applies


def inlined(function: _Function) -> _Function:
    """Compile a small function, which allocates nothing, into the kernels that call it."""
    return cast(_Function, callee(function, forceinline=True))


def request_line(builder: Any, address: Any) -> None:
    """Emit LLVM's prefetch, for reading."""
    word = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
    hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(hint, [builder.bitcast(address, cgutils.voidptr_t), word(0), word(3), word(1)])


def _prefetch(_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], signature.args[1], numba.intp)
        request_line(builder, builder.gep(data, [offset]))
        return context.get_dummy_value()

    return numba.void(array, index), generate


def _multiply_high(_context: Any, _first: Any, _second: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return numba.uint64(numba.uint64, numba.uint64), generate


def _is_raised(_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        value = builder.load_atomic(data, "monotonic", 1, typ=ir.IntType(8))
        return builder.icmp_unsigned("!=", value, value.type(0))

    return numba.boolean(flag), generate


def _bit_length(_context: Any, _value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.sub(ir.IntType(64)(64), builder.ctlz(arguments[0], cgutils.false_bit))

    return numba.int64(numba.uint64), generate


def _bit_count(_context: Any, _value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


def _lowest_bit(_context: Any, _value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return numba.int64(numba.uint64), generate


def _multiply_add(_context: Any, _first: Any, _second: Any, _third: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * 3)
        fused = cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.f64")
        return builder.call(fused, arguments)

    return numba.float64(numba.float64, numba.float64, numba.float64), generate


#: ``a * b + c``, in one instruction where the processor has one.
multiply_add: Callable[[float, float, float], float] = intrinsic(_multiply_add)
#: Whether another thread has set a one-byte array. A plain read would be optimised away.
is_raised: Callable[[Any], bool] = intrinsic(_is_raised)
#: ``int.bit_length`` for an unsigned 64-bit number.
bit_length: Callable[[Any], int] = intrinsic(_bit_length)
#: ``int.bit_count``, likewise.
bit_count: Callable[[Any], int] = intrinsic(_bit_count)
#: The position of the lowest set bit, likewise.
lowest_bit: Callable[[Any], int] = intrinsic(_lowest_bit)
#: ``prefetch(array, index)`` asks for a cache line. It never faults, whatever the index.
prefetch: Callable[[Any, Any], None] = intrinsic(_prefetch)
#: The upper 64 bits of the product of two unsigned 64-bit numbers.
multiply_high: Callable[[Any, Any], Any] = intrinsic(_multiply_high)
