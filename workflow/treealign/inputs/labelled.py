"""A graph with its user's labels, made simple and undirected."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from treealign_kernels.graph.graph import Graph

from ..errors import InputError
from .text import notify


@dataclass(frozen=True, eq=False)
class LabelledGraph:
    """Vertex k of `graph` is called labels[k]."""

    labels: Sequence[Hashable]
    graph: Graph

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {label: k for k, label in enumerate(self.labels)}


def simplified(
    name: str, labels: Sequence[Hashable], ends: Any, weights: Any = None, directed: bool = False
) -> LabelledGraph:
    """Loops are dropped. An edge given several times, in either direction, gets the mean of its weights."""
    n, ends = len(labels), np.asarray(ends, np.int64).reshape(-1, 2)
    if n == 0:
        raise InputError(f"{name} is empty: it has no vertices; give a graph with at least one edge")
    proper = ends[:, 0] != ends[:, 1]
    codes, which, copies = np.unique(np.sort(ends[proper]) @ [n, 1], return_inverse=True, return_counts=True)
    if weights is not None:
        weights = np.bincount(which, np.asarray(weights, float)[proper], len(codes)) / copies
        if not np.isfinite(weights).all():
            raise InputError(f"{name} has a weight that is NaN or infinite; correct it")
    repeats, loops = int(proper.sum()) - len(codes), int((~proper).sum())
    changes = ["treated directed edges as undirected"] * directed
    changes += [f"merged {repeats} repeated or reversed edge(s)"] * bool(repeats)
    changes += [f"dropped {loops} self-loop(s)"] * bool(loops)
    if changes:
        notify(f"{name}: {', '.join(changes)}")
    return LabelledGraph(labels, Graph(n, np.column_stack(np.divmod(codes, n)), weights))


def from_matrix(
    name: str, matrix: Any, weights: bool, labels: Sequence[Hashable] | None = None
) -> LabelledGraph:
    """A numpy array or a scipy sparse one. Whatever is not zero is an edge."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"{name} must be a square matrix of real numbers, not {matrix.dtype} of shape {matrix.shape}"
        )
    if isinstance(matrix, np.ndarray):
        rows, cols = np.nonzero(matrix)
        values = np.asarray(matrix)[rows, cols].astype(float)
    else:
        entries = matrix.tocsr().astype(float).tocoo()
        rows, cols, values = (it[entries.data != 0] for it in (entries.row, entries.col, entries.data))
    if len(bad := np.flatnonzero(~np.isfinite(values))):
        raise InputError(
            f"{name} has NaN or infinity in row {rows[bad[0]]}, column {cols[bad[0]]}; put 0 "
            "where there is no edge"
        )
    ends, n = np.column_stack((rows, cols)).astype(np.int64), matrix.shape[0]
    mirror, own = np.argsort(ends @ [1, n]), np.argsort(ends @ [n, 1])
    symmetric = np.array_equal(ends[mirror, ::-1], ends[own]) and np.array_equal(values[mirror], values[own])
    kept = rows <= cols if symmetric else slice(None)
    return simplified(
        name,
        range(n) if labels is None else labels,
        ends[kept],
        values[kept] if weights else None,
        not symmetric,
    )


def from_networkx(name: str, graph: Any, weights: bool | str) -> LabelledGraph:
    labels, attribute = list(graph), weights if isinstance(weights, str) else "weight"
    index, edges = {label: k for k, label in enumerate(labels)}, list(graph.edges(data=attribute))
    values = []
    for u, v, value in edges if weights else ():
        try:
            values.append(float(value))
        except (TypeError, ValueError):
            raise InputError(
                f"{name}: the edge ({u!r}, {v!r}) has no number as its {attribute!r}; add "
                "one, or use no weights"
            ) from None
    return simplified(
        name,
        labels,
        [(index[u], index[v]) for u, v, _ in edges],
        values if weights else None,
        graph.is_directed(),
    )
