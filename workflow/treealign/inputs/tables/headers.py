"""What stands above the data: titles, and the names of the columns."""

import re
from collections import Counter
from typing import NamedTuple

from .. import vocabulary
from ..notices import excerpt, notify
from .evidence import DATE, PLACEHOLDERS
from .splitting import NUMBER
from .table import Row, Table, column, usual_width

MOST_TITLES = 10  # lines
SIMILAR_LABELS = 50  # rows searched for labels that look like the supposed names


class Body(NamedTuple):
    names: list[str]  # empty if the columns have none
    rows: list[Row]
    width: int
    commented: bool = False  # the names come from a comment, which may be mere prose


def body_of(table: Table, rows: list[Row] | None = None) -> Body:
    rows = table.rows if rows is None else rows
    width = usual_width(rows)
    if not rows or table.dialect.header is False:
        return Body([], rows, width)
    candidates = (
        it for it in table.commented_names if len(it) == width and not any(map(NUMBER.fullmatch, it))
    )
    commented = next(candidates, [])
    # Files that were joined repeat their header.
    again = rows[0].fields if vocabulary.source_and_target(rows[0].fields) else None
    uses = Counter(field for row in rows if row is rows[0] or row.fields != again for field in row.fields[:2])
    fresh = [
        all(uses[it] == 1 and it not in table.known and not NUMBER.fullmatch(it) for it in row.fields[:2])
        for row in rows[: MOST_TITLES + 1]
    ]
    if table.dialect.header:
        if not fresh[0] and vocabulary.paired_names(commented):
            return Body(commented, rows, width)
        return headed(rows, width)
    lead = fresh.index(False) if False in fresh else len(fresh) - 1
    for k in range(lead + 1):
        if _names_columns(rows[k], rows[k + 1 :], fresh[k]) or _pandas_header(table, rows[k:]):
            _note_title(table, rows[:k])
            return headed(rows[k:], width)
    return Body(commented, _below_titles(table, rows, lead, width), width, bool(commented))


def headed(rows: list[Row], width: int) -> Body:
    names = rows[0].fields
    below = [row for row in rows[1:] if row.fields != names or NUMBER.fullmatch(names[-1])]
    numbers = column(below, 0)
    # R writes no name above its row numbers.
    if len(names) == width - 1 > 1 and len(set(numbers)) == len(numbers) and all(map(str.isdigit, numbers)):
        thirds = column(below, 2)
        if below[0].text.startswith('"') or not any("." in it and NUMBER.fullmatch(it) for it in thirds):
            names = ["", *names]
    return Body(names, below, max(usual_width(below), min(width, len(names))))


def _names_columns(row: Row, below: list[Row], fresh: bool) -> bool:
    names = [name.lower() for name in row.fields]
    if len(names) < 2 or not below:
        return False
    if not names[0] and names[1:] == [str(k) for k in range(len(names) - 1)]:
        return True  # as pandas writes a frame that has no names
    if any(map(NUMBER.fullmatch, names)):
        return False
    if vocabulary.source_and_target(names) and (fresh or not names[0]):
        return True
    quoted = row.text.startswith('"') and below[0].text.startswith('"')
    if fresh and quoted and len(below[0].fields) == len(names) + 1 and below[0].fields[0].isdigit():
        return True  # as R writes a frame with its row numbers
    if len(names) > 2 and all(NUMBER.fullmatch(it.fields[2]) for it in below if len(it.fields) > 2):
        return names[2] in ("weight", "probability") or (fresh and len(below[0].fields) == len(names))
    if not fresh:
        return False
    if len(names) > 2 and len(below[0].fields) == len(names) and _word_above_numbers(row, below):
        return True
    labels = [field.lower() for it in below[:SIMILAR_LABELS] for field in it.fields[:2]]
    if all(map(vocabulary.COLUMN_NAME.fullmatch, names[:2])) or vocabulary.plainly_names(row.fields):
        stem = re.split(r"[\d_ .-]", names[0])[0]
        return not stem or not any(it.startswith(stem) for it in labels)
    alike = (len(field) == len(names[0]) and field[:1].isalpha() for it in below for field in it.fields[:2])
    return names[0] + names[1] in vocabulary.LETTER_NAMES and not any(alike)


def _word_above_numbers(row: Row, below: list[Row]) -> bool:
    for k, name in enumerate(row.fields):
        values = [it for it in column(below, k) if it not in PLACEHOLDERS]
        word = name not in PLACEHOLDERS and not DATE.match(name)
        if word and len(values) > 1 and all(NUMBER.fullmatch(it) or DATE.match(it) for it in values):
            return True
    return False


def _pandas_header(table: Table, rows: list[Row]) -> bool:
    """pandas heads columns 0,1 if they have no names. That can also be an edge."""
    top = rows[0]
    if top.line != 1 or table.delimiter == " " or top.fields != [str(k) for k in range(usual_width(rows))]:
        return False
    numbers = [NUMBER.fullmatch(it) for row in rows[1:] for it in row.fields[:2]]
    thirds = column(rows[1:], 2)
    if numbers and (not any(numbers) or (len(top.fields) > 2 and not any(map(str.isdigit, thirds)))):
        notify(f"{table.name}, line 1: {excerpt(top.text)} is taken as a header; to keep it, say --no-header")
        return True
    if table.delimiter == "\t" and column(rows[1:2], 0) in (["0"], ["1"]):
        return False  # as most sorted lists begin
    cure = "remove it" if table.known else "say --header"
    notify(f"{table.name}, line 1: {excerpt(top.text)} is read as data; if it is pandas' header, {cure}")
    return False


def _below_titles(table: Table, rows: list[Row], lead: int, width: int) -> list[Row]:
    """The first `lead` rows have labels that occur nowhere else."""
    if not table.known and not all(NUMBER.fullmatch(it) for row in rows[lead:] for it in row.fields[:2]):
        titles = (  # among text labels, only its shape gives a title away
            len(row.fields) != width and " " in row.text.strip() and '"' not in row.text
            for row in rows[:lead]
        )
        lead = next((k for k, title in enumerate(titles) if not title), lead)
    if table.known and lead and len(rows[0].fields) > 1:
        notify(
            f"{table.name}, line {rows[0].line}: {excerpt(rows[0].text)} names no vertices, so "
            "it is taken as a header"
        )
    else:
        _note_title(table, rows[:lead])
    return rows[lead:]


def _note_title(table: Table, rows: list[Row]) -> None:
    if rows:
        more = f" and {len(rows) - 1} more line(s)" if len(rows) > 1 else ""
        notify(
            f"{table.name}, line {rows[0].line}: skipped {excerpt(rows[0].text)}{more} as a heading; to "
            "keep it, say --no-header"
        )
