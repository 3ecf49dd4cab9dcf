"""The one interface between a source of evidence and the search."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ....arrays import Floats32, Ints, Whole
from ..adjacency import Adjacency
from .fields import Fields, field_scores

NO_PAIRS = np.empty((0, 2), np.int64)
NEVER = -1e4  # the ln ratio of a pair that is ruled out


class Listing(NamedTuple):
    """The pairs that a source proposes. `shifts` and `unlisted` hold an array by vertex for A and for B."""

    pairs: Ints  # rows of (vertex of A, vertex of B), in rising order
    log_odds: Floats32  # what each adds to its ln ratio
    shifts: tuple[Floats32, ...]  # what a vertex adds to that of all its pairs
    unlisted: tuple[Floats32, ...]  # ln of the mean ratio of a vertex's other pairs


def learnt_listing(pairs: Ints, log_odds: Floats32, present: Sequence[np.ndarray], left: float) -> Listing:
    """Build a listing without shifts. `left` is the mean ratio of an unlisted pair with both values."""
    unlisted = tuple(
        np.where(own, np.float32(np.log1p(-other.mean() * (1 - left))), np.float32(0))
        for own, other in (present, present[::-1])
    )
    return Listing(pairs, log_odds, tuple(map(np.zeros_like, unlisted)), unlisted)


class Posed(NamedTuple):
    """How the search sees the caller's graphs."""

    order: slice  # keeps or swaps the two graphs
    original: Sequence[Ints]  # the caller's number for each vertex
    sides: Sequence[Adjacency]
    rng: np.random.Generator

    def both(self, values: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Put a pair of per-vertex arrays in the search's order of graphs and vertices. It may be empty."""
        return [side[rows] for side, rows in zip(values[self.order], self.original, strict=False)]

    def pairs(self, pairs: Ints) -> Ints:
        ends = zip(pairs.T[self.order], self.original, strict=True)
        return np.column_stack([np.argsort(rows)[side] for side, rows in ends])


class Evidence(ABC):
    """What one source says of each pair, under some fit. An instance never changes.

    Its ratio is P(what is seen | partners) / P(what is seen | strangers), so its mean over strangers is 1.
    The kernels read it as `fields`, a `listing`, or the sum of both. Sources without a listing propose
    pairs together, in `nearest_pairs`.
    """

    name: str
    learnt = True  # if False, the user has stated its worth, and no start ignores it
    serial = False  # its values only count the rows, so they prove nothing unless the edges confirm them
    likeness_is_learnt = True  # so a refit changes it
    fields: Fields | None = None

    @property
    def listing(self) -> Listing | None:
        return None

    @abstractmethod
    def refit(self, rows: Whole, cols: Whole) -> Self:
        """Return the source fitted to these pairs alone (the first guess if none), listing the same pairs."""

    def relisted(self) -> Self:
        """Return the source, listing the pairs that are best under its present fit."""
        return self

    def vouched(self) -> Ints:
        """Return the pairs that its values alone single out, as those of unrelated graphs would not."""
        return NO_PAIRS

    def log_ratios(self, rows: Whole, cols: Whole) -> Floats32:
        """Return ln of the likelihood ratio of each pair."""
        assert self.fields
        return field_scores(self.fields, rows, cols)

    def likeness(self, rows: Whole, cols: Whole) -> Floats32:
        """Return how alike each pair's two values are, roughly in nats, or NaN if one is missing.

        It does not depend on how alike other pairs are.
        """
        return self._where_present(rows, cols, self.log_ratios(rows, cols))

    def _where_present(self, rows: Whole, cols: Whole, values: Floats32) -> Floats32:
        assert self.fields
        present = (self.fields.code_a[rows, 0] >= 0) & (self.fields.code_b[cols, 0] >= 0)
        return np.where(present, values, np.float32(np.nan))


def places_in(codes: Ints, wanted: Ints) -> Ints:
    """Return the index of each wanted code in the sorted `codes`, or -1 if it is absent."""
    places = np.searchsorted(codes, wanted).clip(max=len(codes) - 1)
    return np.where(codes[places] == wanted, places, -1) if len(codes) else places


def pair_codes(rows: Whole, cols: Whole) -> Ints:
    """Return one integer for each pair, which sorts as the pairs do."""
    return rows.astype(np.int64) << 32 | cols


def unrivalled(pairs: Ints) -> Ints:
    """Return the pairs whose two vertices are in no other pair."""
    return pairs[np.all([np.bincount(ends, minlength=1)[ends] == 1 for ends in pairs.T], 0)]
