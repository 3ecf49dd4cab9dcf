"""Formats that give a vertex and then its neighbours: SIF and LGL."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...errors import InputError
from .. import edge_columns, vocabulary
from ..labelled import LabelledGraph, Wanted, from_edges
from ..notices import notify
from ..source import Source
from ..tables.columns import WELL_SHARED
from ..tables.evidence import Column, sharing
from ..tables.splitting import NUMBER
from ..tables.table import column
from ..tables.values import numbers_of
from .edge_list import read_edge_list

LGL_VERTEX = re.compile(r"# (\S+)")

Entry = tuple[int, str, str, str]  # line, vertex, neighbour or "", and the value on their edge


def plainly_edges(source: Source, kind: str) -> bool:
    """`--format` applies to both graphs, one of which may be an ordinary list of weighted edges."""
    rows = [row for row in source.table.rows[1:] if len(row.fields) > 1]
    if not rows or any(len(row.fields) != 3 for row in rows):
        return False
    first, second, third = (Column("", column(rows, k), k) for k in range(3))
    plain = third.numeric and not first.never_repeats and sharing(first, second) > 2 * sharing(first, third)
    if plain:
        notify(f"{source.name} is not {kind}, but a list of edges with weights, and is read as one")
    return plain


def is_sif(source: Source) -> bool:
    """Without the suffix, a file with one target on each line is left to the reader of edge lists."""
    rows = [row for row in source.table.rows if len(row.fields) > 1]
    if not rows or any(len(row.fields) == 2 for row in rows[1:]):
        return False
    if source.suffix == ".sif":
        return not source.dialect.columns or any(len(row.fields) > 3 for row in rows)
    if rows[0].text.startswith('"') or vocabulary.plainly_names(rows[0].fields[:3]):
        return False  # a table, whose first column may number the rows
    relations, labels = set(column(rows, 1)), {it for row in rows for it in row.fields[:3:2]}
    further = [it for row in rows for it in row.fields[3:]]
    few = 2 * len(relations) <= len(rows) and labels.isdisjoint(relations)
    if not few or any(map(NUMBER.fullmatch, relations)):
        return False
    ragged = len({len(row.fields) for row in rows[1:]}) > 1
    simple = all(len(set(row.fields)) == len(row.fields) for row in rows)
    known = sum(it in labels for it in further) / max(len(further), 1)
    return known >= WELL_SHARED if ragged else known == 1 and simple  # or the fourth is a weight


def read_sif(source: Source, wanted: Wanted) -> LabelledGraph:
    """Each line has a vertex, a relation, and any number of targets. The relation may be a weight."""
    if plainly_edges(source, "SIF"):
        return read_edge_list(source, wanted)
    rows = source.table.all_rows
    named = rows and (
        vocabulary.source_and_target(rows[0].fields) or vocabulary.plainly_names(rows[0].fields)
    )
    fresh = rows and rows[0].fields[0] not in {it for row in rows[1:] for it in row.fields}
    if source.dialect.header or (source.dialect.header is None and named and fresh):
        rows = rows[1:]
    if short := next((row for row in rows if len(row.fields) == 2), None):
        raise source.fault(short.line, "a relation has no target; add one, or say --format edgelist")
    entries = (
        (row.line, row.fields[0], it, "".join(row.fields[1:2]))
        for row in rows
        for it in row.fields[2:] or [""]
    )
    return graph_of_entries(source.name, entries, wanted, valued=True)


def is_lgl(source: Source) -> bool:
    """To an edge list, its vertices are comments and their neighbours have no edges."""
    if not LGL_VERTEX.fullmatch(source.head.partition("\n")[0].rstrip()):
        return False
    lines = [it.split() for it in source.head.split("\n")[:-1]]
    heads = {it[1] for it in lines if it[0] == "#" and len(it) == 2}
    others = [it for it in lines if it[0] != "#" or len(it) != 2]
    if not all(len(it) == 1 or (len(it) == 2 and NUMBER.fullmatch(it[1])) for it in others):
        return False
    lone = all(len(it) == 1 and not re.search("[,;|]", it[0]) for it in others)
    return (
        source.suffix == ".lgl"
        or (bool(others) and lone)
        or (len(heads) > 1 and any(it[0] in heads for it in others))
    )


def read_lgl(source: Source, wanted: Wanted) -> LabelledGraph:
    entries: list[Entry] = []
    for number, line in source.lines():
        fields = line.split()
        if vertex := LGL_VERTEX.fullmatch(line):
            entries.append((number, vertex[1], "", ""))
        elif entries and len(fields) <= 2:
            entries.append((number, entries[-1][1], fields[0], "".join(fields[1:])))
        else:
            raise source.fault(
                number, "LGL has `# vertex`, and then a neighbour on each line; check --format"
            )
    return graph_of_entries(source.name, entries, wanted, valued=True)


def graph_of_entries(name: str, entries: Iterable[Entry], wanted: Wanted, valued: bool) -> LabelledGraph:
    table: Sequence[Sequence[object]] = list(zip(*entries, strict=True))
    if not table:
        raise InputError(f"{name} is empty: it has no vertices; give a graph with at least one edge")
    lines, tails, heads, values = (np.array(it, object) for it in table)
    labels, ends = edge_columns.in_order_of_size(edge_columns.numbered(tails, heads))
    edges = ends.min(axis=1) >= 0
    weights = (
        numbers_of(values[edges], name, lines[edges], "drop --weights") if valued and wanted.weights else None
    )
    edge_columns.doubt_labels(name, labels, ends[edges])
    return from_edges(
        name, labels, ends[edges], wanted, weights=weights, types=values[edges] if valued else None
    )
