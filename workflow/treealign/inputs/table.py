"""From rows of fields to pairs of labels: titles, headers and columns."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .notices import notify
from .text import NUMBER, Dialect, Row, split_rows

FIRST_NAMES, SECOND_NAMES = ("source", "from", "src"), ("target", "to", "dst")
COLUMN_NAME = re.compile(
    r"(source|target|from|to|src|dst|dest|destination|head|tail|start|end|first|second|left|right|node|vertex"
    r"|id|name|label|gene|protein|user|person|graph|col|column)"
    r"[ _.-]?(node|vertex|name|label)?[ _.-]?(id)?[ _.-]?[012ab]?",
    re.IGNORECASE,
)
LETTER_NAMES = ("ab", "uv", "ij", "xy", "v1v2", "n1n2")


class Record(NamedTuple):
    line: int
    first: str
    second: str  # empty if the line has one label
    value: str  # empty if it has none


def read_records(
    text: str, path: Path, dialect: Dialect, known: Collection[str] = (), value: str | None = None
) -> list[Record]:
    """`known` has the labels that may occur, if any. `value` names a column other than the third."""
    rows = split_rows(text, path, dialect, known)
    widths = Counter(len(row.fields) for row in rows if len(row.fields) > 1)
    width = max(widths, key=lambda it: (widths[it], -it), default=2)
    names, rows = _take_header(rows, width, path, dialect, known)
    first, second = _label_columns(names, rows, width, path, dialect)
    third = max(first, second) + 1
    if (value or "weight").lower() in names:
        third = names.index((value or "weight").lower())
    elif value:
        raise InputError(f"{path}: no column is named {value!r}; check --weights")

    records = []
    for row in rows:
        fields = row.fields + [""] * (max(third, first, second) + 1 - len(row.fields))
        if not fields[first] and fields[second]:
            raise InputError(
                f"{path}, line {row.line}: the first label is empty; fill it in, or choose --columns"
            )
        if (
            len(row.fields) > max(width, len(names))
            and not all(map(NUMBER.fullmatch, row.fields[width:]))
            and not dialect.columns
        ):
            raise InputError(
                f"{path}, line {row.line}: {len(row.fields)} fields where others have "
                f"{width}; put quotes round "
                "labels that contain the delimiter, or give --delimiter or --columns"
            )
        if fields[first]:
            records.append(Record(row.line, fields[first], fields[second], fields[third]))
    _check_lone_labels(records, rows, path, dialect)
    return records


def _take_header(
    rows: list[Row], width: int, path: Path, dialect: Dialect, known: Collection[str]
) -> tuple[list[str], list[Row]]:
    """The column names in lower case, if there are any, and the rows below them."""
    if not rows or dialect.header is not None:
        return (
            ([name.lower() for name in rows[0].fields], rows[1:]) if rows and dialect.header else ([], rows)
        )
    uses = Counter(field for row in rows for field in row.fields[:2])

    def fresh(row: Row) -> bool:
        return all(
            uses[field] == 1 and field not in known and not NUMBER.fullmatch(field)
            for field in row.fields[:2]
        )

    lead = next((k for k, row in enumerate(rows[:10]) if not fresh(row)), min(len(rows) - 1, 10))
    numeric = bool(known) or all(NUMBER.fullmatch(field) for row in rows[lead:] for field in row.fields[:2])
    for k, row in enumerate(rows[: lead + 1]):
        if _names_columns(row, rows[k + 1 :], fresh(row)):
            _note_title(rows[:k], path)
            return [name.lower() for name in row.fields], rows[k + 1 :]
    if not numeric:  # among text labels, only its shape gives a title away
        titles = (
            len(row.fields) != width and " " in row.text.strip() and '"' not in row.text
            for row in rows[:lead]
        )
        lead = next((k for k, title in enumerate(titles) if not title), lead)
    if known and lead and len(rows[0].fields) > 1:
        notify(
            f"{path}, line {rows[0].line}: {rows[0].text.strip()[:60]!r} names no vertices, so "
            "it is taken as a header"
        )
    else:
        _note_title(rows[:lead], path)
    if not numeric and fresh(row := rows[lead]) and len(rows) > 20:
        notify(
            f"{path}, line {row.line}: {row.text.strip()[:60]!r} is read as data; if it is "
            "a header, say --header"
        )
    return [], rows[lead:]


def _names_columns(row: Row, below: list[Row], fresh: bool) -> bool:
    names = [name.lower() for name in row.fields]
    if len(names) < 2 or not below or any(map(NUMBER.fullmatch, names)):
        return False
    if set(names) & set(FIRST_NAMES) and set(names) & set(SECOND_NAMES) and (fresh or not names[0]):
        return True
    if len(names) > 2 and below and all(NUMBER.fullmatch(it.fields[2]) for it in below if len(it.fields) > 2):
        return names[2] in ("weight", "probability") or (fresh and len(below[0].fields) == len(names))
    if fresh and all(map(COLUMN_NAME.fullmatch, names[:2])):
        stem = re.split(r"[\d_ .-]", names[0])[0]
        return not any(field.lower().startswith(stem) for it in below[:50] for field in it.fields[:2])
    alike = (len(field) == len(names[0]) and field[:1].isalpha() for it in below for field in it.fields[:2])
    return fresh and names[0] + names[1] in LETTER_NAMES and not any(alike)


def _note_title(rows: list[Row], path: Path) -> None:
    if rows:
        more = f" and {len(rows) - 1} more line(s)" if len(rows) > 1 else ""
        notify(
            f"{path}, line {rows[0].line}: skipped {rows[0].text.strip()[:60]!r}{more} as a heading; to "
            "keep it, say --no-header"
        )


def _label_columns(
    names: list[str], rows: list[Row], width: int, path: Path, dialect: Dialect
) -> tuple[int, int]:
    if dialect.columns:
        if min(dialect.columns) < 1 or max(dialect.columns) > width or len(set(dialect.columns)) != 2:
            raise InputError(f"--columns: {path} has columns 1 to {width}; choose two different ones")
        return dialect.columns[0] - 1, dialect.columns[1] - 1
    named = [
        next((k for k, name in enumerate(names) if name in wanted), None)
        for wanted in (FIRST_NAMES, SECOND_NAMES)
    ]
    if named[0] is not None and named[1] is not None:
        return named[0], named[1]
    full = [row.fields for row in rows if len(row.fields) > 2]
    if width > 2 and full:
        # An empty column, or a table's own index.
        if all(not fields[0] for fields in full) or names[:1] == [""]:
            return 1, 2
        second, third = ({fields[k] for fields in full} for k in (1, 2))
        words = not all(map(NUMBER.fullmatch, filter(None, third)))
        counted = [fields[0] for fields in full] in (
            [str(k + base) for k in range(len(full))] for base in (0, 1)
        )
        if (words and not names and len(third) > len(second) / 2) or (
            counted and len(full) > 20 and len(second & third) > len(third) / 2
        ):
            raise InputError(
                f"{path}, line {rows[0].line}: it is unclear which of {width} fields are the two labels; "
                "give --columns, or put quotes round labels that contain spaces"
            )
        if width > 8 and len(full) == width and all(map(NUMBER.fullmatch, full[0])):
            raise InputError(
                f"{path}, line {rows[0].line}: this looks like a matrix; save an edge list, or give --columns"
            )
    return 0, 1


def _check_lone_labels(records: list[Record], rows: list[Row], path: Path, dialect: Dialect) -> None:
    """A lone label is an isolated vertex, unless it looks like an edge split in another way."""
    if dialect.delimiter:
        return
    used = set("".join(it.first + it.second for it in records if it.second))
    for row in rows:
        if (
            len(row.fields) == 1
            and '"' not in row.text
            and (odd := set(row.fields[0]) & set(",;\t |") - used)
        ):
            raise InputError(
                f"{path}, line {row.line}: {min(odd)!r} is used nowhere else; correct the "
                "line, or give --delimiter"
            )
