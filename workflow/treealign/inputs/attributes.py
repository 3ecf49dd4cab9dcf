"""Attributes of vertices, from whatever holds them, as two tables in the order of the vertices."""

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

from treealign_kernels.arrays import Ints

from ..errors import InputError
from .attribute_columns import paired_columns
from .attribute_files import read_attribute_file
from .containers import whole_if_possible
from .labelled import LabelledGraph
from .lookup import as_text, look_up, text_index, vertices
from .notices import notify
from .packed import factorized
from .pair_lists import label_array

LEAST_FIT = 0.5  # of the table's rows or of the graph's vertices, which the other must have
ABOUT_AS_WELL = 0.9


class Attributed(NamedTuple):
    """Row k of a table is vertex k of its graph. Both tables have the same columns.

    They are DataFrames of floats and text, with NaN and None for what is missing; or both are csr arrays.
    """

    a: LabelledGraph
    b: LabelledGraph
    table_a: Any
    table_b: Any


def attribute_tables(
    attributes: Any,
    a: LabelledGraph,
    b: LabelledGraph,
    sources: Sequence[Any] = (None, None),
    *,
    encoding: str | None = None,
    comments: bool | None = None,
) -> Attributed:
    """The graphs gain the vertices that have attributes but no edges, after their own.

    `sources` are the objects that the graphs were made from, in which attributes given by name are found.
    """
    if names := _attribute_names(attributes, sources):
        first, second = (_named_attributes(it, names, side) for it, side in zip(sources, "ab", strict=True))
        return Attributed(a, b, *paired_columns(first, second, ("a", "b")))
    if not isinstance(attributes, tuple | list) or len(attributes) != 2:
        raise InputError(
            "attributes: must be a pair of files, DataFrames or arrays, or a list of the names of "
            "attributes that networkx graphs have"
        )
    graphs, tables, titles = [], [], []
    for given, graph, side in zip(attributes, (a, b), "AB", strict=True):
        title, index = f"the table of {side}'s attributes", None
        if isinstance(given, str | os.PathLike):
            title, index = str(given), text_index(graph)
            given = read_attribute_file(given, index, encoding, comments)
        elif isinstance(given, Mapping):
            given = pd.DataFrame(list(given.values()), pd.Index(label_array(given), tupleize_cols=False))
        if isinstance(given, pd.Series | pd.DataFrame):
            graph, table = _by_label(title, pd.DataFrame(given), graph, side, index)
        else:
            graph, table = _by_position(title, given, graph)
        graphs.append(graph)
        tables.append(table)
        titles.append(title)
    widths, sparse = [it.shape[1] for it in tables], any(map(scipy.sparse.issparse, tables))
    if widths[0] != widths[1] and (sparse or all(isinstance(it, np.ndarray) for it in tables)):
        raise InputError(f"attributes: A has {widths[0]} columns and B {widths[1]}; give both the same")
    if sparse:
        return Attributed(graphs[0], graphs[1], *map(_sparse, tables))
    first, second = (it if isinstance(it, pd.DataFrame) else pd.DataFrame(it) for it in tables)
    return Attributed(graphs[0], graphs[1], *paired_columns(first, second, (titles[0], titles[1])))


def _vertex_data(source: Any) -> list[Mapping[Any, Any]]:
    if hasattr(source, "adj") and hasattr(source, "nodes"):
        return [data for _, data in source.nodes(data=True)]
    return [it.attributes() for it in source.vs] if hasattr(source, "vs") else []


def _attribute_names(attributes: Any, sources: Sequence[Any]) -> list[str]:
    """Two strings are paths, unless the graphs have attributes and no such files exist."""
    names = [attributes] if isinstance(attributes, str) else attributes
    if not isinstance(names, tuple | list) or not all(isinstance(it, str) for it in names):
        return []
    present = {key for source in sources for data in _vertex_data(source) for key in data}
    paths = (
        len(names) == 2 and present.isdisjoint(names) and any(os.path.exists(it) or "." in it for it in names)
    )
    return list(names) if present and not paths else []


def _named_attributes(source: Any, names: list[str], side: str) -> pd.DataFrame:
    """A vector becomes a column for each of its entries."""
    data, columns = _vertex_data(source), {}
    for name in names:
        values = [it.get(name) for it in data]
        if all(it is None for it in values):
            present = ", ".join(sorted({repr(key) for it in data for key in it})[:8]) or "none"
            raise InputError(f"attributes: no vertex of {side} has {name!r}; they have {present}")
        lengths = {
            len(it) if isinstance(it, list | tuple) or np.ndim(it) else -1 for it in values if it is not None
        }
        if len(lengths) > 1:
            raise InputError(
                f"attributes: the values of {name!r} in {side} differ in length; make them alike"
            )
        if (length := lengths.pop()) < 0:
            columns[name] = label_array(values)
        for k in range(length):
            columns[f"{name}[{k}]"] = label_array([None if it is None else it[k] for it in values])
    return pd.DataFrame(columns, dtype=object).infer_objects()


