"""A list of edges on its side: a line of tails above a line of heads, as PyTorch Geometric holds them."""

import numpy as np

from ...errors import InputError
from .. import edge_columns
from ..labelled import LabelledGraph, Wanted, from_edges
from ..notices import notify
from ..source import Source
from ..tables.splitting import NUMBER
from ..tables.values import numbers_of

LEAST_EDGES = 5  # two shorter lines are likelier two edges with some values


def is_edge_index(source: Source) -> bool:
    rows = [row.fields for row in source.table.rows]
    if source.dialect.columns or not _has_shape(rows) or len(rows[0]) < LEAST_EDGES:
        return False
    ends = rows[0] + rows[1]
    return (
        _are_alike(ends)
        and 3 * len(set(ends)) <= 2 * len(ends)
        and (len(rows) == 2 or all(map(NUMBER.fullmatch, rows[2])))
    )


def doubt_two_lines(name: str, rows: list[list[str]]) -> None:
    """Of a file that is read as edges. A lone third column is a value, unless it looks like an edge."""
    if len(rows) != 2 or not _has_shape(rows) or len(rows[0]) < 3 or not _are_alike(rows[0] + rows[1]):
        return
    third = {row[2] for row in rows}
    if len(rows[0]) > 3 or (len(third) == 2 and not third.isdisjoint(rows[0][:2] + rows[1][:2])):
        notify(f"{name} is read as two edges; if each column is one, say --format edgeindex")


def _are_alike(cells: list[str]) -> bool:
    """All words, or all whole numbers."""
    numbers = [float(it.replace(",", ".")) for it in cells if NUMBER.fullmatch(it)]
    return not numbers or (len(numbers) == len(cells) and all(map(float.is_integer, numbers)))


def _has_shape(rows: list[list[str]]) -> bool:
    return len(rows) in (2, 3) and len(set(map(len, rows))) == 1


def read_edge_index(source: Source, wanted: Wanted) -> LabelledGraph:
    rows = source.table.rows
    if not _has_shape([row.fields for row in rows]):
        raise InputError(f"{source.name} does not have two or three lines of equal length; check --format")
    notify(f"{source.name} is read with an edge in each column; if each line is one, say --format edgelist")
    tails, heads, *values = (np.array(row.fields, object) for row in rows)
    labels, ends = edge_columns.in_order_of_size(edge_columns.numbered(tails, heads))
    if ends.min() < 0:
        raise InputError(f"{source.name} has an empty label; fill it in")
    weights = None
    if values and wanted.weights:
        weights = numbers_of(values[0], source.name, np.full(len(ends), rows[2].line), "drop --weights")
    return from_edges(source.name, labels, ends, wanted, weights=weights, types=values[0] if values else None)
