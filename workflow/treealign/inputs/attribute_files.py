"""A file of vertex attributes: a row for each vertex, with its label first."""

import os
from collections.abc import Container

import pandas as pd

from ..errors import InputError
from .notices import excerpt, notify
from .source import Source
from .tables.headers import MOST_TITLES
from .tables.splitting import NUMBER
from .tables.table import Dialect, Row, Table, usual_width


def read_attribute_file(
    path: str | os.PathLike[str], labels: Container[str], encoding: str | None, comments: bool | None
) -> pd.DataFrame:
    """Every cell is text. Columns that have no names are called by their number."""
    source = Source(path, Dialect(encoding=encoding, comments=comments))
    table = Table(source.text, source.name, source.table_dialect, labels)
    names, rows = _header(table, labels)
    width = len(names)
    if not rows or width < 2:
        raise InputError(f"{path} has no attributes; give a label and then its values on each line")

    def inspect(found: list[Row]) -> None:
        if long := next((row for row in found if len(row.fields) > width), None):
            raise source.fault(
                long.line,
                f"{len(long.fields)} fields where others have {width}; put quotes round values that "
                "contain the delimiter",
            )

    _, cells = table.columns(range(width), rows[0].line, width, inspect)
    frame = pd.DataFrame(dict(enumerate(cells)), dtype=object).set_axis(names, axis=1)
    return frame if names[0] else frame.iloc[:, 1:].set_axis(pd.Index(cells[0], dtype=object))


def _header(table: Table, labels: Container[str]) -> tuple[list[str], list[Row]]:
    rows = table.rows
    usual = usual_width(rows[1:] or rows)
    for k, row in enumerate(rows[:MOST_TITLES]):
        if row.fields[0] in labels or NUMBER.fullmatch(row.fields[0]):
            break
        numbered = row.text.startswith('"') and len(row.fields) == usual - 1  # R names no row numbers
        if len(row.fields) >= usual or numbered:
            _note_titles(table, rows[:k])
            return [""] * numbered + row.fields, rows[k + 1 :]
    else:
        k = 0
    _note_titles(table, rows[:k])
    width = max((len(row.fields) for row in rows[k:]), default=0) if table.delimiter != " " else usual
    commented = next((it for it in table.commented_names if len(it) == width), None)
    return commented or [f"column {k + 1}" for k in range(width)], rows[k:]


def _note_titles(table: Table, rows: list[Row]) -> None:
    if rows:
        notify(f"{table.name}, line {rows[0].line}: skipped {excerpt(rows[0].text)} as a heading")
