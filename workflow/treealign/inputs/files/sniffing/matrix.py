"""Adjacency matrices as text or in a sheet: bare, or with labels above, beside or both."""

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ....errors import InputError, by_caller
from ...labelled.graph import Wanted
from ...labelled.matrices import (
    MATRIX_ZEROS,
    WIDEST_PLAIN_LIST,
    are_counters,
    look_adjacent,
    may_be_edges,
    respelt,
    two_kinds_cure,
)
from ...notices import notify, reading_option
from ...values.numbers import is_amount, number_readings
from ...vocabulary import NUMBER, ROW_NUMBER, names_ids, plainly_names
from ..readers.matrix import AS_NUMBERS, matrix_values
from ..source.source import Source
from ..spec import ReadSpec
from ..tables.table import Row, Table, column
from .headers import MOST_TITLES, Body, note_titles, table_spec
from .kinds import names_ends

MOST_SIDE_TITLES = 3  # columns that group the rows, to the left of their labels
INSPECTED_ROWS = 20  # that must be numbers, for a table to be taken for a matrix


class Layout(NamedTuple):
    body: list[Row]
    start: int  # the first column of numbers; any before it has the labels of the rows
    columns: list[str]  # labels; an empty one is no vertex
    header: Row | None = None


def sniff_matrix(source: Source, table: Table, wanted: Wanted, asked: bool) -> ReadSpec | None:
    if source.options.columns and not asked:
        return None
    header = source.options.header
    if wanted.bipartite:
        return _sniff_two_sided(table, header, asked)
    layout = _layout(table, header, sure=False) or (_layout(table, header, sure=True) if asked else None)
    if layout is None:
        if asked:
            cure = by_caller(
                "if --format is meant for one graph, write auto for the other, as in --format matrix,auto",
                "check format= in read_graph",
            )
            raise InputError(f"{table.name} is not a square matrix, or one with labels; {cure}")
        _refuse_oblong(table, wanted)
        return None
    note_titles(table, table.rows[: table.rows.index(layout.header or layout.body[0])])
    if len(layout.body) < WIDEST_PLAIN_LIST and not layout.start:
        notify(
            f"{table.name} is read as a matrix; if it lists edges, say {reading_option('format', 'edgelist')}"
        )
    return matrix_spec(table, layout)


def _sniff_two_sided(table: Table, header: bool | None, asked: bool) -> ReadSpec | None:
    """A matrix between two kinds of vertex has any shape and any labels, so only its entries give it away."""
    layout = _two_sided_layout(table.rows, header)
    if layout and _numeric(layout) and not asked:
        values = matrix_values(table.name, layout.body, layout.start, len(layout.columns))
        named = layout.header and names_ends(layout.header.fields)
        worded = layout.start and not any(map(NUMBER.fullmatch, column(layout.body, 0)))
        cornered = layout.header and not layout.header.fields[0]
        narrow = layout.start and len(layout.columns) < 3 and not cornered  # a label, another, and a weight
        if named or narrow or len(layout.columns) < 2 or (not worded and may_be_edges(values)):
            return None
    elif not layout or not _numeric(layout):
        if asked:
            raise InputError(f"{table.name} is not a matrix of numbers; check {reading_option('format')}")
        return None
    note_titles(table, table.rows[: table.rows.index(layout.header or layout.body[0])])
    return matrix_spec(table, layout)


def _two_sided_layout(rows: list[Row], header: bool | None) -> Layout | None:
    """The first column has labels if they all differ, and are words or stand below the corner of a header."""
    width = max((len(row.fields) for row in rows), default=0)
    titles = takewhile(lambda row: len(row.fields) == 1 and not _is_entry(row.fields[0]), rows[:MOST_TITLES])
    if len(rows := rows[len(list(titles)) :]) < 2:
        return None
    top, labels = rows[0].fields, column(rows[1:], 0)
    worded, distinct = not all(map(_is_entry, labels)), len(set(labels)) == len(labels)
    cornered = not top[0] and len(set(top)) == width and distinct
    short = len(top) == width - 1 == len(set(top)) and all(len(row.fields) == width for row in rows[1:])
    if header is None:
        header = cornered or short or not _has_numbers(rows[0]) or not (worded or _is_entry(top[0]))
        header = header or (worded and are_counters(top[1:]) and width > WIDEST_PLAIN_LIST)
    ids = ROW_NUMBER.fullmatch(top[0]) or names_ids(top[0]) or _has_numbers(rows[0])
    start = int(distinct and (worded or (header and bool(short or ids))))
    if not header:
        return Layout(rows, start, [str(k) for k in range(width - start)])
    return Layout(rows[1:], start, top if short else top[start:], rows[0])


