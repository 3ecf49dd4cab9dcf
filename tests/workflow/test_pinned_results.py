"""A change to the matching method's results must raise REVISION, or stores would mix old and new unnoticed.

To change them: raise REVISION, and add its row from the message of this test. Never edit an earlier row.
Rounding differs a little between processors, so a figure has some slack.
"""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import treealign as ta
from treealign_kernels.graph.graph import Graph
from treealign_kernels.matching.method import REVISION

# For each case: the rounds, the matched edges, the pairs expected to be right, and from revision 7 on
# whether it is significant.
PINNED = {
    3: [(23, 3323, 1895.25), (58, 430, 268.74), (24, 1502, 872.24), (23, 875, 291.26), (23, 583, 199.88)],
    4: [(26, 3325, 1894.64), (49, 423, 254.97), (25, 1499, 872.49), (23, 875, 291.1), (23, 583, 199.86)],
    5: [
        (26, 3325, 1894.64),
        (49, 423, 254.97),
        (25, 1499, 872.49),
        (23, 875, 291.1),
        (23, 583, 199.86),
        (19, 1487, 984.54),
        (0, 656, 297.0),
    ],
}
PINNED[6] = PINNED[5]  # it differs only on regular or crowded graphs; see test_shapes.py
PINNED[7] = [
    (26, 3322, 1893.71, 1),
    (57, 430, 269.79, 1),
    (24, 1503, 874.64, 1),
    (23, 875, 290.98, 1),
    (23, 583, 199.86, 1),
    (19, 1487, 984.54, 1),
    (0, 656, 296.81, 1),
    (15, 2040, 120.0, 1),
    (11, 1225, 50.0, 1),
    (63, 497, 195.67, 1),
    (58, 446, 59.94, 1),
    (12, 1486, 999.99, 1),
    (12, 1486, 999.25, 1),
    (21, 16950, 9512.93, 1),
    (222, 116, 4.84, 0),
    (229, 117, 0.41, 0),
]
PINNED[8] = [
    (26, 3322, 1893.71, 1),
    (57, 430, 269.79, 1),
    (24, 1503, 874.64, 1),
    (23, 875, 290.98, 1),
    (23, 583, 199.86, 1),
    (19, 1487, 985.83, 1),
    (0, 656, 296.81, 1),
    (15, 2040, 120.0, 1),
    (11, 1225, 50.0, 1),
    (63, 497, 195.67, 1),
    (58, 446, 59.94, 1),
    (12, 1486, 999.99, 1),
    (12, 1486, 999.27, 1),
    (21, 16950, 9512.93, 1),
    (222, 116, 4.84, 0),
    (229, 117, 0.41, 0),
]
PINNED[9] = PINNED[8]  # it differs only where the evidence alone is barely significant


def subsampled(graph, weights=False, s=0.85):
    rng, edges = np.random.default_rng(0), np.array(graph.edges)
    truth, values = rng.permutation(len(graph)), rng.normal(size=len(edges))
    for ends in (edges, truth[edges]):
        kept = rng.random(len(edges)) < s
        yield Graph(
            len(graph), ends[kept], (values + rng.normal(size=len(edges)) / 2)[kept] if weights else None
        )


def results():
    yield ta.align(*ta.correlated_er(2000, 4, 0.85, 0)[:2])
    yield ta.align(*ta.correlated_er(300, 4, 0.72, 1)[:2])
    a, b, truth = ta.correlated_er(1000, 5, 0.6, 0)
    yield ta.align(a, b, seeds=dict(enumerate(truth[:100])))
    yield ta.align(*subsampled(nx.powerlaw_cluster_graph(300, 4, 0.8, 0)))
    yield ta.align(*subsampled(nx.watts_strogatz_graph(200, 8, 0.3, 0), weights=True), weights=True)
    values, order = np.random.default_rng(0).normal(size=(2, 1000, 2)), np.argsort(truth)
    yield ta.align(a, b, attributes=[values[0], (values[0] + values[1] / 10)[order]])
    parent = nx.gnm_random_graph(300, 900, 0)
    yield ta.align_many([*subsampled(parent), parent]).pair(0, 1)
    yield ta.align(*subsampled(nx.gnp_random_graph(120, 0.4, 0)))
    yield ta.align(*subsampled(nx.complete_graph(50), weights=True, s=1), weights=True)
    yield ta.align(*ta.correlated_pair(ta.ensemble("regular", degree=6, s=0.85), n=200, seed=0)[:2])
    lattice = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 20)).edges)
    yield ta.align(Graph(240, lattice[1:]), Graph(240, np.delete(lattice, 70, 0)))
    names = ["".join(letters) for letters in np.random.default_rng(0).choice(list("abcdefghij"), (1000, 9))]
    tables = [pd.DataFrame({"name": side}) for side in (names, [names[i][:-2] for i in order])]
    yield ta.align(a, b, attributes=tables)
    turned = (values[0] + values[1] / 200) @ [[0.6, 0.8], [-0.8, 0.6]]
    tables = [pd.DataFrame(side, columns=["x", "y"]) for side in (values[0], turned[order])]
    yield ta.align(a, b, attributes=tables, position=["x", "y"])
    yield ta.align(*ta.correlated_er(10_000, 4, 0.85, 0)[:2])  # it leaps
    for seed in range(2):
        yield ta.align(*(nx.watts_strogatz_graph(60, 6, 0.2, 2 * seed + k) for k in (0, 1)))


def test_the_results_are_those_of_this_revision():
    found = [
        (
            one.parameters.get("rounds", 0),
            one.matched_edges,
            round(sum(one.probability.values()), 2),
            int(one.significant),
        )
        for one in results()
    ]
    assert max(PINNED) == REVISION, f"add {REVISION}: {found}"
    assert np.array(found) == pytest.approx(np.array(PINNED[REVISION]), rel=1e-3), f"raise REVISION: {found}"
