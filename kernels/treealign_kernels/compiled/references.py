"""Ways round numba's reference counts and index checks, for use in kernels.

Each count is an atomic instruction, and a small tree would spend a third of its time on them. numba frees a
value after its last use, so whatever owns the memory must be an argument, or be given to `keep_alive` later.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.cpython.listobj import ListInstance
from numba.extending import intrinsic

from .forward import forward

_intrinsic: Callable[[Any], Any] = intrinsic


def _without_owners(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()
    for k, part in enumerate(kind):
        stripped = _without_owners(context, builder, part, builder.extract_value(value, k))
        value = builder.insert_value(value, stripped, k)
    return value


@_intrinsic
def unowned(_: Any, kind: Any) -> Any:
    """The same array, or nested tuple of arrays. Neither it nor its slices are counted."""
    return kind(kind), lambda context, builder, _, values: _without_owners(context, builder, kind, values[0])


@_intrinsic
def items_of(_: Any, kind: Any) -> Any:
    """A pointer to the items of a list, which a `hot` kernel can index. Their arrays are `forward`."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return ListInstance(context, builder, kind, values[0]).data

    return types.CPointer(forward(kind.dtype))(kind), generate


@_intrinsic
def as_forward(_: Any, kind: Any) -> Any:
    """The same array or named tuple, with `forward` arrays. For `hot` kernels only."""
    return forward(kind)(kind), lambda context, builder, _, values: values[0]


@_intrinsic
def keep_alive(_: Any, kind: Any) -> Any:
    """Does nothing but use its argument."""
    return types.void(kind), lambda context, *_: context.get_dummy_value()
