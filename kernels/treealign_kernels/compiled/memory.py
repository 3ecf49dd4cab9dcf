"""Buffers that start on a cache line, so that no vector straddles two."""

import numpy as np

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
