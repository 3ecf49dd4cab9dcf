"""Blocks that are too large to unroll, or that have forced children: `recursion` as loops over tiles.

The block is `rows` x `cols`, with its longer side as the rows, and zeros that pad both to LOW. Its scratch,
in numbers of one piece each:

    content     size
    score       1
    weights     2 · cols + 2          one that is not used, then those of `recursion`
    skips       rows + cols           the factor for leaving out each row, then each column
    w           rows · cols
    cavities    rows · cols
    layers      (kept + 1) · 2^cols   `after`, then `kept` layers of `before`

`kept` is what still fits. Where it is less than `rows`, the other layers are computed again.
"""

from collections.abc import Callable
from typing import NamedTuple

from numba import types

from ..arrays import Floats, Ints
from ..compiled.arithmetic import Memory, Traced
from ..compiled.control import stay_apart
from ..compiled.jit import hot, traceable
from ..compiled.numbers import ZERO, Form, Wide
from ..compiled.vectors import LANES, PIECE, Emitter, Pointer, Value, instruction
from .tiles import LOW, steps

LAYER_BUDGET = 1 << 25  # doubles (256 MiB) for the layers of one block, unless two layers need more


class Places(NamedTuple):
    """Where one piece of a group's blocks is."""

    at: int  # in each row of messages
    slots: int  # from one outgoing row to the next
    weights: int  # in the scratch
    score: int  # likewise
    free: int  # the rest of the scratch


@traceable
def large_size(rows: int, cols: int, cavities: bool) -> int:
    """Doubles of scratch for blocks up to this shape, in either form and on any CPU."""
    rows, cols = max(rows, LOW), max(cols, LOW)
    layer = 2 * LANES << cols
    layers = max(min((rows + 1) * layer, LAYER_BUDGET), 2 * layer) if cavities else layer
    return 2 * LANES * (2 * rows * cols + rows + 3 * cols + 3) + layers


@instruction(types.intp)
def _next_subset(emit: Emitter, used: Value) -> Value:
    """The next larger mask with as many bits; after 0, a huge one."""
    builder, integer = emit.builder, used.type
    used = builder.or_(used, integer(1 << 60))
    carried = builder.add(used, builder.and_(used, builder.neg(used)))
    lowest = builder.cttz(used, emit.context.get_constant(types.boolean, True))
    ones = builder.lshr(builder.lshr(builder.xor(carried, used), integer(2)), lowest)
    return builder.and_(builder.or_(carried, ones), integer(~(1 << 60)))


def large_solver(form: Form, cavities: bool) -> Callable[..., None]:
    """A kernel for one piece. Like `small_solver`, it reads and writes plain numbers, or packed ones."""
    add_row, remove_row, finish = steps(form)
    size, has_skips = form.size * PIECE, form is Wide

    def stored(emit: Emitter, array: Pointer, start: Value, packed: bool = False) -> Memory:
        return Memory(emit, emit.advance(array, start), form, size, packed and form is Wide)

    @instruction(types.void, PIECE)
    def take(emit: Emitter, scratch: Pointer, to: Value, data: Pointer, start: Value) -> None:
        stored(emit, scratch, to)[0] = stored(emit, data, start, True)[0]

    @instruction(types.void, PIECE)
    def give(emit: Emitter, data: Pointer, to: Value, scratch: Pointer, start: Value) -> None:
        stored(emit, data, to, True)[0] = stored(emit, scratch, start)[0]

    @instruction(types.void, PIECE)
    def fill(emit: Emitter, scratch: Pointer, to: Value, packed: Value) -> None:
        stored(emit, scratch, to)[0] = Traced(emit, form, [(form.unpack(emit, packed),)])

    @hot
    def solve_large(
        degree: int,
        width: int,
        data: Floats,
        starts: Ints,
        skips_a: Floats,
        skips_b: Floats,
        forced: bool,
        wanted: bool,
        out: Floats,
        places: Places,
        scratch: Floats,
    ) -> None:
        stay_apart()
        rows, cols = max(degree, width, LOW), max(min(degree, width), LOW)
        step_a, step_b = (cols * size, size) if degree >= width else (size, cols * size)
        score = places.free
        weights = score + 2 * size
        skips = weights + (2 * cols + 1) * size
        w = skips + (rows + cols) * size
        values = w + rows * cols * size
        after = values + rows * cols * size
        layer, tiles = size << cols, 1 << cols - LOW
        kept = min((len(scratch) - after) // layer - 1, rows) if cavities and wanted else 0

        fill(scratch, score, ZERO)
        for k in range(
            -1, 2 * cols + 1
        ):  # no matching has the sizes beyond the block's, so any weight will do
            take(
                scratch,
                weights + k * size,
                scratch,
                places.weights + min(max(k, 0), 2 * min(degree, width)) * LANES,
            )
        for k in range(0 if min(degree, width) < LOW else rows * cols, (2 if kept else 1) * rows * cols):
            fill(scratch, w + k * size, ZERO)
        for a in range(degree):
            for b in range(width):
                take(scratch, w + a * step_a + b * step_b, data, starts[a] + places.at + b * LANES)
        if has_skips:
            for k in range(rows + cols):
                fill(scratch, skips + k * size, 0.0)
            first_a, first_b = (0, rows) if degree >= width else (rows, 0)
            for a in range(degree if forced else 0):
                fill(scratch, skips + (first_a + a) * size, skips_a[a])
            for b in range(width if forced else 0):
                take(scratch, skips + (first_b + b) * size, skips_b, places.at + b * LANES)

        stop = rows
        while True:
            start, here = max(stop - kept, 0), after + layer if kept else after
            fill(scratch, here, 0.0)
            for r in range(rows if stop == rows else stop - 1):
                there = after if r == rows - 1 else here + layer if r >= start else here
                for count in range(min(r + 1, cols - LOW), -1, -1):  # downwards, so the two may coincide
                    high, room = (1 << count) - 1, min(r + 1 - count, LOW + 1)
                    while high < tiles:
                        add_row(scratch, w + r * cols * size, skips + r * size, here, there, high, room)
                        high = _next_subset(high)
                here = there
            for count in range(cols - LOW + 1 if stop == rows else 0):
                high = (1 << count) - 1
                while high < tiles:
                    factors = weights + 2 * count * size
                    finish(scratch, factors, skips + rows * size, after, score, high, tiles - 1 - high)
                    high = _next_subset(high)
            if cavities:
                for r in range(stop - 1, start - 1, -1):
                    row, skip, before = r * cols * size, skips + r * size, after + (r - start + 1) * layer
                    for count in range(min(r, cols - LOW) + 1):
                        high, room = (1 << count) - 1, min(r - count, LOW)
                        while high < tiles:
                            free = tiles - 1 - high
                            remove_row(scratch, w + row, skip, before, after, values + row, high, free, room)
                            high = _next_subset(high)
            if start == 0 or kept == 0:
                break
            stop = start

        give(scratch, places.score, scratch, score)
        for a in range(degree if kept else 0):
            for b in range(width):
                give(out, a * places.slots + places.at + b * LANES, scratch, values + a * step_a + b * step_b)

    return solve_large
