"""The pairs that are listed before any edge is looked at: by the user, or for their like attributes."""

import numpy as np

from ..arrays import Floats32, Ints
from ..compiled.jit import hot_entry
from ..compiled.vectors import LANES
from .attributes import Attributes
from .problem import NO_PAIRS, Problem
from .tracked.state import NEVER, PairList, Prior

NEAREST = 10  # partners listed for each vertex by its attributes
CROWD = 100  # if a vertex has more exact equals, listing ten of them is of no use
ALL_DISTANCES = 2e9  # up to so many pairs, the nearest are found exactly, in a few seconds
TREE_AXES = 10  # beyond that, along so many principal axes: a k-d tree cannot use more
LEAST_UNLISTED = 0.02  # of a vertex's prior mass: its listed pairs are not all tracked in every round


def prior_of(problem: Problem, rng: np.random.Generator, banned: Ints = NO_PAIRS) -> Prior:
    """Odds are divided by their mean, so that favouring pairs does not make partners as such likelier.

    With `banned` pairs it is a decoy's prior, in which each seed has the partner of another.
    """
    known, (n_a, n_b) = problem.known, (it.n for it in problem.graphs)
    near = nearest_pairs(problem.attributes, rng)
    with np.errstate(divide="ignore"):
        favour = np.maximum(np.log(known.odds), NEVER)
    pairs = np.concatenate((known.forbidden, banned, known.favoured, near))
    scores = np.concatenate((np.full(len(known.forbidden) + len(banned), NEVER), favour, np.zeros(len(near))))
    codes, first = np.unique(pairs @ [n_b, 1], return_index=True)
    rows, cols = np.divmod(codes, n_b)
    scores, listed = scores[first], np.exp(problem.attributes.scores(*near.T).clip(max=80))
    shifts, unlisted = [], []
    for k, (n, others) in enumerate(((n_a, n_b), (n_b, n_a))):
        mean = 1 + np.bincount(known.favoured[:, k], known.odds - 1, n) / others
        shifts.append((-0.5 * np.log(mean.clip(1 / others))).astype(np.float32))
        mass = np.bincount(near[:, k], listed, n) / others
        unlisted.append(np.log(np.maximum(1 - mass, LEAST_UNLISTED)).astype(np.float32))
    seed_a = np.full(n_a, -1, np.int32)
    seed_a[known.seeds[:, 0]] = np.roll(known.seeds[:, 1], int(len(banned) > 0))
    listing = PairList.of(rows, cols, n_a)
    return Prior(listing, scores.astype(np.float32), seed_a, problem.attributes.fields, *shifts, *unlisted)


def nearest_pairs(attributes: Attributes, rng: np.random.Generator) -> Ints:
    """For each vertex of A that has attributes, the vertices of B that are most like it."""
    if not attributes.given or attributes.by_chance * len(attributes.fields.code_b) > CROWD:
        return NO_PAIRS
    rows, cols = (np.flatnonzero((it >= 0).any(1)) for it in attributes.fields[:2])
    ours, theirs = (it[present] for it, present in zip(_joined(attributes, rng), (rows, cols), strict=True))
    count = min(NEAREST, len(cols))
    theirs += rng.standard_normal(theirs.shape, np.float32) * np.float32(
        1e-4
    )  # a k-d tree needs distinct points
    if len(rows) * len(cols) <= ALL_DISTANCES:
        lengths, near, step = (
            (theirs**2).sum(1) / 2,
            np.empty((len(rows), count), np.int64),
            2**20 // len(cols) + 1,
        )
        for first in range(0, len(rows), step):
            _smallest(lengths - ours[first : first + step] @ theirs.T, first, near[first : first + step])
    else:
        from scipy.spatial import KDTree

        axes = np.linalg.eigh(np.cov(theirs.T))[1][:, -TREE_AXES:]
        near = KDTree(theirs @ axes).query(ours @ axes, count, eps=2)[1]
    return np.column_stack((np.repeat(rows, count), cols[near].ravel()))


def _joined(attributes: Attributes, rng: np.random.Generator) -> list[Floats32]:
    """All the attributes in one space, each as wide as it is worth. A category is a random point."""
    fields, parts = attributes.fields, []
    worth = attributes.worth.clip(0.01) if attributes.worth.any() else np.ones(len(attributes.given))
    for f, it in enumerate(attributes.given):
        if it.vectors:
            part = [
                side[:, fields.start[f] : fields.start[f + 1]] for side in (fields.vector_a, fields.vector_b)
            ]
        else:
            points = rng.standard_normal((max(side.max() for side in it.codes) + 1, LANES)) / np.sqrt(
                2 * LANES
            )
            part = [points[side] * (side >= 0)[:, None] for side in it.codes]
        parts.append([side * np.sqrt(worth[f]) for side in part])
    return [np.hstack(side).astype(np.float32) for side in zip(*parts, strict=True)]


@hot_entry
def _smallest(values: Floats32, first: int, places: Ints) -> None:
    """Of each row, by insertion. Rows start at different places, so that ties fall differently."""
    width, count = values.shape[1], places.shape[1]
    for r in range(len(values)):
        j, bound = (first + r) * 7919 % width, np.inf
        for seen in range(width):
            j = j + 1 if j + 1 < width else 0
            if values[r, j] < bound or seen < count:
                k = min(seen, count - 1)
                while k and values[r, places[r, k - 1]] > values[r, j]:
                    places[r, k], k = places[r, k - 1], k - 1
                places[r, k] = j
                bound = values[r, places[r, min(seen, count - 1)]]
