"""The rotation, reflection, shift and scale that lay one cloud of points on another."""

from typing import NamedTuple, Self

import numpy as np

from ....arrays import Floats, Ints

REWEIGHTINGS = 8  # the steps of a robust fit. Each roughly halves the pull of the pairs that are wrong
STRAY = 5.0  # times the distance from the middle that three quarters of the points are within


class Frame(NamedTuple):
    """The map from x to x @ linear + shift. Several may be stacked."""

    linear: Floats
    shift: Floats

    def __call__(self, points: Floats) -> Floats:
        return points @ self.linear + self.shift

    def undone(self, points: Floats) -> Floats:
        return (points - self.shift) @ np.linalg.inv(self.linear)

    def at(self, k: int | Ints) -> Self:
        return type(self)(self.linear[k], self.shift[k])


def least_squares(ours: Floats, theirs: Floats, weights: Floats, mirrored: np.ndarray | None = None) -> Frame:
    """Fit the frame that lays our points on theirs. Its scale is the ratio of the two spreads.

    The points have the shape (…, points, dimension), and the weights (…, points). `mirrored` says of each
    frame whether it must be a reflection; by default it is one if that fits better.
    """
    weights = (weights / weights.sum(-1, keepdims=True))[..., None]
    means = [(weights * side).sum(-2, keepdims=True) for side in (ours, theirs)]
    x, y = ours - means[0], theirs - means[1]
    left, _, right = np.linalg.svd((weights * x).swapaxes(-1, -2) @ y)
    if mirrored is not None:
        left[..., -1] *= np.where((np.linalg.det(left @ right) < 0) == mirrored, 1, -1)[..., None]
    spread_x, spread_y = ((weights * side**2).sum((-1, -2), keepdims=True) + 1e-300 for side in (x, y))
    linear = np.sqrt(spread_y / spread_x) * (left @ right)
    return Frame(linear, means[1] - means[0] @ linear)


def robust_frame(ours: Floats, theirs: Floats) -> Frame:
    """Fit a frame to pairs of points of which a minority may be wrong."""
    weights = np.ones(len(ours))
    for _ in range(REWEIGHTINGS):
        frame = least_squares(ours, theirs, weights)
        weights = robust_weights(((frame(ours) - theirs) ** 2).sum(1))
    return frame


def robust_weights(squares: Floats) -> Floats:
    """Return Geman and McClure's weights for these squared gaps."""
    return (1 + squares / (4 * np.median(squares) + 1e-12 * squares.mean() + 1e-300)) ** -2


def unit_frame(points: Floats) -> Frame:
    """Return the frame that centres the points and gives them a radius of 1. A few strays do not count."""
    distances = np.linalg.norm(points - np.median(points, 0), axis=1)
    inside = points[distances <= (STRAY * np.quantile(distances, 0.75) or np.inf)]
    radius = np.sqrt(inside.var(0).sum()) or 1.0
    return Frame(np.eye(points.shape[1]) / radius, -inside.mean(0, keepdims=True) / radius)
