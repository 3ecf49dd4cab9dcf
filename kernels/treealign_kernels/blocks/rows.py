"""All the blocks of one class of A against every class of B, LANES at a time.

The scratch, in vectors, for a class of `degree` children against classes of at most `widest`, where
most = min(degree, widest). The block at hand is `rows` x `cols`, with its longer side as the rows.

    offset          size                      content
    0               under 1                   unused, up to the first aligned double
    block           degree · widest + 1       packed: W, row by row. Its cavity values replace it, and
                                              the score follows them
    plain_weights   2 · most + 1              the weight of each size of matching: for the score, then
                                              for the cavities
    wide_weights    2 · (2 · most + 1)        the same, as mantissa and exponent
    skips           degree + widest           packed: the factor for leaving out each row, then each column
    w               f · rows · cols           W unpacked          These three serve the looping recursion
    cavity          f · cols                  one row's cavities  alone; f is 1 for plain numbers and 2
    layers          f · (kept + 1) · 2^cols   see recursion.py    for wide ones. `kept` is what still fits
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..arrays import Floats, Ints
from ..compiled.arithmetic import Numbers, packed_as_plain, packed_as_wide, plain_numbers, wide_numbers
from ..compiled.jit import hot, inlined, traceable
from ..compiled.memory import first_aligned
from ..compiled.numbers import ZERO, magnitude
from ..compiled.vectors import LANES, gather, larger, largest_lane, load, prefetch, splat, store
from .columns import Columns, top_degree
from .recursion import solve
from .unrolled import unrolled
from .weights import CAVITY, SCORE

PLAIN_BITS = 1000  # a double's exponent reaches 1022 either way
LAYER_BUDGET = 1 << 25  # doubles (256 MiB) for the layers of one block, unless two layers need more


class Rows(NamedTuple):
    """Row k is the run of `data` that begins at start[k]."""

    data: Floats
    start: Ints


@traceable
def scratch_size(top_a: int, top_b: int, cavities: bool) -> int:
    """Doubles of scratch for blocks up to these degrees, with room to align it."""
    rows, cols = max(top_a, top_b), min(top_a, top_b)
    layer = 2 * LANES << cols
    layers = max(min((rows + 1) * layer, LAYER_BUDGET), 2 * layer) if cavities else layer
    return LANES * (3 * rows * cols + rows + 9 * cols + 5) + layers


@inlined
def deal(messages: Floats, start: int, columns: Columns, incoming: Floats, r: int) -> None:
    """Copy the row of messages at `start` to row r of `incoming`, in the order of this round's lanes.

    A whole row at a time keeps these scattered reads within the fastest cache.
    """
    width = len(columns.source)
    for at in range(LANES, width, LANES):
        store(incoming, r * width + at, gather(messages, start, columns.source, at))


def row_solver(cavities: bool) -> Callable[..., None]:
    """A kernel that computes a row of scores and, if `cavities`, the outgoing rows of messages."""
    solve_small = unrolled(cavities)

    @inlined
    def solve_row(
        degree: int,
        incoming: Floats,
        forced: bool,
        upcoming: Rows,
        outgoing: Rows,
        scores: Floats,
        score_row: int,
        columns: Columns,
        table: Floats,
        scratch: Floats,
    ) -> None:
        """The class has `degree` children, with one row each in `incoming` (see `deal`) and `outgoing`.

        An outgoing row with a negative start is not wanted. The `upcoming` rows are fetched from memory
        meanwhile. If any child is `forced`, one more row of `incoming` holds the skip factors of B's
        children, and after it come those of this class. All values are packed.
        """
        widest = top_degree(columns)
        most = min(degree, widest)
        block = first_aligned(scratch)  # the rest follows as drawn above
        plain_weights = block + (degree * widest + 1) * LANES
        wide_weights = plain_weights + (2 * most + 1) * LANES
        skips = wide_weights + (2 * most + 1) * 2 * LANES
        w = skips + (degree + widest) * LANES
        skip_row = degree * len(columns.source)

        store(scores, score_row, splat(ZERO))
        for r in range(degree if cavities else 0):
            if outgoing.start[r] >= 0:
                store(outgoing.data, outgoing.start[r], splat(ZERO))

        uniform, plain_limit = -1, 0.0
        for g in range(len(columns.start) - 1):
            lanes, at = (g + 1) * LANES, columns.start[g]
            width = columns.degree[lanes] - 1
            rows, cols = max(degree, width), min(degree, width)
            step_a, step_b = (cols, 1) if degree >= width else (1, cols)

            if columns.degree[lanes + LANES - 1] != uniform:
                uniform = width + 1 if columns.degree[lanes + LANES - 1] == width + 1 else -1
                bits = splat(0.0)
                for k in range(2 * cols + 1 if cavities else cols + 1):
                    size, kind = (k, SCORE) if k <= cols else (k - cols - 1, CAVITY)
                    base = ((degree * table.shape[1] + size) * 2 + kind) * table.shape[3]
                    weight = gather(table, base, columns.degree, lanes)
                    bits = larger(bits, magnitude(weight))
                    store(scratch, block, weight)
                    plain_numbers(scratch, plain_weights)[k] = packed_as_plain(scratch, block)[0]
                    wide_numbers(scratch, wide_weights)[k] = packed_as_wide(scratch, block)[0]
                # A term is a weight times at most `cols` entries, and there are under (rows + 1)^cols terms.
                plain_limit = (PLAIN_BITS - largest_lane(bits)) / max(cols, 1) - math.log2(2.0 * rows + 2.0)

            bits = splat(0.0)
            for c in range(width):
                for r in range(degree):
                    message = load(incoming, r * len(columns.source) + at + c * LANES)
                    if cavities:
                        prefetch(upcoming.data, upcoming.start[r] + at + c * LANES)
                    bits = larger(bits, magnitude(message))
                    store(scratch, block + (r * step_a + c * step_b) * LANES, message)

            shape = rows if cols else 0
            if forced:
                first_a, first_b = (0, degree) if degree >= width else (width, 0)
                for r in range(degree):
                    store(
                        scratch,
                        skips + (first_a + r) * LANES,
                        splat(incoming[skip_row + len(columns.source) + r]),
                    )
                for c in range(width):
                    store(scratch, skips + (first_b + c) * LANES, load(incoming, skip_row + at + c * LANES))
                _solve_wide(
                    rows, cols, cavities, scratch, block, wide_weights, packed_as_wide(scratch, skips), w
                )
            elif largest_lane(bits) < plain_limit:
                plain, weights = packed_as_plain(scratch, block), plain_numbers(scratch, plain_weights)
                if not solve_small(shape, cols, plain, weights):
                    _solve_plain(rows, cols, cavities, scratch, block, plain_weights, None, w)
            else:
                wide, factors = packed_as_wide(scratch, block), wide_numbers(scratch, wide_weights)
                if not solve_small(shape, cols, wide, factors):
                    _solve_wide(rows, cols, cavities, scratch, block, wide_weights, None, w)

            store(scores, score_row + lanes, load(scratch, block + rows * cols * LANES))
            for r in range(degree if cavities else 0):
                if outgoing.start[r] >= 0:
                    for c in range(width):
                        message = load(scratch, block + (r * step_a + c * step_b) * LANES)
                        store(outgoing.data, outgoing.start[r] + at + c * LANES, message)

    return solve_row


def _large_solver(
    packed: Callable[..., object], numbers: Callable[..., object], size: int
) -> Callable[..., None]:
    """The looping recursion in one form, whose numbers take `size` doubles."""

    @hot
    def solve_large(
        rows: int,
        cols: int,
        cavities: bool,
        scratch: Floats,
        block: int,
        weights: int,
        skips: Numbers,
        w: int,
    ) -> None:
        cavity = w + rows * cols * size
        layers = cavity + cols * size
        kept = min((len(scratch) - layers) // (size << cols) - 1, rows) if cavities else 0
        solve(
            rows,
            cols,
            kept,
            packed(scratch, block),
            numbers(scratch, weights),
            skips,
            numbers(scratch, w),
            numbers(scratch, cavity),
            numbers(scratch, layers),
        )

    return solve_large


_solve_plain = _large_solver(packed_as_plain, plain_numbers, LANES)
_solve_wide = _large_solver(packed_as_wide, wide_numbers, 2 * LANES)
