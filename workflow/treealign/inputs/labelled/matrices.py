"""Graphs from adjacency matrices. The labels of rows and of columns may differ, or be in another order."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from ...errors import InputError, option
from ..notices import notify
from ..values.cells import as_text
from .graph import LabelledGraph, Wanted, from_edges
from .sides import paired_with_sides, with_sides_of_labels

ROUNDING = 1e-12  # the two halves of a computed matrix, such as `np.corrcoef`'s, differ in their last digits
COUNTER_PREFIXES = ("", "V", "X", "Var", "column_")  # of R, MATLAB and polars
SURELY_A_MATRIX = 9  # a square table of numbers this wide is no list of edges
MATRIX_ZEROS = 1 / 3  # of a column; no vertex but the hub of a star is in so many edges
WIDEST_PLAIN_LIST = 4  # columns: a number, two labels and a weight


def from_matrix(
    name: str, matrix: Any, wanted: Wanted, labels: Sequence[Hashable] | None = None
) -> LabelledGraph:
    """A numpy array or a scipy sparse one. Whatever is not zero is an edge, from its row to its column.

    The entries serve as weights, and as types. Two kinds of vertex have the `labels` of `paired_with_sides`.
    """
    shaped = matrix.ndim == 2 and (wanted.bipartite or matrix.shape[0] == matrix.shape[1])
    if not shaped or matrix.dtype.kind not in "biuf":
        cure = two_kinds_cure(wanted) * (matrix.ndim == 2 and not shaped)
        raise InputError(
            f"{name} must be a {'square ' * (not wanted.bipartite)}matrix of real numbers, not "
            f"{matrix.dtype} {matrix.shape}{cure}"
        )
    if isinstance(matrix, np.ndarray):
        rows, cols = np.nonzero(matrix)
        values = np.asarray(matrix)[rows, cols].astype(float)
    else:
        entries = matrix.tocsr().astype(float).tocoo()
        rows, cols, values = (part[entries.data != 0] for part in (entries.row, entries.col, entries.data))
    if len(bad := np.flatnonzero(~np.isfinite(values))):
        raise InputError(
            f"{name} has NaN or infinity in row {rows[bad[0]]}, column {cols[bad[0]]}; put 0 "
            "where there is no edge"
        )
    ends, n = np.column_stack((rows, cols)).astype(np.int64), matrix.shape[0]
    if wanted.bipartite:
        ends[:, 1] += n
        labels, directed = labels or paired_with_sides(*map(range, matrix.shape)), None
    else:
        whole = np.asarray(matrix, float) if isinstance(matrix, np.ndarray) else entries
        directed = bool(len(values) and (abs(whole - whole.T) > ROUNDING * abs(whole)).sum())
        kept = slice(None) if directed else rows <= cols
        ends, values, labels = ends[kept], values[kept], range(n) if labels is None else labels
    types = [f"{value:.15g}" for value in values.tolist()] if wanted.types else None
    graph = from_edges(name, labels, ends, wanted, weights=values, types=types, directed=directed)
    return with_sides_of_labels(graph) if wanted.bipartite else graph


def from_numbered_matrix(name: str, matrix: Any, wanted: Wanted, start: int) -> LabelledGraph:
    """The labels of a file's rows and columns are their numbers, as text."""
    rows, columns = ([str(k + start) for k in range(count)] for count in matrix.shape)
    return from_matrix(name, matrix, wanted, paired_with_sides(rows, columns) if wanted.bipartite else rows)


def two_kinds_cure(wanted: Wanted) -> str:
    """End a message about a matrix that is not square, if the caller has the option for it."""
    cure = f"; if its rows and columns are two kinds of vertex, say {option('bipartite', True)}"
    return cure if wanted.bipartite is False else ""


