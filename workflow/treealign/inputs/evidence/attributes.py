"""Attributes of vertices, from whatever holds them, as two tables in the order of the vertices."""

import os
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

from ...errors import InputError, option_name
from ..files.evidence import attributes_of_file, attributes_of_frame
from ..files.spec import Options
from ..labelled.graph import LabelledGraph
from ..labelled.lookup import by_number, label_array, look_up, text_index, vertices, whole_if_possible
from ..labelled.packed import factorized
from ..labelled.vertex_data import Data, attribute_frame, entries
from ..notices import listing, notify
from ..values.cells import SEVERAL, as_text
from ..values.column import Values
from ..values.vectors import with_arrays_spread
from .two_sided import rows_within_sides

PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]*")
LEAST_FIT = 0.5  # of the table's rows or of the graph's vertices, which the other must have


class Attributed(NamedTuple):
    """Row k of a table is vertex k of its graph. The tables are DataFrames, or both are csr arrays."""

    a: LabelledGraph
    b: LabelledGraph
    table_a: Any
    table_b: Any
    titles: tuple[str, str]  # what a message calls each table


def own_tables(
    attributes: Any,
    a: LabelledGraph,
    b: LabelledGraph,
    sources: Sequence[Any] = (None, None),
    *,
    encoding: str | None = None,
    comments: bool | None = None,
) -> Attributed:
    """Each side's own columns, with the cells as given. Vertices that have attributes but no edges are added.

    `attributes` is a pair of tables, or names of what the graphs hold themselves, or True for all of that.
    `sources` are the objects that the graphs were made from.
    """
    data = [vertex_data(source) or graph.vertex_data for source, graph in zip(sources, (a, b), strict=True)]
    names = [attributes] if isinstance(attributes, str) else attributes
    if attributes is True or _are_names(names, data):
        return Attributed(a, b, *_held_tables(data, (a, b), [] if attributes is True else names), ("a", "b"))
    if not isinstance(attributes, tuple | list) or len(attributes) != 2:
        raise InputError(
            "attributes: must be a pair of files, DataFrames or arrays; or True, or a list of names, for "
            "those that the graphs hold themselves"
        )
    options = Options(encoding=encoding, comments=comments)
    a, first, title_a = given_table(attributes[0], a, "A", options)
    b, second, title_b = given_table(attributes[1], b, "B", options)
    sparse = scipy.sparse.issparse(first) or scipy.sparse.issparse(second)
    if first.shape[1] != second.shape[1] and (sparse or type(first) is type(second) is np.ndarray):
        fault = f"A has {first.shape[1]} columns and B {second.shape[1]}"
        raise InputError(f"attributes: {fault}; give both the same")
    convert = _sparse if sparse else pd.DataFrame
    return Attributed(a, b, convert(first), convert(second), (title_a, title_b))


def vertex_data(source: Any) -> list[Data]:
    if hasattr(source, "adj") and hasattr(source, "nodes"):
        return [data for _, data in source.nodes(data=True)]
    return [vertex.attributes() for vertex in source.vs] if hasattr(source, "vs") else []


def _keys(data: Sequence[Data]) -> set[Any]:
    return {key for own in data for key, _ in entries(own)}


def _are_names(names: Any, data: list[Sequence[Data]]) -> bool:
    """Two strings are paths, unless the graphs have attributes and no such files exist."""
    if not isinstance(names, tuple | list) or not names or not all(isinstance(name, str) for name in names):
        return False
    present = _keys(data[0]) | _keys(data[1])
    paths = len(names) == 2 and any(os.path.exists(name) or "." in name for name in names)
    return bool(present) and not (paths and present.isdisjoint(names))


