"""From labels to the numbers of their vertices, and to text that reads back as them."""

import re
import unicodedata
from collections.abc import Hashable, Iterable
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Ints

from ..notices import notify
from ..values.cells import as_text
from ..vocabulary import COMMENTS, NUMBER
from .graph import LabelledGraph
from .sides import SIDES, bare_labels

FORMULA = re.compile(r"'*[=+\-@\t\r]")  # a spreadsheet would run it, or it looks as if we had escaped one


def text_index(graph: LabelledGraph) -> dict[str, int]:
    """Each way in which a file may spell a label. One that stands on both of a graph's sides gives -1."""
    index = _spellings(enumerate(graph.labels), graph.rdf)
    if graph.sides is not None:
        first, second = _side_indices(graph)
        index |= first | second | dict.fromkeys(first.keys() & second.keys(), -1)
    return index


def on_each_side(labels: Any, graph: LabelledGraph, sides: Ints | None = None) -> Ints:
    """Return each label's vertex on side 1 and on side 2, or -1. A label may come as (side, label).

    Where `sides` has 1 or 2 for a label, it is sought only there.
    """
    texts = np.array([_spelt(label) for label in labels.tolist()], object)
    found = np.column_stack([look_up(texts, index) for index in _side_indices(graph)])
    return found if sides is None else np.where((sides[:, None] == SIDES) | (sides[:, None] == 0), found, -1)


def _side_indices(graph: LabelledGraph) -> list[dict[str, int]]:
    """Index each side by its bare labels, and by the graph's own, as a page spells them or in any type."""
    assert graph.sides is not None
    indices, bare = [], bare_labels(graph)
    for side in SIDES:
        own = np.flatnonzero(graph.sides == side).tolist()
        whole = {spell(graph.labels[k]): k for k in own for spell in (str, _spelt)}
        indices.append(whole | _spellings(((k, bare[k]) for k in own), graph.rdf))
    return indices


def _spelt(label: Any) -> str:
    """A number is spelt as its digits would be, even within a tuple."""
    return str(tuple(map(_spelt, label))) if isinstance(label, tuple) else as_text(label)


def _spellings(labels: Iterable[tuple[int, Hashable]], rdf: bool) -> dict[str, int]:
    index = {str(label): k for k, label in labels}
    for text in [text for text in index if not text.isascii()]:  # editors differ in how they compose accents
        index.setdefault(unicodedata.normalize("NFC", text), index[text])
        index.setdefault(unicodedata.normalize("NFD", text), index[text])
    if rdf:
        index |= {f"<{text}>": k for text, k in index.items()}
    index |= {"'" + text: k for text, k in index.items() if FORMULA.match(text)}
    return index


def look_up(labels: Any, index: dict[Any, int]) -> Ints:
    """-1 for a label that is no vertex."""
    try:
        places = np.fromiter(map(index.get, labels.tolist(), repeat(-1)), np.int64, len(labels))
    except TypeError:
        hashable = pd.api.types.is_hashable
        return np.array([index.get(key, -1) if hashable(key) else -1 for key in labels.tolist()], np.int64)
    for k in np.flatnonzero(places < 0).tolist():
        if isinstance(label := labels[k], str):  # from a column with gaps, or an IRI in other dress
            other = label[:-2] if label.endswith(".0") else label[1:-1] if label[:1] == "<" else f"<{label}>"
            places[k] = index.get(other, -1)
    return places


def vertices(labels: Any, graph: LabelledGraph) -> Ints:
    """Of an array of Python objects. A number also finds the label that a file spelt with its digits."""
    if graph.sides is not None:
        both = on_each_side(labels, graph)
        return np.where(both.min(axis=1) < 0, both.max(axis=1), -1)
    if graph.labels == range(graph.graph.n) and labels.dtype.kind in "iu":
        return np.where((labels >= 0) & (labels < graph.graph.n), labels, -1).astype(np.int64)
    if labels.dtype.kind in "iu" and all(type(label) is str for label in graph.labels):
        return look_up(np.array(list(map(str, labels.tolist())), object), graph.index)
    found = look_up(labels, graph.index)
    missing = np.flatnonzero(found < 0)
    found[missing] = [graph.index.get(as_text(label), -1) for label in labels[missing].tolist()]
    return found


def by_number(title: str, part: str, count: int, graph: LabelledGraph) -> Ints | None:
    """Return the vertex of each of an array's `count` rows or columns, or None if they do not fit the graph.

    They follow the graph's order. If there are more of them than vertices, row k is the label k, or is -1.
    """
    n, numbered = graph.graph.n, vertices(np.arange(count + (count == graph.graph.n)), graph)
    if count != n:
        return numbered if (numbered >= 0).sum() == n else None
    if (numbered >= 0).sum() == n and (numbered[numbered >= 0] != np.arange(n)).any():
        doubt = f"{part} k is taken for the graph's k-th vertex, which is not the one called k"
        notify(f"{title}: {doubt}; a DataFrame, with labels on its rows and columns, leaves no doubt")
    return np.arange(n)


def label_array(labels: Any) -> Any:
    """One-dimensional, even if the labels are tuples. Whole numbers beside gaps keep all their digits."""
    if isinstance(labels, pd.Series | pd.Index) and labels.dtype.kind in "iumM":
        exact = labels.dtype.kind in "iu" and not labels.hasnans
        return labels.to_numpy() if exact else np.where(labels.isna(), None, labels.astype(object))
    if isinstance(labels, np.ndarray | pd.Series | pd.Index) and labels.ndim == 1:
        return np.asarray(labels)
    return np.fromiter(labels, object, len(labels))


def whole_if_possible(labels: Any) -> Any:
    """Labels become floats beside a column of weights, or where one is missing. That one becomes None."""
    if labels.dtype.kind != "f":
        return labels
    gaps = np.isnan(labels)
    filled = np.where(gaps, 0, labels)
    if not ((np.abs(filled) < 2**53) & (filled == np.round(filled))).all():
        return labels
    return np.where(gaps, np.array(None), filled.astype(np.int64)) if gaps.any() else filled.astype(np.int64)


def cell(label: Hashable | None) -> str:
    """A CSV cell that stays text in a spreadsheet, and reads back as the same label."""
    text = "" if label is None else str(label)
    if FORMULA.match(text) and not NUMBER.fullmatch(text):
        text = "'" + text
    quoted = re.search(r'[,;|"\t\r\n]|^\s|\s$|\s#', text) or text.startswith(COMMENTS)
    return '"' + text.replace('"', '""') + '"' if quoted else text
