"""Matrices as text or in a sheet."""

import contextlib
from collections.abc import Sequence

import numpy as np

from treealign_kernels.arrays import Floats

from ...labelled.graph import LabelledGraph, Wanted
from ...labelled.matrices import from_labelled_matrix
from ...notices import notify
from ...values.column import numbers_of
from ...vocabulary import PLACEHOLDERS
from ..source.source import Source
from ..source.unpacking import check_cells
from ..spec import ReadSpec
from ..tables.table import Row, column

YES, NO = ("TRUE", "True", "true", "yes", "x", "X"), ("FALSE", "False", "false", "no", ".", "inf", "Inf")
AS_NUMBERS = dict.fromkeys([*PLACEHOLDERS, *NO], "0") | dict.fromkeys(YES, "1")


def read_matrix(source: Source, spec: ReadSpec, wanted: Wanted) -> LabelledGraph:
    return from_labelled_matrix(
        source.name, *labelled_values(source, spec, 0, bool(wanted.bipartite)), wanted
    )


def labelled_values(
    source: Source, spec: ReadSpec, gap: float, oblong: bool = False
) -> tuple[list[str], list[str], Floats]:
    """The labels of the rows and of the columns, and the entries. An empty cell is `gap`.

    Rows without labels are called as the columns are, or in an `oblong` matrix by their numbers.
    """
    body, start = source.table(spec.dialect).rows_from(spec.first_line), spec.roles.get("label", -1) + 1
    columns = list(spec.names[start:])
    rows = column(body, start - 1) if start else list(map(str, range(len(body)))) if oblong else columns
    values = matrix_values(source.name, body, start, len(columns), gap)
    named = np.ix_(*(np.array(list(map(bool, labels)), bool) for labels in (rows, columns)))
    entries = np.nan_to_num(values) != 0
    if entries[named].sum() < entries.sum() or any(len(row.fields) > spec.width for row in body):
        notify(f"{source.name}: cells whose row or column has no label are not used")
    return list(filter(None, rows)), list(filter(None, columns)), values[named]


def matrix_values(name: str, body: Sequence[Row], start: int, count: int, gap: float = 0) -> Floats:
    """Plain numbers are read row by row. If any row has others, all the cells are judged together."""
    check_cells(name, len(body), count, sum(len(row.text) for row in body))
    values, rows = (
        np.full((len(body), count), float(gap)),
        [row.fields[start : start + count] for row in body],
    )
    spelt = AS_NUMBERS | dict.fromkeys(PLACEHOLDERS, "nan") if gap else AS_NUMBERS
    with contextlib.suppress(ValueError):
        for k, cells in enumerate(rows):
            values[k, : len(cells)] = np.array(list(map(spelt.get, cells, cells)), object).astype(float)
        if not np.isinf(values).any() and (gap or not np.isnan(values).any()):
            return values
    texts, lengths = [spelt.get(cell, cell) for cells in rows for cell in cells], list(map(len, rows))
    lines = np.repeat([row.line for row in body], lengths)
    read = numbers_of(
        np.array(texts, object), lambda k: f"{name}, line {lines[k]}", "leave it empty", bool(gap)
    )
    values[np.arange(count) < np.array(lengths)[:, None]] = read
    return values
