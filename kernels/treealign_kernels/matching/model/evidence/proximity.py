"""Tell whether a graph was made from its vertices' positions. Its edges then add nothing to them."""

import itertools

import numpy as np

from ....arrays import Floats
from ....graph.graph import Graph
from .evidence import pair_codes

FOLLOWS = 0.95  # the share of the edges that must follow a rule; ties and rounding break a few
MOST_EDGES = 2000  # that are checked against the nearest points
MOST_TRIANGULATED = 20_000  # points; more take seconds


def follows_from(graph: Graph, points: Floats) -> bool:
    """Whether the edges join each point to its nearest, or are those of Delaunay's triangulation."""
    from scipy.spatial import Delaunay, KDTree, QhullError

    ends = graph.edges[:: len(graph.edges) // MOST_EDGES + 1]
    lengths, tree = np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1), KDTree(points)
    nearer = [tree.query_ball_point(points[end], lengths * (1 - 1e-6), return_length=True) for end in ends.T]
    if (nearer <= graph.degrees[ends.T]).any(0).mean() >= FOLLOWS:
        return True
    if graph.n > MOST_TRIANGULATED or len(graph.edges) < 1.5 * graph.n:
        return False
    try:
        cells = np.sort(Delaunay(points).simplices)
    except QhullError:  # the points are flat
        return False
    sides = np.unique([pair_codes(*two) for two in itertools.combinations(cells.T, 2)])
    shared = np.isin(pair_codes(*np.sort(graph.edges).T), sides).sum()
    return bool(shared >= FOLLOWS * max(len(sides), len(graph.edges)))
