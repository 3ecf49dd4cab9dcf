"""Softly pair points that have been laid on a cloud, and say how much better than chance they lie.

A partner lies off its place by Student's law, and a stranger lies as the cloud's other points do. With L for
the ratio of the two densities, and m partners among n_a and n_b points, a pair has the weight

    w = L · m / ((n_a - m)·(n_b - m))

Belief propagation gives each point one partner at most. The *evidence* is Bethe's estimate of ln of the
likelihood ratio against unrelated clouds, summed over all matchings:

    Σ p·ln L + the entropy of the beliefs p - ln(the number of matchings of m pairs) + ln P(m)
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ....arrays import Floats, Ints

TAILS = 8.0  # the degrees of freedom of Student's law. Real errors have heavier tails than Gaussian ones
LISTED = {2: 8, 3: 10}  # the nearest points that may be a point's partner, in each dimension
ALL_LISTED = 16  # in a cloud of no more points, any may be
BALL = 8  # the neighbours that show the density at a point
SLICE = 0.45  # an ellipsoid with this share of the noise's variance is as dense as the noise at its peak
ELLIPSOID_BIAS = {2: 0.30, 3: 0.36}  # what it adds to ln of the density of points that lie evenly at random
REACH = 1.8  # standard deviations that a point's list must cover, or else it stays undecided
SWEEPS = 6  # of belief propagation
SAMPLE = 500  # points that show the spacing
# The chance beforehand that the smaller cloud is wholly in the other, if their sizes are equal and if not.
# Clouds that have each lost points seldom end up with one size.
WHOLE = {True: 0.8, False: 0.3}


def log_density(squares: Floats, variances: Any, d: int) -> Floats:
    """Return ln of the density of Student's law in d dimensions, at these squared distances."""
    scale = math.lgamma((TAILS + d) / 2) - math.lgamma(TAILS / 2) - d / 2 * np.log(TAILS * np.pi * variances)
    return scale - (TAILS + d) / 2 * np.log1p(squares / (TAILS * variances))


class Cloud:
    """The points that others are laid on. Several may be at one place, but not all."""

    def __init__(self, points: Floats, distinct: Any, counts: Ints) -> None:
        """`distinct` is the k-d tree of the places in random order. `counts` has the points at each one's."""
        from scipy.spatial import KDTree

        (self.n, d), self.points, self.distinct, self.counts = points.shape, points, distinct, counts
        self.tree, self.listed = KDTree(points), self.n if self.n <= ALL_LISTED else LISTED[d]
        far = self._neighbours(distinct.data[:SAMPLE])
        self.spacing = float(np.median(far[:, 0]))
        self.most_noise = (np.median(far[:, -1]) / REACH / 1.3) ** 2  # most are decided
        self._log_densities = np.full(self.n, np.nan)

    def _neighbours(self, places: Floats) -> Floats:
        return self.distinct.query(places, range(2, min(BALL + 1, self.distinct.n) + 1))[0]

    def log_strangers(self, which: Ints) -> Floats:
        """Return ln of the density of the other points at these, by the ball that holds the nearest few."""
        from scipy.special import digamma

        if len(new := np.unique(which[np.isnan(self._log_densities[which])])):
            far, d = self._neighbours(self.points[new]), self.points.shape[1]
            volume = _ball(d) * far[:, -1] ** d + 1e-300
            self._log_densities[new] = digamma(far.shape[1]) + np.log(
                self.counts[new] / volume / (self.n - 1)
            )
        return self._log_densities[which]

    def flatness(self, places: Floats, noise: float) -> Floats:
        """Return ln of how much denser than `log_strangers` the points near these places really lie.

        Points on a curve or a surface fill only a slice of the ball, and any other sample of that shape lies
        in the slice too. So the ball is replaced by the neighbours' ellipsoid, thickened by the noise.
        """
        d, which = places.shape[1], self.tree.query(places)[1]
        count = min(4 * d - 2, self.distinct.n - 1)
        around = self.distinct.data[self.distinct.query(self.points[which], count + 1)[1]]
        around = around - around.mean(1, keepdims=True)
        variances = np.linalg.eigvalsh(around.swapaxes(1, 2) @ around / count).clip(noise * SLICE)
        volume = _ball(d) * np.sqrt((d + 2) * variances).prod(1)
        density = np.log(count * self.counts[which] / volume / (self.n - 1)) - ELLIPSOID_BIAS[d]
        return density - self.log_strangers(which)

    def near(self, places: Floats, variances: Floats, wanted: np.ndarray) -> "Near":
        """List the possible partners of the `wanted` places. `variances` include the partners' noise."""
        shape = (*wanted.shape, self.listed)
        far, cols = np.zeros(shape), np.zeros(shape, np.int64)
        far[wanted], cols[wanted] = self.tree.query(places[wanted], range(1, self.listed + 1))
        decided = wanted & ((variances * REACH**2 < far[..., -1] ** 2) | (self.listed == self.n))
        decided |= wanted & (far[..., -1] == far[..., 0])  # a pile of points at one place fills the list
        logs = log_density(far**2, variances[..., None], places.shape[-1]) - self.log_strangers(cols)
        return Near(cols, far**2, logs, decided)


