"""What single pairs earn in a matching, and what their vertices would earn with other partners."""

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats, Indices, Ints
from .adjacency import Adjacency, inverse
from .problem import Problem
from .score import Score, score

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def earnings(scored: Score) -> Floats:
    """Return what each vertex's pair adds to the score, in nats. Its terms have only half of each edge."""
    return 2 * scored.edges + scored.evidence.sum(0)


def earnings_instead(problem: Problem, partner: Indices, pairs: Ints) -> Floats:
    """Return what these pairs would earn if they were put into the matching, all at once.

    Whoever held one of their vertices is left alone. A row gets -∞ if it has -1, if it is in the matching
    already, or if an earlier row has one of its vertices.
    """
    places = np.flatnonzero((pairs >= 0).all(1) & (partner[pairs[:, 0]] != pairs[:, 1]))
    for k in (0, 1):
        places = places[np.unique(pairs[places, k], return_index=True)[1]]
    earned, (rows, cols) = np.full(len(pairs), -np.inf), pairs[places].T
    if len(places):
        other = np.where(np.isin(partner, cols), np.int32(-1), partner)
        other[rows] = cols
        earned[places] = earnings(score(problem, other))[rows]
    return earned


def best_by_edges(problem: Problem, partner: Indices, pairs: Ints, k: int) -> Ints:
    """Keep each pair's vertex of graph k, and give it the partner whose edges fit its own best, or -1.

    The fit is the cosine between two rows of the adjacency matrices, over the matched vertices.
    """
    from scipy.sparse import csr_array

    matching = inverse(partner, problem.sizes[1]) if k else partner
    rows, (ours, theirs) = np.flatnonzero(matching >= 0), (_matrix(problem.sides[m]) for m in (k, 1 - k))
    onto = csr_array((np.ones(len(rows)), (rows, matching[rows])), (ours.shape[0], theirs.shape[0]))
    cosines, best = ours[pairs[:, k]] @ onto @ theirs, pairs.copy()
    cosines.data /= np.sqrt(theirs.power(2) @ onto.sum(0) + 1e-9)[cosines.indices]
    best[:, 1 - k] = np.where(np.diff(cosines.indptr) > 0, np.ravel(cosines.argmax(1)), -1)
    return best


def _matrix(side: Adjacency) -> "csr_array":
    """In a dense graph, where the edges alone say little, an entry is the rank of the edge's weight."""
    from scipy.sparse import csr_array

    values = np.nan_to_num(side.rank, nan=0.5) if len(side.rank) else np.ones(len(side.edges))
    return csr_array((values, side.edges["head"].copy(), side.start), (len(side.rarity),) * 2)
