"""Graphs with two kinds of vertex, such as users and items. The kinds are called side 1 and side 2.

The two sides of a list or a matrix may use the same labels, so there each label becomes (side, label). A
network's vertices have distinct labels already, and keep them.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from treealign_kernels.arrays import Ints, distinct

from ...errors import InputError, option
from ..values.cells import as_text
from .graph import LabelledGraph
from .vertex_data import Data

SIDES = (1, 2)
SIDE_ATTRIBUTES = ("bipartite", "side", "type")  # of networkx, of our own tables, and of igraph
TRUTH_VALUES = {"false": "0", "true": "1"}


def paired_with_sides(first: Iterable[Hashable], second: Iterable[Hashable]) -> list[Hashable]:
    return [*((1, label) for label in first), *((2, label) for label in second)]


def split_by_side(labels: Sequence[Hashable], ends: Ints) -> tuple[list[Hashable], Ints]:
    """Make the tails side 1 and the heads side 2, so that a label in both becomes two vertices.

    An end of -1 is missing. A label that no row has is on side 1.
    """
    unused = np.flatnonzero(np.bincount(ends[ends >= 0], minlength=len(labels)) == 0)
    columns = np.append(ends[:, 0], unused), ends[:, 1]
    tails, heads = (distinct(column[column >= 0]) for column in columns)
    places = np.searchsorted(tails, ends[:, 0]), len(tails) + np.searchsorted(heads, ends[:, 1])
    paired = paired_with_sides(*([labels[k] for k in side.tolist()] for side in (tails, heads)))
    return paired, np.where(ends < 0, -1, np.column_stack(places))


def with_sides_of_labels(graph: LabelledGraph) -> LabelledGraph:
    """Mark the sides of a graph whose labels are (side, label)."""
    labels: Any = graph.labels
    return replace(graph, sides=np.array([side for side, _ in labels], np.int64))


def with_stated_sides(name: str, graph: LabelledGraph, data: Sequence[Data]) -> LabelledGraph:
    """Mark the sides by an attribute of the vertices, unless it has them. The lesser value is side 1."""
    if graph.sides is not None:
        return graph
    for key in SIDE_ATTRIBUTES if len(data) == graph.graph.n else ():
        texts = [as_text(own.get(key)).lower() for own in data]
        values, codes = np.unique([TRUTH_VALUES.get(text, text) for text in texts], return_inverse=True)
        if len(values) == len(SIDES) and "none" not in values:
            return replace(graph, sides=codes.astype(np.int64) + 1)
    raise InputError(
        f"{name} does not say which side each vertex is on; give every vertex the attribute 'bipartite', "
        f"0 or 1, or read an edge list or a matrix with {option('bipartite', True)}"
    )


def bare_labels(graph: LabelledGraph) -> Sequence[Hashable]:
    """Return the labels as the user wrote them, without their sides."""
    labels: Any = graph.labels
    paired = graph.sides is not None and all(
        type(label) is tuple and len(label) == 2 and label[0] == side
        for label, side in zip(labels, graph.sides.tolist(), strict=True)
    )
    return [label for _, label in labels] if paired else labels


def stated_sides(title: Any, cells: Any) -> Ints | None:
    """Read a column called side that holds 1 and 2, with 0 for its gaps. Any other column gives None."""
    if str(title).strip().lower() != "side":
        return None
    known = {"1": 1, "2": 2, "1.0": 1, "2.0": 2, "": 0, "nan": 0, "None": 0, "<NA>": 0}
    sides = np.array([known.get(str(cell), -1) for cell in cells], np.int64)
    return sides if sides.min(initial=0) >= 0 and sides.any() else None
