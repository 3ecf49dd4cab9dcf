"""Whatever a user may pass as a graph."""

import os
from typing import Any

import numpy as np

from treealign_kernels.graph.graph import Graph

from .containers import from_array, from_container
from .files import read_graph
from .frames import from_frame
from .labelled import LabelledGraph, Wanted, from_simple_graph, restricted
from .matrices import from_matrix
from .networks import from_igraph, from_networkx


def as_graph(
    given: Any, name: str, weights: bool | str = False, *, directed: bool = False, types: bool | str = False
) -> LabelledGraph:
    """The result has weights, directions and types exactly if they are asked for."""
    wanted = Wanted(weights, directed, types)
    if isinstance(given, str | os.PathLike):
        return read_graph(given, weights=weights, directed=directed, types=types)
    if isinstance(given, Graph):
        given = from_simple_graph(given)
    if isinstance(given, LabelledGraph):
        return restricted(name, given, wanted)
    if isinstance(given, np.ndarray):
        return from_array(name, given, wanted)
    if hasattr(given, "iloc") and given.ndim == 2:
        return from_frame(name, given, wanted)
    if hasattr(given, "tocsr"):
        return from_matrix(name, given, wanted)
    if hasattr(given, "is_directed") and hasattr(given, "adj"):
        return from_networkx(name, given, wanted)
    if hasattr(given, "is_directed") and hasattr(given, "get_edgelist"):
        return from_igraph(name, given, wanted)
    if hasattr(given, "__array__") and getattr(given, "ndim", 0) == 2:  # such as a tensor
        return from_array(name, given, wanted)
    return from_container(name, given, wanted)
