"""Two tables of records, as graphs without edges and the attributes of their vertices."""

import os
from typing import Any

import numpy as np
import pandas as pd

from treealign_kernels.graph.graph import Arcs, Graph

from ...errors import InputError, by_caller
from ..files.evidence import records_of_file, records_of_frame
from ..files.spec import Options
from ..labelled.doubts import doubt_objects
from ..labelled.graph import LabelledGraph
from ..labelled.lookup import label_array, whole_if_possible
from ..notices import notify
from ..values.cells import as_text
from ..values.vectors import with_arrays_spread
from ..vocabulary import NAME_WORDS, names_ids, words
from .attributes import Attributed


def read_records(a: Any, b: Any, options: tuple[Options, Options]) -> Attributed:
    """Each table is a path, a DataFrame, or what a DataFrame is made from."""
    title_a, graph_a, table_a = _records(a, "A", options[0])
    title_b, graph_b, table_b = _records(b, "B", options[1])
    return Attributed(graph_a, graph_b, table_a, table_b, (title_a, title_b))


def _records(given: Any, side: str, options: Options) -> tuple[str, LabelledGraph, pd.DataFrame]:
    if isinstance(given, str | os.PathLike):
        title, frame = str(given), records_of_file(given, options)
        numbers = pd.Index([str(k + 1) for k in range(len(frame))], dtype=object)
    else:
        title = f"table {side}"
        frame = _with_labels(title, _as_frame(title, given))
        numbers = pd.RangeIndex(len(frame))
    frame = _with_telling_labels(title, frame, numbers)
    if not frame.shape[1]:
        raise InputError(f"{title} has only labels; put the values to compare in further columns")
    frame = _once_each(title, frame)
    labels = whole_if_possible(label_array(frame.index)).tolist()
    doubt_objects(title, labels)
    edges = np.empty((0, 2), np.int64)
    graph = LabelledGraph(labels, Graph(len(labels), edges), Arcs(edges, None, [], None, False), True)
    return title, graph, frame.reset_index(drop=True)


def _as_frame(title: str, given: Any) -> pd.DataFrame:
    if hasattr(given, "is_directed") or isinstance(given, Graph | LabelledGraph):
        raise InputError(f"{title} is a graph; use {by_caller('treealign align', 'align')}")
    try:
        if hasattr(given, "to_pandas"):  # of polars or pyarrow
            given = given.to_pandas()
        by_label = isinstance(given, dict) and all(isinstance(row, dict) for row in given.values())
        frame = pd.DataFrame.from_dict(given, orient="index") if by_label else pd.DataFrame(given)
    except (TypeError, ValueError):
        raise InputError(f"{title} must be a DataFrame or a path, not {type(given).__name__}") from None
    if frame.empty:
        raise InputError(f"{title} has no records; give a row for each, with its label and its values")
    return with_arrays_spread(frame)


def _with_labels(title: str, frame: pd.DataFrame) -> pd.DataFrame:
    """The labels are the index, unless that only numbers the rows and the first column may hold them."""
    index, first = frame.index, frame.iloc[:, 0]
    numbers = index.name is None and pd.api.types.is_integer_dtype(index)
    counts = numbers and index.equals(pd.RangeIndex(len(frame)))
    unnamed = isinstance(frame.columns, pd.RangeIndex) and (frame.shape[1] == 1 or first.dtype.kind == "f")
    if (counts and not unnamed) or (numbers and names_ids(str(first.name))):
        return records_of_frame(frame)
    named = index.nlevels == 1 and NAME_WORDS.intersection(words(str(index.name))) and index.name not in frame
    return frame if named else frame.set_axis(index.to_flat_index().rename(None))


def _with_telling_labels(title: str, frame: pd.DataFrame, numbers: pd.Index) -> pd.DataFrame:
    """A first column of names or of measurements is compared too, which ids never are.

    If its values cannot tell the rows apart, they are labelled by a later column id, or by their `numbers`.
    """
    name, cells = str(frame.index.name or ""), frame.index.to_series(index=range(len(frame)))
    if not name or names_ids(name):
        return frame
    texts = cells.dropna().map(as_text).astype(str)
    measured = texts.str.fullmatch(r"-?\d*\.\d+").mean() > 0.5
    named = NAME_WORDS.intersection(words(name)) or texts.str.contains(" ").mean() > 0.5
    unfit = measured or _gaps(frame.index).any() or frame.index[~_repeated(frame)].has_duplicates
    if not (unfit or named or not frame.shape[1]):
        return frame
    frame = pd.concat((cells.rename(name), frame.reset_index(drop=True)), axis=1).set_axis(frame.index)
    if not unfit:
        return frame
    for k, (other, ids) in enumerate(frame.items()):
        if str(other).lower() == "id" and ids.is_unique:
            notify(f"{title}: the labels are taken from the column {other!r}; to choose, put them first")
            return frame.iloc[:, np.arange(frame.shape[1]) != k].set_axis(pd.Index(ids))
    notify(
        f"{title}: the first column, {name!r}, does not give each row a label of its own, so it is compared, "
        f"and the rows are numbered from {numbers[0]}; for other labels, put a column of ids first"
    )
    return frame.set_axis(numbers)


def _once_each(title: str, frame: pd.DataFrame) -> pd.DataFrame:
    """Drop the rows that only say again what another has said, and refuse any other clash of labels."""
    if (gaps := _gaps(frame.index)).any():
        raise InputError(f"{title}: record {gaps.argmax() + 1} has no label; fill it in, or remove the row")
    if (repeated := _repeated(frame)).any():
        notify(f"{title}: left out {repeated.sum()} row(s) that repeat an earlier one, with its label")
        frame = frame[~repeated]
    if frame.index.has_duplicates:
        twice = frame.index[frame.index.duplicated()].tolist()[0]
        raise InputError(f"{title} has two different records called {twice!r}; give each a label of its own")
    return frame


def _gaps(labels: pd.Index) -> Any:
    return labels.isna() | (labels.astype(object) == "")


def _repeated(frame: pd.DataFrame) -> Any:
    if not frame.index.has_duplicates:
        return np.zeros(len(frame), bool)
    return pd.DataFrame(np.column_stack((pd.factorize(frame.index)[0], frame.astype(str)))).duplicated().array