def _by_label(
    title: str, frame: pd.DataFrame, graph: LabelledGraph, side: str, index: dict[str, int] | None
) -> tuple[LabelledGraph, pd.DataFrame]:
    """`index` is given if the labels are a file's text."""

    def located(labels: Any) -> Ints:
        return vertices(labels, graph) if index is None else look_up(labels, index)

    def fit(found: Ints) -> int:
        return len(pd.unique(found[found >= 0]))

    labels = label_array(frame.index)
    found = located(labels)
    if frame.shape[1] > 1 and (frame.index.name is None or not fit(found)):
        first = whole_if_possible(label_array(frame.iloc[:, 0]))
        unlabelled = index is not None and isinstance(frame.index, pd.RangeIndex)
        if unlabelled or fit(located(first)) > ABOUT_AS_WELL * fit(found):
            labels, found, frame = first, located(first), frame.iloc[:, 1:]
    if fit(found) < max(LEAST_FIT * min(len(frame), graph.graph.n), 1):
        example = f", such as {labels[found < 0].tolist()[0]!r}" if (found < 0).any() else ""
        raise InputError(
            f"{title} does not fit {side}: {(found < 0).sum()} of its {len(frame)} labels are no "
            f"vertices{example}; put the labels first, spelt as in the graph, and A's table before B's"
        )
    if (pd.isna(labels) | (labels.astype(object) == "")).any():
        raise InputError(f"{title} has a row without a label; fill it in, or remove the row")
    codes, added = factorized(labels[found < 0])
    found[found < 0] = graph.graph.n + codes
    graph = _extended(title, graph, added)
    frame = frame.set_axis(found)
    if frame.index.has_duplicates:
        frame = frame[
            ~frame.astype(str)
            .set_axis(range(frame.shape[1]), axis=1)
            .assign(vertex=found)
            .duplicated()
            .to_numpy()
        ]
    if frame.index.has_duplicates:
        twice = graph.labels[frame.index[frame.index.duplicated()][0]]
        raise InputError(f"{title} has two different rows for {twice!r}; remove one")
    if lacking := graph.graph.n - len(frame):
        notify(f"{title} has no row for {lacking} of the vertices, whose attributes count as missing")
    return graph, frame.reindex(range(graph.graph.n))


def _extended(title: str, graph: LabelledGraph, added: Sequence[Hashable]) -> LabelledGraph:
    """New labels are text if the graph's are, and whole numbers if those are."""
    if not added:
        return graph
    notify(f"{title}: {len(added)} of its vertices, such as {added[0]!r}, have no edges, and are added")
    kinds = set(map(type, graph.labels))
    if kinds == {str}:
        added = list(map(as_text, added))
    elif kinds == {int}:
        added = [
            int(it) if isinstance(it, str) and it.isdecimal() and it == str(int(it)) else it for it in added
        ]
    return graph.with_vertices(added)


def _by_position(title: str, given: Any, graph: LabelledGraph) -> tuple[LabelledGraph, Any]:
    """A row for each vertex in order; or, if there are more rows than vertices, row k for the label k."""
    try:
        table = given.tocsr() if scipy.sparse.issparse(given) else np.asarray(given)
    except ValueError:
        table = np.asarray(None)
    table = table.reshape(-1, 1) if table.ndim == 1 else table
    if table.ndim != 2 or not table.shape[1]:
        raise InputError(f"{title} must be a file, a DataFrame, or an array with a row for each vertex")
    n, rows = graph.graph.n, table.shape[0]
    numbered = vertices(np.arange(rows), graph)
    by_number = (numbered >= 0).sum() == n
    if rows == n:
        if by_number and (numbered != np.arange(n)).any():
            notify(
                f"{title}: row k is taken for the graph's k-th vertex, which is not the one called k; a "
                "DataFrame leaves no doubt"
            )
        return graph, table
    if not by_number:
        raise InputError(
            f"{title} has {rows} rows for {n} vertices; give one for each, or a DataFrame with labels"
        )
    added = np.flatnonzero(numbered < 0)
    numbered[added] = n + np.arange(len(added))
    return _extended(title, graph, added.tolist()), table[np.argsort(numbered)]


def _sparse(table: Any) -> scipy.sparse.csr_array:
    try:
        matrix = scipy.sparse.csr_array(
            table if scipy.sparse.issparse(table) else np.asarray(table, float), dtype=float
        )
    except (TypeError, ValueError):
        raise InputError(
            "attributes: beside a sparse matrix, the other table must hold only numbers"
        ) from None
    if not np.isfinite(matrix.data).all():
        raise InputError("attributes: a sparse matrix cannot have NaN or infinity; put 0, or give arrays")
    return matrix
