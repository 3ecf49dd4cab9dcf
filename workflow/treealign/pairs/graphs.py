"""Read the graphs that are to be aligned, and check that they can be."""

from typing import Any

import numpy as np

from treealign_kernels.matching.method import density, matrix_memory

from ..errors import InputError, option, option_name
from ..inputs.labelled import LabelledGraph, Wanted
from ..inputs.notices import notify, tables_call
from ..inputs.objects import are_layers, as_graph
from ..limits import check_memory
from .record import Record
from .searching import SMALLER


def read_pair(a: Any, b: Any, weights: bool | str, repeats: str) -> tuple[LabelledGraph, LabelledGraph]:
    """Read two graphs for a method that has only their edges to go by."""
    a, b = read_any_pair(a, b, Wanted(weights, repeats=repeats))
    check_edges(a, "A")
    check_edges(b, "B")
    return a, b


def read_any_pair(a: Any, b: Any, wanted: Wanted) -> tuple[LabelledGraph, LabelledGraph]:
    """Turn the caller's two objects into graphs. The layers of a list become types of edge."""
    check_memory(matrix_memory(_entries(a) + _entries(b)), SMALLER)  # before they are listed as edges
    if are_layers(a) != are_layers(b):
        raise InputError("only one of a and b is a list of layers; give both as layers, or neither")
    if wanted.bipartite is False and any(
        isinstance(it, LabelledGraph) and it.sides is not None for it in (a, b)
    ):
        wanted = wanted._replace(bipartite=True)  # as it was read
    options = wanted._replace(types=wanted.types or are_layers(a))._asdict()
    return as_graph(a, "a", **options), as_graph(b, "b", **options)


def check_same_records(earlier: Record, a: LabelledGraph, b: LabelledGraph) -> None:
    """Refuse to start from a result on other tables. Without edges, only their labels can show that."""
    for old, new, name in ((earlier.a, a, "A"), (earlier.b, b, "B")):
        if not len(new.graph.edges) and set(map(str, old.labels)).isdisjoint(map(str, new.labels)):
            raise InputError(
                f"{option_name('start')}: that result was made from other records: its {name} has none of "
                f"this one's labels; give the same two in the same order, or drop {option('start')}"
            )


def check_edges_or_evidence(a: LabelledGraph, b: LabelledGraph, has_evidence: bool, has_tables: bool) -> None:
    """Refuse a graph without edges, unless something else tells its vertices apart."""
    for given, name in ((a, "A"), (b, "B")):
        if has_tables and not has_evidence and not len(given.graph.edges):
            raise InputError(
                f"nothing tells the records of {name} apart, since no column that both tables have varies; "
                "add one that does, such as a name"
            )
        if len(given.graph.edges) or not has_evidence:
            other = f"{option('attributes')}, {option('similarity')} or {option('position')}"
            check_edges(given, name, f", or evidence with {other}; for two tables, use {tables_call()}")


def check_edges(given: LabelledGraph, name: str, other_cure: str = "") -> None:
    graph, arcs = given.graph, given.arcs
    if not len(graph.edges):
        raise InputError(
            f"graph {name} is empty: it has no edges to align by; give two labels on each line of an edge "
            f"list{other_cure}"
        )
    if (
        graph.weights is None
        and arcs.types is None
        and not arcs.directed
        and graph.n > 3
        and density(graph) == 1
    ):
        notify(f"graph {name} joins every two vertices; if it has weights, say {option('weights', True)}")


def _entries(given: Any) -> int:
    """Count the non-zero entries of a square numeric array; anything else has none."""
    square = isinstance(given, np.ndarray) and given.ndim == 2 and given.shape[0] == given.shape[1]
    return int(np.count_nonzero(given)) if square and given.dtype.kind in "biuf" else 0
