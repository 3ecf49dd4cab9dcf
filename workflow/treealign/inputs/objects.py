"""Whatever a user may pass as a graph."""

import os
from typing import Any

import numpy as np

from treealign_kernels.graph.graph import Graph

from ..errors import InputError
from .files import read_graph
from .labelled import LabelledGraph, from_matrix, from_networkx


def as_graph(given: Any, name: str, weights: bool | str = False) -> LabelledGraph:
    """The result has weights exactly if they are asked for."""
    if isinstance(given, str | os.PathLike):
        return read_graph(given, weights=weights)
    if isinstance(given, Graph):
        given = LabelledGraph(range(given.n), given)
    if isinstance(given, LabelledGraph):
        if weights and given.graph.weights is None:
            raise InputError(f"{name} has no edge weights; read or draw it with weights")
        return given if weights else LabelledGraph(given.labels, Graph(given.graph.n, given.graph.edges))
    if isinstance(given, np.ndarray) or hasattr(given, "tocsr"):
        return from_matrix(name, given, bool(weights))
    if hasattr(given, "is_directed") and hasattr(given, "adj"):
        return from_networkx(name, given, weights)
    raise InputError(
        f"{name} must be a networkx graph, a square matrix, a path or a graph from treealign, not "
        f"{type(given).__name__}"
    )
