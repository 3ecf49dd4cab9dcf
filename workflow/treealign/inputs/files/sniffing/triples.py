"""Telling triples of entity, property and value from a table with a row for each vertex."""

import re
from collections.abc import Sequence

from ...vocabulary import COMMENTS
from ..readers.triples import TRIPLE
from ..source.source import Source
from ..spec import ReadSpec
from .columns import Column

NAMES = re.compile(
    r"(property|predicate|attribute|key|field|variable|p)([ _]?(name|id))?,(value|object|literal|o)"
)
# Shares of the rows that repeat a label. A sample sees few of an entity's rows.
REPEATED, REPEATED_IN_SAMPLE = 0.25, 0.02


def sniff_literals(source: Source) -> ReadSpec | None:
    """Lines with an IRI in the middle, whose values are not quoted as a table's cells are."""
    lines = source.sample.plain_lines(COMMENTS) if "://" in source.head else []
    properties = [found[2] if (found := TRIPLE.fullmatch(line)) else "" for _, line in lines]
    header = bool(lines) and "://" not in properties[0]
    if source.kind or not properties[header:] or not all("://" in key for key in properties[header:]):
        return None
    if header and len(set(properties)) == len(properties):  # a column of home pages, and not of properties
        return None
    return ReadSpec("triples", first_line=lines[header][0], style="literals")


def are_triples(columns: Sequence[Column], complete: bool) -> bool:
    if len(columns) != 3 or columns[1].numeric or columns[2].name.lower() == "side":
        return False
    rows = len(set(zip(*(column.cells for column in columns), strict=True)))
    repeated = 1 - len(set(columns[0].cells)) / max(rows, 1) >= (REPEATED if complete else REPEATED_IN_SAMPLE)
    named = NAMES.fullmatch(f"{columns[1].name},{columns[2].name}".lower())
    return bool(named) or (repeated and 2 * len(columns[1].counts) <= rows)
