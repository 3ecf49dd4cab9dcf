"""Pairs of labels, A's first, from whatever Python object holds them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Floats, Ints

from ..errors import InputError
from .notices import notify
from .vocabulary import sides_of_pair


class LabelPairs(NamedTuple):
    source: str
    a: Any  # arrays of labels
    b: Any
    values: Floats | None = None
    lines: Ints | None = None  # only from a file, whose labels are text
    spellings: tuple[dict[str, int], dict[str, int]] | None = None  # which find their vertices in A and B

    def where(self, row: int) -> str:
        return self.source if self.lines is None else f"{self.source}, line {self.lines[row]}"


def label_array(labels: Any) -> Any:
    """One-dimensional, even if the labels are tuples."""
    if isinstance(labels, np.ndarray | pd.Series | pd.Index) and labels.ndim == 1:
        return np.asarray(labels)
    return np.fromiter(labels, object, len(labels))


def pairs_of_object(given: Any, name: str, valued: bool) -> LabelPairs:
    """With `valued`, each pair has a number. A vertex of A whose partner is None is left out."""
    try:
        a, b, *rest = map(label_array, _columns(given, name, 3 if valued else 2))
        values = rest[0].astype(float) if valued else None
    except InputError:
        raise
    except (TypeError, ValueError):
        form = "{(a, b): number}, a matrix" if valued else "a dict, a list of pairs, two arrays"
        raise InputError(f"{name}: must be {form}, a DataFrame, or the path of a file") from None
    kept = ~pd.isna(b)
    return LabelPairs(name, a[kept], b[kept], None if values is None else values[kept])


def _columns(given: Any, name: str, width: int) -> Sequence[Any]:
    if isinstance(given, pd.DataFrame):
        return _frame_columns(given, name, width)
    if isinstance(given, Mapping | pd.Series):
        given = [(*key, it) if width == 3 else (key, it) for key, it in given.items()]
    elif isinstance(given, np.ndarray) and given.ndim == 2 and width in given.shape:
        return list(np.asarray(given.T if given.shape[1] == width else given))
    items = list(given)
    lengths = {len(it) for it in items}
    if len(items) == width and len(lengths) == 1 and _are_columns(given, items, name):
        return items
    if max(lengths, default=width) > width:
        raise InputError(
            f"{name}: an entry has {max(lengths)} items, not {width}; give (a, b) pairs or a tuple of two "
            "arrays, and put numbers in prior={(a, b): number}"
        )
    if min(lengths, default=width) < width:
        raise ValueError("too few items")
    return [[it[k] for it in items] for k in range(width)]


def _are_columns(given: Any, items: list[Any], name: str) -> bool:
    """Whether two sequences are A's labels and B's, as graspologic takes seeds, and not two pairs."""
    arrays = all(isinstance(it, np.ndarray | pd.Series | pd.Index | range) for it in items)
    if all(isinstance(it, tuple) for it in items) and not isinstance(given, tuple):
        return False
    if len(items[0]) != len(items):
        return not any(isinstance(it, str) for it in items)
    columns = arrays and isinstance(given, tuple)
    if arrays or (isinstance(given, tuple) and isinstance(items[0], list)):
        reading = "A's labels and then B's" if columns else "a pair each"
        notify(f"{name}: the {len(items)} sequences are read as {reading}; a dict leaves no doubt")
    return columns


def _frame_columns(frame: pd.DataFrame, name: str, width: int) -> list[Any]:
    if frame.shape[1] == width - 1:
        frame = frame.reset_index()
    names = [str(it).lower() for it in frame.columns]
    sides = sides_of_pair(names)
    rest = [k for k in range(len(names)) if k not in (sides or (0, 1))]
    if not sides and len(names) > width and names[2] != "probability":
        raise InputError(f"{name}: it is unclear which columns hold the labels; call them a and b")
    if len(names) < width:
        raise ValueError("too few columns")
    if unused := [names[k] for k in rest[width - 2 :] if names[k] != "probability"]:
        notify(f"{name}: the column {unused[0]!r} is not used")
    return [frame.iloc[:, k] for k in (*(sides or (0, 1)), *rest)[:width]]
