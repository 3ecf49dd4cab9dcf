"""Formats that give a vertex and then its neighbours: adjacency lists, SIF and LGL."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from ...errors import InputError
from .. import edge_columns, vocabulary
from ..labelled import LabelledGraph, Wanted, from_edges
from ..notices import excerpt, notify
from ..source import Source
from ..tables.columns import WELL_SHARED
from ..tables.evidence import Column, sharing
from ..tables.headers import MOST_TITLES
from ..tables.splitting import COMMENTS, NUMBER
from ..tables.table import Row, Table, column
from ..tables.values import numbers_of
from .edge_list import read_edge_list

HEADED_LINE = re.compile(r"([^\s:,;]+) *:(?:\s+(.*))?")  # a: b, c
LGL_VERTEX = re.compile(r"# (\S+)")
LEAST_FURTHER = 3  # fields after the second; one or two may be the rest of a label with a space in it
NETWORKX_STAMP = "# GMT "  # the second line of what `write_adjlist` writes

Entry = tuple[int, str, str, str]  # line, vertex, neighbour or "", and the value on their edge


def is_adjacency_list(source: Source) -> bool:
    if source.suffix == ".adjlist":
        return True
    lines = [it for it in source.head.split("\n")[:-1] if not it.startswith(COMMENTS)]
    if len(lines) > 1 and all(HEADED_LINE.fullmatch(it.strip()) for it in lines):
        return True
    table = source.table
    if any(
        vocabulary.plainly_names(it)
        for it in [*table.commented_names[:1], *(row.fields for row in table.rows[:1])]
        if len(it) > 2
    ):
        return False
    if len(set(column(table.rows, 0))) < len(table.rows):
        return False
    lists = [fields for row in table.rows if (fields := _listed(row, table.delimiter))]
    uses = Counter(it for fields in lists for it in fields)
    titles = next((k for k, it in enumerate(lists[:MOST_TITLES]) if any(uses[label] > 1 for label in it)), 0)
    if max(map(len, lists[titles:]), default=0) < 3:
        return False
    stamped = any(it.startswith(NETWORKX_STAMP) for it in table.preamble)
    return stamped or _are_neighbours(lists[titles:], table.complete)


def _are_neighbours(lists: list[list[str]], complete: bool) -> bool:
    """No two lines begin alike. But so it is in the edges of a tree, and where row numbers come first."""
    heads, widths = {it[0] for it in lists}, {len(it) for it in lists} - {1}
    arcs = {(fields[0], it) for fields in lists for it in fields[1:]}
    further = [it for fields in lists for it in fields[2:]]
    if not complete:  # few of the neighbours have their own line in the sample
        varied = len(widths) > 2 or min(widths) > 3
        return (
            varied
            and not heads.isdisjoint(further)
            and 2 * len(set(further)) > len(lists)
            and _alike_in_kind(lists)
        )
    if all((v, u) in arcs for u, v in arcs) and any(u != v for u, v in arcs):
        return True
    if len(arcs) < sum(len(it) - 1 for it in lists) and len(widths) < 3:
        return False  # a neighbour twice
    numeric, closed = all(map(NUMBER.fullmatch, further)), all(v in heads for _, v in arcs)
    if len(widths) == 1 or (len(widths) == 2 and min(widths) > 2) or (max(widths) == 3 and numeric):
        loopless, spread = all(u != v for u, v in arcs), 2 * len(set(further)) > len(heads)
        lone = len({it[0] for it in lists if len(it) == 1}.intersection(v for _, v in arcs))
        return closed and loopless and (not numeric or (spread and max(widths) > 3) or lone + len(widths) > 2)
    labels = heads.union(fields[1] for fields in lists if len(fields) > 1)
    known = sum(it in labels for it in further) / len(further)
    enough = len(further) >= LEAST_FURTHER and any(v in heads for _, v in arcs)
    return closed or (enough and known >= (WELL_SHARED if len(widths) > 2 else 2 * WELL_SHARED))


def _alike_in_kind(lists: list[list[str]]) -> bool:
    """Whether no place in a line is filled from a few values only, as that of a weight or a type is."""
    places = ([fields[k] for fields in lists if len(fields) > k] for k in range(1, 4))
    return all(
        len(set(it)) >= WELL_SHARED * len(it) and not any("." in v and NUMBER.fullmatch(v) for v in it)
        for it in places
    )


def _has_heading(table: Table) -> bool:
    rows = table.rows
    if table.dialect.header is not None or len(rows) < 2:
        return bool(table.dialect.header)
    others = {it for row in rows[1:] for it in _listed(row, table.delimiter)}
    if not others.isdisjoint(rows[0].fields) or any(map(NUMBER.fullmatch, rows[0].fields)):
        return False
    named = len(rows[0].fields) > 1 and vocabulary.COLUMN_NAME.fullmatch(rows[0].fields[0])
    return bool(named) or all(map(NUMBER.fullmatch, others))


def _listed(row: Row, delimiter: str) -> list[str]:
    """The neighbours may share one field, with commas or semicolons between them."""
    if len(row.fields) == 2 and delimiter != " ":
        packed = row.fields[1].strip("[]{}")
        if "," in packed or ";" in packed or packed != row.fields[1]:
            return [row.fields[0], *filter(None, (it.strip(" '") for it in re.split("[,;]", packed)))]
    return [it for it in row.fields if it]


def read_adjacency_list(source: Source, wanted: Wanted, guessed: bool = False) -> LabelledGraph:
    lines = source.lines(*COMMENTS)
    headed = [HEADED_LINE.fullmatch(line) for _, line in lines]
    if all(headed):
        lists = [
            (line, [it[1], *_pieces(it[2] or "")]) for (line, _), it in zip(lines, headed, strict=True) if it
        ]
    else:
        table = source.table
        if _plainly_edges(source, "an adjacency list"):
            return read_edge_list(source, wanted)
        rows = table.all_rows[_has_heading(table) :]
        if len(rows) < len(table.all_rows):
            top = table.rows[0]
            notify(
                f"{source.name}, line {top.line}: skipped {excerpt(top.text)}; to keep it, say --no-header"
            )
        lists = [(row.line, fields) for row in rows if (fields := _listed(row, table.delimiter))]
        if guessed and source.suffix != ".adjlist":
            notify(
                f"{source.name} is read as an adjacency list, with a vertex and its neighbours on each "
                "line; if "
                "it has an edge on each line, say --format edgelist"
            )
    entries = ((line, fields[0], it, "") for line, fields in lists for it in fields[1:] or [""])
    return _graph(source.name, entries, wanted, valued=False)


def _pieces(text: str) -> list[str]:
    text = text.strip("[]{} ")
    return list(filter(None, (it.strip(" '\"") for it in text.split("," if "," in text else None))))


def _plainly_edges(source: Source, kind: str) -> bool:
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
    if _plainly_edges(source, "SIF"):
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
    return _graph(source.name, entries, wanted, valued=True)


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
    return _graph(source.name, entries, wanted, valued=True)


def _graph(name: str, entries: Iterable[Entry], wanted: Wanted, valued: bool) -> LabelledGraph:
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
