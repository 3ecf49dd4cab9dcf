"""Graphs from arrays of edges, lists of pairs, and dicts of neighbours."""

from collections.abc import Hashable, Iterable, Mapping, Sized
from typing import Any

import numpy as np

from ...errors import InputError
from ..vocabulary import source_and_target
from .graph import LabelledGraph, Wanted
from .lookup import label_array, whole_if_possible
from .matrices import from_matrix, look_adjacent, may_be_edges, two_kinds_cure
from .networks import from_attributed_edges
from .rows import Rows, from_rows, in_order_of_size, is_int64
from .sides import split_by_side, with_sides_of_labels

KINDS = (
    "a networkx or igraph graph, a matrix, a DataFrame, edges, a dict of lists, a list of layers or a path"
)


def from_array(name: str, array: Any, wanted: Wanted) -> LabelledGraph:
    """A square array is a matrix. Another has an edge in each row or column, perhaps with a value."""
    array = np.asarray(array)
    numeric = array.dtype.kind in "biuf"
    if array.ndim != 2 or (numeric and is_matrix(array, wanted)):
        return from_matrix(name, array, wanted)
    edges = array if array.shape[1] == 2 or (array.shape[1] == 3 and len(array) != 2) else array.T
    ends = whole_if_possible(edges[:, :2])
    clipped = numeric and len(edges) and max(array.shape) == 3 and (array == 0).mean() >= 0.5
    if edges.shape[1] not in (2, 3) or ends.dtype.kind not in ("iu" if numeric else "UO") or clipped:
        raise InputError(
            f"{name} must be a square matrix, or edges of shape (E, 2), (2, E) or (E, 3) with whole "
            f"numbers or text as labels, not {array.dtype} of shape {array.shape}{two_kinds_cure(wanted)}"
        )
    values = edges[:, 2] if edges.shape[1] == 3 else None
    return from_rows(name, Rows(ends[:, 0], ends[:, 1], values, values), wanted)


def is_matrix(array: Any, wanted: Wanted) -> bool:
    """Between two kinds of vertex a matrix has any shape, so it may be as narrow as a list of edges."""
    if array.shape[0] == array.shape[1] or not wanted.bipartite or array.dtype.kind not in "biuf":
        return array.shape[0] == array.shape[1]
    upright = array if array.shape[1] == 2 or (array.shape[1] == 3 and len(array) != 2) else array.T
    return min(array.shape) > 3 or (array.size > 0 and not may_be_edges(upright))


def from_container(name: str, given: Any, wanted: Wanted) -> LabelledGraph:
    kind = type(given).__name__ + " of such items" * isinstance(given, list)
    fault = InputError(f"{name} must be {KINDS}, not {kind}")
    if isinstance(given, Mapping):
        return _from_mapping(name, given, wanted, fault)
    items: list[Any] = list(given) if _is_list(given) else [None]
    if not all(isinstance(item, Sized) and not isinstance(item, str | bytes | Mapping) for item in items):
        raise fault
    lengths = set(map(len, items))
    rows = bool(items) and not isinstance(items[0], tuple | set | frozenset)
    if rows and lengths == {len(items)} and (matrix := _square_of_numbers(items)) is not None:
        return from_matrix(name, matrix, wanted)
    oblong = wanted.bipartite and rows and len(lengths) == 1 and min(lengths) > 2 and len(items) > 2
    if oblong and (array := np.array(items)).dtype.kind in "biuf":
        return from_array(name, array, wanted)
    # Two sequences are the tails and the heads, unless they can be two edges.
    longest_edge = 2 if rows and isinstance(given, tuple) else 3
    if len(items) == 2 and len(lengths) == 1 and min(lengths) > longest_edge:
        return from_rows(name, Rows(label_array(items[0]), label_array(items[1])), wanted)
    if not lengths <= {2, 3}:
        raise fault
    return from_triples(name, [], [(*item, None)[:3] for item in items], wanted)


def from_triples(
    name: str, vertices: Iterable[Hashable], triples: list[Any], wanted: Wanted
) -> LabelledGraph:
    """The third item is None, a weight or type, or a dict of attributes."""
    try:
        labels = dict.fromkeys([*vertices, *(end for u, v, _ in triples for end in (u, v))])
    except TypeError:
        raise InputError(f"{name} has a label that is a list or the like; use tuples") from None
    index = {label: k for k, label in enumerate(labels)}
    ends = np.array([(index[u], index[v]) for u, v, _ in triples], np.int64).reshape(-1, 2)
    plain = [label.item() if isinstance(label, np.generic) else label for label in labels]
    plain, ends = in_order_of_size(plain, ends)
    if wanted.bipartite:
        plain, ends = split_by_side(plain, ends)
    data = [
        third if isinstance(third, Mapping) else {} if third is None else {"weight": third, "type": third}
        for *_, third in (triples if wanted.weights or wanted.types else ())
    ]
    graph = from_attributed_edges(name, plain, ends, data, wanted, None)
    return with_sides_of_labels(graph) if wanted.bipartite else graph


def _is_list(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, bytes | str)


def _square_of_numbers(rows: list[Any]) -> Any:
    entries = (entry for row in rows for entry in row)
    numbers = (isinstance(entry, float | np.number) or is_int64(entry) for entry in entries)
    if len(rows) < 3 or not all(numbers):
        return None
    matrix = np.array(rows, float)
    return matrix if len(rows) > 3 or look_adjacent(matrix) else None


def _from_mapping(name: str, given: Mapping[Any, Any], wanted: Wanted, fault: InputError) -> LabelledGraph:
    """{vertex: neighbours}, {vertex: {neighbour: weight or attributes}}, or the same by (u, v)."""
    listed = all(map(_is_list, given.values()))
    named = all(isinstance(row, Mapping) and set(map(type, row)) <= {str} for row in given.values())
    if all(isinstance(key, tuple) and len(key) == 2 for key in given) and (named or not listed):
        return from_triples(name, [], [(u, v, value) for (u, v), value in given.items()], wanted)
    if not listed:
        raise fault
    triples = [(u, v, row[v] if isinstance(row, Mapping) else None) for u, row in given.items() for v in row]
    ends = source_and_target(list(map(str, given)))
    if ends and not any(isinstance(v, Hashable) and v in given for _, v, _ in triples):
        raise InputError(f"{name} looks like the columns of a table; give pandas.DataFrame({name})")
    return from_triples(name, given, triples, wanted)
