"""A graph from rows of two labels. Every list of edges or of neighbours, in a file or not, ends here."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Floats, Ints, distinct

from ...errors import option
from ..notices import notify, reading_option
from ..values.column import numbers_of
from ..values.numbers import number_readings
from .doubts import DECIMAL_LABEL, as_whole, doubt_objects, doubt_texts
from .graph import LabelledGraph, Wanted, from_edges
from .packed import factorized, strings
from .sides import split_by_side, with_sides_of_labels

PLAIN_NUMBERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17})\n)*+")
FIRST_ROWS = 20  # in which a column shows whether it has decimal points
LEAST_ZEROS, LEAST_LISTED = 0.1, 0.9  # shares of the rows, and of all pairs, in a matrix written as a list


class Rows(NamedTuple):
    """Arrays of equal length. Empty text, None and NaN are no labels, and a row with one label is no edge."""

    tail: Any
    head: Any
    weight: Any = None
    type: Any = None
    presence: Any = None  # 0 means no edge, if the rows list all pairs
    lines: Ints | None = None  # only of text


def from_rows(
    name: str, rows: Rows, wanted: Wanted, declared: int = 0, directed: bool | None = None
) -> LabelledGraph:
    """`declared` is the number of vertices, if they are numbered and a file has given it."""
    labels, ends = _numbered(rows.tail, rows.head)
    if rows.lines is not None:
        labels, ends = _with_whole_numbers(name, labels, ends)
    labels, ends = in_order_of_size(labels + _unlisted(labels, declared), ends)
    bare, bare_ends = labels, ends
    if wanted.bipartite:
        labels, ends = split_by_side(labels, ends)
    edges: Any = slice(None) if ends.min(initial=0) >= 0 else np.flatnonzero(ends.min(axis=1) >= 0)
    if rows.lines is None and not isinstance(edges, slice):
        notify(f"{name}: {len(ends) - len(edges)} row(s) lack a label, and give no edge")
    if rows.presence is not None:
        edges = np.arange(len(ends))[edges][_present(name, len(labels), ends[edges], rows.presence[edges])]
    weights, lines = None, None if rows.lines is None else rows.lines[edges]
    if wanted.weights and rows.weight is not None:
        weights = numbers_in_lines(rows.weight[edges], name, lines, f"drop {option('weights')}")
    types = None if rows.type is None else rows.type[edges]
    graph = from_edges(name, labels, ends[edges], wanted, weights=weights, types=types, directed=directed)
    if lines is None:
        doubt_objects(name, bare)
    else:
        doubt_texts(name, bare, bare_ends[edges])
    return with_sides_of_labels(graph) if wanted.bipartite else graph


def numbers_in_lines(cells: Any, name: str, lines: Ints | None, cure: str) -> Floats:
    """A file has `lines`, and may have no gaps. An object's gaps are NaN."""
    return numbers_of(
        cells, lambda k: name if lines is None else f"{name}, line {lines[k]}", cure, lines is None
    )


def in_order_of_size(labels: list[Any], ends: Ints) -> tuple[list[Any], Ints]:
    """If all labels are plain whole numbers, or their digits."""
    whole = labels and set(map(type, labels)) == {int} and is_int64(min(labels)) and is_int64(max(labels))
    if not whole and not _plain_digits(labels):
        return labels, ends
    order = np.argsort(np.fromiter(map(int, labels), np.int64, len(labels)))
    rank = np.full(len(labels) + 1, -1)
    rank[order] = np.arange(len(labels))
    return np.array(labels, object)[order].tolist(), rank[ends]


def is_int64(value: Any) -> bool:
    return isinstance(value, int) and abs(value) < 2**63


def _plain_digits(labels: list[Any]) -> bool:
    try:
        joined = "\n".join(labels) + "\n"
    except TypeError:
        return False
    return bool(PLAIN_NUMBERS.fullmatch(joined)) and joined.count("\n") == len(labels)


def _numbered(first: Any, second: Any) -> tuple[list[Any], Ints]:
    """The labels in order of appearance, and their places in each row: -1 where one is missing."""
    if first.dtype.kind != second.dtype.kind:
        first, second = (strings(side).astype(object) for side in (first, second))
    codes, labels = factorized(np.column_stack((first, second)).ravel())
    if "" in labels:
        empty = labels.index("")
        codes = np.where(codes == empty, -1, codes - (codes > empty))
        del labels[empty]
    return labels, codes.astype(np.int64, copy=False).reshape(-1, 2)


def _with_whole_numbers(name: str, labels: list[str], ends: Ints) -> tuple[list[str], Ints]:
    """A column with a gap in it is saved as 4.0, beside another that says 4."""
    for side in ends.T:
        top = next((k for k in side[:FIRST_ROWS].tolist() if k >= 0), None)
        if top is None or not DECIMAL_LABEL.fullmatch(labels[top]):
            continue
        decimal = np.array([bool(DECIMAL_LABEL.fullmatch(label)) for label in labels] + [True])
        codes, plain = pd.factorize(np.array(list(map(as_whole, labels)), object))
        if decimal[side].all() and len(plain) < len(labels):
            notify(f"{name}: one column has decimals, so {labels[top]!r} is read as {plain[codes[top]]!r}")
            return plain.tolist(), np.append(codes, -1)[ends]
    return labels, ends


def _unlisted(labels: list[str], declared: int) -> list[str]:
    """Those of the `declared` vertices that no row names. They count from 0 if any vertex is 0."""
    present = set(labels if declared else ())
    start = 0 if "0" in present else 1
    missing = [label for label in map(str, range(start, start + declared)) if label not in present]
    return missing if len(missing) + len(present) == declared else []


def _present(name: str, n: int, ends: Ints, cells: Any) -> Any:
    """A list of all pairs is a matrix in another shape, in which 0 means no edge."""
    codes, values = factorized(cells)
    if not (readings := number_readings(list(map(str, values)))):
        return slice(None)
    absent = np.append(np.equal(readings[0], 0), False)[codes]
    if not LEAST_ZEROS * len(cells) <= (zeros := int(absent.sum())) < len(cells):
        return slice(None)
    tails, heads, listed = (len(distinct(keys)) for keys in (*ends.T, ends[:, 0] * n + ends[:, 1]))
    if min(tails, heads) > 2 and (listed >= LEAST_LISTED * n * (n - 1) / 2 or listed == tails * heads):
        cure = f"to keep them, say {reading_option('format', 'edgelist')}, or add 1 to each"
        notify(f"{name} lists all pairs, so the {zeros} with the value 0 are taken as no edge; {cure}")
        return ~absent
    if zeros >= len(cells) / 2:
        notify(f"{name}: {zeros} rows have the value 0, but are read as edges; if they are none, remove them")
    return slice(None)