def _held_tables(
    data: list[Sequence[Data]], graphs: tuple[LabelledGraph, LabelledGraph], names: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A name need only be on one side, since columns are also paired by their values."""
    keys, tables = list(map(_keys, data)), []
    for side, own, present, graph in zip("ab", data, keys, graphs, strict=True):
        lacking = [name for name in names if name not in keys[0] | keys[1] or present.isdisjoint(names)]
        if lacking or not present:
            has = listing(sorted(map(str, present)))
            fault = f"{lacking[0]!r}; they have {has}" if lacking else "any; give tables of them"
            raise InputError(f"{option_name('attributes')}: no vertex of {side} has {fault}")
        tables.append(attribute_frame(own, graph.graph.n, names))
    return tables[0], tables[1]


def given_table(
    given: Any, graph: LabelledGraph, side: str, options: Options
) -> tuple[LabelledGraph, Any, str]:
    title = f"the table of {side}'s attributes"
    if isinstance(given, str | os.PathLike):
        frame = attributes_of_file(given, options, index := text_index(graph))
        found = look_up(label_array(frame.index), index)
        return *_by_label(str(given), frame, found, graph, side), str(given)
    if isinstance(given, Mapping):
        given = pd.DataFrame(list(given.values()), pd.Index(label_array(given), tupleize_cols=False))
    if not isinstance(given, pd.Series | pd.DataFrame):
        return *_by_position(title, given, graph), title
    frame = attributes_of_frame(title, with_arrays_spread(pd.DataFrame(given)), text_index(graph))
    frame = frame.set_axis(pd.Index(whole_if_possible(label_array(frame.index)), tupleize_cols=False))
    return *_by_label(title, frame, vertices(label_array(frame.index), graph), graph, side), title


def _by_label(
    title: str, frame: pd.DataFrame, found: Any, graph: LabelledGraph, side: str
) -> tuple[LabelledGraph, pd.DataFrame]:
    """`found` has the vertex of each row, or -1."""
    sides = np.zeros(len(frame), np.int64)
    if graph.sides is not None:
        frame, found, sides = rows_within_sides(title, frame, graph)
    labels = label_array(frame.index)
    if len(pd.unique(found[found >= 0])) < max(LEAST_FIT * min(len(frame), graph.graph.n), 1):
        example = f", such as {labels[found < 0].tolist()[0]!r}" if (found < 0).any() else ""
        raise InputError(
            f"{title} does not fit {side}: {(found < 0).sum()} of its {len(frame)} labels are no "
            f"vertices{example}; put the labels first, spelt as in the graph, and A's table before B's"
        )
    if (pd.isna(labels) | (labels.astype(object) == "")).any():
        raise InputError(f"{title} has a row without a label; fill it in, or remove the row")
    codes, added = factorized(labels[found < 0])
    sides = sides[found < 0][np.unique(codes, return_index=True)[1]]
    found[found < 0] = graph.graph.n + codes
    graph, frame = _extended(title, graph, added, sides), frame.set_axis(found)
    if frame.index.has_duplicates:
        frame = frame[~pd.DataFrame(np.column_stack((found, frame.astype(str)))).duplicated().to_numpy()]
    if frame.index.has_duplicates:
        frame = _one_row_each(title, frame, graph)
    if lacking := graph.graph.n - len(frame):
        notify(f"{title} has no row for {lacking} of the vertices, whose attributes count as missing")
    return graph, frame.reindex(range(graph.graph.n))


def _one_row_each(title: str, frame: pd.DataFrame, graph: LabelledGraph) -> pd.DataFrame:
    """A vertex may have a row for each of its names. Rows that differ only in numbers are refused."""
    columns = [Values(column) for _, column in frame.items()]
    rows = pd.DataFrame(
        {k: own.by_row(own.texts, None, object) for k, own in enumerate(columns)}, frame.index
    )
    several, merged = rows.groupby(level=0).nunique() > 1, rows.groupby(level=0).first().astype(object)
    if differing := np.flatnonzero(several.any()).tolist():
        twice = graph.labels[several.any(axis=1).idxmax()]
        if all(columns[k].readings for k in differing):
            raise InputError(f"{title} has two different rows for {twice!r}; remove one")
        notify(f"{title} has several rows for some vertices, such as {twice!r}, and each gets all its values")
    for k in differing:
        merged[k] = rows[k].dropna().groupby(level=0).agg(lambda own: SEVERAL.join(dict.fromkeys(own)))
    return merged.set_axis(frame.columns, axis=1)


def _extended(title: str, graph: LabelledGraph, added: Sequence[Hashable], sides: Any = ()) -> LabelledGraph:
    """New labels are text if the graph's are, and whole numbers if those are."""
    if not added:
        return graph
    notify(f"{title}: {len(added)} of its vertices, such as {added[0]!r}, have no edges, and are added")
    kinds = set(map(type, graph.labels))
    if kinds == {str}:
        added = list(map(as_text, added))
    elif kinds == {int}:
        added = [int(text) if PLAIN_NUMBER.fullmatch(text := str(label)) else label for label in added]
    return graph.with_vertices(added, sides)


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
    if (numbered := by_number(title, "row", rows, graph)) is None or (graph.sides is not None and rows != n):
        raise InputError(f"{title} has {rows} rows for {n} vertices; give one for each, or a DataFrame")
    if rows == n:
        return graph, table
    added = np.flatnonzero(numbered < 0)
    numbered[added] = n + np.arange(len(added))
    return _extended(title, graph, added.tolist()), table[np.argsort(numbered)]


def _sparse(table: Any) -> scipy.sparse.csr_array:
    try:
        numbers = table if scipy.sparse.issparse(table) else np.asarray(table, float)
    except (TypeError, ValueError):
        raise InputError("attributes: beside a sparse matrix, give a table of numbers only") from None
    matrix = scipy.sparse.csr_array(numbers, dtype=float)
    if not np.isfinite(matrix.data).all():
        raise InputError("attributes: a sparse matrix cannot have NaN or infinity; put 0, or give arrays")
    return matrix
