"""What an attribute of two vertices is worth, learnt from the pairs that are believed.

Partners have an equal value with chance q, beyond what strangers have. Otherwise their distance has a law
of its own, which is a histogram. So an equal value v is worth 1 - q + q / share(v), and an unequal one
(1 - q) times the ratio of the partners' histogram to the strangers'. For a useless attribute both are 1.
"""

import copy
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ....arrays import Floats, Floats32, Ints, Whole
from .evidence import Evidence, Posed
from .fields import BINS, Fields, distance_bins, one_field, squared_distances

MOST_STRANGERS = 100_000  # the most random pairs that are drawn; rarer bins of distance are not told apart
PRIOR_PAIRS = 10  # the first guess counts as this many believed pairs
RAREST = 0.02  # a value is taken to have at least this many strangers, since even keys are mistyped or reused
MOST_PARTNERS, NEARNESS_SAMPLE = 2000, 20_000  # pairs, for a median and for a distribution of distances
SCALES, ASTRAY = 6, 0.1  # the quantiles in the partners' density of nearness, and the share of its heavy tail
TAIL = 10  # below the distance of so many sampled strangers, their share is extrapolated
RAREST_NEARNESS = 1e-12  # a share of strangers; float32 tells no nearer values apart
SMOOTHING = np.array([0.25, 0.5, 0.25])  # the weights that average a bin with its two neighbours


class Attribute(NamedTuple):
    """One attribute's values. Each sequence has an array for A and one for B, with a row per vertex."""

    name: str
    codes: Sequence[Ints]  # equal values have equal codes; -1 is missing
    vectors: Sequence[Floats32] = ()  # if values can be near each other
    columns: bool = False  # the coordinates are separate measurements, of which some may be useless

    def evidence(self, posed: Posed) -> "Likeness":
        return Likeness(
            self._replace(codes=posed.both(self.codes), vectors=posed.both(self.vectors)), posed.rng
        )


