"""What the distance between two vertices is worth, once A's frame is laid on B's.

At first the frame and its warp are the best that the points alone show. They and the law of partners'
distances are then fitted to the pairs that are believed. Strangers are as far
apart as two vertices of B. Points are scaled by B's spacing, so that the bins of `Fields` suit any size.
"""

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from ....arrays import Floats, Ints, Whole
from .attributes import PRIOR_PAIRS, smoothed
from .evidence import NO_PAIRS, Evidence, Listing, Posed, learnt_listing, unrivalled
from .fields import BINS, BINS_PER_HALVING, FARTHEST, Fields, distance_bins, one_field
from .layouts import Shapes
from .warps import lay

NEAREST = 6  # partners listed for each vertex
SPACING = FARTHEST**0.5 / 64  # the usual distance to a nearest neighbour. The bins reach 64 times either way
# A frame is fitted to at most MOST_FITTED pairs. Strangers are counted around SAMPLE vertices.
MOST_FITTED, SAMPLE = 1000, 500
FEWEST_FITTED = 8  # fewer pairs than this would fit a frame to their own errors
ASTRAY = 0.2  # the share of partners that the first guess expects anywhere at all
# The first guess sees only nearest vertices. Partners are further, so half of it moves 4 bins out: 1.6 times.
WIDER = 4
# ln of the odds from which the nearest pairs owe next to nothing to the choice of their frame. Below that, a
# chosen frame would keep edges between near points by itself.
BEYOND_DOUBT = 20.0
FAR = 1e9  # a coordinate whose square a float still holds


class Positions(NamedTuple):
    name: str
    points: Sequence[Floats]  # of A and of B, each in its own frame; NaN where there is none

    def evidence(self, posed: Posed) -> Evidence:
        return Closeness(self.name, posed.both(self.points), posed.rng)


