"""Blocks of few columns, which are most of the blocks: `recursion` unrolled for each number of columns.

The first rows are straight-line code. Any further ones take a loop, whose layers are in the scratch.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from numba import types
from numba.core import cgutils

from ..compiled.arithmetic import Memory
from ..compiled.control import call_apart
from ..compiled.jit import traceable
from ..compiled.numbers import Form, Plain, Wide
from ..compiled.vectors import INT64, LANES, PIECE, Emitter, Pointer, Value, instruction
from . import recursion
from .unrolled import shape_cases

# Rows of straight-line code, by the number of columns. A wide term is eight instructions to compile, not one.
PLAIN_ROWS, WIDE_ROWS = (0, 5, 5, 5, 5, 5, 6), (0, 1, 2, 3, 4, 5)
TINY = 6  # entries; up to here a loop over the pieces would cost as much as their arithmetic
MOST_UNROLLED = max(*PLAIN_ROWS, *WIDE_ROWS)
LONGEST = 1000  # rows; the layers of so many are far within the scratch's budget


@traceable
def is_small(degree: int, width: int, wide: bool) -> bool:
    return (
        min(degree, width) < (len(WIDE_ROWS) if wide else len(PLAIN_ROWS)) and max(degree, width) <= LONGEST
    )


class _Run(NamedTuple):
    """The blocks of one class of A against some consecutive groups of B, all of one width.

    In the first group, entry (a, b) is at data[starts[a] + first + b · LANES]. If `wanted`, its cavity value
    goes to out[a · slots + first + b · LANES].
    """

    degree: Value
    width: Value
    groups: Value
    data: Pointer
    starts: Pointer  # at least MOST_UNROLLED items
    first: Value
    scratch: Pointer
    weights: Value  # in the scratch
    free: Value  # the rest of the scratch
    scores: Pointer
    to: Value  # in the scores
    wanted: Value
    out: Pointer
    slots: Value


def _lanes(emit: Emitter, unrolled: bool) -> Iterator[Value]:
    """The first lane of each piece."""
    if unrolled:
        yield from map(INT64, range(0, LANES, PIECE))
    else:
        with cgutils.for_range(emit.builder, INT64(LANES // PIECE)) as piece:
            yield emit.builder.mul(piece.index, INT64(PIECE))


class _Writer:
    def __init__(self, emit: Emitter, form: Form, cavities: bool, run: _Run) -> None:
        self.emit, self.builder, self.form, self.cavities, self.run = emit, emit.builder, form, cavities, run
        self.turned = emit.builder.icmp_signed("<", run.degree, run.width)  # then the rows are B's children
        self.after = Memory(emit, emit.advance(run.scratch, run.free), form, form.size * PIECE)

    def write(self) -> None:
        builder, run = self.builder, self.run
        most_rows = PLAIN_ROWS if self.form is Plain else WIDE_ROWS
        shorter = builder.select(self.turned, run.degree, run.width)
        unrolled = longer = builder.select(self.turned, run.width, run.degree)
        for cols, most in enumerate(most_rows):
            limited = builder.select(builder.icmp_signed(">", longer, INT64(most)), INT64(most), longer)
            unrolled = builder.select(builder.icmp_signed("==", shorter, INT64(cols)), limited, unrolled)
        shapes = [(rows, cols) for cols, most in enumerate(most_rows) for rows in range(cols, most + 1)]
        for rows, cols in shape_cases(self.emit, unrolled, shorter, shapes):
            self._pieces(rows, cols, builder.sub(longer, unrolled) if 0 < rows == most_rows[cols] else None)

    def _numbers(self, pointer: Pointer, start: Value, stride: int = 1) -> Memory:
        return Memory(self.emit, self.emit.advance(pointer, start), self.form, stride, self.form is Wide)

    def _places(self, rows: Iterable[Value], cols: int, outgoing: bool) -> list[list[Memory]]:
        """For each entry of these rows, in the first group."""
        builder, run = self.builder, self.run

        def offset(index: Value, of_a: Value) -> Value:
            a = builder.select(of_a, index, INT64(0))
            start = (
                builder.mul(a, run.slots)
                if outgoing
                else self.emit.load_one(self.emit.advance(run.starts, a))
            )
            return builder.select(of_a, start, builder.mul(index, INT64(LANES)))

        base = self._numbers(run.out if outgoing else run.data, run.first)
        of_cols = [offset(INT64(c), self.turned) for c in range(cols)]
        of_rows = [offset(r, builder.not_(self.turned)) for r in rows]
        return [[base.moved(builder.add(r, c)) for c in of_cols] for r in of_rows]

    def _layer(self, k: Value, cols: int) -> Memory:
        """`before` for further row k. Without cavities no layer is needed twice."""
        place = self.builder.shl(self.builder.add(k, INT64(1)), INT64(cols))
        return self.after.moved(place) if self.cavities else self.after

    def _pieces(self, rows: int, cols: int, further: Value | None) -> None:
        builder, run = self.builder, self.run
        reads, writes = (self._places(map(INT64, range(rows)), cols, it) for it in (False, True))
        step = builder.mul(run.width, INT64(LANES))
        with cgutils.for_range(builder, run.groups) as group:
            first = builder.mul(group.index, step)
            scores = self._numbers(run.scores, run.to, LANES).moved(group.index)
            for lane in _lanes(self.emit, rows * cols <= TINY and self.form is Plain):
                factors = self._numbers(run.scratch, builder.add(run.weights, lane), LANES)
                at = builder.add(first, lane)
                w = [[it[at] for it in row] for row in reads]
                before = recursion.forward(w)
                last = before[-1] if further is None else self._forward(before[-1], rows, cols, further, at)
                self._numbers(scores.pointer, lane)[0] = recursion.score(last, cols, factors)
                if self.cavities:
                    with builder.if_then(run.wanted, likely=True):
                        after = recursion.last_after(cols, factors)
                        if further is not None:
                            after = self._backward(after, rows, cols, further, at)
                        for r, c, value in recursion.backward(w, before, after):
                            writes[r][c][at] = value

    def _forward(self, first: recursion.Layer, rows: int, cols: int, further: Value, at: Value) -> Memory:
        builder = self.builder
        for used, it in first.items():
            self._layer(INT64(0), cols)[used] = it
        with cgutils.for_range(builder, further) as k:
            (row,) = self._places([builder.add(k.index, INT64(rows))], cols, False)
            for used, it in recursion.add_row(self._layer(k.index, cols), [it[at] for it in row], cols + 1):
                self._layer(builder.add(k.index, INT64(1)), cols)[used] = it
        return self._layer(further, cols)

    def _backward(self, last: recursion.Layer, rows: int, cols: int, further: Value, at: Value) -> Memory:
        builder, after = self.builder, self.after
        for used, it in last.items():
            after[used] = it
        with cgutils.for_range(builder, further) as done:
            k = builder.sub(builder.sub(further, done.index), INT64(1))
            (reads,), (writes,) = (
                self._places([builder.add(k, INT64(rows))], cols, it) for it in (False, True)
            )
            row = [it[at] for it in reads]  # first, since the cavity values may replace them
            for c, it in recursion.cavities(self._layer(k, cols), after, cols, cols):
                writes[c][at] = it
            for used, it in recursion.remove_row(after, row, cols):
                if used:
                    after[used] = it
        return after


def small_solver(form: Form, cavities: bool) -> Callable[..., None]:
    """An instruction that takes the fields of a `_Run`, in three tuples.

    The wide form reads and writes packed numbers.
    """

    def write(emit: Emitter, *fields: Any) -> None:
        _Writer(emit, form, cavities, _Run(*fields)).write()

    @instruction(types.void, PIECE)
    def solve_small(emit: Emitter, blocks: tuple, work: tuple, results: tuple) -> None:
        call_apart(emit, f"solve_small_{form.__name__}_{cavities}", write, *blocks, *work, *results)

    return solve_small
