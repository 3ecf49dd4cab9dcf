"""Frames to start from, found without any known pair: of the whole clouds, and of one place in each.

Both clouds come as k-d trees of distinct points, centred, with a radius of 1, and in random order.
"""

import itertools
from typing import Any

import numpy as np

from ....arrays import Floats, Ints
from .frames import Frame, least_squares

# The rotations of a plane that are tried on up to FEW points, and on more. The more points, the less a frame
# may be off before they meet strangers.
FEW, TURNS = 100, {True: 16, False: 48}
JUDGED = 48  # the points of each cloud that a whole frame is judged on
# A place is described by its dimension + CLUSTER nearest points, and its frame is checked on CHECKED more.
CLUSTER, CHECKED = 3, 12
MOST_PLACES = 5000  # of the smaller cloud that are described; the larger has up to 40 times as many
CORE_POINTS, CORE_NEIGHBOUR = 1000, 8  # the density is measured at so many points, out to that neighbour
# A symmetry is sought among the OUTERMOST points, and must put three quarters of the points within ALIKE
# spacings of one. A cube has MOST_SYMMETRIES.
OUTERMOST, ALIKE, MOST_SYMMETRIES = 24, 0.3, 48


def whole_frames(own: Any, tree: Any, count: int) -> Frame:
    """Return up to `count` frames, in many rotations.

    Some give the clouds one centre and radius. The others give their densest parts one centre and density,
    which a missing tail does not change.
    """
    turns = _turns(own, tree)
    (our_core, our_reach), (their_core, their_reach) = _core(own), _core(tree)
    scaled = turns * their_reach / our_reach
    frames = Frame(
        np.concatenate((turns, scaled)),
        np.concatenate((np.zeros((len(turns), 1, own.m)), their_core - our_core[None] @ scaled)),
    )
    if len(frames.linear) <= count:
        return frames
    forth = np.log(tree.query(frames(own.data[:JUDGED]))[0] + their_reach / 2)
    back = np.log(own.query(frames.undone(tree.data[:JUDGED]))[0] + our_reach / 2)
    return frames.at(np.argsort(forth.mean(1) + back.mean(1))[:count])


def local_frames(own: Any, tree: Any, count: int) -> tuple[Frame, Floats]:
    """Return about `count` frames that fit around one place, and those places.

    Most lay a small cluster on one of like shape, which serves if the clouds are bent or share only a part.
    Noise hides such shapes, so the others turn the clouds about their centres, where an error matters least.
    """
    from scipy.spatial import KDTree

    size, turns = min(own.m + CLUSTER, own.n, tree.n), _turns(own, tree)
    wide = own.data[own.query(own.data[:MOST_PLACES], min(size + CHECKED, own.n))[1]]
    theirs = tree.data[tree.query(tree.data[: 40 * MOST_PLACES], size)[1]]
    alike = theirs[KDTree(_shapes(theirs)).query(_shapes(wide[:, :size]), eps=0.5)[1]]
    frames = least_squares(wide[:, :size], alike, np.ones(alike.shape[:2]))
    best = _fittest(frames(wide), tree)[:count]
    middle = own.data[own.query(np.zeros(own.m), min(JUDGED, own.n))[1]]
    turns = turns[_fittest(middle @ turns, tree)[: count // 2 * (own.n > FEW)]]
    centres = np.zeros((len(turns), own.m))
    linear, shift = frames.at(best)
    frames = Frame(np.concatenate((linear, turns)), np.concatenate((shift, centres[:, None])))
    return frames, np.concatenate((wide[best, 0], centres))


def symmetries(tree: Any) -> Floats:
    """Return the rotations and reflections, other than none, that lay a cloud nearly on itself.

    Such a one takes the outermost points to each other, and dimension - 1 of those fix it.
    """
    d, some = tree.m, tree.data[:JUDGED]
    outer = tree.data[np.argsort(-(tree.data**2).sum(1))[:OUTERMOST]]
    across = np.argmax((outer**2).sum(1) * (outer[0] @ outer[0]) - (outer @ outer[0]) ** 2)
    anchors = outer[[0, across][: d - 1]]
    images = outer[np.array(list(itertools.permutations(range(len(outer)), d - 1)))]
    misfits = ((images @ images.swapaxes(1, 2) - anchors @ anchors.T) ** 2).sum((1, 2))
    left, _, right = np.linalg.svd(anchors.T @ images[np.argsort(misfits)[:MOST_SYMMETRIES]])
    turns = np.concatenate((left @ right, left * [*[1] * (d - 1), -1] @ right))
    reach, moved = ALIKE * np.median(tree.query(some, 2)[0][:, 1]), some @ turns
    gaps, far = np.quantile(tree.query(moved)[0], 0.75, axis=1), np.linalg.norm(moved - some, axis=2).max(1)
    return turns[(gaps < reach) & (far > reach / ALIKE / 2)][:MOST_SYMMETRIES]


def _turns(own: Any, tree: Any) -> Floats:
    """Return the rotations and reflections that lay the principal axes on each other, and turn about one."""
    left, right = (np.linalg.eigh(np.cov(side.data.T))[1] for side in (own, tree))
    dimension, count, turns = own.m, TURNS[own.n <= FEW], []
    for plane, flip, angle in itertools.product(
        itertools.combinations(range(dimension), 2),
        itertools.product((1, -1), repeat=dimension - 1),
        np.arange(count) * 2 * np.pi / count,
    ):
        turn = np.eye(dimension)
        turn[np.ix_(plane, plane)] = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
        turns.append(np.insert(flip, plane[0], 1)[:, None] * turn)
    return left @ np.unique(np.round(turns, 12) + 0, axis=0) @ right.T


def _core(tree: Any) -> tuple[Floats, float]:
    """Return the centre of the cloud's dense parts, and the distance there to a point's CORE_NEIGHBOUR."""
    some = tree.data[:CORE_POINTS]
    reach = tree.query(some, [min(CORE_NEIGHBOUR + 1, tree.n)])[0][:, 0]
    weights = (reach / np.median(reach) + 0.3) ** (-2.0 * tree.m)  # the density, squared and bounded
    return weights @ some / weights.sum(), float(np.quantile(reach, 0.3))


def _fittest(moved: Floats, tree: Any) -> Ints:
    """Order the layouts in `moved` by how close they lie to the tree, for the spacing there."""
    distances = tree.query(moved, 2)[0]
    return np.argsort((distances[..., 0] / distances[..., 1]).mean(1))


def _shapes(clusters: Floats) -> Floats:
    """Return the distances within each cluster, in units of their mean."""
    first, second = np.triu_indices(clusters.shape[1], 1)
    distances = np.linalg.norm(clusters[:, first] - clusters[:, second], axis=2)
    return distances / distances.mean(1, keepdims=True)
