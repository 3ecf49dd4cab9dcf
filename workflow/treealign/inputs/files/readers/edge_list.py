"""Tables with an edge in each row: text, a sheet, a DataFrame or Parquet."""

import ast
import re
from typing import Any

import numpy as np
import pandas as pd

from ....errors import option
from ...labelled.containers import from_triples
from ...labelled.graph import LabelledGraph, Wanted, as_file_graph
from ...labelled.lookup import label_array, whole_if_possible
from ...labelled.matrices import from_labelled_matrix
from ...labelled.packed import strings
from ...labelled.rows import Rows, from_rows
from ...labelled.sides import bare_labels
from ...notices import excerpt, notify, reading_option, tables_call
from ...values.cells import as_text
from ...vocabulary import NUMBER, stated_ends, stated_roles
from ..source.libraries import library_errors
from ..source.source import Source
from ..spec import ReadSpec
from ..tables.frames import flattened
from ..tables.splitting import ATTRIBUTES
from .columns import read_columns

EDGE_NAME = re.compile(r"(.+?) \(([^()]*)\) (.+)")  # a (binds) b
NUMPY_NUMBER = re.compile(r"np\.\w+\(([^()]*)\)")
ENOUGH_ROWS = 20  # in fewer, a column may fail to repeat by chance
LEAST_ROWS_FOR_HEADER = 5  # with fewer, an edge that stands apart is nothing unusual
LEAST_KEPT = 1 / 3  # of the rows; a list with each edge both ways keeps half


def read_edge_list(source: Source, spec: ReadSpec, wanted: Wanted) -> LabelledGraph:
    """The style is KONECT's sym, asym or bip; or dicts, as networkx ends its lines with."""
    if spec.style == "dicts":
        return _read_dicts(source, spec, wanted)
    lines, cells = read_columns(source, spec)
    cells |= {} if wanted.bipartite else _in_spaces(source.name, spec, cells)
    directed = {"sym": False, "asym": True}.get(spec.style, bool(stated_ends(spec.names)) or None)
    graph = from_rows(source.name, Rows(**cells, lines=lines), wanted, spec.declared, directed)
    if not source.options.columns:
        _doubt_columns(source.name, graph, spec.width > 2)
    if source.options.header is None and not spec.header and cells["head"][0] and len(graph.graph.edges):
        _doubt_first_row(source, spec, graph)
    return graph


def read_cytoscape(source: Source, spec: ReadSpec, wanted: Wanted) -> LabelledGraph:
    lines, cells = read_columns(source, spec)
    parts = []
    for line, name in zip(lines, cells["edge"], strict=True):
        if not (found := EDGE_NAME.fullmatch(name)):
            raise source.fault(line, f"{excerpt(name)} is not like `a (binds) b`; correct it")
        parts.append(found.groups())
    tails, types, heads = np.array(parts, object).T
    rows = Rows(tails, heads, cells.get("weight"), cells.get("type", types), lines=lines)
    return from_rows(source.name, rows, wanted)


def read_parquet(source: Source, spec: ReadSpec, wanted: Wanted) -> LabelledGraph:
    return as_file_graph(source.name, read_frame(source.name, source.frame, spec, wanted))


def read_frame(name: str, frame: pd.DataFrame, spec: ReadSpec, wanted: Wanted) -> LabelledGraph:
    if "label" in spec.roles:
        frame = frame if spec.style == "index" else frame.iloc[:, 1:].set_axis(frame.iloc[:, 0])
        values = frame.to_numpy(float, na_value=np.nan)
        return from_labelled_matrix(name, frame.index.tolist(), frame.columns.tolist(), values, wanted)
    frame = flattened(frame) if spec.style == "index" else frame
    cells = {role: label_array(frame.iloc[:, k]) for role, k in spec.roles.items() if k < frame.shape[1]}
    cells |= {end: whole_if_possible(cells[end]) for end in ("tail", "head")}
    cells |= {} if wanted.bipartite else _in_spaces(name, spec, cells)
    return from_rows(name, Rows(**cells), wanted)


def _in_spaces(name: str, spec: ReadSpec, cells: dict[str, Any]) -> dict[str, Any]:
    """Put the name of its kind before each label, if the file says that the two ends are numbered separately.

    Neo4j's labels stay as they are if none is in both columns.
    """
    stated = dict(stated_roles(spec.names).values())
    spaces = {end: stated.get(spec.roles[end], "") for end in ("tail", "head")}
    if (spaces := {"tail": "left", "head": "right"} if spec.style == "bip" else spaces)["tail"] == spaces[
        "head"
    ]:
        return {}
    labels = {
        end: ["" if pd.isna(it) else as_text(it) for it in strings(cells[end]).tolist()] for end in spaces
    }
    if spec.style != "bip" and not set(labels["tail"]).intersection(labels["head"]) - {""}:
        return {}
    named = {end: np.array([it and f"{spaces[end]}:{it}" for it in labels[end]], object) for end in spaces}
    examples = " and ".join(str(side[0]) for side in named.values())
    notify(f"{name} numbers its two sides separately, so its labels are like {examples}")
    return named


def _read_dicts(source: Source, spec: ReadSpec, wanted: Wanted) -> LabelledGraph:
    rows, edges = source.table(spec.dialect).rows_from(spec.first_line), []
    for row in rows:
        found = ATTRIBUTES.search(row.text.rstrip())
        with library_errors(f"{source.name}, line {row.line}: the edge's attributes cannot be read"):
            data = dict(ast.literal_eval(NUMPY_NUMBER.sub(r"\1", found[0][1:]))) if found else {}
        if len(row.fields) > 2 + ("weight" in data):
            notify(f"{source.name}: a line has more than two labels before its dict; the rest are not used")
        edges += [(*row.fields[:2], data)] if len(row.fields) > 1 else []
    return from_triples(source.name, (label for row in rows for label in row.fields[:2]), edges, wanted)


def _doubt_columns(name: str, graph: LabelledGraph, has_others: bool) -> None:
    """Signs that these two columns are not the ends of edges."""
    if len(ends := graph.arcs.ends) < ENOUGH_ROWS:
        return
    cure = (
        f"check {option('columns')} and {reading_option('format')}"
        if has_others
        else "check that this is a list of edges"
    )
    uses, kept = [np.bincount(side, minlength=graph.graph.n) for side in ends.T], len(graph.graph.edges)
    if kept < LEAST_KEPT * len(ends) and graph.arcs.types is None:
        notify(f"{name}: {len(ends)} rows give only {kept} edge(s); if they should not, {cure}")
    elif min(side.max() for side in uses) == 1 and not np.minimum(*uses).any():
        cure += f"; for two tables of records, use {tables_call()}"
        notify(f"{name}: one column never repeats a label, and shares none with the other; {cure}")


def _doubt_first_row(source: Source, spec: ReadSpec, graph: LabelledGraph) -> None:
    """A header that was not recognised becomes an edge that touches no other."""
    first, degrees = graph.arcs.ends[0], graph.graph.degrees
    if degrees[first].max() != 1 or any(NUMBER.fullmatch(str(bare_labels(graph)[k])) for k in first):
        return
    rows = [row for row in source.table(spec.dialect).rows if row.line >= spec.first_line]
    apart = int((degrees[graph.graph.edges].max(axis=1) == 1).sum())
    if len(rows) > (LEAST_ROWS_FOR_HEADER if apart == 1 else ENOUGH_ROWS):
        where = f"{source.name}, line {rows[0].line}"
        notify(
            f"{where}: {excerpt(rows[0].text)} is read as data; "
            f"if it is a header, say {reading_option('header', True)}"
        )
