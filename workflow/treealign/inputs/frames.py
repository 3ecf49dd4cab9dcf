"""Graphs from DataFrames: of edges, or an adjacency matrix with labels."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from . import edge_columns, vocabulary
from .containers import from_label_columns, whole_if_possible
from .labelled import LabelledGraph, Wanted
from .lookup import as_text
from .matrix_labels import are_counters, from_labelled_matrix, respelt
from .notices import notify
from .tables.columns import WIDEST_PLAIN_LIST, Origin, are_matrix_cells, label_columns
from .tables.evidence import Column
from .tables.table import HEAD_LINES, SAMPLE_LINES
from .tables.values import value_columns


def from_frame(
    name: str,
    frame: pd.DataFrame,
    wanted: Wanted,
    cure: str = "to choose others, call them source and target",
) -> LabelledGraph:
    if frame.index.nlevels == 2 and frame.shape[1] < 3:  # as `groupby` and `stack` leave it
        frame = frame.reset_index()
    if frame.shape[1] < 2 or frame.empty:
        raise InputError(
            f"{name} has {len(frame)} rows and {frame.shape[1]} column(s); give two columns of labels"
        )
    moved = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0])
    for candidate in (frame, moved) if frame.columns[0] in frame.index else (moved, frame):
        if _is_matrix(candidate, moved=candidate is moved):
            values = candidate.to_numpy(float, na_value=np.nan)
            return from_labelled_matrix(
                name, candidate.index.tolist(), candidate.columns.tolist(), values, wanted
            )
    step = len(frame) // SAMPLE_LINES + 1
    sample = frame.iloc[np.r_[: min(HEAD_LINES, len(frame)), HEAD_LINES : len(frame) : step]]
    names = [str(it) for it in frame.columns]
    columns = [Column(it, _texts(sample.iloc[:, k]), k) for k, it in enumerate(names)]
    ends = label_columns(Origin(name, step > 1, cure), columns)
    if are_matrix_cells(columns, ends):
        raise InputError(
            f"{name} looks like a matrix, but its index and its columns have no labels in common; name both"
        )
    weight, kind = value_columns(name, columns, ends, wanted)
    tails, heads = (_labels(frame.iloc[:, k]) for k in ends)
    weights, types = (
        None if k is None or k >= len(names) else frame.iloc[:, k].to_numpy() for k in (weight, kind)
    )
    rows: Any = slice(None)
    if (
        not wanted.types
        and len(names) == max(ends) + 2
        and columns[-1].zero_share >= edge_columns.LEAST_ZEROS
    ):
        found = edge_columns.numbered(tails, heads)
        values = pd.to_numeric(frame.iloc[:, -1], errors="coerce").to_numpy(float, na_value=np.nan)
        rows = edge_columns.present_rows(
            name, len(found.labels), found.ends, values, "to keep them, add 1 to each"
        )
    graph = from_label_columns(
        name, tails[rows], heads[rows], wanted, None if weights is None else weights[rows], types
    )
    if not isinstance(rows, slice):
        graph = graph.with_vertices(it for it in found.labels if it not in graph.index)
    _doubt_mixed(name, graph)
    return graph


def _is_matrix(frame: pd.DataFrame, moved: bool) -> bool:
    """`moved`: the index was the first column, as it is after `read_csv`."""
    names = [str(it) for it in frame.columns]
    numeric = all(pd.api.types.is_numeric_dtype(it) for it in frame.dtypes)
    if not numeric or len(names) < 2:
        return False
    if len(frame) > SAMPLE_LINES > len(names) or not all(map(pd.api.types.is_hashable, frame.index)):
        return False
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    both = len(set(rows).intersection(respelt(rows, columns)))
    if both == len(rows) == len(columns):
        return True
    if vocabulary.plainly_names(names):
        return False
    if len(rows) == len(columns) and not moved and (are_counters(rows) or are_counters(columns)):
        return True
    if pd.api.types.is_numeric_dtype(frame.index):
        return (
            len(columns) > WIDEST_PLAIN_LIST
            and frame.index.is_unique
            and 2 * both >= max(len(rows), len(columns))
        )
    return both > 1 and 2 * both >= min(len(rows), len(columns))


def _texts(values: pd.Series) -> list[str]:
    return ["" if gap else as_text(it) for it, gap in zip(values.tolist(), values.isna(), strict=True)]


def _labels(values: pd.Series) -> Any:
    gaps = values.isna().to_numpy()
    labels = np.full(len(values), None) if gaps.any() else None
    present = whole_if_possible(values[~gaps].to_numpy(object if values.dtype.kind in "mM" else None))
    if labels is None:
        return present
    labels[~gaps] = present
    return labels


def _doubt_mixed(name: str, graph: LabelledGraph) -> None:
    """One column may hold numbers, and the other their digits."""
    if len(set(map(type, graph.labels))) > 1 and len(set(map(as_text, graph.labels))) < len(graph.labels):
        notify(
            f"{name}: some labels are both numbers and text, and are read as two vertices; give the "
            "columns one dtype"
        )
