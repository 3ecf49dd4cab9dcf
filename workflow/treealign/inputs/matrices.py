"""Graphs from adjacency matrices."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from .labelled import LabelledGraph, Wanted, from_edges

ROUNDING = 1e-12  # the two halves of a computed matrix, such as `np.corrcoef`'s, differ in their last digits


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
    whole = np.asarray(matrix, float) if isinstance(matrix, np.ndarray) else entries
    symmetric = not len(values) or (abs(whole - whole.T) > ROUNDING * abs(whole)).sum() == 0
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