class Likeness(Evidence):
    fields: Fields

    def __init__(self, given: Attribute, rng: np.random.Generator) -> None:
        self.name, self.given = given.name, given
        present = [np.flatnonzero(side >= 0) for side in given.codes]
        count = min(MOST_STRANGERS, 4 * len(present[0]) * len(present[1]))
        self.strangers = [rng.choice(side, count) for side in present]
        size = max(side.max() for side in given.codes) + 1
        self.shares = [
            np.bincount(side[rows], minlength=size) / len(rows)
            for side, rows in zip(given.codes, present, strict=True)
        ]
        self.own_part = _own_part(
            [share * len(rows) for share, rows in zip(self.shares, present, strict=True)]
        )
        self.fields = one_field(given.codes)
        nobody = np.empty(0, np.int64)
        self.partners: tuple[Whole, Whole] = nobody, nobody
        if given.vectors:
            some = (
                side[rows[: count // 10 + 1]]
                for side, rows in zip(given.vectors, self.strangers, strict=True)
            )
            self.spread = (np.subtract(*some) ** 2).mean(0) + 1e-12
            self._place(nobody, nobody)
        self._weigh(nobody, nobody)

    def refit(self, rows: Whole, cols: Whole) -> Self:
        both, fitted = (self.given.codes[0][rows] >= 0) & (self.given.codes[1][cols] >= 0), copy.copy(self)
        if self.given.columns:
            fitted._place(rows[both], cols[both])
        fitted._weigh(rows[both], cols[both])
        fitted.partners = rows[both], cols[both]
        return fitted

    def likeness(self, rows: Whole, cols: Whole) -> Floats32:
        """Return a falling function of F, the share of strangers that are as near. At first it is -ln F.

        Once there are partners, it is ln of their density in F: the mean of e^(-F / q) / q over some
        quantiles q of theirs, plus a heavy tail. The histogram would not do, since it makes ties.
        """
        shares, some = (
            self._as_near(rows, cols),
            slice(None, None, len(self.partners[0]) // MOST_PARTNERS + 1),
        )
        density = 1 / shares
        if len(usual := self._as_near(*(ends[some] for ends in self.partners))):
            scales, middle = np.quantile(usual, (np.arange(SCALES) + 0.5) / SCALES), np.median(usual)
            density = ASTRAY / (shares + middle) / np.log1p(1 / middle)
            for scale in scales:
                density += np.exp(-shares / scale) * ((1 - ASTRAY) / SCALES / scale)
        return self._where_present(rows, cols, np.log(density).astype(np.float32))

    def _as_near(self, rows: Whole, cols: Whole) -> Floats:
        ours, theirs = self.given.codes
        equal = np.sqrt(self.shares[0] * self.shares[1]) * (1 - self.own_part) + 1e-12
        unequal: Floats | float = 1.0
        if self.given.vectors:
            sample = squared_distances(self.fields, *(side[:NEARNESS_SAMPLE] for side in self.strangers))
            unequal = _share_below(squared_distances(self.fields, rows, cols), sample)
        return np.where(ours[rows] == theirs[cols], equal[ours[rows]], unequal)

    def _place(self, rows: Whole, cols: Whole) -> None:
        """Scale the vectors so that strangers are 1 apart. A column counts as in a Gaussian ratio."""
        (ours, theirs), weight = self.given.vectors, np.ones(len(self.spread))
        if self.given.columns:
            gaps = ((ours[rows] - theirs[cols]) ** 2).sum(0) / self.spread
            weight = np.maximum((len(rows) + PRIOR_PAIRS) / (gaps + PRIOR_PAIRS / 2) - 1, 1e-3) / self.spread
        scale = np.sqrt(weight / (weight @ self.spread)).astype(np.float32)
        self.fields = one_field(self.given.codes, [side * scale for side in self.given.vectors])
        counts = self._histogram(*self.strangers) + 0.5
        self.distances = counts / counts.sum()  # of strangers

    def _weigh(self, rows: Whole, cols: Whole) -> None:
        (ours, theirs), (share_a, share_b) = self.given.codes, self.shares
        by_chance, equal, shared = share_a @ share_b, ours[rows] == theirs[cols], np.sqrt(share_a * share_b)
        possible = shared.sum()  # 0 if no value is in both graphs
        excess = (equal.sum() - by_chance * len(rows)) / max(1 - by_chance, 1e-9)
        q = np.clip((excess + PRIOR_PAIRS * possible / 2) / (len(rows) + PRIOR_PAIRS), 0, 0.999)
        among_strangers = shared * (1 - q * self.own_part)
        equal_score = np.log(1 - q + q / (possible * among_strangers + 1e-12))
        apart = np.full((1, BINS), np.log(1 - q), np.float32)
        if self.given.vectors:
            seen, nearer = self._histogram(rows, cols), self.distances.cumsum() > 0.5
            guess = PRIOR_PAIRS * (self.distances + nearer / nearer.sum()) / 2
            apart += np.log((seen + guess) / (seen.sum() + PRIOR_PAIRS) / self.distances)
        self.fields = self.fields._replace(equal=equal_score[ours, None].astype(np.float32), apart=apart)

    def _histogram(self, rows: Whole, cols: Whole) -> Floats:
        bins = distance_bins(self.fields, rows, cols)
        return smoothed(np.bincount(bins[bins >= 0], minlength=BINS))


def _own_part(counts: Sequence[Floats]) -> Floats:
    """Return, for each value, the share of its holders that is the partner itself and not a stranger.

    A value that is seen once is among as many strangers as Good and Turing say: 2 · twice seen / once seen.
    """
    once, twice = (sum(np.count_nonzero(np.isclose(side, times)) for side in counts) for times in (1, 2))
    unseen = np.clip((2 * twice + 1) / (once + 1), RAREST, 1)
    return (1 - unseen) / np.sqrt(counts[0] * counts[1]).clip(1)


def _share_below(squares: Floats32, sample: Floats32) -> Floats:
    """Return the share of the sample that is at most each value. Its lower tail is taken as a power law."""
    logs, sample = np.log(squares + 1e-30), np.sort(np.log(sample + 1e-30))
    places = np.unique(np.geomspace(min(TAIL, len(sample) // 4), len(sample), 24).astype(int)) - 1
    knots = np.unique(sample[places])
    heights = np.log(np.searchsorted(sample, knots, "right") / len(sample))
    inner = min(len(knots) - 1, 4)
    power = (heights[inner] - heights[0]) / (knots[inner] - knots[0]) if inner else 0.0
    return np.exp(np.interp(logs, knots, heights) + power * (logs - knots[0]).clip(max=0)).clip(
        RAREST_NEARNESS
    )


def smoothed(counts: np.ndarray) -> Floats:
    return np.convolve(np.pad(counts, 1, "edge"), SMOOTHING, "valid")
