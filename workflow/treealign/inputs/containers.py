"""Graphs from arrays of edges, lists of pairs, and dicts of neighbours."""

from collections.abc import Hashable, Iterable, Mapping, Sized
from typing import Any

import numpy as np

from ..errors import InputError
from . import vocabulary
from .edge_columns import Numbered, in_order_of_size, numbered
from .labelled import LabelledGraph, Wanted, from_edges
from .matrices import from_matrix
from .matrix_labels import look_adjacent
from .networks import from_attributed_edges
from .notices import notify
from .pair_lists import label_array

KINDS = (
    "a networkx or igraph graph, a matrix, a DataFrame, an array or list of edges, a dict of lists, or a path"
)


def from_array(name: str, array: Any, wanted: Wanted) -> LabelledGraph:
    """A square array is a matrix. Another has an edge in each row or column, perhaps with a value."""
    array = np.asarray(array)
    if array.ndim != 2 or (array.shape[0] == array.shape[1] and array.dtype.kind in "biuf"):
        return from_matrix(name, array, wanted)
    edges = array if array.shape[1] == 2 or (array.shape[1] == 3 and len(array) != 2) else array.T
    ends = whole_if_possible(edges[:, :2])
    clipped = (
        array.dtype.kind in "biuf" and len(edges) and max(array.shape) == 3 and (array == 0).mean() >= 0.5
    )
    if edges.shape[1] not in (2, 3) or ends.dtype.kind not in "iuUO" or clipped:
        raise InputError(
            f"{name} must be a square matrix, or edges of shape (E, 2), (2, E) or (E, 3) with whole "
            "numbers or "
            f"text as labels, not {array.dtype} of shape {array.shape}"
        )
    values = edges[:, 2] if edges.shape[1] == 3 else None
    return from_label_columns(name, ends[:, 0], ends[:, 1], wanted, values, values)


def whole_if_possible(labels: Any) -> Any:
    """Labels become floats beside a column of weights, or where one is missing."""
    if labels.dtype.kind == "f" and (np.abs(labels) < 2**53).all() and (labels == np.round(labels)).all():
        return labels.astype(np.int64)
    return labels


def from_label_columns(
    name: str, tails: Any, heads: Any, wanted: Wanted, weights: Any, types: Any
) -> LabelledGraph:
    labels, ends = in_order_of_size(numbered(tails, heads))
    edges = ends.min(axis=1, initial=0) >= 0
    if not edges.all():
        notify(f"{name}: {(~edges).sum()} row(s) lack a label, and give no edge")
    try:
        weights = None if weights is None or not wanted.weights else weights[edges].astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} has a weight that is not a number; correct it, or use no weights") from None
    return from_edges(
        name, labels, ends[edges], wanted, weights=weights, types=None if types is None else types[edges]
    )


def from_container(name: str, given: Any, wanted: Wanted) -> LabelledGraph:
    fault = InputError(
        f"{name} must be {KINDS}, not {type(given).__name__}" + " of such items" * isinstance(given, list)
    )
    if isinstance(given, Mapping):
        return _from_mapping(name, given, wanted, fault)
    items: list[Any] = (
        list(given) if isinstance(given, Iterable) and not isinstance(given, bytes | str) else [None]
    )
    if not all(
        isinstance(it, Sized | np.ndarray) and not isinstance(it, str | bytes | Mapping) for it in items
    ):
        raise fault
    lengths = set(map(len, items))
    rows = bool(items) and not isinstance(items[0], tuple | set | frozenset)
    if rows and lengths == {len(items)} and (matrix := _square_of_numbers(items)) is not None:
        return from_matrix(name, matrix, wanted)
    # Two sequences are the tails and the heads, unless they can be two edges.
    longest_edge = 2 if rows and isinstance(given, tuple) else 3
    if len(items) == 2 and len(lengths) == 1 and min(lengths) > longest_edge:
        return from_label_columns(name, label_array(items[0]), label_array(items[1]), wanted, None, None)
    if not lengths <= {2, 3}:
        raise fault
    return _from_triples(name, [], [(*it, None)[:3] for it in items], wanted)


def _square_of_numbers(rows: list[Any]) -> Any:
    if len(rows) > 2 and all(
        isinstance(it, float | np.number) or (isinstance(it, int) and abs(it) < 2**63)
        for row in rows
        for it in row
    ):
        matrix = np.array(rows, float)
        return matrix if len(rows) > 3 or look_adjacent(matrix) else None
    return None


def _from_mapping(name: str, given: Mapping[Any, Any], wanted: Wanted, fault: InputError) -> LabelledGraph:
    """{vertex: neighbours}, {vertex: {neighbour: weight or attributes}}, or the same by (u, v)."""
    values = given.values()
    listed = all(isinstance(it, Iterable) and not isinstance(it, str | bytes) for it in values)
    attributes = all(isinstance(it, Mapping) and all(isinstance(key, str) for key in it) for it in values)
    if all(isinstance(it, tuple) and len(it) == 2 for it in given) and (attributes or not listed):
        return _from_triples(name, [], [(u, v, value) for (u, v), value in given.items()], wanted)
    if not listed:
        raise fault
    triples = [(u, v, row[v] if isinstance(row, Mapping) else None) for u, row in given.items() for v in row]
    ends = vocabulary.source_and_target([str(it) for it in given])
    if ends and not any(isinstance(v, Hashable) and v in given for _, v, _ in triples):
        raise InputError(f"{name} looks like the columns of a table; give pandas.DataFrame({name})")
    return _from_triples(name, list(given), triples, wanted)


def _from_triples(name: str, vertices: list[Hashable], triples: list[Any], wanted: Wanted) -> LabelledGraph:
    """The third item is None, a weight or type, or a dict of attributes."""
    try:
        labels = list(dict.fromkeys([*vertices, *(it for u, v, _ in triples for it in (u, v))]))
    except TypeError:
        raise InputError(
            f"{name} has a label that is a list or the like; use numbers, text or tuples"
        ) from None
    plain = [it.item() if isinstance(it, np.generic) else it for it in labels]
    index = {label: k for k, label in enumerate(labels)}
    ends = np.array([(index[u], index[v]) for u, v, _ in triples], np.int64).reshape(-1, 2)
    plain, ends = in_order_of_size(Numbered(plain, ends))
    data = []
    if wanted.weights or wanted.types:
        data = [
            it if isinstance(it, Mapping) else {} if it is None else {"weight": it, "type": it}
            for *_, it in triples
        ]
    return from_attributed_edges(name, plain, ends, data, wanted, None)
