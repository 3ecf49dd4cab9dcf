"""What the attributes of two vertices are worth, learnt from the pairs that are believed.

Partners have an equal value with chance q, beyond what strangers have. Otherwise their distance has a law
of its own, which is a histogram. So an equal value v is worth 1 - q + q / share(v), and an unequal one
(1 - q) times the ratio of the partners' histogram to the strangers'. For a useless attribute both are 1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Floats32, Indices, Ints, Whole
from ..compiled.jit import hot_entry
from ..compiled.vectors import LANES
from .tracked.fields import BINS, Fields, attribute_score, distance_bin

STRANGERS = 100_000  # random pairs; a bin of distances rarer than one in so many is not told apart
PRIOR_PAIRS = 10  # the believed pairs that the first guess is worth
SMOOTHING = np.array([0.25, 0.5, 0.25])  # of neighbouring bins


class Attribute(NamedTuple):
    """Each sequence has an array for A and one for B, with a row for each vertex."""

    name: str
    codes: Sequence[Ints]  # equal values have equal codes; -1 is missing
    vectors: Sequence[Floats32] = ()  # if values can be near each other
    columns: bool = False  # the coordinates are separate measurements, of which some may be useless

    def reordered(self, rows: Sequence[Ints]) -> "Attribute":
        codes = [it[order] for it, order in zip(self.codes, rows, strict=True)]
        vectors = [it[order] for it, order in zip(self.vectors, rows, strict=False)]  # there may be none
        return self._replace(codes=codes, vectors=vectors)


class Attributes:
    def __init__(
        self, attributes: Sequence[Attribute], sizes: tuple[int, int], rng: np.random.Generator
    ) -> None:
        self.given, count = attributes, len(attributes)
        widths = [-(-it.vectors[0].shape[1] // LANES) * LANES if it.vectors else 0 for it in attributes]
        codes = [np.empty((n, count), np.int32) for n in sizes]
        self.fields = Fields(
            codes[0],
            codes[1],
            np.zeros((sizes[0], count), np.float32),
            np.zeros((sizes[0], sum(widths)), np.float32),
            np.zeros((sizes[1], sum(widths)), np.float32),
            np.cumsum([0, *widths]).astype(np.int32),
            np.zeros((count, BINS), np.float32),
        )
        self.worth = np.zeros(count)  # in nats, on a believed pair
        self.strangers, self.by_chance = [], 1.0  # the chance that strangers have all values equal
        for f, it in enumerate(attributes):
            codes[0][:, f], codes[1][:, f] = it.codes
            self.strangers.append([rng.choice(np.flatnonzero(side >= 0), STRANGERS) for side in it.codes])
            self.by_chance *= np.mean(it.codes[0][self.strangers[f][0]] == it.codes[1][self.strangers[f][1]])
        self.learn(np.empty(0, np.int64), np.empty(0, np.int64))

    def learn(self, rows: Ints, cols: Ints) -> None:
        """From pairs that are believed."""
        for f, it in enumerate(self.given):
            both = (it.codes[0][rows] >= 0) & (it.codes[1][cols] >= 0)
            if it.vectors and (it.columns or not len(rows)):
                self._place(f, rows[both], cols[both])
            self._fit(f, rows[both], cols[both])

    def _place(self, f: int, rows: Ints, cols: Ints) -> None:
        """Scale the vectors so that strangers are 1 apart. A column counts as in a Gaussian ratio."""
        (ours, theirs), first = self.given[f].vectors, self.fields.start[f]
        sample = slice(STRANGERS // 10)
        spread = ((ours[self.strangers[f][0][sample]] - theirs[self.strangers[f][1][sample]]) ** 2).mean(
            0
        ) + 1e-12
        weight = np.ones(len(spread))
        if self.given[f].columns:
            gaps = ((ours[rows] - theirs[cols]) ** 2).sum(0) / spread
            weight = np.maximum((len(rows) + PRIOR_PAIRS) / (gaps + PRIOR_PAIRS / 2) - 1, 1e-3) / spread
        scale = np.sqrt(weight / (weight @ spread))
        self.fields.vector_a[:, first : first + len(scale)] = ours * scale
        self.fields.vector_b[:, first : first + len(scale)] = theirs * scale

    def _fit(self, f: int, rows: Ints, cols: Ints) -> None:
        ours, theirs = self.given[f].codes
        size = max(ours.max(), theirs.max()) + 1
        share_a, share_b = (
            np.bincount(it[it >= 0], minlength=size) / (it >= 0).sum() for it in (ours, theirs)
        )
        by_chance, equal = share_a @ share_b, ours[rows] == theirs[cols]
        possible = np.sqrt(share_a * share_b).sum()  # 0 if no value is in both graphs
        excess = (equal.sum() - by_chance * len(rows)) / max(1 - by_chance, 1e-9)
        q = np.clip((excess + PRIOR_PAIRS * possible / 2) / (len(rows) + PRIOR_PAIRS), 0, 0.999)
        equal_score = np.log(1 - q + q / (possible * np.sqrt(share_a * share_b) + 1e-12))
        self.fields.equal[:, f] = equal_score[ours]
        apart, seen = np.full(BINS, np.log(1 - q)), np.zeros(BINS)
        seen[0] = (~equal).sum()
        if self.given[f].vectors:
            chance, seen = self._histogram(f, *self.strangers[f]) + 0.5, self._histogram(f, rows, cols)
            chance /= chance.sum()
            nearer = (chance.cumsum() > 0.5) / (chance.cumsum() > 0.5).sum()
            guess = PRIOR_PAIRS * (chance + nearer) / 2
            apart += np.log((seen + guess) / (seen.sum() + PRIOR_PAIRS) / chance)
        self.fields.apart[f] = apart
        self.worth[f] = (equal_score[ours[rows[equal]]].sum() + seen @ apart) / max(len(rows), 1)

    def _histogram(self, f: int, rows: Ints, cols: Ints) -> Floats:
        counts = np.zeros(BINS)
        _count_distances(self.fields, f, rows.astype(np.int32), cols.astype(np.int32), counts)
        return np.convolve(np.pad(counts, 1, "edge"), SMOOTHING, "valid")

    def scores(self, rows: Whole, cols: Whole) -> Floats32:
        """ln of the likelihood ratio of each pair."""
        out = np.zeros(len(rows), np.float32)
        if self.given:
            _score(self.fields, rows.astype(np.int32), cols.astype(np.int32), out)
        return out


@hot_entry
def _count_distances(fields: Fields, f: int, rows: Indices, cols: Indices, counts: Floats) -> None:
    for p in range(len(rows)):
        if fields.code_a[rows[p], f] != fields.code_b[cols[p], f]:
            counts[distance_bin(fields, f, rows[p], cols[p])] += 1


@hot_entry
def _score(fields: Fields, rows: Indices, cols: Indices, out: Floats32) -> None:
    for p in range(len(rows)):
        out[p] = attribute_score(fields, rows[p], cols[p])
