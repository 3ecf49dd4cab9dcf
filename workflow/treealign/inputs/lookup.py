"""From labels to the numbers of their vertices."""

import re
import unicodedata
from itertools import repeat
from typing import Any

import numpy as np
from pandas.api.types import is_hashable

from treealign_kernels.arrays import Ints

from .labelled import LabelledGraph

FORMULA = re.compile(r"'*[=+\-@\t\r]")  # a spreadsheet would run it, or it looks as if we had escaped one


def text_index(graph: LabelledGraph) -> dict[str, int]:
    """Each way in which a file may spell a label."""
    index = {str(label): k for k, label in enumerate(graph.labels)}
    for text in [it for it in index if not it.isascii()]:  # editors differ in how they compose accents
        index.setdefault(unicodedata.normalize("NFC", text), index[text])
        index.setdefault(unicodedata.normalize("NFD", text), index[text])
    index |= {"'" + text: k for text, k in index.items() if FORMULA.match(text)}
    return index


def look_up(labels: Any, index: dict[Any, int]) -> Ints:
    """-1 for a label that is no vertex."""
    try:
        places = np.fromiter(map(index.get, labels.tolist(), repeat(-1)), np.int64, len(labels))
    except TypeError:
        return np.array([index.get(it, -1) if is_hashable(it) else -1 for it in labels.tolist()], np.int64)
    for k in np.flatnonzero(places < 0).tolist():
        if isinstance(labels[k], str) and labels[k].endswith(".0"):  # from a column with gaps
            places[k] = index.get(labels[k][:-2], -1)
    return places


def vertices(labels: Any, graph: LabelledGraph) -> Ints:
    """Of an array of Python objects. A number also finds the label that a file spelt with its digits."""
    if graph.labels == range(graph.graph.n) and labels.dtype.kind in "iu":
        return np.where((labels >= 0) & (labels < graph.graph.n), labels, -1).astype(np.int64)
    if labels.dtype.kind in "iu" and all(type(it) is str for it in graph.labels):
        return look_up(np.array(list(map(str, labels.tolist())), object), graph.index)
    found = look_up(labels, graph.index)
    missing = np.flatnonzero(found < 0)
    found[missing] = [graph.index.get(as_text(it), -1) for it in labels[missing].tolist()]
    return found


def as_text(label: Any) -> str:
    """A column with gaps turns whole numbers into floats; they are spelt as they were."""
    return str(int(label)) if isinstance(label, float) and label.is_integer() else str(label)
