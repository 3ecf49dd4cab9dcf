"""Find the vertices that evidence names in graphs with two sides, where one label may stand on both."""

from typing import Any

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Ints

from ...errors import InputError, by_caller
from ..files.readers.label_pairs import VALUED, LabelPairs
from ..labelled.graph import LabelledGraph
from ..labelled.lookup import label_array, on_each_side
from ..labelled.sides import bare_labels, stated_sides
from ..notices import notify

ADD_SIDES = "add a column called side, with 1 or 2"


def pairs_within_sides(listed: LabelPairs, purpose: str, a: LabelledGraph, b: LabelledGraph) -> Ints:
    """Return the two vertices of each row, or -1. A row need not give its side if it fits only one."""
    ours, theirs = on_each_side(listed.a, a, listed.sides), on_each_side(listed.b, b, listed.sides)
    fits = (ours >= 0) & (theirs >= 0)
    if len(rows := np.flatnonzero(fits.all(axis=1))):
        cure = ADD_SIDES + by_caller("", ", or give each vertex as (side, label)")
        raise InputError(f"{listed.where(rows[0])}: {_pair(listed, rows[0])} are on both sides; {cure}")
    crossing = np.flatnonzero(~fits.any(axis=1) & (ours.max(axis=1) >= 0) & (theirs.max(axis=1) >= 0))
    if len(crossing) and purpose not in (*VALUED, "forbidden") and len(crossing) >= fits.sum():
        raise InputError(
            f"{listed.where(crossing[0])}: {_pair(listed, crossing[0])} are on different sides, which never "
            "match; correct the pair, or give both graphs the same kind of vertex first"
        )
    side = np.where(fits.any(axis=1), fits.argmax(axis=1), ours.argmax(axis=1))
    pairs = np.column_stack([found[np.arange(len(side)), side] for found in (ours, theirs)])
    return np.where((pairs[:, :1] < 0) & [False, True], theirs.max(axis=1)[:, None], pairs)


def _pair(listed: LabelPairs, row: int) -> str:
    return " and ".join(repr(labels[row : row + 1].tolist()[0]) for labels in (listed.a, listed.b))


def check_one_sided(title: str, labels: Any, graph: LabelledGraph, cure: str) -> None:
    """Refuse labels that come without their side, if one of them is on both."""
    if graph.sides is not None and (both := (on_each_side(labels, graph) >= 0).all(axis=1)).any():
        raise InputError(f"{title}: the label {labels[both].tolist()[0]!r} is on both sides; {cure}")


def rows_within_sides(
    title: str, frame: pd.DataFrame, graph: LabelledGraph
) -> tuple[pd.DataFrame, Ints, Ints]:
    """Return a table of attributes without its column of sides, and each row's vertex, or -1, and side.

    A row that is no vertex yet gets a label of the graph's form. Without a side it is left out.
    """
    labels, sides = label_array(frame.index), np.zeros(len(frame), np.int64)
    for k, (name, cells) in enumerate(frame.items()):
        if (stated := stated_sides(name, cells)) is not None:
            frame, sides = frame.iloc[:, np.arange(frame.shape[1]) != k], stated
            break
    check_one_sided(title, labels[sides == 0], graph, ADD_SIDES)
    found = on_each_side(labels, graph, sides).max(axis=1)
    kept = (found >= 0) | (sides > 0)
    if kept.any() and not kept.all():
        notify(f"{title}: left out {(~kept).sum()} row(s) that have no edges; to use them, {ADD_SIDES}")
        frame, labels, found, sides = frame[kept], labels[kept], found[kept], sides[kept]
    if sides.any() and (bare := bare_labels(graph)) is not graph.labels:
        texts = all(type(label) is str for label in bare)
        own = (str(label) if texts else label for label in labels.tolist())
        paired = label_array(list(zip(sides.tolist(), own, strict=True)))
        frame = frame.set_axis(pd.Index(paired, tupleize_cols=False))
    return frame, found, sides
