"""Attributes that the two graphs may write differently: numbers in other units, categories in other words.

Each fit learns a conversion from the pairs that are believed, and uses it if it gains more than it costs.
"""

import copy
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from ....arrays import Floats, Floats32, Whole
from .attributes import Attribute, Likeness
from .evidence import Evidence, Posed
from .fields import Fields
from .serials import is_serial

KNOTS = 9  # the knots of the rising broken line that converts A's numbers to B's
FEWEST = 12  # no conversion is learnt from fewer pairs than this
PLAINLY_EQUAL = 0.8  # no conversion is sought if this share of the believed pairs have equal values
RANK_BLOCK = 16  # values that share a knot of the ranks; within it they lie about as at random
APART = 1.95  # two samples of one law exceed this Kolmogorov–Smirnov statistic once in a thousand


class Measurements(NamedTuple):
    """A numeric attribute. It is compared by rank, so a gap counts by how many vertices fall in it."""

    name: str
    values: Sequence[Floats]  # of A and of B; NaN is missing

    def evidence(self, posed: Posed) -> Evidence:
        values = posed.both(self.values)
        pooled = np.concatenate(values)
        codes = np.split(
            np.where(np.isnan(pooled), -1, np.unique(pooled, return_inverse=True)[1]), [len(values[0])]
        )
        as_given = first = Attribute(self.name, codes, [_ranks(side, pooled) for side in values])
        apart = [codes[0], np.where(codes[1] < 0, -1, codes[1] + len(pooled))]
        own = Attribute(self.name, apart, [_ranks(side, side) for side in values])
        if have_other_units(*values):
            first = own
        source = Convertible(as_given, first, partial(_in_units_of_b, own, values), KNOTS * 2.0, posed.rng)
        source.serial = is_serial(values)
        return source


class Categories(NamedTuple):
    """An attribute with a few distinct values, which the two graphs may name differently."""

    name: str
    codes: Sequence[np.ndarray]  # as in `Attribute`

    def evidence(self, posed: Posed) -> Evidence:
        given = Attribute(self.name, posed.both(self.codes))
        ours, theirs = (len(np.unique(side)) for side in given.codes)
        return Convertible(
            given, given, partial(_in_words_of_b, given), ours * math.log(theirs + 1), posed.rng
        )


class Convertible(Evidence):
    fields: Fields

    def __init__(
        self,
        as_given: Attribute,
        first: Attribute,
        convert: Callable[[Whole, Whole], Attribute],
        cost: float,
        rng: np.random.Generator,
    ) -> None:
        """`first` is the reading that is tried first, and `cost` what a conversion must gain, in nats."""
        self.name, self.convert, self.cost = as_given.name, convert, cost
        self.as_given = Likeness(as_given, rng)
        self.first = self.as_given if first is as_given else Likeness(first, rng)
        self.reading, self.fields = self.first, self.first.fields

    def refit(self, rows: Whole, cols: Whole) -> Self:
        (ours, theirs), fitted = self.as_given.given.codes, copy.copy(self)
        both = (ours[rows] >= 0) & (theirs[cols] >= 0)
        rows, cols = rows[both], cols[both]
        best = (self.first if len(rows) < FEWEST else self.as_given).refit(rows, cols)
        if len(rows) >= FEWEST and np.mean(ours[rows] == theirs[cols]) < PLAINLY_EQUAL:
            converted = Likeness(self.convert(rows, cols), np.random.default_rng(0)).refit(rows, cols)
            gain = converted.log_ratios(rows, cols).sum() - best.log_ratios(rows, cols).sum()
            best = converted if gain > self.cost * (self.first is self.as_given) else best
        fitted.reading, fitted.fields = best, best.fields
        return fitted

    def likeness(self, rows: Whole, cols: Whole) -> Floats32:
        return self.reading.likeness(rows, cols)


def have_other_units(ours: Floats, theirs: Floats) -> bool:
    """Whether the two sets of numbers have clearly different laws, and few values in common."""
    ours, theirs = (np.sort(side[~np.isnan(side)]) for side in (ours, theirs))
    values, pooled = [np.unique(side) for side in (ours, theirs)], np.append(ours, theirs)
    gap = np.abs(
        np.subtract(*(np.searchsorted(side, pooled, "right") / len(side) for side in (ours, theirs)))
    )
    shared = np.isin(values[0], values[1]).sum() / min(map(len, values))
    return bool(gap.max() > APART * math.sqrt(1 / len(ours) + 1 / len(theirs)) and shared < 0.5)


def _ranks(values: Floats, among: Floats) -> np.ndarray:
    """Return the values' smoothed ranks in `among` as a column, from 0 to 1.

    Exact ranks would hide how near two neighbours are, and would be equal in any two columns of one length.
    So the knots are the means of blocks of sorted values, and one more lies beyond either end.
    """
    rising = np.sort(among[~np.isnan(among)])
    blocks = max(len(rising) // RANK_BLOCK, min(len(rising), 2))
    rims = np.linspace(0, len(rising), blocks + 1).astype(int)
    knots, which = np.unique(
        np.add.reduceat(rising / len(rising), rims[:-1]) * (len(rising) / np.diff(rims)), return_inverse=True
    )
    heights = np.bincount(which, rims[:-1] + rims[1:]) / np.bincount(which) / (2 * len(rising))
    ends = 2 * rising[0] - knots[0], 2 * rising[-1] - knots[-1]
    ranks = np.interp(values, np.r_[ends[0], knots, ends[1]], np.r_[0, heights, 1])
    return np.nan_to_num(ranks, nan=0.5).astype(np.float32)[:, None]


def _in_units_of_b(own: Attribute, values: Sequence[Floats], rows: Whole, cols: Whole) -> Attribute:
    """Convert A's numbers to B's units by matching the partners' quantiles, and linearly beyond them."""
    ours, theirs = (
        np.quantile(side[some], (np.arange(KNOTS) + 0.5) / KNOTS)
        for side, some in zip(values, (rows, cols), strict=True)
    )
    ours, first = np.unique(ours, return_index=True)
    if len(ours) < 2:
        return own
    slopes, inside = np.diff(theirs[first]) / np.diff(ours), values[0].clip(ours[0], ours[-1])
    converted = np.interp(inside, ours, theirs[first]) + (values[0] - inside) * np.where(
        values[0] < inside, slopes[0], slopes[-1]
    )
    return own._replace(vectors=[_ranks(converted, values[1]), own.vectors[1]])


def _in_words_of_b(given: Attribute, rows: Whole, cols: Whole) -> Attribute:
    """Replace each value of A by the value of B that it is paired with most surprisingly often."""
    ours, theirs = given.codes
    size = max(ours.max(), theirs.max()) + 1
    counts = np.bincount(ours[rows] * size + theirs[cols], minlength=size**2).reshape(size, size)
    expected = np.outer(counts.sum(1), counts.sum(0)) / len(rows)
    best = ((counts - expected) / np.sqrt(expected + 1) + 1e-9 * np.eye(size)).argmax(1)
    return given._replace(codes=[np.append(best, -1)[ours], theirs])
