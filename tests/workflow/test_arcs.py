import warnings

import networkx as nx
import numpy as np
import pytest

import treealign as ta
from treealign.inputs.objects import as_graph


def listed(graph):
    arcs = graph.arcs
    types = [None] * len(arcs.ends) if arcs.types is None else [arcs.type_names[k] for k in arcs.types]
    weights = [None] * len(arcs.ends) if arcs.weights is None else arcs.weights.tolist()
    return sorted(
        (graph.labels[u], graph.labels[v], *(it for it in rest if it is not None))
        for (u, v), *rest in zip(arcs.ends, types, weights, strict=True)
    )


TYPED = [
    ("p", "q", "cites", 2.0),
    ("p", "q", "likes", 4.0),
    ("q", "p", "cites", 6.0),
    ("q", "r", "cites", 1.0),
    ("r", "r", "likes", 5.0),
]


def typed_graph():
    return nx.MultiDiGraph([(u, v, {"kind": kind, "weight": weight}) for u, v, kind, weight in TYPED])


def test_arcs_keep_what_the_simple_graph_merges():
    with pytest.warns(UserWarning, match=r"^a: found 1 self-loop\(s\), which the tree method ignores$"):
        graph = as_graph(typed_graph(), "a", True, directed=True, types=True)
    assert listed(graph) == TYPED and graph.arcs.directed
    assert graph.graph.edges.tolist() == [[0, 1], [1, 2]] and graph.graph.weights.tolist() == [4, 1]
    with pytest.warns(UserWarning, match="--directed .directed=True"):
        plain = as_graph(graph, "a")
    assert listed(plain) == [it[:2] for it in TYPED] and not plain.arcs.directed


def test_an_undirected_source_lists_each_edge_both_ways():
    matrix = np.array([[7, 2, 0], [2, 0, 3], [0, 3, 0]])
    for given in (matrix, nx.from_numpy_array(matrix)):
        with warnings.catch_warnings(action="ignore"):
            once, twice = (as_graph(given, "a", True, directed=it) for it in (False, True))
        assert listed(once) == listed(as_graph(twice, "a", True)) == [(0, 0, 7), (0, 1, 2), (1, 2, 3)]
        assert listed(twice) == listed(as_graph(once, "a", True, directed=True))
        assert listed(twice) == [(0, 0, 7), (0, 1, 2), (1, 0, 2), (1, 2, 3), (2, 1, 3)]
    drawn = ta.correlated_er(30, 3, 0.9).a
    assert len(as_graph(drawn, "a", directed=True).arcs.ends) == 2 * len(drawn.edges)


def test_types_that_are_missing_are_refused():
    with pytest.raises(ta.InputError, match=r"name the attribute .* 'kind', 'weight'"):
        as_graph(typed_graph(), "a", types="colour")
    with pytest.raises(ta.InputError, match="no edge types"):
        as_graph(ta.correlated_er(30, 3, 0.9).a, "a", types=True)
