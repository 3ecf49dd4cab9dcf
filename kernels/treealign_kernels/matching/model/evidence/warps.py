"""A frame with a smooth warp on top, fitted by Bayesian regression.

    a point x lands at  frame(x) + features(x) @ coefficients

The features are 1, the coordinates of x, and smooth *modes*. The coefficients are Gaussian beforehand, so a
warp has a price, and the fit knows how unsure it is far from the pairs that it has seen. Each point is placed
by a fit to the other points, so that no warp gains by following the noise.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....arrays import Floats
from .frames import Frame, least_squares, robust_frame, robust_weights, unit_frame

# The modes are the leading eigenvectors of a Matérn kernel on LANDMARKS points. They begin with a bow, and
# fade as they ripple. There is one for every POINTS_PER_MODE points, within these limits.
LANDMARKS, POINTS_PER_MODE, MODES = 120, 12, (10, 60)
LENGTH = 2.0  # of the kernel, in radii of the cloud
# The standard deviation of a mode's coefficient, in radii: at the start of a fit, beforehand, and at most.
FIRST_BEND, USUAL_BEND, MOST_BEND = 0.2, 0.1, 0.4
STRETCH = 0.1  # the variance of a linear coefficient, as a share of a mode's
REFITS = 5  # of a warp to given pairs, after which its weights and its bend have settled
PAYS = 4.0  # nats by which a warp must predict given pairs better than a frame. Noise gains under 2
# With MANY pairs, a warp is tried only if the gaps of AROUND neighbours agree by ALIKE standard errors.
MANY, AROUND, ALIKE = 200, 8, 2.0
BLOCK = 10_000  # points that are moved at once


class Features:
    """The functions that a warp of these points is made of. The points are centred, with a radius of 1."""

    def __init__(self, points: Floats) -> None:
        self.landmarks = points[:: len(points) // LANDMARKS + 1]
        values, vectors = np.linalg.eigh(self._kernel(self.landmarks))
        kept = np.flatnonzero(values > 1e-9 * values[-1])[-np.clip(len(points) // POINTS_PER_MODE, *MODES) :]
        self.mixing = vectors[:, kept] / np.sqrt(values[kept])

    def __call__(self, points: Floats) -> Floats:
        return np.column_stack((np.ones(len(points)), points, self._kernel(points) @ self.mixing))

    def moved(self, points: Floats, frame: Frame, coefficients: Floats) -> Floats:
        """Return where the points land under one fit."""
        blocks = np.array_split(points, len(points) // BLOCK + 1)
        return frame(points) + np.vstack([self(block) @ coefficients for block in blocks])

    def _kernel(self, points: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        r = cdist(points, self.landmarks) * (5**0.5 / LENGTH)
        return (1 + r + r**2 / 3) * np.exp(-r)


class Targets(NamedTuple):
    """What several warps are fitted to. The first axis of each array runs over the warps."""

    places: Floats  # (warps, points, dimension): where each point should land
    precisions: Floats  # (warps, points): 1 / the variance of that place, along each axis
    noise: Floats  # the variance of a partner's place along each axis
    bend: Floats  # the prior variance of a mode's coefficient, in squared radii
    mirrored: np.ndarray


class Warps(NamedTuple):
    frames: Frame
    coefficients: Floats  # (warps, features, dimension)
    places: Floats  # (warps, points, dimension): where each point lands by the targets of the others
    variances: Floats  # (warps, points): of those places, along each axis
    bend: Floats  # as in `Targets`, and as the coefficients now suggest
    price: Floats  # nats: Σ ln P(a target | the others) - ln P(all targets), with the choice of the frame


def fit_warps(features: Floats, targets: Targets) -> Warps:
    """Fit a frame to each set of targets, and a warp to what that leaves.

    The regression also frees the frame's linear part by a little more than the noise leaves open. The price
    of the rotation and the scale is then that of choosing a window of this width.

    With the leverage h, leaving a point out divides its gap and its variance by 1 - h. The bend is MacKay's
    estimate, Σ coefficients² / the number that the data fix, with one more of USUAL_BEND.
    """
    precisions, d, size = targets.precisions, targets.places.shape[-1], features.shape[1]
    points, modes = features[:, 1 : d + 1], slice(d + 1, None)
    frames = least_squares(points, targets.places, precisions, targets.mirrored)
    squared_scale = (frames.linear**2).sum((1, 2)) / d + 1e-30
    window = STRETCH * targets.bend + np.minimum(targets.noise / squared_scale, USUAL_BEND**2)
    prior = np.column_stack((np.ones(len(window)), *[window] * d, *[targets.bend] * (size - d - 1)))
    root = np.sqrt(prior * squared_scale[:, None])

    weighted = features.T * precisions[:, None]
    inner = root[:, :, None] * (weighted @ features) * root[:, None] + np.eye(size)
    inverse = np.linalg.inv(inner)
    covariance = root[:, :, None] * inverse * root[:, None]
    gaps = targets.places - frames(points)
    coefficients = covariance @ (weighted @ gaps)
    gaps -= features @ coefficients
    variances = np.einsum("knf,nf->kn", features @ covariance, features).clip(0)
    free = np.maximum(1 - precisions * variances, 1e-6)

    squares = (coefficients**2).sum(2) / root**2
    price = squares.sum(1) - (precisions * (gaps**2).sum(2) * (1 / free - 1)).sum(1)
    price = (price + d * (np.linalg.slogdet(inner)[1] + np.log(free).sum(1))) / 2
    price += (d * (d - 1) / 2 + 1) * np.log1p(window**-0.5)
    fixed = d * (1 - np.einsum("kii->ki", inverse))[:, modes].sum(1)
    bend = np.minimum((targets.bend * squares[:, modes].sum(1) + USUAL_BEND**2) / (fixed + 1), MOST_BEND**2)
    return Warps(frames, coefficients, targets.places - gaps / free[..., None], variances / free, bend, price)


class Laid(NamedTuple):
    """A fit to given pairs."""

    frame: Frame
    bent: Callable[[Floats], Floats] | None  # moves any points by the frame and the warp, if a warp pays
    places: Floats  # of our points in the pairs. A warp places each by the other pairs


def lay(ours: Floats, theirs: Floats) -> Laid:
    """Fit a frame to pairs of which a minority may be wrong, and a warp if that predicts them better."""
    frame, (n, d) = robust_frame(ours, theirs), ours.shape
    unit, their_unit = unit_frame(ours), unit_frame(theirs)
    x, y = unit(ours), their_unit(theirs)
    spare = 1 - (d * (d + 1) / 2 + 1) / (n * d)  # the share of the coordinates that the frame leaves free
    if spare < 0.5 or (n > MANY and _likeness_of_gaps(x, theirs - frame(ours)) < ALIKE):
        return Laid(frame, None, frame(ours))
    rigid = squares = ((their_unit(frame(ours)) - y) ** 2).sum(1) / spare**2 + 1e-12
    features, bend = Features(x), np.array([FIRST_BEND**2])
    at_pairs, mirrored = features(x), np.linalg.det(frame.linear)[None] < 0
    for _ in range(REFITS):
        weights = robust_weights(squares)
        noise = np.array([weights @ squares / weights.sum() / d])
        warp = fit_warps(at_pairs, Targets(y[None], weights[None] / noise, noise, bend, mirrored))
        squares, bend = ((warp.places[0] - y) ** 2).sum(1) + 1e-12, warp.bend
    floor = np.median(squares)  # so that a lucky hit counts for no more than a usual one
    if d / 2 * np.log((rigid + floor) / (squares + floor)).sum() < PAYS:
        return Laid(frame, None, frame(ours))

    def bent(points: Floats) -> Floats:
        return their_unit.undone(features.moved(unit(points), warp.frames.at(0), warp.coefficients[0]))

    return Laid(frame, bent, their_unit.undone(warp.places[0]))


def _likeness_of_gaps(points: Floats, gaps: Floats) -> float:
    """Return by how many standard errors the gaps point the way that their neighbours' do."""
    from scipy.spatial import KDTree

    gaps = gaps * robust_weights((gaps**2).sum(1))[:, None]
    products = (gaps * gaps[KDTree(points).query(points, range(2, AROUND + 2))[1]].sum(1)).sum(1)
    return float(products.sum() / np.sqrt(2 * products @ products + 1e-300))