def matrix_spec(table: Table, layout: Layout) -> ReadSpec:
    names = [""] * layout.start + layout.columns
    roles = {"label": layout.start - 1} if layout.start else {}
    return table_spec("matrix", table, Body(names, layout.body, len(names), layout.header), roles=roles)


def _layout(table: Table, header: bool | None, sure: bool) -> Layout | None:
    """If the user is `sure` that it is a matrix, its shape is enough."""
    rows = table.rows
    width = max((len(row.fields) for row in rows), default=0)
    if not table.complete or width < (2 if sure else 3):
        return None
    titles = next((k for k, row in enumerate(rows[:MOST_TITLES]) if _has_numbers(row)), 0)
    if len(rows[0].fields) < 3 and set(rows[0].fields) == {str(width)}:  # its size
        titles = 1
    if header is not False and (found := _labelled_alike(rows, titles, width)):
        return found
    if not sure and any(plainly_names(row.fields) for row in rows[: titles + 1]):
        return None
    labelled = titles and len(rows[titles - 1].fields) >= width - 1  # too wide for a title
    tops = range(max(titles - 1, 0), min(titles + (not labelled), len(rows)))
    for square in (square for top in tops for square in _square_layouts(rows[top:], header)):
        if _numeric(square) and (sure or _plausible(table.name, square)):
            return square
    for oblong in filter(None, (_two_sided(rows[top:], width) for top in tops)):
        if _numeric(oblong) and (sure or _mostly_zeros(table.name, oblong)):
            return oblong
    return None


def _is_entry(cell: str) -> bool:
    return is_amount(AS_NUMBERS.get(cell, cell))


def _has_numbers(row: Row) -> bool:
    cells = list(filter(None, row.fields[1:]))
    return 2 * sum(map(_is_entry, cells)) > len(cells)


def _all_words(row: Row) -> bool:
    return not any(map(_is_entry, filter(None, row.fields)))


def _labelled_alike(rows: list[Row], titles: int, width: int) -> Layout | None:
    """A row of labels that come again, mostly, down a column."""
    for top in range(min(titles + 1, len(rows) - 2)):
        header, body = rows[top].fields, rows[top + 1 :]
        counted = NUMBER.fullmatch(header[0])
        for side in range(min(MOST_SIDE_TITLES + 1, width - 2)):
            labels = column(body, side)
            short = len(header) < width and header[0] != ""
            cornerless = not side and (short or (header[0] in labels and not counted))
            if cornerless and counted and any(len(row.fields) != len(header) + 1 for row in body):
                continue  # the lines of an adjacency list
            found = Layout(body, side + 1, header if cornerless else header[side + 1 :], rows[top])
            corner = "" if cornerless else "".join(header[: side + 1])
            if _numeric(found) and _alike(labels, found.columns, corner):
                return found
    return None


def _alike(down: list[str], across: list[str], corner: str) -> bool:
    rows, columns = set(down) - {""}, set(across) - {""}
    both = len(rows.intersection(respelt(list(rows), list(columns))))
    if not all(map(NUMBER.fullmatch, rows)) and not all(map(NUMBER.fullmatch, columns)):
        mostly_distinct = 2 * len(rows) > sum(map(bool, down))
        return mostly_distinct and both > 1 and 2 * both >= min(len(rows), len(columns))
    if NUMBER.fullmatch(corner) or len(rows) < len(down) or len(columns) < len(across):
        return False
    wide = len(columns) > WIDEST_PLAIN_LIST  # pandas heads a list of edges ,0,1,2 and numbers its rows
    return both == len(rows) == len(columns) > 1 or (wide and 2 * both >= max(len(rows), len(columns)))


