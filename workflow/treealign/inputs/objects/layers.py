"""Several graphs on the same vertices as one, whose types of edge say which layer each is from."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from treealign_kernels.graph.graph import Graph

from ...errors import InputError
from ..labelled.graph import LabelledGraph, Wanted, from_edges
from ..notices import silenced


def are_layers(given: Any) -> bool:
    """A list of matrices, graphs or paths, or a stack of square matrices."""
    if isinstance(given, np.ndarray):
        return given.ndim == 3 and len(given) > 0 and given.shape[1] == given.shape[2]
    return isinstance(given, list | tuple) and len(given) > 0 and all(map(_is_layer, given))


def _is_layer(item: Any) -> bool:
    graph = isinstance(item, Graph | LabelledGraph | os.PathLike) or hasattr(item, "is_directed")
    return graph or getattr(item, "ndim", 0) == 2 or (isinstance(item, str) and os.path.exists(item))


def from_layers(name: str, layers: Sequence[LabelledGraph], wanted: Wanted) -> LabelledGraph:
    """A label is the same vertex in every layer."""
    if len(sizes := {len(layer.labels) for layer in layers if isinstance(layer.labels, range)}) > 1:
        found = f"{min(sizes)} and {max(sizes)} vertices"
        raise InputError(f"{name} has layers of {found}; give matrices of one size, or graphs with labels")
    index: dict[Any, int] = {}
    places = [np.array([index.setdefault(label, len(index)) for label in layer.labels]) for layer in layers]
    ends = np.concatenate([place[layer.arcs.ends] for place, layer in zip(places, layers, strict=True)])
    names = np.array([f"layer {k}" for k in range(len(layers))], object)
    types = np.repeat(names, [len(layer.arcs.ends) for layer in layers])
    weights = np.hstack([np.asarray(layer.arcs.weights) for layer in layers])
    with silenced():  # each layer has told of its own repeats and directions
        graph = from_edges(name, list(index), ends, wanted._replace(types=True), weights=weights, types=types)
    if not wanted.bipartite:
        return graph
    sides = np.zeros(len(index), np.int64)
    for place, layer in zip(places, layers, strict=True):
        sides[place] = np.asarray(layer.sides)
    return replace(graph, sides=sides)
