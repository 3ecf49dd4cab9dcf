"""Improve many layouts of some points on a cloud at once, by expectation propagation.

A step places each point by the targets of the others, pairs the points softly, and makes new targets. A point
that is torn between partners makes a loose target, so it does not confirm the place that it was given.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ....arrays import Floats, Ints
from .frames import Frame
from .soft_pairs import TAILS, Cloud, Near, pair_softly
from .warps import FIRST_BEND, Features, Targets, fit_warps

T = TypeVar("T")
Said = Callable[[Ints, Ints], Floats]  # ln of the ratio that all else gives to each of these pairs

FIRST_SHARE = 0.9  # of the points that have partners
# A layout that begins at one place takes in the FIRST_FRONT points that it is surest of, and in each step
# GROWTH times as many. A faster front outruns what the warp can predict, and locks onto strangers.
FIRST_FRONT, GROWTH = 10, 1.3
STEP = 0.7  # the share of a new target in the next one; whole steps oscillate
LOOSEST = 0.2  # the least firmness of a torn point's target, as a share of a sure one's
# Where fewer of the AROUND nearest points find partners than elsewhere, those are probably strangers. Their
# targets are loosened by the power LETTING_GO of the shortfall, so that the warp can let go of them.
LETTING_GO, AROUND = 6, 16
LEAST_NOISE = 1e-3  # of the spacing; exact copies need some


class Layouts(NamedTuple):
    """The first axis of each array runs over the layouts. The last six fields are from the last step."""

    targets: Targets
    share: Floats  # of the decided points that have partners
    front: Floats  # how many points take part
    evidence: Floats  # as in `soft_pairs`, less the price of the warp and of the noise
    frames: Frame
    coefficients: Floats
    places: Floats  # as in `Warps`
    variances: Floats
    partnered: Floats  # (layouts, points): the chance that a point has a partner

    def at(self, k: Ints) -> "Layouts":
        return _each_array(lambda array: array[k], self)


def joined_layouts(several: Sequence[Layouts]) -> Layouts:
    return _each_array(lambda *arrays: np.concatenate(arrays), *several)


def _each_array(function: Callable[..., np.ndarray], *nested: T) -> T:
    """Apply a function to the matching arrays of some nested named tuples."""
    if not isinstance(nested[0], tuple):
        return function(*nested)  # type: ignore[return-value]
    return type(nested[0])(*(_each_array(function, *parts) for parts in zip(*nested, strict=True)))


class Overlay:
    def __init__(self, points: Floats, cloud: Cloud) -> None:
        from scipy.spatial import KDTree

        self.points, self.cloud, self.features = points, cloud, Features(points)
        self.at_points = self.features(points)
        self.around = KDTree(points).query(points, range(1, min(AROUND, len(points)) + 1))[1]

    def begin(self, frames: Frame, weights: Floats, noise: float) -> Layouts:
        """Hold the points with these weights where each frame puts them. `noise` is in spacings."""
        ones, places = np.ones(len(frames.linear)), frames(self.points)
        variance, weights = (noise * self.cloud.spacing) ** 2, np.broadcast_to(weights, places.shape[:2])
        mirrored = np.linalg.det(frames.linear) < 0
        return Layouts(
            Targets(places, weights / variance + 1e-9, variance * ones, FIRST_BEND**2 * ones, mirrored),
            FIRST_SHARE * ones,
            np.maximum(np.count_nonzero(weights, 1), FIRST_FRONT),
            -np.inf * ones,
            frames,
            np.zeros((len(ones), self.at_points.shape[1], places.shape[2])),
            places,
            np.zeros(weights.shape),
            np.zeros(weights.shape),
        )

    def step(self, layouts: Layouts, said: Said | None = None) -> Layouts:
        old, (n, d), cloud = layouts.targets, self.points.shape, self.cloud
        warps, front = fit_warps(self.at_points, old), np.minimum(layouts.front * GROWTH, n)
        last = np.take_along_axis(np.sort(warps.variances), front.astype(int)[:, None] - 1, 1)
        within, variances = warps.variances <= last, warps.variances + old.noise[:, None]
        near = with_said(cloud.near(warps.places, variances, within), said)
        beliefs, evidence = pair_softly(near, layouts.share, within.sum(1), cloud.n)
        mass = beliefs.sum(2)
        m = mass.sum(1)

        # The first two derivatives of ln Σ weights by the place, times the variance: `pull`, and `firmness`.
        tails = (TAILS + d) / (TAILS + near.squares / variances[..., None])
        weights = beliefs * tails
        total = weights.sum(2)
        pull = np.einsum("knl,knld->knd", weights, cloud.points[near.cols]) - total[..., None] * warps.places
        scatter = ((weights * tails * near.squares).sum(2) - (pull**2).sum(2)) / d
        firmness = np.maximum(total - scatter / variances, LOOSEST * total) + 1e-12
        fresh = firmness / (variances - np.minimum(firmness, 1) * warps.variances)
        fresh = STEP * fresh * self._shortfall(mass, near.decided) ** LETTING_GO + 1e-12
        precisions = fresh + (1 - STEP) * old.precisions
        moves = warps.places + pull / firmness[..., None] - old.places
        places = old.places + moves * (fresh / precisions)[..., None]

        # The noise is right when the squared gaps match the variances. The power speeds up the way there.
        seen = ((weights * near.squares).sum(2) / d / variances**2).sum(1) + 1e-9
        noise = old.noise * (seen / ((mass / variances).sum(1) + 1e-9)) ** 1.5
        noise = noise.clip((LEAST_NOISE * cloud.spacing) ** 2, cloud.most_noise)
        bend = np.where(front < n, np.maximum(warps.bend, FIRST_BEND**2), warps.bend)
        return Layouts(
            Targets(places, precisions, noise, bend, old.mirrored),
            (m + FIRST_SHARE) / (near.decided.sum(1) + 1),
            front,
            evidence - warps.price - np.log1p(m) / 2,
            warps.frames,
            warps.coefficients,
            warps.places,
            warps.variances,
            mass,
        )

    def _shortfall(self, mass: Floats, decided: np.ndarray) -> Floats:
        """Return the share of the points around each that have partners, over the usual one, up to 1."""
        local = mass[:, self.around].sum(2) / (decided[:, self.around].sum(2) + 1e-9)
        usual = (local * mass).sum(1) / (mass.sum(1) + 1e-9) + 1e-9
        return np.minimum(local / usual[:, None], 1)


def with_said(near: Near, said: Said | None) -> Near:
    """Add what all else says of each listed pair."""
    if said is None:
        return near
    rows = np.broadcast_to(np.arange(near.cols.shape[1])[:, None], near.cols.shape)
    return near._replace(
        log_ratios=near.log_ratios + said(rows.ravel(), near.cols.ravel()).reshape(rows.shape)
    )
