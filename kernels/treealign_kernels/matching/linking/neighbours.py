"""What the edges say of a pair, given a matching of its neighbours.

Let k be a matched neighbour of i, with the partner l. A stranger is next to l with the chance p = degree / n,
and i's partner with r + (1 - r)·p, where r is the share of edges that the matching keeps beyond chance. So

    ln ratio = Σ over matched neighbours ln(1 - r)  +  Σ over those whose edge is kept ln(1 + r / ((1 - r)·p))

This is averaged over the views from A and from B. If the edges are unrelated, r is 0 and so is the sum.
"""

import numpy as np

from ...arrays import Floats32, Indices
from ..model.adjacency import edge_counts
from ..model.evidence.cosines import sparse_cosines
from ..model.problem import Problem
from .candidates import Candidates

MOST_KEPT = 0.95  # the highest r, so that one lost edge does not outweigh all the evidence


def edge_ratios(problem: Problem, candidates: Candidates, partner: Indices) -> Floats32:
    from scipy.sparse import csr_array, vstack

    rows = np.flatnonzero(partner >= 0)
    ends = rows, partner[rows]
    near = [  # the matched neighbours of each vertex, by the number of their pair
        csr_array((np.ones(len(side.edges), np.float32), side.edges["head"], side.start), (n, n))[:, matched]
        for side, n, matched in zip(problem.sides, problem.sizes, ends, strict=True)
    ]
    seen, kept = [side.sum(1) for side in near], edge_counts(*problem.sides, partner).kept.sum()
    ratios, witness = np.zeros(len(candidates.rows), np.float32), np.zeros(len(rows))
    for k in (0, 1):
        chance = (problem.graphs[1 - k].degrees[ends[1 - k]] + 0.5) / problem.sizes[1 - k]
        offered = near[k][ends[k]].sum(0)
        r = np.clip((kept - offered @ chance) / (offered @ (1 - chance) + 1), 0, MOST_KEPT)
        witness += np.log1p(r / (1 - r) / chance) / 2
        ratios += np.log1p(-r) / 2 * seen[k][candidates[k]]
    both = vstack((near[0].multiply(witness[None]), near[1]), "csr")
    return ratios + sparse_cosines(both, candidates.rows, problem.sizes[0] + candidates.cols)
