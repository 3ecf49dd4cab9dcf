import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import treealign as ta
from graph_writers import found, with_notices
from treealign.inputs.objects import as_graph

GRAPH = nx.Graph([(u, v, {"weight": u + v / 2}) for u, v in nx.gnm_random_graph(12, 30, 1).edges])
NAMED = nx.relabel_nodes(GRAPH, "node{}".format)
TRIPLES = list(GRAPH.edges(data="weight"))
PAIRS = np.array(GRAPH.edges)


@pytest.mark.parametrize(
    ("given", "graph", "weighted"),
    [
        (nx.to_pandas_edgelist(NAMED), NAMED, True),
        (
            nx.to_pandas_edgelist(GRAPH).reset_index(names="row")[["weight", "row", "target", "source"]],
            GRAPH,
            True,
        ),
        (pd.DataFrame(TRIPLES), GRAPH, True),
        (pd.DataFrame(np.array(TRIPLES)), GRAPH, True),
        (
            pd.DataFrame({"when": pd.date_range("2020", periods=30), "p": PAIRS[:, 0], "q": PAIRS[:, 1]}),
            GRAPH,
            False,
        ),
        (nx.to_pandas_adjacency(NAMED).iloc[::-1].replace(0, np.nan), NAMED, True),
        (nx.to_pandas_adjacency(GRAPH), GRAPH, True),
        (pd.read_csv(io.StringIO(nx.to_pandas_adjacency(GRAPH).to_csv())), GRAPH, True),
        (nx.to_pandas_adjacency(NAMED).stack().reset_index(), NAMED, True),
        (PAIRS, GRAPH, False),
        (PAIRS.T, GRAPH, False),
        (tuple(PAIRS.T), GRAPH, False),
        (np.array(TRIPLES), GRAPH, True),
        (np.array(NAMED.edges), NAMED, False),
        (PAIRS.tolist(), GRAPH, False),
        (TRIPLES, GRAPH, True),
        (set(NAMED.edges), NAMED, False),
        (NAMED.edges, NAMED, True),
        (nx.to_dict_of_lists(NAMED), NAMED, False),
        (nx.to_dict_of_dicts(GRAPH), GRAPH, True),
        (nx.get_edge_attributes(GRAPH, "weight"), GRAPH, True),
        (nx.to_numpy_array(GRAPH, range(12)).tolist(), GRAPH, True),
    ],
    ids=range(22),
)
def test_objects_that_hold_a_graph(given, graph, weighted):
    read, _ = with_notices(as_graph, given, "a", weighted)
    assert found(read) == {
        frozenset(ends): w if weighted else None for *ends, w in graph.edges(data="weight")
    }
    assert sorted(map(repr, read.labels)) == sorted(map(repr, graph))


def test_igraph_graphs_go_by_their_names():
    igraph = pytest.importorskip("igraph")
    assert as_graph(igraph.Graph.Ring(3), "a").labels == range(3)
    named = igraph.Graph.from_networkx(NAMED, vertex_attr_hashable="name")
    assert found(as_graph(named, "a", True)) == found(as_graph(NAMED, "a", True))


def test_a_square_array_is_a_matrix_and_a_list_of_pairs_is_not():
    assert as_graph(np.array([[0, 3], [3, 0]]), "a").labels == range(2)
    assert as_graph([[0, 3], [3, 5]], "a").labels == [0, 3, 5]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.ones((4, 5)), "square matrix, or edges"),
        (np.full((5, 2), 0.5), "whole numbers"),
        ([(1, 2), (3,)], "not list"),
        ([([1], [2])], "label that is a list"),
        ({"source": [1, 2], "target": [2, 3]}, "pandas.DataFrame"),
        (pd.DataFrame({"p": [1]}), "two columns"),
        (None, "not NoneType"),
    ],
)
def test_objects_that_do_not(given, message):
    with pytest.raises(ta.InputError, match=message):
        as_graph(given, "a")
