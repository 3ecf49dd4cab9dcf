"""From a Python object to a graph, by its kind."""

import os
from functools import partial
from typing import Any

import numpy as np

from treealign_kernels.graph.graph import Graph

from ..evidence.attributes import vertex_data
from ..files import Options, graph_of_frame, inspect_graph
from ..labelled.containers import from_array, from_container
from ..labelled.graph import LabelledGraph, Wanted, from_simple_graph, restricted
from ..labelled.matrices import from_matrix
from ..labelled.networks import from_igraph, from_network, of_networkx
from ..labelled.sides import with_stated_sides
from .layers import are_layers, from_layers


def as_graph(
    given: Any,
    name: str,
    weights: bool | str = False,
    *,
    directed: bool = False,
    types: bool | str = False,
    repeats: str = "mean",
    bipartite: bool | None = None,
) -> LabelledGraph:
    """The result has weights, directions and types exactly if they are asked for. Layers are always types."""
    graph = _by_kind(given, name, Wanted(weights, directed, types, repeats, bipartite))
    if bipartite and graph.sides is None:
        return with_stated_sides(name, graph, vertex_data(given) or graph.vertex_data)
    return graph


def _by_kind(given: Any, name: str, wanted: Wanted) -> LabelledGraph:
    if are_layers(given):
        read = partial(
            as_graph,
            weights=wanted.weights,
            directed=wanted.directed,
            repeats=wanted.repeats,
            bipartite=wanted.bipartite,
        )
        return from_layers(name, [read(layer, f"{name}[{k}]") for k, layer in enumerate(given)], wanted)
    if isinstance(given, str | os.PathLike):
        return inspect_graph(given, Options(), wanted).graph
    if isinstance(given, Graph):
        given = from_simple_graph(given)
    if isinstance(given, LabelledGraph):
        return restricted(name, given, wanted)
    if hasattr(given, "iloc") and given.ndim == 2:
        return graph_of_frame(name, given, wanted)
    if hasattr(given, "tocsr"):
        return from_matrix(name, given, wanted)
    if hasattr(given, "is_directed") and hasattr(given, "adj"):
        return from_network(name, of_networkx(given, wanted), wanted)
    if hasattr(given, "is_directed") and hasattr(given, "get_edgelist"):
        return from_igraph(name, given, wanted)
    if isinstance(given, np.ndarray) or (hasattr(given, "__array__") and getattr(given, "ndim", 0) == 2):
        return from_array(name, given, wanted)
    return from_container(name, given, wanted)
