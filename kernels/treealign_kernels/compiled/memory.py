"""Buffers that start on a cache line, so that no vector straddles two; and arrays without an owner."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ..arrays import Floats
from .jit import traceable
from .vectors import LANES


@traceable
def first_aligned(doubles: Floats) -> int:
    """The first index whose address is a multiple of a vector's size. It is less than LANES."""
    return -(doubles.ctypes.data // 8) % LANES


def aligned(size: int) -> Floats:
    """An empty array of doubles."""
    raw = np.empty(size + LANES)
    return raw[first_aligned(raw) :][:size]


@intrinsic
def _unowned(_: Any, kind: Any) -> Any:
    def strip(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, value)
            array.meminfo = array.meminfo.type(None)
            return array._getvalue()
        for k, part in enumerate(kind):
            value = builder.insert_value(value, strip(context, builder, part, builder.extract_value(value, k)), k)
        return value

    return kind(kind), lambda context, builder, _, values: strip(context, builder, kind, values[0])


# In a kernel: the same array, or nested tuple of arrays, without reference counts. Each count is an atomic
# instruction, and a small tree would spend a third of its time on them. Use it only on a kernel's arguments,
# which the caller keeps alive.
unowned: Any = _unowned
