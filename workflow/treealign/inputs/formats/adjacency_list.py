"""Adjacency lists: a vertex and then its neighbours on each line."""

import re
from collections import Counter

from .. import vocabulary
from ..labelled import LabelledGraph, Wanted
from ..notices import excerpt, notify
from ..source import Source
from ..tables.columns import LEAST_ROWS, WELL_SHARED
from ..tables.headers import MOST_TITLES
from ..tables.splitting import COMMENTS, NUMBER
from ..tables.table import Row, Table, column
from .edge_list import read_edge_list
from .neighbour_lists import graph_of_entries, plainly_edges

HEADED_LINE = re.compile(r"([^\s:,;]+) *:(\s*)([^:]*)")  # a: b, c
LEAST_FURTHER = 3  # fields after the second; one or two may be the rest of a label with a space in it
NETWORKX_STAMP = "# GMT "  # the second line of what `write_adjlist` writes

Lists = list[list[str]]  # each has a vertex first


def is_adjacency_list(source: Source) -> bool:
    if source.suffix == ".adjlist":
        return True
    if _headed_lists([it.strip() for it in source.head.split("\n")[:-1] if not it.startswith(COMMENTS)]):
        return True
    table = source.table
    tops = [*table.commented_names[:1], *(row.fields for row in table.rows[:1])]
    rows = table.rows[_has_count(table) :]
    if len(set(column(rows, 0))) < len(rows) or any(
        len(it) > 2 and vocabulary.plainly_names(it) for it in tops
    ):
        return False
    lists = _lists(rows, table.delimiter)
    uses = Counter(it for fields in lists for it in fields)
    titles = next((k for k, it in enumerate(lists[:MOST_TITLES]) if any(uses[label] > 1 for label in it)), 0)
    if max(map(len, lists[titles:]), default=0) < 3:
        return False
    stamped = any(it.startswith(NETWORKX_STAMP) for it in table.preamble)
    return stamped or (_are_neighbours if table.complete else _are_sampled_neighbours)(lists[titles:])


def read_adjacency_list(source: Source, wanted: Wanted, guessed: bool = False) -> LabelledGraph:
    if not (lists := _headed_lists([line for _, line in source.lines(*COMMENTS)])):
        if plainly_edges(source, "an adjacency list"):
            return read_edge_list(source, wanted)
        table = source.table
        if heading := _has_count(table) or _has_header(table):
            top = table.rows[0]
            notify(
                f"{source.name}, line {top.line}: skipped {excerpt(top.text)}; to keep it, say --no-header"
            )
        lists = _lists(table.all_rows[heading:], table.delimiter)
        if guessed and source.suffix != ".adjlist":
            notify(
                f"{source.name} is read as an adjacency list, with a vertex and its neighbours on each "
                "line; if it has an edge on each line, say --format edgelist"
            )
    entries = ((0, fields[0], it, "") for fields in lists for it in fields[1:] or [""])
    return graph_of_entries(source.name, entries, wanted, valued=False)


def _headed_lists(lines: list[str]) -> Lists:
    """Empty unless each line has a colon after its vertex."""
    found = [it for line in lines if (it := HEADED_LINE.fullmatch(line))]
    if len(found) < max(len(lines), 2):
        return []
    lists = [[it[1], *_pieces(it[3], "," if "," in it[3] else r"\s")] for it in found]
    heads = {it[0] for it in lists}
    spaced = all(it[2] or not it[3] for it in found)  # else the colon may be part of a label, or of a time
    return lists if spaced or (len(heads) == len(lists) and _mostly_in(heads, lists)) else []


def _pieces(text: str, separator: str) -> list[str]:
    return list(filter(None, (it.strip(" '\"") for it in re.split(separator, text.strip("[]{} ")))))


def _mostly_in(heads: set[str], lists: Lists) -> bool:
    neighbours = [it for fields in lists for it in fields[1:]]
    return 2 * sum(it in heads for it in neighbours) > len(neighbours)


def _lists(rows: list[Row], delimiter: str) -> Lists:
    """The neighbours may share one field. They may follow their count."""
    lists = [fields for row in rows if (fields := list(filter(None, row.fields)))]
    if delimiter != " " and all(len(it) <= 2 for it in lists):
        heads = {it[0] for it in lists}
        for separator in (
            ("[,;|]", " ") if not _mostly_in(heads, lists) or not any(" " in it for it in heads) else ()
        ):
            split = [[it[0], *_pieces("".join(it[1:]), separator)] for it in lists]
            if any(len(it) > 2 for it in split) and (separator != " " or _mostly_in(heads, split)):
                return split
    if (
        len(lists) >= LEAST_ROWS
        and max(map(len, lists)) > 3
        and all(it[1:2] == [str(len(it) - 2)] for it in lists)
    ):
        return [[it[0], *it[2:]] for it in lists]
    return lists


def _has_count(table: Table) -> bool:
    rows = table.rows
    counted = len(rows) > 2 and rows[0].fields == [str(len(rows) - 1)]
    return counted and table.dialect.header is not False


def _has_header(table: Table) -> bool:
    rows = table.rows
    if table.dialect.header is not None or len(rows) < 2:
        return bool(table.dialect.header and rows)
    others = {it for fields in _lists(rows[1:], table.delimiter) for it in fields}
    if not others.isdisjoint(rows[0].fields) or any(map(NUMBER.fullmatch, rows[0].fields)):
        return False
    named = len(rows[0].fields) > 1 and vocabulary.COLUMN_NAME.fullmatch(rows[0].fields[0])
    return bool(named) or all(map(NUMBER.fullmatch, others))


def _are_neighbours(lists: Lists) -> bool:
    """No two lines begin alike. But so it is in the edges of a tree, and where row numbers come first."""
    heads, widths = {it[0] for it in lists}, {len(it) for it in lists} - {1}
    arcs = {(fields[0], it) for fields in lists for it in fields[1:]}
    if all((v, u) in arcs for u, v in arcs) and any(u != v for u, v in arcs):
        return True
    if len(arcs) < sum(len(it) - 1 for it in lists) and len(widths) < 3:
        return False  # a neighbour twice
    further = [it for fields in lists for it in fields[2:]]
    numeric, closed = all(map(NUMBER.fullmatch, further)), all(v in heads for _, v in arcs)
    if len(widths) == 1 or (len(widths) == 2 and min(widths) > 2) or (max(widths) == 3 and numeric):
        # The lines are as regular as those of a table, so only strong evidence will do.
        spread = max(widths) > 3 and 2 * len(set(further)) > len(heads)
        leaves = {it[0] for it in lists if len(it) == 1}.intersection(v for _, v in arcs)
        loopless = all(u != v for u, v in arcs)
        return closed and loopless and (not numeric or spread or len(leaves) + len(widths) > 2)
    labels = heads.union(fields[1] for fields in lists if len(fields) > 1)
    known = sum(it in labels for it in further) / len(further)
    enough = len(further) >= LEAST_FURTHER and any(v in heads for _, v in arcs)
    return closed or (enough and known >= (WELL_SHARED if len(widths) > 2 else 2 * WELL_SHARED))


def _are_sampled_neighbours(lists: Lists) -> bool:
    """In a sample, few neighbours have their own line. But no place in a line is that of a weight."""
    heads, widths = {it[0] for it in lists}, {len(it) for it in lists} - {1}
    places = [[fields[k] for fields in lists if len(fields) > k] for k in range(1, min(max(widths), 4))]
    varied = all(len(set(it)) >= WELL_SHARED * len(it) and not heads.isdisjoint(it) for it in places)
    return varied and (len(widths) > 2 or min(widths) > 3)
