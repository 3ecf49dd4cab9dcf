"""Find the other answers where a graph or the consensus is exactly symmetric.

The search lists no rivals for those. It shares each belief among the partners that look alike, which is
right for two graphs, but does not say which choices go together.
"""

import numpy as np

from treealign_kernels.graph.graph import Graph
from treealign_kernels.matching.method import Beliefs, Findings, Given, Options, match

LEAST_TIED = 0.25  # of the edges must join two vertices with lookalikes. Mere twins are seldom neighbours
MOST_IMAGES = 3  # each costs a search; a rectangular grid has as many
AS_GOOD = 0.97  # times the answer's kept edges, for a search to have found an image of it


def with_exact_images(findings: Findings, a: Graph, b: Graph, given: Given, options: Options) -> Findings:
    """Add a rival for each partner that is as good for one vertex, by searching with that pair as a seed."""
    (partner, probability), (ours, theirs) = findings.estimate[:2], findings.lookalikes
    choices = np.maximum(np.bincount(ours)[ours], np.bincount(theirs)[theirs[partner]]) * (partner >= 0)
    tied = a.edges[(choices > 1)[a.edges].all(1)]
    if findings.rivals or len(tied) <= LEAST_TIED * len(a.edges):
        return findings
    usual = np.bincount(choices[tied].ravel()).argmax()  # a vertex on an axis has fewer, and a twin more
    vertex = int((np.bincount(tied.ravel(), minlength=a.n) * (choices == usual)).argmax())
    equals = np.union1d(partner[ours == ours[vertex]], np.flatnonzero(theirs == theirs[partner[vertex]]))
    rivals, beliefs = [], [findings.beliefs]
    for other in np.setdiff1d(equals, [-1, partner[vertex], *given.seeds[:, 1]])[:MOST_IMAGES]:
        seeds = np.vstack((given.seeds, [vertex, other]))
        image = match(a, b, given._replace(seeds=seeds, earlier=None), options)
        if image.matched_edges >= AS_GOOD * findings.matched_edges:
            rivals.append((image.estimate.partner, image.score))
            pairs = Beliefs.sure_of(np.where(choices > 1, image.estimate.partner, -1))
            beliefs.append(pairs.scaled(probability[pairs.rows]))
    return findings._replace(rivals=rivals, beliefs=Beliefs(*map(np.concatenate, zip(*beliefs, strict=True))))
