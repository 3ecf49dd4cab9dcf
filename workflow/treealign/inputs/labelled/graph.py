"""A graph with its user's labels: the edges as given, and the simple undirected graph beneath them."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Ints, distinct
from treealign_kernels.graph.graph import Arcs, Graph

from ...errors import InputError, option
from ..notices import notify
from .packed import factorized
from .vertex_data import Data, attribute_frame


class Wanted(NamedTuple):
    """What to keep of each edge besides its ends. A string names a column or an attribute."""

    weights: bool | str = False
    directed: bool = False
    types: bool | str = False
    repeats: str = "mean"  # or "sum": of the weights of an edge that is given several times
    bipartite: bool | None = (
        None  # whether tails and heads are two kinds; None if the call has no such option
    )


class Property(NamedTuple):
    """A property of an RDF graph. Its domain and its range are the IRIs of classes."""

    iri: str
    names: Sequence[str]
    values: str  # "entities" or "literals"; empty if the file does not show which
    domain: Sequence[str]
    range: Sequence[str]
    declared: bool  # by the file, which else only uses it


@dataclass(frozen=True, eq=False)
class LabelledGraph:
    """Vertex k of `graph` and of `arcs` is called labels[k]."""

    labels: Sequence[Hashable]
    graph: Graph
    arcs: Arcs
    undirected_source: bool = False  # the order of an edge's ends is known to mean nothing
    vertex_data: Sequence[Data] = ()  # what its file says of each vertex
    rdf: bool = False  # the labels are IRIs
    sides: Ints | None = None  # 1 or 2 for each vertex, if there are two kinds
    properties: Sequence[Property] = ()  # of an RDF graph

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {label: k for k, label in enumerate(self.labels)}

    @cached_property
    def attributes(self) -> pd.DataFrame | None:
        """Row k is vertex k. None if the file held nothing but edges."""
        frame = attribute_frame(self.vertex_data, self.graph.n)
        return frame if frame.shape[1] else None

    def with_vertices(self, labels: Iterable[Hashable], sides: Any = ()) -> "LabelledGraph":
        """With further vertices, which have no edges and come last. A graph with sides needs theirs."""
        if not (added := list(labels)):
            return self
        graph = Graph(self.graph.n + len(added), self.graph.edges, self.graph.weights)
        sides = None if self.sides is None else np.append(self.sides, sides)
        return replace(self, labels=[*self.labels, *added], graph=graph, sides=sides)


def from_edges(
    name: str,
    labels: Sequence[Hashable],
    ends: Any,
    wanted: Wanted,
    *,
    weights: Any = None,
    types: Any = None,
    directed: bool | None = None,
) -> LabelledGraph:
    """`directed` is what the source says of itself, if anything. `types` has a name for each edge."""
    n, ends = len(labels), np.asarray(ends, np.int64).reshape(-1, 2)
    if n == 0:
        raise InputError(f"{name} is empty: it has no vertices; give a graph with at least one edge")
    for kind, asked, given in (("weights", wanted.weights, weights), ("types", wanted.types, types)):
        if asked and given is None:
            raise InputError(f"{name} has no edge {kind}; give a graph that has them, or drop {option(kind)}")
    weights = np.asarray(weights, float) if wanted.weights else None
    if weights is not None and not np.isfinite(weights).all():
        raise InputError(f"{name} has a weight that is NaN or infinite; correct it")
    codes, type_names = _coded(types) if wanted.types else (None, [])
    arcs = _with_repeats(Arcs(ends, codes, type_names, weights, False), wanted, directed is False)
    graph = _simple_graph(n, arcs, wanted.repeats)
    _announce_changes(name, graph, arcs, wanted, directed)
    arcs = _directed(arcs, directed is False) if wanted.directed else arcs
    return LabelledGraph(labels, graph, arcs, directed is False)


def from_simple_graph(graph: Graph) -> LabelledGraph:
    return LabelledGraph(range(graph.n), graph, Arcs(graph.edges, None, [], graph.weights, False), True)


def as_file_graph(name: str, graph: LabelledGraph) -> LabelledGraph:
    """The labels of a file are text, whatever it held."""
    given: Any = graph.labels
    labels = list(map(str, given)) if graph.sides is None else [(side, str(label)) for side, label in given]
    if len(set(labels)) < len(labels):
        raise InputError(f"{name} has some labels both as numbers and as text; save them all in one way")
    return replace(graph, labels=labels)


def restricted(name: str, given: LabelledGraph, wanted: Wanted) -> LabelledGraph:
    """A graph that was read before, with exactly what is wanted now."""
    graph, arcs = given.graph, given.arcs
    if wanted.weights and graph.weights is None:
        raise InputError(f"{name} has no edge weights; read or draw it with weights")
    if wanted.types and arcs.types is None:
        raise InputError(f"{name} has no edge types; read it with types")
    if not wanted.weights:
        graph, arcs = Graph(graph.n, graph.edges), arcs._replace(weights=None)
    if not wanted.types:
        arcs = arcs._replace(types=None, type_names=[])
    if arcs.directed and given.undirected_source:
        arcs = arcs.select(arcs.ends[:, 0] <= arcs.ends[:, 1])
    elif arcs.directed and not wanted.directed:
        notify(f"{name}: {_lost_directions()}")
    if wanted.repeats != "mean":
        arcs = _with_repeats(arcs, wanted, given.undirected_source)
        graph = _simple_graph(graph.n, arcs, wanted.repeats)
    arcs = _directed(arcs, given.undirected_source) if wanted.directed else arcs._replace(directed=False)
    return replace(given, graph=graph, arcs=arcs, sides=given.sides if wanted.bipartite else None)


def _lost_directions() -> str:
    return f"treated directed edges as undirected; to use directions, say {option('directed', True)}"


def _coded(types: Any) -> tuple[Ints, list[str]]:
    codes, values = factorized(types if isinstance(types, np.ndarray) else np.array(types, object))
    names = list(map(str, values))
    if (codes < 0).any():  # a missing type is a type of its own
        codes, names = np.where(codes < 0, len(names), codes), [*names, ""]
    return codes.astype(np.int64, copy=False), names


def _directed(arcs: Arcs, both_ways: bool) -> Arcs:
    if both_ways:
        m, proper = len(arcs.ends), np.flatnonzero(arcs.ends[:, 0] != arcs.ends[:, 1])
        arcs = arcs.select(np.concatenate((np.arange(m), proper)))
        arcs.ends[m:] = arcs.ends[m:, ::-1]
    return arcs._replace(directed=True)


def _edge_numbers(arcs: Arcs, ordered: bool) -> Ints:
    """From 0. Arcs have the same number if they have the same ends and type."""
    ends = arcs.ends if ordered else np.sort(arcs.ends)
    numbers = pd.factorize(ends @ [ends.max(initial=0) + 1, 1])[0]
    return numbers if arcs.types is None else pd.factorize(numbers * len(arcs.type_names) + arcs.types)[0]


def _with_repeats(arcs: Arcs, wanted: Wanted, undirected_source: bool) -> Arcs:
    """A sum makes one arc of the repeats. A mean is left to whoever uses the arcs."""
    if wanted.repeats not in ("mean", "sum"):
        raise InputError(f"repeats: {wanted.repeats!r} is unknown; choose mean or sum")
    if wanted.repeats == "mean" or arcs.weights is None:
        return arcs
    numbers = _edge_numbers(arcs, wanted.directed and not undirected_source)
    first = np.unique(numbers, return_index=True)[1]
    return arcs.select(first)._replace(weights=np.bincount(numbers, arcs.weights).astype(float))


def _simple_graph(n: int, arcs: Arcs, repeats: str) -> Graph:
    tails, heads = arcs.ends.T
    proper = tails != heads
    codes = (np.minimum(tails, heads) * n + np.maximum(tails, heads))[proper]
    if arcs.weights is None:
        codes, weights = distinct(codes), None
    else:
        codes, which, copies = np.unique(codes, return_inverse=True, return_counts=True)
        weights = np.bincount(which, arcs.weights[proper], len(codes)) / (copies if repeats == "mean" else 1)
    return Graph(n, np.column_stack(np.divmod(codes, n)), weights)


def _announce_changes(name: str, graph: Graph, arcs: Arcs, wanted: Wanted, directed: bool | None) -> None:
    proper = arcs.ends[:, 0] != arcs.ends[:, 1]
    repeats, two_way = int(proper.sum()) - len(graph.edges), 0  # pairs that are joined in both orders
    if repeats and directed is not False:
        two_way = len(distinct((arcs.ends @ [graph.n, 1])[proper])) - len(graph.edges)
    if repeats and wanted.types:
        ordered = wanted.directed and directed is not False
        repeats = int(proper.sum() - _edge_numbers(arcs.select(proper), ordered).max()) - 1
    elif wanted.directed:
        repeats -= two_way
    changes = []
    if repeats and (wanted.weights or not wanted.types):
        changes.append(f"merged {repeats} repeated{'' if wanted.directed else ' or reversed'} edge(s)")
        if wanted.weights:
            changes.append(f"each has the mean of its weights; for their sum, say {option('repeats', 'sum')}")
    # A list in which every edge stands both ways is how some databases write an undirected graph.
    if not wanted.directed and (directed or 0 < two_way < len(graph.edges)):
        changes.append(_lost_directions())
    if changes:
        notify(f"{name}: {'; '.join(changes)}")


def tell_of_loops(name: str, graph: LabelledGraph) -> None:
    """For the callers that use only the simple graph."""
    if loops := int((graph.arcs.ends[:, 0] == graph.arcs.ends[:, 1]).sum()):
        notify(f"{name}: found {loops} self-loop(s), which the tree method ignores")
