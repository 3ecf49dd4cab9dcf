"""Adjacency matrices as text or in a sheet: bare, or with labels above, beside or both."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from treealign_kernels.arrays import Floats

from ...errors import InputError
from .. import vocabulary
from ..labelled import LabelledGraph, Wanted
from ..matrix_labels import are_counters, from_labelled_matrix, look_adjacent, respelt
from ..notices import excerpt, notify
from ..source import Source
from ..tables.columns import WIDEST_PLAIN_LIST
from ..tables.evidence import PLACEHOLDERS
from ..tables.headers import MOST_TITLES
from ..tables.splitting import NUMBER
from ..tables.table import Row, Table, column
from ..tables.values import numbers_of

MOST_SIDE_TITLES = 3  # columns that group the rows, to the left of their labels
INSPECTED_ROWS = 20  # that must be numbers, for a table to be taken for a matrix
YES, NO = ("TRUE", "True", "true", "yes", "x", "X"), ("FALSE", "False", "false", "no", ".", "inf", "Inf")
AS_NUMBERS = dict.fromkeys([*PLACEHOLDERS, *NO], "0") | dict.fromkeys(YES, "1")


class Layout(NamedTuple):
    body: list[Row]
    start: int  # the first column of numbers
    rows: list[str]  # labels; an empty one is no vertex
    columns: list[str]
    titles: int = 0  # rows above the matrix and its labels


def is_matrix(source: Source) -> bool:
    table = source.table
    if table.dialect.columns:
        return False
    if _layout(table, sure=False):
        return True
    _refuse_oblong(table)
    return False


def read_matrix(source: Source, wanted: Wanted) -> LabelledGraph:
    table = source.table
    if not (layout := _layout(table, sure=False) or _layout(table, sure=True)):
        raise InputError(
            f"{table.name} is not a square matrix, or one with labels; if --format is meant for one graph, "
            "write auto for the other, as in --format matrix,auto"
        )
    if layout.titles:
        notify(f"{table.name}, line {table.rows[0].line}: skipped {excerpt(table.rows[0].text)} as a heading")
    values = _values(table.name, layout.body, layout.start, len(layout.columns))
    named = [np.array([bool(it) for it in labels]) for labels in (layout.rows, layout.columns)]
    beyond = any(len(row.fields) > layout.start + len(layout.columns) for row in layout.body)
    if beyond or values[~named[0]].any() or values[:, ~named[1]].any():
        notify(f"{table.name}: cells whose row or column has no label are not used")
    if len(layout.body) < WIDEST_PLAIN_LIST and not layout.start:
        notify(f"{table.name} is read as a matrix; if it lists edges, say --format edgelist")
    rows, columns = (list(filter(None, it)) for it in (layout.rows, layout.columns))
    return from_labelled_matrix(table.name, rows, columns, values[np.ix_(*named)], wanted)


def _layout(table: Table, sure: bool) -> Layout | None:
    """If the user is `sure` that it is a matrix, its shape is enough."""
    rows = table.rows
    width = max((len(row.fields) for row in rows), default=0)
    if not table.complete or width < (2 if sure else 3):
        return None
    titles = next((k for k, row in enumerate(rows[:MOST_TITLES]) if _has_numbers(row)), 0)
    if len(rows[0].fields) < 3 and set(rows[0].fields) == {str(width)}:  # its size
        titles = 1
    if table.dialect.header is not False and (found := _labelled_alike(rows, titles, width)):
        return found
    if not sure and any(vocabulary.plainly_names(row.fields) for row in rows[: titles + 1]):
        return None
    labelled = titles and len(rows[titles - 1].fields) >= width - 1  # too wide for a title
    tops = range(max(titles - 1, 0), titles + (not labelled))
    for top in tops:
        for square in _square_layouts(rows[top:], table.dialect.header):
            if _numeric(square) and (sure or _plausible(table.name, square)):
                return square._replace(titles=top)
    for top in tops:
        found = _two_sided(rows[top:], width)
        if found and _numeric(found) and (sure or _mostly_zeros(table.name, found)):
            return found._replace(titles=top)
    return None


def _has_numbers(row: Row) -> bool:
    cells = [it for it in row.fields[1:] if it]
    return 2 * sum(bool(NUMBER.fullmatch(AS_NUMBERS.get(it, it))) for it in cells) > len(cells)


def _labelled_alike(rows: list[Row], titles: int, width: int) -> Layout | None:
    """A row of labels that come again, mostly, down a column."""
    for top in range(min(titles + 1, len(rows) - 2)):
        header, body = rows[top].fields, rows[top + 1 :]
        for side in range(min(MOST_SIDE_TITLES + 1, width - 2)):
            labels = column(body, side)
            cornerless = not side and len(header) < width and header[0] != ""
            cornerless |= not side and header[0] in labels and not NUMBER.fullmatch(header[0])
            found = Layout(body, side + 1, labels, header if cornerless else header[side + 1 :])
            if (
                cornerless
                and NUMBER.fullmatch(header[0])
                and any(len(it.fields) != len(header) + 1 for it in body)
            ):
                continue  # the lines of an adjacency list
            if _numeric(found) and _alike(found, corner="" if cornerless else "".join(header[: side + 1])):
                return found._replace(titles=top)
    return None


def _alike(layout: Layout, corner: str) -> bool:
    rows, columns = ({it for it in labels if it} for labels in (layout.rows, layout.columns))
    both = len(rows.intersection(respelt(list(rows), list(columns))))
    if not all(map(NUMBER.fullmatch, rows)) and not all(map(NUMBER.fullmatch, columns)):
        mostly_distinct = 2 * len(rows) > sum(map(bool, layout.rows))
        return mostly_distinct and both > 1 and 2 * both >= min(len(rows), len(columns))
    if NUMBER.fullmatch(corner) or len(rows) < len(layout.rows) or len(columns) < len(layout.columns):
        return False
    # pandas heads a list of edges ,0,1,2 and numbers its rows.
    return both == len(rows) == len(columns) > 1 or (
        len(columns) > WIDEST_PLAIN_LIST and 2 * both >= max(len(rows), len(columns))
    )


def _square_layouts(rows: list[Row], header: bool | None) -> Iterator[Layout]:
    width = max(len(row.fields) for row in rows)
    top, n = rows[0].fields, len(rows)
    cornered = not top[0] and len(set(top)) == width
    if n == width and not header and not cornered:
        counted = [str(k) for k in range(n)]
        yield Layout(rows, 0, counted, counted)
    labels = column(rows, 0)
    if (
        n == width - 1
        and not header
        and len(set(labels)) == n
        and (are_counters(labels) or not any(map(NUMBER.fullmatch, labels)))
    ):
        yield Layout(rows, 1, labels, labels)
    if header is False or len(set(top)) < len(top):
        return
    if n == width + 1 and len(top) == width:
        yield Layout(rows[1:], 0, top, top)
    if n == width and len(top) >= n - 1 and (are_counters(labels[1:]) or are_counters(top[1 - n :])):
        yield Layout(rows[1:], 1, labels[1:], top[1 - n :])


def _two_sided(rows: list[Row], width: int) -> Layout | None:
    """Rows and columns of two kinds, such as plants and their pollinators."""
    header, labels = rows[0].fields[1 - width :], column(rows[1:], 0)
    distinct = len(set(header)) == width - 1 and len(set(labels)) == len(labels) > 1
    numbered = any(map(NUMBER.fullmatch, header)) and (rows[0].fields[0] or are_counters(header))
    if distinct and not numbered:
        return Layout(rows[1:], 1, labels, header)
    return None


def _numeric(layout: Layout) -> bool:
    """A stray word among many numbers is a fault in a matrix, and is reported when that is read."""
    end = layout.start + len(layout.columns)
    cells = [it for row in layout.body[:INSPECTED_ROWS] for it in row.fields[layout.start : end]]
    words = sum(not NUMBER.fullmatch(AS_NUMBERS.get(it, it)) for it in cells)
    return (
        bool(cells)
        and words * INSPECTED_ROWS <= len(cells)
        and (layout.start or not _all_words(layout.body[0])) > 0
    )


def _all_words(row: Row) -> bool:
    return not any(NUMBER.fullmatch(AS_NUMBERS.get(it, it)) for it in row.fields if it)


def _plausible(name: str, layout: Layout) -> bool:
    n = len(layout.body)
    ragged = any(len(row.fields) < layout.start + n for row in layout.body)
    firsts = column(layout.body, 0)
    if n < 3 or (
        ragged and (n < 4 or (not layout.start and len(set(firsts)) == n and all(map(str.isdigit, firsts))))
    ):
        return False  # or an adjacency list
    if (
        not layout.start
        and all(set(row.fields) == set(firsts) for row in layout.body)
        and len(set(firsts)) == n
    ):
        return False  # that of a complete graph
    if layout.start and ragged and all(map(NUMBER.fullmatch, firsts)):
        return False
    return look_adjacent(_values(name, layout.body, layout.start, n))


def _mostly_zeros(name: str, layout: Layout) -> bool:
    if len(layout.columns) < WIDEST_PLAIN_LIST - (not any(map(NUMBER.fullmatch, layout.rows))):
        return False
    values = _values(name, layout.body[:INSPECTED_ROWS], layout.start, len(layout.columns))
    gaps = values == 0
    return bool(
        np.isin(values, (0, 1)).all() or (3 * gaps.mean() >= 1 and gaps[:, 0].any() and gaps[:, 1].any())
    )


def _refuse_oblong(table: Table) -> None:
    """Its first two columns would give a graph of two or three vertices."""
    body = table.rows[1:] if table.rows and _all_words(table.rows[0]) else table.rows
    width = max((len(row.fields) for row in body), default=0)
    if width < WIDEST_PLAIN_LIST or len(body) < 3 or vocabulary.plainly_names(table.rows[0].fields):
        return
    ends = [AS_NUMBERS.get(it, it) for k in (0, 1) for it in column(body, k)]
    if not all(map(NUMBER.fullmatch, ends)) or not _numeric(Layout(body, 0, [], [""] * width)):
        return
    zeros = [float(it.replace(",", ".")) == 0 for it in ends]
    halves = zeros[: len(body)], zeros[len(body) :]
    if all(3 * sum(it) >= len(it) > 0 for it in halves) and sum(map(all, zip(*halves, strict=True))) > 1:
        raise InputError(
            f"{table.name} looks like a matrix, but has {len(body)} rows of {width} numbers; make it square "
            "with 0 in each empty cell, or label its rows and columns"
        )


def _values(name: str, body: Sequence[Row], start: int, count: int) -> Floats:
    values = np.zeros((len(body), count))
    for k, row in enumerate(body):
        cells = np.array([AS_NUMBERS.get(it, it) for it in row.fields[start : start + count]], object)
        values[k, : len(cells)] = numbers_of(cells, name, np.full(len(cells), row.line), "0 for no edge")
    return values
