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
    numbers = [float(it.replace(",", ".")) for it in ends if NUMBER.fullmatch(it)]
    alike = not numbers or (len(numbers) == len(ends) and all(map(float.is_integer, numbers)))
    return (
        alike
        and 3 * len(set(ends)) <= 2 * len(ends)
        and (len(rows) == 2 or all(map(NUMBER.fullmatch, rows[2])))
    )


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