def _ball(d: int) -> float:
    """Return the volume of the ball of radius 1."""
    return math.pi ** (d / 2) / math.gamma(d / 2 + 1)


class Near(NamedTuple):
    """The arrays have the shape (layouts, points, listed), and `decided` lacks the last axis."""

    cols: Ints
    squares: Floats  # of the distances
    log_ratios: Floats
    decided: np.ndarray


def pair_softly(near: Near, share: Floats, counts: Ints, n_b: int) -> tuple[Floats, Floats]:
    """Return the belief in each listed pair, and each layout's evidence.

    In each layout, `share` of the points are expected to have partners, and `counts` of them take part.
    """
    from scipy.special import entr, gammaln

    layouts, n_a = near.decided.shape
    m, most, whole = (
        np.minimum(share * n_a, n_b),
        np.minimum(counts, n_b),
        WHOLE[n_a == n_b] * (counts == n_a),
    )

    def log_size(m: Floats) -> Floats:
        """ln P(m). Beliefs never quite add up to a whole, so its chance fades over about half a pair."""
        return np.log((1 - whole) / (most + 1) + whole * np.exp(2 * np.minimum(m - most, 0)))

    odds = (m + 1) / ((n_a - m + 0.5) * (n_b - m + 0.5)) * np.exp(log_size(m) - log_size(m - 1))
    weights = np.exp(near.log_ratios.clip(max=25)) * (odds[:, None] * near.decided)[..., None]
    cols = near.cols + n_b * np.arange(layouts)[:, None, None]
    if n_b > cols[0].size:  # a large cloud's other points need no room
        cols = np.unique(cols, return_inverse=True)[1].reshape(cols.shape)

    def by_column(values: Floats) -> Floats:
        return np.bincount(cols.ravel(), values.ravel())[cols]

    offers = weights
    for _ in range(SWEEPS):
        bids = weights / (1 + (offers.sum(2, keepdims=True) - offers).clip(0))
        offers = weights / (1 + (by_column(bids) - bids).clip(0))
    beliefs = offers / (1 + offers.sum(2, keepdims=True))
    beliefs /= by_column(beliefs).clip(1)

    mass, taken = beliefs.sum(2), by_column(beliefs).clip(1e-300, 1)
    by_pair = (
        beliefs * (near.log_ratios + entr(1 - taken) / taken) + entr(beliefs) - entr((1 - beliefs).clip(0))
    )
    m = mass.sum(1)
    matchings = sum(gammaln(n + 1) - gammaln(n - m + 1) for n in (counts, n_b)) - gammaln(m + 1)
    return beliefs, by_pair.sum((1, 2)) + entr((1 - mass).clip(0)).sum(1) - matchings + log_size(m)
