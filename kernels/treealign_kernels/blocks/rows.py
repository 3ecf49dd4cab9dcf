"""All the blocks of one class of A against every class of B, LANES at a time.

If the bits of the incoming rows show that no product can leave the range of a double, the blocks are solved
straight from those rows, and the results are plain. Otherwise the results are packed, and each group is
solved in the plain form or the wide one, as its own entries allow.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..compiled.jit import inlined, traceable
from ..compiled.memory import first_aligned
from ..compiled.numbers import LARGEST, ZERO, Plain, Wide, magnitude, pack, unpack
from ..compiled.vectors import LANES, PIECE, gather, larger, largest_lane, load, splat, store
from .columns import Columns, top_degree
from .large import LAYER_BUDGET as LAYER_BUDGET
from .large import Places, large_size, large_solver
from .messages import PACKED, Rows
from .small import is_small, small_solver

PLAIN_BITS = 1000  # a double's exponent reaches 1022 either way


class Weights(NamedTuple):
    packed: Floats  # as `weight_table` makes them
    plain: Floats  # the same, where they are in range
    bits: Floats  # for each degree in A: of its weights, and of the number of matchings


class Skips(NamedTuple):
    """Packed factors for leaving a child unmatched (see `singles`). They are read only if `forced`."""

    forced: bool
    a: Floats  # by child
    b: Floats  # by place in a row of messages


class Space(NamedTuple):
    """What one thread works in."""

    scratch: Floats
    outgoing: Floats  # a row of messages for each child, one after another
    starts: Ints  # of those rows; at least small.MOST_UNROLLED items


def weights_of(table: Floats) -> Weights:
    sizes = np.where(table > -LARGEST, np.abs(table), 0).max((1, 2, 3)) + 1
    exponent = np.floor(np.clip(table, -2 * PLAIN_BITS, PLAIN_BITS))
    plain = np.ldexp(np.clip(table - exponent, 0, 1) + 1, exponent.astype(int))
    return Weights(table, plain, sizes + np.arange(len(table)) * math.log2(table.shape[3]))


@traceable
def scratch_size(top_a: int, top_b: int, cavities: bool) -> int:
    """Doubles of scratch for blocks up to these degrees, with room to align it."""
    rows, cols = max(top_a, top_b), min(top_a, top_b)
    return LANES * (4 * cols + 4) + large_size(rows, cols, cavities)


def row_solver(cavities: bool) -> Callable[..., bool]:
    """A kernel that computes a row of scores and, if `cavities`, can compute the outgoing rows of messages."""
    small_plain, small_wide = small_solver(Plain, cavities), small_solver(Wide, cavities)
    large_plain, large_wide = large_solver(Plain, cavities), large_solver(Wide, cavities)

    @inlined
    def solve_row(
        degree: int,
        incoming: Rows,
        skips: Skips,
        columns: Columns,
        weights: Weights,
        wanted: bool,
        space: Space,
        scores: Floats,
        score_row: int,
    ) -> bool:
        """The class has `degree` children, each with a row of `incoming`. Says whether the results are packed.

        The rows of `space.outgoing` are written if `wanted`. Their padding, and the scores', is left to the caller.
        """
        scratch, out, starts = space
        slots, groups = len(columns.source), len(columns.start) - 1
        plain_weights = first_aligned(scratch)
        packed_weights = plain_weights + (2 * min(degree, top_degree(columns)) + 1) * LANES
        score = 2 * packed_weights - plain_weights
        bits = weights.bits[degree]
        for r in range(degree):
            bits += incoming.data[incoming.start[r]]  # a matching has one entry of a row at most
            starts[r] = r * slots
        packed = skips.forced or bits > PLAIN_BITS
        data, rows = (out, starts) if packed else (incoming.data, incoming.start)
        table = weights.packed if packed else weights.plain

        g, lowest, limit = 0, -1, 0.0
        while g < groups:
            at, lanes, count = columns.start[g], (g + 1) * LANES, 1
            width = columns.degree[lanes] - 1
            cols = min(degree, width)
            if columns.degree[lanes + LANES - 1] != lowest:  # else the weights are those of the group before
                lowest = width + 1 if columns.degree[lanes + LANES - 1] == width + 1 else -1
                spread = splat(0.0)
                for k in range(0, 2 * cols + 1, 1 if cavities else 2):
                    weight = gather(
                        table, (degree * table.shape[1] * 2 + k) * table.shape[3], columns.degree, lanes
                    )
                    if packed:
                        store(scratch, packed_weights + k * LANES, weight)
                        spread, weight = larger(spread, magnitude(weight)), unpack(weight)
                    store(scratch, plain_weights + k * LANES, weight)
                if packed:  # there are at most (rows + 1)^cols matchings
                    limit = (
                        PLAIN_BITS - largest_lane(spread) - cols * math.log2(2.0 * max(degree, width) + 2.0)
                    )

            wide = False
            if packed:
                wide = _stage(degree, width, incoming, out, slots, at) > limit or skips.forced
                for r in range(0 if wide else degree):
                    for k in range(r * slots + at, r * slots + at + width * LANES, LANES):
                        store(out, k, unpack(load(out, k)))
            small = is_small(degree, width, wide) and not skips.forced
            while (
                small
                and not packed
                and g + count < groups
                and columns.degree[lanes + (count + 1) * LANES - 1] == width + 1
            ):
                count += 1

            to = score_row + lanes
            if small and wide:
                small_wide(
                    degree,
                    width,
                    count,
                    data,
                    rows,
                    at,
                    scratch,
                    packed_weights,
                    score + LANES,
                    scores,
                    to,
                    wanted,
                    out,
                    slots,
                )
            elif small:
                small_plain(
                    degree,
                    width,
                    count,
                    data,
                    rows,
                    at,
                    scratch,
                    plain_weights,
                    score + LANES,
                    scores,
                    to,
                    wanted,
                    out,
                    slots,
                )
            else:
                for lane in range(0, LANES, PIECE):
                    own = max(columns.degree[lanes + lane] - 1, 0)
                    factors = packed_weights if wide else plain_weights
                    places = Places(at + lane, slots, factors + lane, score + lane, score + LANES)
                    if wide:
                        large_wide(
                            degree,
                            own,
                            data,
                            rows,
                            skips.a,
                            skips.b,
                            skips.forced,
                            wanted,
                            out,
                            places,
                            scratch,
                        )
                    else:
                        large_plain(
                            degree,
                            own,
                            data,
                            rows,
                            skips.a,
                            skips.b,
                            skips.forced,
                            wanted,
                            out,
                            places,
                            scratch,
                        )
                store(scores, to, load(scratch, score))

            if packed and not wide:
                store(scores, to, pack(load(scores, to)))
                for r in range(degree if cavities and wanted else 0):
                    for k in range(r * slots + at, r * slots + at + width * LANES, LANES):
                        store(out, k, pack(load(out, k)))
            g += count
        return packed

    return solve_row


@traceable
def _stage(degree: int, width: int, incoming: Rows, out: Floats, slots: int, at: int) -> float:
    """Copy one group's entries to `out`, packed. Returns a bound on |log2| of the product along any matching."""
    bits = splat(0.0)
    for r in range(degree):
        row, most = incoming.start[r], splat(0.0)
        plain = incoming.data[row] != PACKED
        for k in range(at, at + width * LANES, LANES):
            message = load(incoming.data, row + k)
            if plain:
                message = pack(message)
            store(out, r * slots + k, message)
            most = larger(magnitude(message), most)
        bits = bits + most
    if degree > width:  # a matching has one entry of a column at most, and there are fewer of those
        bits = splat(0.0)
        for k in range(at, at + width * LANES, LANES):
            most = splat(0.0)
            for r in range(degree):
                most = larger(magnitude(load(out, r * slots + k)), most)
            bits = bits + most
    return largest_lane(bits)
