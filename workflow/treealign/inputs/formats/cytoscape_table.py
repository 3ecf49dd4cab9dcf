"""Cytoscape's table of edges, in which only an edge's name gives its ends."""

import re

import numpy as np

from .. import edge_columns, vocabulary
from ..labelled import LabelledGraph, Wanted, from_edges
from ..source import Source
from ..tables.evidence import Column
from ..tables.table import column
from ..tables.values import numbers_of, value_columns

EDGE_NAME = re.compile(r"(.+?) \(([^()]*)\) (.+)")  # a (binds) b


def is_cytoscape_table(source: Source) -> bool:
    names, rows = source.table.rows[0].fields if source.table.rows else [], source.table.rows[1:]
    if not rows or "name" not in names or source.dialect.columns or vocabulary.plainly_names(names):
        return False
    return all(map(EDGE_NAME.fullmatch, column(rows, names.index("name"))))


def read_cytoscape_table(source: Source, wanted: Wanted) -> LabelledGraph:
    if not is_cytoscape_table(source):
        raise source.fault(1, "no column called name has entries like `a (binds) b`; check --format")
    header, *rows = source.table.all_rows
    columns = [Column(it, column(rows, k), k) for k, it in enumerate(header.fields) if it != "SUID"]
    place, parts = [it.name for it in columns].index("name"), []
    for row, name in zip(rows, columns[place].cells, strict=True):
        if not (found := EDGE_NAME.fullmatch(name)):
            raise source.fault(row.line, f"{name!r} is not like `a (binds) b`; correct it")
        parts.append(found.groups())
    tails, types, heads = np.array(parts, object).T
    named = wanted._replace(types=wanted.types is not True and wanted.types)
    weight, kind = value_columns(source.name, columns, [place], named)
    weights = None
    if weight is not None and weight < len(columns):
        lines = np.array([row.line for row in rows])
        weights = numbers_of(np.array(columns[weight].cells, object), source.name, lines, "drop --weights")
    labels, ends = edge_columns.in_order_of_size(edge_columns.numbered(tails, heads))
    return from_edges(
        source.name,
        labels,
        ends,
        wanted,
        weights=weights,
        types=types if kind is None else columns[kind].cells,
    )