def may_be_edges(values: Any) -> bool:
    """Say whether rows of numbers may be edges between two kinds of vertex, and not a matrix of them.

    Labels are whole numbers, and seldom 0. A wide list seldom gives one edge again and again.
    """
    ends = values[:, :2].astype(float)
    if values.shape[1] >= SURELY_A_MATRIX or not (np.isfinite(ends) & (ends == np.round(ends))).all():
        return False
    sparse = (ends == 0).mean(axis=0).min() >= MATRIX_ZEROS and (ends == 0).all(axis=1).sum() > 1
    repeating = values.shape[1] > WIDEST_PLAIN_LIST and 2 * len(np.unique(ends, axis=0)) < len(ends)
    return not (sparse or repeating or np.isin(values, (0, 1)).all())


def are_counters(labels: Sequence[Hashable]) -> bool:
    texts = list(map(as_text, labels))
    starts = ((prefix, start) for prefix in COUNTER_PREFIXES for start in (0, 1))
    return any(all(text == f"{prefix}{k}" for k, text in enumerate(texts, start)) for prefix, start in starts)


def respelt(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> list[Hashable]:
    """The columns' labels as the rows spell them. R puts X before a digit, and a dot for other signs."""
    spellings: dict[str, Hashable] = {}
    for label in rows:
        text = re.sub(r"[^\w.]", ".", as_text(label))
        spellings |= {text: label} if text[:1].isalpha() else {f"X{text}": label, f"V{text}": label}
    spellings |= {as_text(label): label for label in rows}
    folded, texts = {text.casefold(): label for text, label in spellings.items()}, list(map(as_text, columns))
    if spellings.keys().isdisjoint(texts) and all(text.casefold() in folded for text in texts):
        return [folded[text.casefold()] for text in texts]
    return list(map(spellings.get, texts, columns))


def look_adjacent(values: Any) -> bool:
    """Whether a square of numbers is likelier a matrix than a short list of edges."""
    n, filled = len(values), np.nan_to_num(values)
    if n >= SURELY_A_MATRIX or not filled.diagonal().any() or np.isin(filled, (0, 1)).all():
        return True
    edges = {(u, v) for u, v in filled[:, :2].tolist() if u != v and u.is_integer() and v.is_integer()}
    return n > 3 and (np.array_equal(filled, filled.T) or 3 * len(edges) <= 2 * n)


def _same_order(rows: Sequence[Hashable], columns: Sequence[Hashable], values: Any) -> bool:
    """Whether row k may be column k, though their labels differ."""
    filled = np.nan_to_num(values)
    shifted = are_counters(rows) and are_counters(columns) and not filled.diagonal().any()
    apart = set(map(as_text, rows)).isdisjoint(map(as_text, columns))
    return shifted or apart or np.array_equal(filled, filled.T)


def from_labelled_matrix(
    name: str, rows: Sequence[Hashable], columns: Sequence[Hashable], values: Any, wanted: Wanted
) -> LabelledGraph:
    """`values` is an array in which NaN, like 0, is no edge."""
    for side, labels in (("row", rows), ("column", columns)):
        if len(set(labels)) < len(labels):
            twice = Counter(labels).most_common(1)[0][0]
            raise InputError(f"{name} has two {side}s called {twice!r}; rename or remove one")
    if wanted.bipartite:
        filled = np.where(np.isnan(values), 0, values)
        return from_matrix(name, filled, wanted, paired_with_sides(rows, columns))
    spelt = respelt(rows, columns)
    if len(rows) == len(columns) and set(spelt) != set(rows) and _same_order(rows, columns, values):
        if are_counters(columns):
            spelt = list(rows)
        elif are_counters(rows):
            rows = spelt = list(columns)
    index = {label: k for k, label in enumerate(dict.fromkeys([*rows, *spelt]))}
    if len(index) == len(rows) + len(spelt):
        notify(f"{name}: no row is called as a column is, so its edges are between two sets of vertices")
    elif odd := set(rows) ^ set(spelt):
        example = next(label for label in index if label in odd)
        cure = two_kinds_cure(wanted) * (len(rows) != len(columns))
        notify(f"{name}: {len(odd)} label(s), such as {example!r}, have only a row or only a column{cure}")
    i, j = np.nonzero(np.nan_to_num(values, posinf=1, neginf=1))
    heads = np.array([index[label] for label in spelt], np.int64)
    return from_matrix(name, coo_array((values[i, j], (i, heads[j])), (len(index),) * 2), wanted, list(index))
