"""Straight-line code for one small block of plain numbers, for the matching method.

`recursion` runs here at compile time on traced numbers, once for each shape.
"""

from collections.abc import Iterator
from typing import Any

from numba import types
from numba.core import cgutils

from ..compiled.arithmetic import Memory
from ..compiled.control import cases
from ..compiled.numbers import Plain
from ..compiled.vectors import DOUBLE, INT64, LANES, PIECE, Emitter, Pointer, Value, instruction
from . import recursion

MOST_ROWS = {0: 0, 1: 7, 2: 7, 3: 7, 4: 6}  # by the number of columns
SHAPES = [(rows, cols) for cols, most in MOST_ROWS.items() for rows in range(cols, most + 1)]


def shape_cases(
    emit: Emitter, rows: Value, cols: Value, shapes: list[tuple[int, int]]
) -> Iterator[tuple[int, int]]:
    """A switch on the shape of a block."""
    stride = 1 + max(shapes)[0]
    key = emit.builder.add(emit.builder.mul(cols, INT64(stride)), rows)
    for case in cases(emit, key, (c * stride + r for r, c in shapes)):
        yield case % stride, case // stride


def unrolled(cavities: bool) -> Any:
    """An instruction (rows, cols, block, weights) for a block of one of the SHAPES, stored row by row.

    The score goes after the block and, if `cavities`, the cavity values over it.
    """

    @instruction(types.void, PIECE)
    def solve(emit: Emitter, rows: Value, cols: Value, entries: Value, factors: Value) -> None:
        with cgutils.for_range(emit.builder, INT64(LANES // PIECE)) as piece:
            lane = emit.builder.mul(piece.index, INT64(PIECE))
            block, weights = (
                Memory(emit, emit.advance(Pointer(it, DOUBLE), lane), Plain, LANES)
                for it in (entries, factors)
            )
            for height, width in shape_cases(emit, rows, cols, SHAPES):
                w = [[block[r * width + c] for c in range(width)] for r in range(height)]
                before = recursion.forward(w)
                block[height * width] = recursion.score(before[-1], width, weights)
                if cavities:
                    for r, c, value in recursion.backward(w, before, recursion.last_after(width, weights)):
                        block[r * width + c] = value

    return solve
