"""Blocks of few columns, which are most of the blocks: `recursion` unrolled for each number of columns.

The first rows are straight-line code. Any further ones take a loop, whose layers are in the scratch.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numba import types
from numba.core import cgutils

from ..compiled.arithmetic import Memory, Number
from ..compiled.control import call_apart
from ..compiled.jit import traceable
from ..compiled.numbers import Form, Plain, Wide
from ..compiled.vectors import INT64, LANES, PIECE, Emitter, Pointer, Value, instruction
from . import recursion
from .unrolled import shape_cases

# Rows of straight-line code, by the number of columns. A wide term is eight instructions to compile, not one.
PLAIN_ROWS, WIDE_ROWS = (0, 5, 5, 5, 5, 5, 6), (0, 1, 2, 3, 4, 5)
MOST_UNROLLED = max(*PLAIN_ROWS, *WIDE_ROWS)
LONGEST = 1000  # rows; the layers of so many are far within the scratch's budget


@traceable
def is_small(degree: int, width: int, wide: bool) -> bool:
    return (
        min(degree, width) < (len(WIDE_ROWS) if wide else len(PLAIN_ROWS)) and max(degree, width) <= LONGEST
    )


@dataclass
class _Block:
    """Entries by row and column, where one of the two counts A's children and the other B's."""

    numbers: Memory
    turned: Value  # whether the rows are B's children
    start: Callable[[Value], Value]  # for a child of A

    def _offset(self, r: Value | int, c: int) -> Value:
        builder, r = self.numbers.emit.builder, INT64(r) if isinstance(r, int) else r
        a = builder.select(self.turned, INT64(c), r)
        return builder.add(self.start(a), builder.mul(builder.select(self.turned, r, INT64(c)), INT64(LANES)))


def small_solver(form: Form, cavities: bool) -> Callable[..., None]:
    """An instruction for the blocks of one class of A against a run of B's groups of one width.

    It reads and writes plain numbers or, in the wide form, packed ones. Entry (a, b) of the first group is at
    data[starts[a] + first + b · LANES], and `starts` must have MOST_UNROLLED items. If `wanted`, its cavity
    value goes to out[a · slots + first + b · LANES]. The scratch is free from `free` on.
    """
    most_rows = PLAIN_ROWS if form is Plain else WIDE_ROWS
    shapes = [(rows, cols) for cols, most in enumerate(most_rows) for rows in range(cols, most + 1)]

    def write(
        emit: Emitter,
        degree: Value,
        width: Value,
        groups: Value,
        data: Pointer,
        starts: Pointer,
        first: Value,
        scratch: Pointer,
        weights: Value,
        free: Value,
        scores: Pointer,
        to: Value,
        wanted: Value,
        out: Pointer,
        slots: Value,
    ) -> None:
        builder, pieces = emit.builder, INT64(LANES // PIECE)
        turned = builder.icmp_signed("<", degree, width)  # then the block's rows are B's children
        shorter, longer = builder.select(turned, degree, width), builder.select(turned, width, degree)

        def numbers(pointer: Pointer, start: Value, stride: int = 1) -> Memory:
            return Memory(emit, emit.advance(pointer, start), form, stride, form is Wide)

        def offset(start_of: Callable[[Value], Value], index: Value, is_a: Value) -> Value:
            """Of a row or a column."""
            of_a = start_of(builder.select(is_a, index, INT64(0)))
            return builder.select(is_a, of_a, builder.mul(index, INT64(LANES)))

        def offsets(start_of: Callable[[Value], Value], rows: list[Value], cols: int) -> list[list[Value]]:
            of_cols = [offset(start_of, INT64(c), turned) for c in range(cols)]
            of_rows = [offset(start_of, r, builder.not_(turned)) for r in rows]
            return [[builder.add(r, c) for c in of_cols] for r in of_rows]

        def read_start(a: Value) -> Value:
            return emit.load_one(emit.advance(starts, a))

        def write_start(a: Value) -> Value:
            return builder.mul(a, slots)

        unrolled = longer
        for cols, most in enumerate(most_rows):
            beyond = builder.and_(
                builder.icmp_signed("==", shorter, INT64(cols)), builder.icmp_signed(">", longer, INT64(most))
            )
            unrolled = builder.select(beyond, INT64(most), unrolled)
        further = builder.sub(longer, unrolled)
        after = Memory(emit, emit.advance(scratch, free), form, form.size * PIECE)

        for rows, cols in shape_cases(emit, unrolled, shorter, shapes):
            reads, writes = (
                offsets(it, list(map(INT64, range(rows))), cols) for it in (read_start, write_start)
            )
            looping = cols > 0 and rows == most_rows[cols]

            def layer(k: Value) -> Memory:
                return after.moved(builder.shl(builder.add(k, INT64(1)), INT64(cols))) if cavities else after

            with cgutils.for_range(builder, builder.mul(groups, pieces)) as piece:
                lane = builder.mul(builder.urem(piece.index, pieces), INT64(PIECE))
                group = builder.mul(builder.udiv(piece.index, pieces), builder.mul(width, INT64(LANES)))
                at = builder.add(builder.add(first, group), lane)
                factors = numbers(scratch, builder.add(weights, lane), LANES)
                entries, results = numbers(data, at), numbers(out, at)
                w = [[entries[it] for it in row] for row in reads]
                before = recursion.forward(w)
                last = before[-1]
                if looping:
                    for used, it in last.items():
                        layer(INT64(0))[used] = it
                    with cgutils.for_range(builder, further) as k:
                        (row,) = offsets(read_start, [builder.add(k.index, INT64(rows))], cols)
                        for used, it in recursion.add_row(
                            layer(k.index), [entries[it] for it in row], cols + 1
                        ):
                            layer(builder.add(k.index, INT64(1)))[used] = it
                    last = layer(further)
                numbers(scores, to, PIECE)[piece.index] = recursion.score(last, cols, factors)
                if not cavities:
                    continue_ = None
                else:
                    with builder.if_then(wanted, likely=True):
                        rest = recursion.last_after(cols, factors)
                        if looping:
                            for used, it in rest.items():
                                after[used] = it
                            rest = after
                            with cgutils.for_range(builder, further) as k:
                                back = builder.sub(builder.sub(further, k.index), INT64(1))
                                r = builder.add(back, INT64(rows))
                                (row,), (to_row,) = (
                                    offsets(read_start, [r], cols),
                                    offsets(write_start, [r], cols),
                                )
                                row = [entries[it] for it in row]
                                for c, it in recursion.cavities(layer(back), after, cols, cols):
                                    results[to_row[c]] = it
                                for used, it in recursion.remove_row(after, row, cols):
                                    if used:
                                        after[used] = it
                        for r, c, value in recursion.backward(w, before, rest):
                            results[writes[r][c]] = value

    @instruction(types.void, PIECE)
    @functools.wraps(write)
    def solve_small(emit: Emitter, *arguments: Any) -> None:
        call_apart(emit, f"solve_small_{form.__name__}_{cavities}", write, *arguments)

    return solve_small
