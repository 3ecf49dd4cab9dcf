"""Files of attributes: a graph that holds them, triples, or a table with a row for each vertex."""

import re
from collections.abc import Container, Sequence

from ....errors import InputError
from ...labelled.graph import Wanted
from ...labelled.sides import stated_sides
from ...notices import notify
from ...vocabulary import COLUMN_NAME, NUMBER, ROW_NUMBER, stated_roles
from ..source.source import Source
from ..spec import ReadSpec
from ..tables.table import Table, usual_width
from .columns import Column, columns_of
from .dialect import sniff_table
from .edges import sniff_neo4j
from .formats import sniff_mark
from .headers import MOST_TITLES, Body, note_titles, table_spec
from .triples import are_triples, sniff_literals

GRAPHS = ("rdf", "graphml", "gexf", "gml", "json", "pajek", "dot")
NUMBERING = re.compile(
    r"Unnamed: [\d.]+|level_0|X(\.\d)?|V1|\.\.\.1|#|(?i:no\.?|row)"
)  # as pandas and R have it
SEARCHED_COLUMNS = 10  # for the labels
ABOUT_AS_WELL = 0.9


def sniff_attributes(source: Source) -> ReadSpec:
    if (marked := sniff_mark(source)) and marked.format in GRAPHS:
        return marked
    if spec := sniff_literals(source) or sniff_neo4j(source, table := sniff_table(source), Wanted(), False):
        return spec
    body = _body(table, source.known)
    if not body.rows or body.width < 2:
        raise InputError(f"{source.name} has no attributes; give a label and then its values on each line")
    columns = columns_of(table, body.rows, body.names, body.width)
    spec = attribute_spec(source.name, columns, source.known, table.complete)
    return table_spec(spec.format, table, body, roles=spec.roles, numbering=spec.numbering, style=spec.style)


def attribute_spec(name: str, columns: Sequence[Column], known: Container[str], complete: bool) -> ReadSpec:
    """The labels are in the first column that does not count the rows, unless only another has vertices."""
    if stated := stated_roles([column.name for column in columns]).get("ID"):
        spaced = any(f"{stated[1]}:{cell}" in known for cell in columns[stated[0]].counts)
        return ReadSpec("attributes", roles={"label": stated[0]}, style=f"{stated[1]}:" * spaced)
    fits = [sum(cell in known for cell in column.counts) for column in columns[:SEARCHED_COLUMNS]]
    if len(columns) > 2 and stated_sides(columns[0].name, columns[0].cells) is not None and fits[1] > 2:
        return ReadSpec("attributes", roles={"label": 1})
    k = 0
    while k + 2 < len(fits) and fits[k + 1] > ABOUT_AS_WELL * fits[k] and counts_rows(*columns[k : k + 2]):
        k += 1
    label = fits.index(max(fits)) if not fits[k] and 2 * max(fits) > len(columns[0].cells) else k
    if label != k or (k and columns[k - 1].name and fits[k - 1]):
        notify(f"{name}: the labels are taken from column {columns[label].title}; to choose, put them first")
    numbering = k + (label != k and (columns[k].counter or not columns[k].name))
    kind = "triples" if are_triples(columns[label:], complete) else "attributes"
    return ReadSpec(kind, roles={"label": label}, numbering=numbering)


def counts_rows(column: Column, following: Column) -> bool:
    outnamed = COLUMN_NAME.fullmatch(following.name) and not COLUMN_NAME.fullmatch(column.name)
    counter = column.counter and (outnamed or NUMBERING.fullmatch(column.name))
    return bool(counter or ROW_NUMBER.fullmatch(column.name))


def _body(table: Table, labels: Container[str]) -> Body:
    """Columns that have no names are called by their number."""
    rows = table.rows
    usual = usual_width(rows[1:] or rows)
    for k, row in enumerate(rows[:MOST_TITLES]):
        if row.fields[0] in labels or NUMBER.fullmatch(row.fields[0]):
            break
        numbered = row.text.startswith('"') and len(row.fields) == usual - 1  # R names no row numbers
        if len(row.fields) >= usual or numbered:
            note_titles(table, rows[:k])
            return Body([""] * numbered + row.fields, rows[k + 1 :], len(row.fields) + numbered, row)
    else:
        k = 0
    note_titles(table, rows[:k])
    width = max((len(row.fields) for row in rows[k:]), default=0) if table.delimiter != " " else usual
    commented = next((names for names in table.commented_names if len(names) == width), None)
    return Body(commented or [f"column {k + 1}" for k in range(width)], rows[k:], width)
