"""Handing a large named tuple to compiled functions by its address.

Numba spreads a tuple over the arguments of every call, with seven words for each array. For the
tables of a large kernel that takes minutes to compile, and long to run.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_getattr_generic, models, register_model

from .numba_internals import declare_attributes

_Tuple = TypeVar("_Tuple")
_MOST_COPIED = 5  # a tuple within the tuple is a reference too, if it has more fields than this


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        # The name becomes part of compiled functions' symbols. Kernels from the disk cache share
        # one namespace, so tuples whose fields differ in type must not share a name.
        digest = hashlib.sha256(target.name.encode()).hexdigest()[:16]
        super().__init__(f"Reference_{target.instance_class.__name__}_{digest}")

    @property
    def key(self) -> Any:
        return self.target

    def field(self, name: str) -> Any:
        if name not in self.target.fields:
            return None
        kind = self.target.types[self.target.fields.index(name)]
        is_large = len(getattr(kind, "fields", ())) > _MOST_COPIED and hasattr(kind, "types")
        return _Reference(kind) if is_large else kind


class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    """To plain bytes, or every instruction that uses it would spell out the whole tuple's type."""

    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)


@cache
def _offsets(context: Any, target: Any) -> list[int]:
    """Of each field in bytes: it begins at the next multiple of its alignment."""
    offsets, end = [], 0
    for kind in map(context.get_value_type, target.types):
        offsets.append(end + -end % context.get_abi_alignment(kind))
        end = offsets[-1] + context.get_abi_sizeof(kind)
    return offsets


def _read_field(context: Any, builder: Any, reference: _Reference, value: Any, name: str) -> Any:
    offset = _offsets(context, reference.target)[reference.target.fields.index(name)]
    address = builder.gep(value, [cgutils.intp_t(offset)], inbounds=True)
    if isinstance(kind := reference.field(name), _Reference):
        return address
    field = builder.load(builder.bitcast(address, context.get_value_type(kind).as_pointer()))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))  # tuples never change
    return field


def _by_reference(_context: Any, target: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        # An empty instruction hides where the address is from, so no read can precede the copy.
        copy = builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)
        return builder.asm(
            ir.FunctionType(copy.type, [copy.type]), "", "=r,0,~{memory}", [copy], True
        )

    return _Reference(target)(target), generate


register_model(_Reference)(_Pointer)
declare_attributes(_Reference, _Reference.field)
lower_getattr_generic(_Reference)(_read_field)

#: A stand-in for a named tuple, of which only the fields can be read. It is for a `lean_kernel`,
#: which keeps no reference counts, and it lives until that kernel returns.
by_reference: Callable[[_Tuple], _Tuple] = intrinsic(_by_reference)
