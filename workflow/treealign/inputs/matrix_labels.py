"""Matrices whose rows and columns have labels, which need not be the same or in the same order."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from ..errors import InputError
from .labelled import LabelledGraph, Wanted
from .lookup import as_text
from .matrices import from_matrix
from .notices import notify

COUNTER_PREFIXES = ("", "V", "X", "Var", "column_")  # of R, MATLAB and polars
SURELY_A_MATRIX = 9  # a square table of numbers this wide is no list of edges


def are_counters(labels: Sequence[Hashable]) -> bool:
    texts = list(map(as_text, labels))
    starts = ((prefix, start) for prefix in COUNTER_PREFIXES for start in (0, 1))
    return any(all(it == f"{prefix}{k}" for k, it in enumerate(texts, start)) for prefix, start in starts)


def respelt(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> list[Hashable]:
    """The columns' labels as the rows spell them. R puts X before a digit, and a dot for other signs."""
    spellings: dict[str, Hashable] = {}
    for label in rows:
        text = re.sub(r"[^\w.]", ".", as_text(label))
        spellings |= {text: label} if text[:1].isalpha() else {f"X{text}": label, f"V{text}": label}
    spellings |= {as_text(it): it for it in rows}
    folded = {text.casefold(): label for text, label in spellings.items()}
    if not any(as_text(it) in spellings for it in columns) and all(
        as_text(it).casefold() in folded for it in columns
    ):
        return [folded[as_text(it).casefold()] for it in columns]
    return [spellings.get(as_text(it), it) for it in columns]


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
    return (
        shifted
        or set(map(as_text, rows)).isdisjoint(map(as_text, columns))
        or np.array_equal(filled, filled.T)
    )


def from_labelled_matrix(
    name: str, rows: Sequence[Hashable], columns: Sequence[Hashable], values: Any, wanted: Wanted
) -> LabelledGraph:
    """`values` is an array in which NaN, like 0, is no edge."""
    for side, labels in (("row", rows), ("column", columns)):
        if len(set(labels)) < len(labels):
            twice = Counter(labels).most_common(1)[0][0]
            raise InputError(f"{name} has two {side}s called {twice!r}; rename or remove one")
    spelt = respelt(rows, columns)
    if len(rows) == len(columns) and set(spelt) != set(rows) and _same_order(rows, columns, values):
        if are_counters(columns):
            spelt = list(rows)
        elif are_counters(rows):
            rows = spelt = list(columns)
    index = {label: k for k, label in enumerate(dict.fromkeys([*rows, *spelt]))}
    if len(index) == len(rows) + len(spelt):
        notify(
            f"{name}: no row is called as a column is, so it is read as a graph between two sets of vertices"
        )
    elif odd := set(rows) ^ set(spelt):
        example = next(it for it in index if it in odd)
        notify(f"{name}: {len(odd)} label(s), such as {example!r}, have only a row or only a column")
    i, j = np.nonzero(np.nan_to_num(values, posinf=1, neginf=1))
    heads = np.array([index[it] for it in spelt], np.int64)
    return from_matrix(name, coo_array((values[i, j], (i, heads[j])), (len(index),) * 2), wanted, list(index))
