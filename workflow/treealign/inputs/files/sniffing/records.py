"""Tables with a record in each row. No graph says what their labels are, so only their own cells can."""

import re
from collections.abc import Sequence

from ....errors import InputError, by_caller, option
from ...notices import excerpt, notify
from ...values.numbers import is_amount
from ...vocabulary import COLUMN_NAME, DATE, NAME_WORDS, PLACEHOLDERS, names_ids, words
from ..source.source import Source
from ..spec import ReadSpec
from ..tables.table import Row, Table, column, usual_width
from .attributes import counts_rows
from .columns import Column, columns_of
from .dialect import sniff_table
from .edges import TOTALS
from .formats import sniff_mark
from .headers import MOST_TITLES, SIMILAR_LABELS, Body, note_titles, table_spec, word_above_numbers
from .triples import are_triples


def sniff_records(source: Source) -> ReadSpec:
    if marked := sniff_mark(source):
        raise InputError(
            f"{source.name} is no table, but has the format {marked.format}; save it as CSV, or if it is a "
            f"graph, use {by_caller('treealign align', 'align')}"
        )
    table = sniff_table(source)
    if table.delimiter == " " and not source.options.delimiter and _is_one_column(table.rows):
        table = sniff_table(source, "tab")
    body = _body(table, source.options.header)
    if not body.rows:
        raise InputError(f"{source.name} has no records; give a label and then its values on each line")
    if (last := body.rows[-1]).fields[0].casefold() in TOTALS:
        notify(f"{table.name}, line {last.line}: {excerpt(last.text)} is a record; if it is a sum, remove it")
    columns = columns_of(table, body.rows, body.names, body.width)
    spec = records_spec(columns, table.complete)
    return table_spec(spec.format, table, body, roles=spec.roles, numbering=spec.numbering)


def records_spec(columns: Sequence[Column], complete: bool) -> ReadSpec:
    """The labels are in the first column, or in the ids that follow a column of row numbers."""
    k = 0
    while k + 2 < len(columns) and counts_rows(*columns[k : k + 2]) and names_ids(columns[k + 1].name):
        k += 1
    triples = names_ids(columns[k].name) and are_triples(columns[k:], complete)
    return ReadSpec("triples" if triples else "attributes", roles={"label": k}, numbering=k)


def _is_one_column(rows: list[Row]) -> bool:
    """Spaces split a list of names into rows of many lengths. A table would have quotes round such names."""
    return len({len(row.fields) for row in rows}) > 1 and not any('" ' in row.text for row in rows)


def _body(table: Table, header: bool | None) -> Body:
    """`header` is what the user says. Columns that have no names are called by their number."""
    usual = usual_width(table.rows[1:] or table.rows)
    for k, top in enumerate(table.rows[:MOST_TITLES]):
        numbered = top.text.startswith('"') and len(top.fields) == usual - 1  # R names no row numbers
        below = table.rows[k + 1 : k + 2]
        grouping = "" in top.fields and any(row.fields[0].lower() == "id" for row in below)  # above a header
        if header is False or (not grouping and (len(top.fields) >= usual or numbered)):
            note_titles(table, table.rows[:k])
            break
    else:
        k, numbered = 0, False
    rows = table.rows[k:]
    if rows and (numbered or _is_header(table, rows[0], rows[1:]) if header is None else header):
        return Body([""] * numbered + rows[0].fields, rows[1:], len(rows[0].fields) + numbered, rows[0])
    width = max((len(row.fields) for row in rows), default=0)
    commented = next((names for names in table.commented_names if len(names) == width), None)
    return Body(commented or [f"column {k + 1}" for k in range(width)], rows, width)


def _is_header(table: Table, top: Row, below: list[Row]) -> bool:
    """The first row names the columns, unless it looks like the rows below it."""
    first, below = top.fields[0], below[:SIMILAR_LABELS]
    if not first or top.fields == [str(k) for k in range(max(len(top.fields), 2))]:  # as pandas writes them
        return True
    shapes = {_shape(label) for label in column(below, 0)}
    if "0" in _shape(first) and _shape(first) in shapes:
        return False
    named = names_ids(first) or COLUMN_NAME.fullmatch(first) or NAME_WORDS.intersection(words(first))
    if named or not below or word_above_numbers(top, below):
        return True
    cells = [(k, cell) for k, cell in enumerate(top.fields) if cell not in PLACEHOLDERS]
    if any(is_amount(cell) or DATE.match(cell) or cell in column(below, k) for k, cell in cells):
        return False
    if not all("0" in shape for shape in shapes):
        cure = f"if it is a record, say {option('header', False)}"
        notify(f"{table.name}, line {top.line}: {excerpt(top.text)} is taken as a header; {cure}")
    return True


def _shape(label: str) -> str:
    """The labels rec-7 and rec-12 have one shape."""
    return re.sub(r"\d+", "0", label)
