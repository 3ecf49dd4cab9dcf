"""The likelihood ratio of two vertices' attributes, inside a kernel."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Floats32, Indices, Whole
from ....compiled.jit import hot_entry, traceable
from ....compiled.vectors import LANES, lane_sum, load, multiply_add, splat

# Squared distances are binned on a log scale, from FARTHEST down. Their mean between strangers is 1.
BINS, BINS_PER_HALVING, FARTHEST = 72, 3, 8.0


class Fields(NamedTuple):
    """A field compares two values: they are missing, equal, or some distance apart."""

    code_a: Indices  # (vertices, fields): equal values have equal codes; -1 is missing
    code_b: Indices
    equal: Floats32  # (vertices of A, fields): ln of the ratio for an equal value
    vector_a: Floats32  # (vertices, whole vectors)
    vector_b: Floats32
    start: Indices  # field f has the coordinates start[f] to start[f + 1] - 1, if any
    apart: Floats32  # (fields, BINS): ln of the ratio for unequal values

    def from_b(self) -> "Fields":
        """Return the values with the graphs exchanged. The ratios do not follow."""
        return self._replace(
            code_a=self.code_b, code_b=self.code_a, vector_a=self.vector_b, vector_b=self.vector_a
        )


@traceable
def rough_log2(x: float) -> float:
    """Return log2 x within 0.09, from the bits of a float."""
    return (np.float32(x).view(np.int32) - (127 << 23)) * 2.0**-23


@traceable
def squared_distance(fields: Fields, f: int, i: int, j: int) -> float:
    total, width = splat(0.0), fields.vector_a.shape[1]
    for at in range(fields.start[f], fields.start[f + 1], LANES):
        gap = load(fields.vector_a, i * width + at) - load(fields.vector_b, j * width + at)
        total = multiply_add(gap, gap, total)
    return lane_sum(total)


@traceable
def distance_bin(fields: Fields, f: int, i: int, j: int) -> int:
    halvings = math.log2(FARTHEST) - rough_log2(squared_distance(fields, f, i, j))
    return min(max(int(halvings * BINS_PER_HALVING), 0), BINS - 1)


@traceable
def attribute_score(fields: Fields, i: int, j: int) -> float:
    score = 0.0
    for f in range(len(fields.apart)):
        ours, theirs = fields.code_a[i, f], fields.code_b[j, f]
        if ours >= 0 and theirs >= 0:
            score += fields.equal[i, f] if ours == theirs else fields.apart[f, distance_bin(fields, f, i, j)]
    return score


def one_field(codes: Sequence[Whole], vectors: Sequence[np.ndarray] = ()) -> Fields:
    """Build a single field from the codes and vectors of A and B. Its ratios are still to be filled in."""
    width = -(-vectors[0].shape[1] // LANES) * LANES if vectors else 0
    code_a, code_b = (side.astype(np.int32)[:, None] for side in codes)
    vector_a, vector_b = (np.zeros((len(side), width), np.float32) for side in codes)
    for given, padded in zip(vectors, (vector_a, vector_b), strict=False):
        padded[:, : given.shape[1]] = given
    equal, apart = np.zeros(code_a.shape, np.float32), np.zeros((1, BINS), np.float32)
    return Fields(code_a, code_b, equal, vector_a, vector_b, np.array([0, width], np.int32), apart)


def distance_bins(fields: Fields, rows: Whole, cols: Whole) -> np.ndarray:
    """Return each pair's bin of distance in the first field, or -1 if its values are equal."""
    bins = np.empty(len(rows), np.int8)
    _bin(fields, rows.astype(np.int32), cols.astype(np.int32), bins)
    return bins


@hot_entry
def _bin(fields: Fields, rows: Indices, cols: Indices, bins: np.ndarray) -> None:
    for p in range(len(rows)):
        equal = fields.code_a[rows[p], 0] == fields.code_b[cols[p], 0]
        bins[p] = -1 if equal else distance_bin(fields, 0, rows[p], cols[p])


def squared_distances(fields: Fields, rows: Whole, cols: Whole) -> Floats32:
    """Return each pair's squared distance in the first field."""
    squares = np.empty(len(rows), np.float32)
    _square(fields, rows.astype(np.int32), cols.astype(np.int32), squares)
    return squares


@hot_entry
def _square(fields: Fields, rows: Indices, cols: Indices, squares: Floats32) -> None:
    for p in range(len(rows)):
        squares[p] = squared_distance(fields, 0, rows[p], cols[p])


def joined_fields(several: Sequence[Fields]) -> Fields:
    """Join any number of `Fields`, even none, into one."""
    if len(several) == 1:
        return several[0]
    if not several:
        codes, numbers = np.empty((0, 0), np.int32), np.empty((0, 0), np.float32)
        return Fields(codes, codes, numbers, numbers, numbers, np.zeros(1, np.int32), numbers)
    code_a, code_b, equal, vector_a, vector_b = map(np.hstack, list(zip(*several, strict=True))[:5])
    start = np.cumsum([0, *(width for one in several for width in np.diff(one.start))]).astype(np.int32)
    return Fields(code_a, code_b, equal, vector_a, vector_b, start, np.vstack([one.apart for one in several]))


def field_scores(fields: Fields, rows: Whole, cols: Whole) -> Floats32:
    """Return the `attribute_score` of each pair: ln of its ratio, summed over the fields."""
    out = np.zeros(len(rows), np.float32)
    if len(fields.apart):
        _score(fields, rows.astype(np.int32), cols.astype(np.int32), out)
    return out


@hot_entry
def _score(fields: Fields, rows: Indices, cols: Indices, out: Floats32) -> None:
    for p in range(len(rows)):
        out[p] = attribute_score(fields, rows[p], cols[p])
