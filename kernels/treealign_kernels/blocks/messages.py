"""Rows of messages, as they are kept from one round or generation to the next.

A row is kept in the order of the lanes that will read it (see `columns`), so blocks are solved straight from
it. In place of the padding, its first double is its *bits*: a bound on |log2| of all its numbers but zeros.
The numbers are plain, unless the bits are PACKED.
"""

import math
from typing import NamedTuple

from ..arrays import Floats, Indices, Ints
from ..compiled.control import stay_apart
from ..compiled.jit import hot, traceable
from ..compiled.numbers import ZERO, magnitude, pack, unpack
from ..compiled.vectors import (
    LANES,
    gather,
    larger,
    largest_lane,
    load,
    prefetch,
    smaller_unless_zero,
    splat,
    store,
)

PACKED = math.inf
WORTH_UNPACKING = 250  # bits; a few rows with more would together leave the range of a double


class Rows(NamedTuple):
    """Row k is the run of `data` that begins at start[k]."""

    data: Floats
    start: Ints


@traceable
def pack_row(data: Floats, start: int, size: int) -> None:
    for at in range(start, start + size, LANES):
        store(data, at, pack(load(data, at)))


@hot
def deal(
    solved: Floats, start: int, packed: bool, source: Indices, kept: Floats, row: int, ahead: int
) -> None:
    """Keep the row at solved[start:] as the row at kept[row:].

    A whole row at a time keeps these scattered reads within the fastest cache. Main memory is idle
    meanwhile, so the row at kept[ahead:] is fetched.
    """
    stay_apart()
    solved[start] = ZERO if packed else 0.0
    if packed:
        bits = splat(0.0)
        for at in range(LANES, len(source), LANES):
            message = gather(solved, start, source, at)
            store(kept, row + at, message)
            prefetch(kept, ahead + at)
            bits = larger(magnitude(message), bits)
        if largest_lane(bits) > WORTH_UNPACKING:
            kept[row] = PACKED
            return
        for at in range(row + LANES, row + len(source), LANES):
            store(kept, at, unpack(load(kept, at)))
    else:
        most = least = splat(1.0)
        for at in range(LANES, len(source), LANES):
            message = gather(solved, start, source, at)
            store(kept, row + at, message)
            prefetch(kept, ahead + at)
            most, least = larger(message, most), smaller_unless_zero(message, least)
        bits = larger(pack(most), magnitude(pack(least)))
    kept[row] = largest_lane(bits) + 1  # a packed number is within 1 of its log2
