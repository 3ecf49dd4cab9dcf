"""Lay out a result as a table, with any attributes beside the labels."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Ints

from ..errors import InputError, option_name
from ..inputs.evidence import cell
from ..inputs.labelled import LabelledGraph
from ..inputs.labelled.sides import bare_labels
from ..inputs.notices import listing
from ..inputs.values.cells import SEVERAL, as_text
from .evidence.columns import found_columns, names_of
from .record import Record

NAMES = re.compile(r"(.*[/#:])?(name|label|pref_?label|title|symbol)", re.IGNORECASE)


def tables_of(graphs: Sequence[LabelledGraph], tables: Sequence[pd.DataFrame]) -> list[pd.DataFrame]:
    """Return each graph's attributes: those that were used, or else those that its file held."""
    return list(tables) or [
        pd.DataFrame() if graph.attributes is None else graph.attributes for graph in graphs
    ]


def shown_columns(show: Any, tables: Sequence[pd.DataFrame]) -> list[list[Any]]:
    """Find the columns that `show` names in each table. One table may lack a column that another has."""
    found: list[list[Any]] = [[] for _ in tables]
    for name in names_of(show, "show"):
        columns = [found_columns(name, table, k) for k, table in enumerate(tables)]
        if not any(columns):
            present = listing(dict.fromkeys(title for table in tables for title in table))
            raise InputError(
                f"{option_name('show')}: there is no attribute {name!r}; name one of these: {present}"
            )
        found = [own + more for own, more in zip(found, columns, strict=True)]
    return found


def names_in(table: pd.DataFrame) -> list[str]:
    """Return what people call each vertex, or an empty list if no column's title suggests names."""
    column = next((title for title in table if NAMES.fullmatch(str(title).strip())), None)
    return (
        []
        if column is None
        else ["" if pd.isna(name) else as_text(name).split(SEVERAL)[0] for name in table[column]]
    )


def picked(values: Sequence[Hashable] | pd.Series, vertices: Ints) -> pd.Series:
    """Return the value of each of these vertices, and None for the vertex -1."""
    return pd.Series(np.fromiter((*values, None), object, len(values) + 1)[vertices], dtype=object)


def as_frame(record: Record, show: Any = None) -> pd.DataFrame:
    """Make the table. It always begins with a, b and probability, so that it can be read back."""
    a, b, partners, chances = record[:4]
    labels_b = bare_labels(b)
    columns = {"a": picked(bare_labels(a), np.arange(a.graph.n)).infer_objects()}
    suffixes = [str(k + 1) if k else "" for k in range(partners.shape[1])]
    for suffix, vertices, values in zip(suffixes, partners.T, chances.T, strict=True):
        columns[f"b{suffix}"], columns[f"probability{suffix}"] = picked(labels_b, vertices), pd.Series(values)
    if a.sides is not None:
        columns["side"] = pd.Series(a.sides)
    if show is not None:
        tables = tables_of((a, b), record.tables)
        ours, theirs = shown_columns(show, tables)
        columns |= {f"a_{name}": picked(tables[0][name], np.arange(a.graph.n)) for name in ours}
        for suffix, vertices in zip(suffixes, partners.T, strict=True):
            columns |= {f"b{suffix}_{name}": picked(tables[1][name], vertices) for name in theirs}
    return pd.DataFrame(columns)


def as_csv(frame: pd.DataFrame) -> str:
    """Write a table as CSV in which labels and attributes stay text in a spreadsheet, and read back alike."""

    def cells(name: str, column: pd.Series) -> list[str]:
        if name.startswith("probability") and column.dtype.kind == "f":
            return [f"{value:.4g}" for value in column.tolist()]
        return list(map(cell, column.astype(object).where(column.notna(), None).tolist()))

    rows = zip(*(cells(str(name), column) for name, column in frame.items()), strict=True)
    return "\n".join([",".join(map(cell, frame.columns)), *map(",".join, rows), ""])
