"""Graphs from adjacency matrices."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from .labelled import LabelledGraph, Wanted, from_edges


def from_matrix(
    name: str, matrix: Any, wanted: Wanted, labels: Sequence[Hashable] | None = None
) -> LabelledGraph:
    """A numpy array or a scipy sparse one. Whatever is not zero is an edge, from its row to its column.

    The entries serve as weights, and as types.
    """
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
    return from_edges(
        name,
        range(n) if labels is None else labels,
        ends[kept],
        wanted,
        weights=values[kept],
        types=[f"{it:.15g}" for it in values[kept].tolist()] if wanted.types else None,
        directed=not symmetric,
    )
