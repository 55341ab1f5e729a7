"""Running a kernel's own source in Python while that is quicker than compiling or loading it."""

from collections.abc import Callable
from functools import cache, wraps
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])
_INTRINSICS = {"prefetch": lambda _array, _index: None, "bit_count": np.bitwise_count}


def interpreted_up_to(n_items: int) -> Callable[[_Function], _Function]:
    """Interpret a kernel until its first arguments, over all calls, have had this many items.

    Such a kernel must give the same result with NumPy's scalars as with Numba's.
    """

    def decorate(compiled: Any) -> Any:
        n_left = n_items

        @wraps(compiled.py_func)
        def run(*arguments: Any) -> Any:
            nonlocal n_left
            n_left -= len(arguments[0]) + 1
            if n_left < 0:
                return compiled(*arguments)
            return interpreted(compiled, *arguments)

        return run

    return cast(Callable[[_Function], _Function], decorate)


def interpreted(compiled: Any, *arguments: Any) -> Any:
    with np.errstate(over="ignore"):  # hashes wrap around
        return _in_python(compiled)(*arguments)


@cache
def _in_python(compiled: Any) -> Callable[..., Any]:
    """The kernel's code, with the Python originals in place of the compiled functions it calls."""
    function = compiled.py_func
    used = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    originals = {name: _in_python(x) for name, x in used.items() if hasattr(x, "py_func")}
    return FunctionType(function.__code__, function.__globals__ | originals | _INTRINSICS)