def _square_layouts(rows: list[Row], header: bool | None) -> Iterator[Layout]:
    width = max(len(row.fields) for row in rows)
    top, n, labels = rows[0].fields, len(rows), column(rows, 0)
    cornered = not top[0] and len(set(top)) == width
    if n == width and not header and not cornered:
        yield Layout(rows, 0, [str(k) for k in range(n)])
    named = len(set(labels)) == n and (are_counters(labels) or not any(map(NUMBER.fullmatch, labels)))
    if n == width - 1 and not header and named:
        yield Layout(rows, 1, labels)
    if header is False or len(set(top)) < len(top):
        return
    if n == width + 1 and len(top) == width:
        yield Layout(rows[1:], 0, top, rows[0])
    if n == width and len(top) >= n - 1 and (are_counters(labels[1:]) or are_counters(top[1 - n :])):
        yield Layout(rows[1:], 1, top[1 - n :], rows[0])


def _two_sided(rows: list[Row], width: int) -> Layout | None:
    """Rows and columns of two kinds, such as plants and their pollinators."""
    header, labels = rows[0].fields[1 - width :], column(rows[1:], 0)
    distinct = len(set(header)) == width - 1 and len(set(labels)) == len(labels) > 1
    numbered = any(map(NUMBER.fullmatch, header)) and (rows[0].fields[0] or are_counters(header))
    return Layout(rows[1:], 1, header, rows[0]) if distinct and not numbered else None


def _numeric(layout: Layout) -> bool:
    """A stray word among many numbers is a fault in a matrix, and is reported when that is read."""
    end = layout.start + len(layout.columns)
    cells = [cell for row in layout.body[:INSPECTED_ROWS] for cell in row.fields[layout.start : end]]
    few_words = (len(cells) - sum(map(_is_entry, cells))) * INSPECTED_ROWS <= len(cells)
    return bool(cells) and few_words and (layout.start > 0 or not _all_words(layout.body[0]))


def _plausible(name: str, layout: Layout) -> bool:
    """Not if it may be an adjacency list, whose lines differ in length, or that of a complete graph."""
    n, firsts = len(layout.body), column(layout.body, 0)
    ragged = any(len(row.fields) < layout.start + n for row in layout.body)
    heads = not layout.start and len(set(firsts)) == n
    numbered = all(map(NUMBER.fullmatch, firsts)) if layout.start else heads and all(map(str.isdigit, firsts))
    if n < 3 or (ragged and (n < 4 or numbered)):
        return False
    if heads and all(set(row.fields) == set(firsts) for row in layout.body):
        return False
    return look_adjacent(matrix_values(name, layout.body, layout.start, n))


def _mostly_zeros(name: str, layout: Layout) -> bool:
    if len(layout.columns) < WIDEST_PLAIN_LIST - (not any(map(NUMBER.fullmatch, column(layout.body, 0)))):
        return False
    values = matrix_values(name, layout.body[:INSPECTED_ROWS], layout.start, len(layout.columns))
    sparse = (values == 0).mean() >= MATRIX_ZEROS and (values[:, :2] == 0).any(axis=0).all()
    return bool(sparse or np.isin(values, (0, 1)).all())


def _refuse_oblong(table: Table, wanted: Wanted) -> None:
    """Its first two columns would give a graph of two or three vertices."""
    body = table.rows[1:] if table.rows and _all_words(table.rows[0]) else table.rows
    width = max((len(row.fields) for row in body), default=0)
    if width < WIDEST_PLAIN_LIST or len(body) < 3 or plainly_names(table.rows[0].fields):
        return
    ends = column(body, 0) + column(body, 1)
    if not all(map(_is_entry, ends)) or not _numeric(Layout(body, 0, [""] * width)):
        return
    zeros = np.reshape([number_readings([AS_NUMBERS.get(end, end)])[:1] == [[0]] for end in ends], (2, -1))
    if zeros.mean(axis=1).min() >= MATRIX_ZEROS and zeros.all(axis=0).sum() > 1:
        raise InputError(
            f"{table.name} looks like a matrix, but has {len(body)} rows of {width} numbers; make it square "
            f"with 0 in each empty cell, or label its rows and columns{two_kinds_cure(wanted)}"
        )
