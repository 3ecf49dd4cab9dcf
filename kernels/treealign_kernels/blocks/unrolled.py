"""Straight-line code for the small block shapes, which are most of the blocks.

`recursion.solve` runs here at compile time on traced numbers, once for each shape.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..compiled.arithmetic import Traced
from ..compiled.vectors import Emitter, Value
from .recursion import solve

MOST_ROWS = {0: 0, 1: 7, 2: 7, 3: 7, 4: 6}  # by the number of columns
SHAPES = [(rows, cols) for cols, most in MOST_ROWS.items() for rows in range(cols, most + 1)]


class _Registers(dict[int, Any]):
    """Scratch whose values are computed when stored, and so only once."""

    def __setitem__(self, index: int, number: Any) -> None:
        if isinstance(number, Traced):
            number.parts()
        super().__setitem__(index, number)


def unrolled(cavities: bool) -> Any:
    """An intrinsic (rows, cols, block, weights) that solves a block of known shape, and says so."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Value:
        emit, (rows, cols, *pointers) = Emitter(context, builder), arguments
        block, weights = (
            kind.memory(emit, at) for kind, at in zip(signature.args[2:], pointers, strict=True)
        )
        entry, end = builder.block, builder.append_basic_block("solved")
        switch = builder.switch(builder.add(builder.shl(rows, rows.type(5)), cols), end)
        builder.position_at_end(end)
        known = builder.phi(ir.IntType(1))
        known.add_incoming(known.type(0), entry)
        for r, c in SHAPES:
            case = builder.append_basic_block(f"{r}x{c}")
            switch.add_case(r << 5 | c, case)
            builder.position_at_end(case)
            solve(r, c, r if cavities else 0, block, weights, None, {}, {}, _Registers())
            builder.branch(end)
            known.add_incoming(known.type(1), case)
        builder.position_at_end(end)
        return known

    def typing(_: Any, rows: Any, cols: Any, block: Any, weights: Any) -> Any:
        return types.boolean(types.intp, types.intp, block, weights), generate

    return intrinsic(typing)
