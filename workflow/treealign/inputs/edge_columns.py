"""A graph from two columns of labels, whether of a file or of a DataFrame, and the doubts about it."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Floats, Ints, distinct

from .labelled import LabelledGraph
from .lookup import as_text
from .notices import notify
from .packed import factorized, strings
from .tables.evidence import PLACEHOLDERS
from .tables.splitting import NUMBER

PLAIN_NUMBERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17})\n)*+")
DECIMAL_LABEL = re.compile(
    r"-?[0-9]{1,18}\.0+|-?[0-9](\.[0-9]+)?[eE]\+(0[0-9]|1[0-4])"
)  # floats are exact below 1e15
ENOUGH_ROWS = 20  # in fewer, a column may fail to repeat by chance
MOST_STRAYS, LEAST_AMONG_STRAYS = 2, 10  # words, which are one line, among so many labels
LEAST_KEPT = 1 / 3  # of the rows; a list with each edge both ways keeps half
LEAST_ZEROS, LEAST_LISTED = 0.1, 0.9  # shares of the rows, and of all pairs, in a matrix written as a list


class Numbered(NamedTuple):
    labels: list[Any]
    ends: Ints  # (rows, 2); -1 where a label is missing


def numbered(first: Any, second: Any) -> Numbered:
    """Labels come in order of appearance. Empty text, None and NaN are no labels."""
    if first.dtype.kind != second.dtype.kind:
        first, second = (strings(it).astype(object) for it in (first, second))
    codes, labels = factorized(np.column_stack((first, second)).ravel())
    if "" in labels:
        empty = labels.index("")
        codes = np.where(codes == empty, -1, codes - (codes > empty))
        del labels[empty]
    return Numbered(labels, codes.astype(np.int64, copy=False).reshape(-1, 2))


def in_order_of_size(found: Numbered) -> Numbered:
    """If all labels are plain whole numbers, or their digits."""
    labels = found.labels
    if not labels or not (all(type(it) is int and abs(it) < 2**63 for it in labels) or _plain_digits(labels)):
        return found
    order = np.argsort(np.fromiter(map(int, labels), np.int64, len(labels)))
    rank = np.full(len(labels) + 1, -1)
    rank[order] = np.arange(len(labels))
    return Numbered(np.array(labels, object)[order].tolist(), rank[found.ends])


def _plain_digits(labels: list[Any]) -> bool:
    try:
        joined = "\n".join(labels) + "\n"
    except TypeError:
        return False
    return bool(PLAIN_NUMBERS.fullmatch(joined)) and joined.count("\n") == len(labels)


def _as_whole(label: str) -> str:
    """4.0 and 4e+00 become 4."""
    if not DECIMAL_LABEL.fullmatch(label):
        return label
    return as_text(float(label)) if "+" in label else label.partition(".")[0]


def with_whole_numbers(name: str, found: Numbered) -> Numbered:
    """A column with a gap in it is saved as 4.0, beside another that says 4."""
    for side in found.ends.T:
        top = next((k for k in side[:ENOUGH_ROWS].tolist() if k >= 0), None)
        if top is None or not DECIMAL_LABEL.fullmatch(found.labels[top]):
            continue
        decimal = np.array([bool(DECIMAL_LABEL.fullmatch(it)) for it in found.labels] + [True])
        plain = list(map(_as_whole, found.labels))
        codes, labels = pd.factorize(np.array(plain, object))
        if decimal[side].all() and len(labels) < len(plain):
            notify(
                f"{name}: one column has decimal points, so {found.labels[top]!r} is read as {plain[top]!r}"
            )
            return Numbered(labels.tolist(), np.append(codes, -1)[found.ends])
    return found


def present_rows(name: str, n: int, ends: Ints, values: Floats, cure: str) -> Any:
    """A list of all pairs is a matrix in another shape, in which 0 means no edge."""
    zeros = int((values == 0).sum())
    if not LEAST_ZEROS * len(values) <= zeros < len(values):
        return slice(None)
    tails, heads = (len(distinct(ends[:, k])) for k in (0, 1))
    listed = len(distinct(ends[:, 0] * n + ends[:, 1]))
    if min(tails, heads) > 2 and (listed >= LEAST_LISTED * n * (n - 1) / 2 or listed == tails * heads):
        notify(f"{name} lists all pairs, so the {zeros} with the value 0 are taken as no edge; {cure}")
        return values != 0
    if zeros >= len(values) / 2:
        notify(f"{name}: {zeros} rows have the value 0, but are read as edges; if they are none, remove them")
    return slice(None)


def doubt_labels(name: str, labels: Sequence[str], ends: Ints) -> None:
    """Labels that were probably meant to be the same, or to be no labels."""
    joined = "\n".join(labels)
    if not joined.isascii():
        _doubt_twins(name, labels, [unicodedata.normalize("NFKC", it) for it in labels])
    if "." in joined or "+" in joined:
        _doubt_twins(name, labels, list(map(_as_whole, labels)))
    if joined != joined.lower() and joined != joined.upper():
        _doubt_twins(name, labels, [it.lower() for it in labels])
    # A total below the edges, or a header among them.
    words = list(
        islice((it for it in labels if not it.isdigit() and not NUMBER.fullmatch(it)), MOST_STRAYS + 1)
    )
    strays = [it for it in words if it not in PLACEHOLDERS]
    if strays and len(words) <= MOST_STRAYS and len(labels) >= LEAST_AMONG_STRAYS:
        notify(
            f"{name}: {strays[0]!r} is read as a vertex, though the others are numbers; if it is none, "
            "remove its line"
        )
    if not len(ends):
        return
    uses = [np.bincount(side, minlength=len(labels)) for side in ends.T]
    if not np.minimum(*uses).any():
        _doubt_twins(name, labels, [it.strip("'()[]{},;: ").lstrip("0") for it in labels])
    for k in map(labels.index, sorted(PLACEHOLDERS.intersection(labels))):
        if uses[0][k] or uses[1][k]:
            notify(f"{name}: {labels[k]!r} is read as a vertex; if it means a missing label, remove its rows")


def _doubt_twins(name: str, labels: Sequence[str], plain: list[str]) -> None:
    if len(set(plain)) < len(plain):
        first: dict[str, str] = {}
        label, twin = next(
            (it, first[key]) for it, key in zip(labels, plain, strict=True) if first.setdefault(key, it) != it
        )
        notify(
            f"{name}: {twin!a} and {label!a} look alike, but are read as two vertices; if they are one, "
            "spell them alike"
        )


def doubt_columns(name: str, graph: LabelledGraph, ends: Ints, has_others: bool) -> None:
    """Signs that these two columns are not the ends of edges."""
    if len(ends) < ENOUGH_ROWS:
        return
    cure = "check --columns and --format" if has_others else "check that this is a list of edges"
    uses = [np.bincount(side, minlength=graph.graph.n) for side in ends.T]
    if len(graph.graph.edges) < LEAST_KEPT * len(ends) and graph.arcs.types is None:
        notify(
            f"{name}: {len(ends)} rows give only {len(graph.graph.edges)} edge(s); if they should not, {cure}"
        )
    elif min(it.max() for it in uses) == 1 and not np.minimum(*uses).any():
        notify(f"{name}: one column never repeats a label, and shares none with the other; {cure}")
