"""Use text as evidence: partners may have the same value, a near spelling, or a near meaning."""

import re
from collections.abc import Callable, Sequence
from itertools import takewhile

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from treealign_kernels.arrays import Floats32, Ints, distinct_pairs, ranges
from treealign_kernels.matching.method import (
    Attribute,
    Categories,
    Clue,
    Similarities,
    Source,
    is_serial,
    sparse_cosines,
)

from . import spelling
from .clues import clues_of
from .meaning import Meanings, cosines, nearest_vectors
from .text_columns import Texts
from .vectors import principal_axes, sketch, unit_rows

FEW_VALUES, REPEATS = 32, 4  # text with no more values, which so many vertices have on average, is a category
SKETCH_AXES = 64  # a name has some twenty triples of letters, so few of them collide
CROWD = 20  # vertices of one graph. The pairs of a text that more of them have are not listed
LEAST_LISTED = 0.25  # of the values; if the others are crowded, the column is compared by its sketch alone
NEAREST, MOST_LISTED = 10, 4_000_000  # texts that each is listed with; and fewer if all would exceed this
FOREMOST_KNOTS = (0.0, 0.5, 0.99, 1.0)
NUMBER = re.compile(r"([0-9]+)")
CHUNK = 200_000  # pairs of vertices whose texts are compared at once


def text_source(texts: Texts, n_a: int, meanings: Meanings | None, threads: int) -> Source:
    name, holds, foremost, plain, spelt = texts
    sums = holds @ np.random.default_rng(0).random(
        len(plain)
    )  # equal for equal sets, and in effect no others
    codes = np.split(pd.factorize(np.where(sums > 0, sums, np.nan))[0], [n_a])
    if len(plain) <= min(FEW_VALUES, holds.nnz / REPEATS):
        if np.diff(holds.indptr).max() == 1:
            return Categories(name, codes)
        return Attribute(name, codes, np.split(unit_rows(holds.toarray().astype(np.float32)), [n_a]))

    triples = spelling.runs_of_letters(plain, 3)
    spellings = hstack((triples, spelling.stems(plain)), "csr") * np.float32(0.5**0.5)
    meant = meanings(spelt) if meanings else None
    rough = sketch(triples, SKETCH_AXES) if meant is None else unit_rows(principal_axes(meant))
    values = Attribute(name, codes, np.split(unit_rows(holds @ rough), [n_a]))

    holders = [side.T.tocsr() for side in (holds[:n_a], holds[n_a:])]
    counts = [np.diff(side.indptr) for side in holders]
    sides = [np.flatnonzero((count > 0) & (np.maximum(*counts) <= CROWD)) for count in counts]
    if any(count[side].sum() < LEAST_LISTED * count.sum() for count, side in zip(counts, sides, strict=True)):
        return values
    nearest = int(np.clip(MOST_LISTED / sum(count @ count for count in counts), 2, NEAREST))
    found = [
        np.repeat(np.intersect1d(sides[0], sides[1])[:, None], 2, 1),
        spelling.nearest_texts(plain, spellings, sides, nearest, threads),
        *([] if meant is None else [nearest_vectors(rough, sides, nearest)]),
    ]
    if not len(pairs := distinct_pairs(_expanded(distinct_pairs(np.vstack(found)), holders)[0])):
        return values

    def by_spelling(some: Ints, held: csr_array = holds) -> Floats32:
        return _best_over_texts(some, held, n_a, lambda both: sparse_cosines(spellings, *both.T))

    def by_meaning(some: Ints) -> Floats32:
        assert meant is not None
        return _best_over_texts(some, holds, n_a, lambda both: cosines(meant, both))

    def measure(some: Ints) -> Floats32:
        return by_spelling(some) if meant is None else (by_spelling(some) + by_meaning(some)) / 2

    clues = clues_of(pairs, by_spelling(pairs), 1.0 if meant is None else 0.5)
    if foremost is not None:
        clues.append(Clue.of(by_spelling(pairs, foremost), FOREMOST_KNOTS, 1.0))
    if meant is not None:
        clues += clues_of(pairs, by_meaning(pairs))
    return Similarities(name, pairs, clues, values, measure, _counts_rows(plain, sides))


def _counts_rows(plain: Sequence[str], sides: Sequence[Ints]) -> bool:
    """Whether each side's texts differ only in one number, as in "row 17", and those numbers are a count."""
    numbers = []
    for side in sides:
        frame = NUMBER.split(plain[side[0]])[::2]
        parts = list(takewhile(lambda one: one[::2] == frame, (NUMBER.split(plain[k]) for k in side)))  # noqa: B023
        if len(frame) != 2 or len(parts) < len(side):
            return False
        numbers.append(np.array([one[1] for one in parts], float))
    return is_serial(numbers)


def _expanded(pairs: Ints, matrices: Sequence[csr_array]) -> tuple[Ints, Ints]:
    """Expand each pair of rows of two sparse matrices into all pairs of the columns that they fill.

    The number of the pair of rows that each came from is returned too.
    """
    origin, ends = np.arange(len(pairs)), list(pairs.T)
    for k, side in enumerate(matrices):
        counts = np.diff(side.indptr)[ends[k]]
        entries = side.indices[ranges(side.indptr[ends[k]], counts)]
        origin, ends[1 - k], ends[k] = np.repeat(origin, counts), np.repeat(ends[1 - k], counts), entries
    return np.column_stack(ends), origin


def _best_over_texts(
    pairs: Ints, holds: csr_array, n_a: int, measure: Callable[[Ints], Floats32]
) -> Floats32:
    """Return, for each pair of vertices, the best `measure` between a text of each, or 0 if that is more."""
    best, sides = np.zeros(len(pairs), np.float32), (holds[:n_a], holds[n_a:])
    for first in range(0, len(pairs), CHUNK):
        texts, origin = _expanded(pairs[first : first + CHUNK], sides)
        np.maximum.at(best, first + origin, measure(texts))
    return best
