"""What stands above the data: titles, and the names of the columns."""

import re
from collections import Counter
from typing import Any, NamedTuple

from ... import vocabulary
from ...notices import excerpt, notify, reading_option
from ...values.numbers import is_amount
from ...vocabulary import DATE, NUMBER, PLACEHOLDERS
from ..spec import ReadSpec
from ..tables.table import Row, Table, column, usual_width

MOST_TITLES = 10  # lines
SIMILAR_LABELS = 50  # rows searched for labels that look like the supposed names


class Body(NamedTuple):
    names: list[str]  # empty if the columns have none
    rows: list[Row]
    width: int
    header: Row | None = None  # else any names come from a comment, which may be mere prose


def table_spec(name: str, table: Table, body: Body, **more: Any) -> ReadSpec:
    first_line = body.rows[0].line if body.rows else table.text.count("\n") + 1
    top = body.header.line if body.header else first_line
    skip = top - 1 if table.rows and table.rows[0].line < top else table.dialect.skip
    return ReadSpec(name, table.dialect, bool(body.header), skip, first_line, body.names, body.width, **more)


def body_of(table: Table, rows: list[Row], header: bool | None) -> Body:
    """`header` is what the user says."""
    width = usual_width(rows)
    if not rows or header is False:
        return Body([], rows, width)
    wide = (names for names in table.commented_names if len(names) == width)
    commented = next((names for names in wide if not any(map(NUMBER.fullmatch, names))), [])
    # Files that were joined repeat their header.
    again = rows[0].fields if vocabulary.source_and_target(rows[0].fields) else None
    uses = Counter(field for row in rows if row is rows[0] or row.fields != again for field in row.fields[:2])
    fresh = [
        all(uses[end] == 1 and end not in table.known and not NUMBER.fullmatch(end) for end in row.fields[:2])
        for row in rows[: MOST_TITLES + 1]
    ]
    if header:
        if not fresh[0] and vocabulary.paired_names(commented):
            return Body(commented, rows, width)
        return headed(rows, width)
    lead = fresh.index(False) if False in fresh else len(fresh) - 1
    for k in range(lead + 1):
        if _names_columns(rows[k], rows[k + 1 :], fresh[k]) or _pandas_header(table, rows[k:]):
            note_titles(table, rows[:k])
            return headed(rows[k:], width)
    return Body(commented, _below_titles(table, rows, lead, width), width)


def headed(rows: list[Row], width: int) -> Body:
    names = rows[0].fields
    below = [row for row in rows[1:] if row.fields != names or NUMBER.fullmatch(names[-1])]
    numbers = column(below, 0)
    # R writes no name above its row numbers.
    if len(names) == width - 1 > 1 and len(set(numbers)) == len(numbers) and all(map(str.isdigit, numbers)):
        thirds = column(below, 2)
        decimals = any("." in cell and NUMBER.fullmatch(cell) for cell in thirds)
        if below[0].text.startswith('"') or not decimals:
            names = ["", *names]
    return Body(names, below, max(usual_width(below), min(width, len(names))), rows[0])


def _names_columns(row: Row, below: list[Row], fresh: bool) -> bool:
    names = [name.lower() for name in row.fields]
    if len(names) < 2 or not below:
        return False
    if not names[0] and names[1:] == [str(k) for k in range(len(names) - 1)]:
        return True  # as pandas writes a frame that has no names
    if vocabulary.stated_ends(row.fields):
        return True
    if any(map(NUMBER.fullmatch, names)):
        return False
    if vocabulary.source_and_target(names) and (fresh or not names[0]):
        return True
    if fresh and vocabulary.names_two_kinds(*row.fields[:2]):
        return True
    quoted = row.text.startswith('"') and below[0].text.startswith('"')
    if fresh and quoted and len(below[0].fields) == len(names) + 1 and below[0].fields[0].isdigit():
        return True  # as R writes a frame with its row numbers
    if (
        len(names) > 2
        and not is_amount(row.fields[2])
        and all(is_amount(third) for lower in below for third in lower.fields[2:3])
    ):
        return names[2] in ("weight", "probability") or (fresh and len(below[0].fields) == len(names))
    if not fresh:
        return False
    if len(names) > 2 and len(below[0].fields) == len(names) and word_above_numbers(row, below):
        return True
    labels = [field.lower() for lower in below[:SIMILAR_LABELS] for field in lower.fields[:2]]
    if all(map(vocabulary.COLUMN_NAME.fullmatch, names[:2])) or vocabulary.plainly_names(row.fields):
        stem = re.split(r"[\d_ .-]", names[0])[0]
        return not stem or not any(label.startswith(stem) for label in labels)
    alike = (len(end) == len(names[0]) and end[:1].isalpha() for lower in below for end in lower.fields[:2])
    return names[0] + names[1] in vocabulary.LETTER_NAMES and not any(alike)


def word_above_numbers(row: Row, below: list[Row]) -> bool:
    for k, name in enumerate(row.fields):
        values = [cell for cell in column(below, k) if cell not in PLACEHOLDERS]
        word = name not in PLACEHOLDERS and not DATE.match(name) and not is_amount(name)
        if word and len(values) > 1 and all(DATE.match(cell) or is_amount(cell) for cell in values):
            return True
    return False


def _pandas_header(table: Table, rows: list[Row]) -> bool:
    """pandas heads columns 0,1 if they have no names. That can also be an edge."""
    top = rows[0]
    if top.line != 1 or table.delimiter == " " or top.fields != [str(k) for k in range(usual_width(rows))]:
        return False
    numbers = [NUMBER.fullmatch(end) for row in rows[1:] for end in row.fields[:2]]
    thirds = column(rows[1:], 2)
    if numbers and (not any(numbers) or (len(top.fields) > 2 and not any(map(str.isdigit, thirds)))):
        notify(
            f"{table.name}, line 1: {excerpt(top.text)} is taken as a header; "
            f"to keep it, say {reading_option('header', False)}"
        )
        return True
    if table.delimiter == "\t" and column(rows[1:2], 0) in (["0"], ["1"]):
        return False  # as most sorted lists begin
    cure = "remove it" if table.known else f"say {reading_option('header', True)}"
    notify(f"{table.name}, line 1: {excerpt(top.text)} is read as data; if it is pandas' header, {cure}")
    return False


def _below_titles(table: Table, rows: list[Row], lead: int, width: int) -> list[Row]:
    """The first `lead` rows have labels that occur nowhere else."""
    if not table.known and not all(NUMBER.fullmatch(end) for row in rows[lead:] for end in row.fields[:2]):
        titles = (  # among text labels, only its shape gives a title away
            len(row.fields) != width and " " in row.text.strip() and '"' not in row.text
            for row in rows[:lead]
        )
        lead = next((k for k, title in enumerate(titles) if not title), lead)
    if table.known and lead and len(rows[0].fields) > 1:
        where = f"{table.name}, line {rows[0].line}"
        notify(f"{where}: {excerpt(rows[0].text)} names no vertices, so it is taken as a header")
    else:
        note_titles(table, rows[:lead])
    return rows[lead:]


def note_titles(table: Table, rows: list[Row]) -> None:
    if rows:
        more = f" and {len(rows) - 1} more line(s)" if len(rows) > 1 else ""
        cure = "" if table.known else f"; to keep it, say {reading_option('header', False)}"
        notify(f"{table.name}, line {rows[0].line}: skipped {excerpt(rows[0].text)}{more} as a heading{cure}")