class Closeness(Evidence):
    fields: Fields

    def __init__(self, name: str, points: Sequence[Floats], rng: np.random.Generator) -> None:
        from scipy.spatial import KDTree

        self.name, self.present = name, [np.isfinite(side.sum(1)) for side in points]
        self.placed = [np.flatnonzero(present) for present in self.present]  # the vertices of `shapes`
        ours, theirs = (side[rows] for side, rows in zip(points, self.placed, strict=True))
        self.shapes, laid = Shapes(ours, theirs), np.nan_to_num(points[0])
        self.as_given = _stay_as_given(self.shapes, ours, theirs)  # so no frame was chosen to suit the pairs
        if not self.as_given:
            laid[self.placed[0]] = self.shapes.places(0)
        scale = SPACING / self.shapes.spacing
        laid, scaled = (np.nan_to_num(side - np.median(theirs, 0)) * scale for side in (laid, points[1]))
        self.points, self.tree = [np.nan_to_num(points[0]), scaled], KDTree(scaled[self.placed[1]])
        self.strangers = _distances_within(self.tree, KDTree(rng.permutation(self.tree.data)[:SAMPLE]))
        one, other = (np.unique(side, axis=0, return_inverse=True)[1] for side in self.points)
        codes = [np.where(self.present[0], one, -1), np.where(self.present[1], other + len(one), -1)]
        self.first = self.fields = one_field(
            codes, (laid.clip(-FAR, FAR), self.points[1])
        )  # no two codes are equal
        nearest = self._law(*self._list())
        wider = np.append(nearest[WIDER:], np.zeros(WIDER))
        self.guess = ASTRAY * self.strangers + (1 - ASTRAY) * (nearest + wider) / 2
        self._weigh(*NO_PAIRS.T)

    def refit(self, rows: Whole, cols: Whole) -> Self:
        both, fitted = self.present[0][rows] & self.present[1][cols], copy.copy(self)
        fitted.fields, rows, cols = self.first, rows[both], cols[both]
        if len(rows) >= FEWEST_FITTED:
            step = len(rows) // MOST_FITTED + 1
            fitted.fields = self._laid_by(rows[::step], cols[::step])
        fitted._weigh(rows, cols)
        return fitted

    def beginning_with(self, rows: Whole, cols: Whole) -> Self:
        """Return the source with the frame of these pairs for its first guess."""
        begun = self.refit(rows, cols).relisted()
        begun.first = begun.fields
        return begun

    def among(self, pairs: Ints) -> Ints:
        """Return the pairs that have both positions, in the numbering of `shapes`."""
        pairs = pairs[self.present[0][pairs[:, 0]] & self.present[1][pairs[:, 1]]]
        return np.column_stack([np.searchsorted(self.placed[k], pairs[:, k]) for k in (0, 1)])

    def _laid_by(self, rows: Whole, cols: Whole) -> Fields:
        """Lay A on B by these pairs, unless the first layout already puts them as close."""
        theirs, d = self.points[1][cols], self.tree.m
        laid = lay(self.points[0][rows], theirs)
        first, fitted = (
            np.linalg.norm(places - theirs, axis=1) for places in (self.first.vector_a[rows, :d], laid.places)
        )
        if np.log((first + SPACING / 100) / (fitted + SPACING / 100)).mean() <= 0:
            return self.first
        moved = np.zeros_like(self.first.vector_a)
        moved[:, :d] = (laid.bent or laid.frame)(self.points[0]).clip(-FAR, FAR)
        moved[rows, :d] = laid.places.clip(-FAR, FAR)
        return self.first._replace(vector_a=moved)

    def relisted(self) -> Self:
        fresh = copy.copy(self)
        if self.fields.vector_a is not self.listed_at:
            fresh._list()
        return fresh

    @property
    def listing(self) -> Listing:
        return learnt_listing(self.pairs, np.zeros(len(self.pairs), np.float32), self.present, self.beyond)

    def vouched(self) -> Ints:
        """Return the unrivalled nearest pairs, if the points alone show that the clouds are related."""
        if self.shapes.log_odds <= BEYOND_DOUBT:
            return NO_PAIRS
        return unrivalled(np.column_stack(copy.copy(self)._list()))

    def _list(self) -> tuple[Whole, Whole]:
        """List the nearest pairs, and return the vertices of A with the very nearest of each."""
        rows, cols = self.placed
        self.listed_at, ranks = self.fields.vector_a, range(1, min(NEAREST, len(cols)) + 1)
        near = cols[self.tree.query(self.listed_at[rows, : self.tree.m], ranks)[1]]
        self.pairs = np.column_stack((np.repeat(rows, len(ranks)), np.sort(near).ravel()))
        return rows, near[:, 0]

    def _law(self, rows: Whole, cols: Whole) -> Floats:
        counts = np.bincount(distance_bins(self.fields, rows, cols), minlength=BINS)
        return smoothed(counts) / max(len(rows), 1)

    def _weigh(self, rows: Whole, cols: Whole) -> None:
        """Fit the ratio of each distance to these pairs. One pair in n is of partners, so none is above n."""
        law = (len(rows) * self._law(rows, cols) + PRIOR_PAIRS * self.guess) / (len(rows) + PRIOR_PAIRS)
        ratios = law / (self.strangers + law / self.tree.n)
        self.fields = self.fields._replace(apart=np.log(ratios)[None].astype(np.float32))
        nearer = self.strangers[::-1].cumsum()[::-1] * self.tree.n  # vertices, up to each distance
        self.beyond = float(np.clip(law[nearer > NEAREST].sum(), 1e-6, 1))


def _stay_as_given(shapes: Shapes, ours: Floats, theirs: Floats) -> bool:
    """Whether the points pair nothing alone, and show no other frame than the given one."""
    if shapes.has_frame:
        return shapes.log_odds <= 0 and shapes.is_near_given
    return _overlap(ours, theirs)


def _overlap(ours: Floats, theirs: Floats) -> bool:
    """Whether the two could be in one frame: each has a point within the box of the other."""
    return all(
        ((one >= other.min(0)) & (one <= other.max(0))).all(1).any()
        for one, other in ((ours, theirs), (theirs, ours))
    )


def _distances_within(tree: Any, sample: Any) -> Floats:
    """Return the share of one graph's pairs of vertices in each bin of distance. No bin is quite empty."""
    rims = np.sqrt(FARTHEST * 2.0 ** (-np.arange(BINS - 1, 0, -1) / BINS_PER_HALVING))
    within = sample.count_neighbors(tree, rims) / sample.n - 1
    return (smoothed(np.diff(within, prepend=0, append=tree.n - 1)[::-1]) + 0.1 / SAMPLE / BINS) / tree.n
