"""Files of pairs of labels, A's first: seeds, the truth, and the matching that `align` writes."""

import os
import re
from collections import ChainMap
from collections.abc import Hashable
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from ..errors import InputError
from . import vocabulary
from .lookup import FORMULA
from .notices import notify
from .pair_lists import LabelPairs
from .source import Source
from .tables.columns import MOST_COLUMNS
from .tables.headers import Body, body_of, headed
from .tables.row_checks import RowChecks
from .tables.splitting import COMMENTS, NUMBER
from .tables.table import Dialect, Table, column, usual_width
from .tables.values import numbers_of

OUR_HEADER = re.compile(r"(?:(a),(b)|(b),(a))(,probability(?:,b2,.*)?)?\n")


class PairFile(NamedTuple):
    """A path, with the options of the command line that apply to every file."""

    path: str | os.PathLike[str]
    encoding: str | None = None
    comments: bool | None = None


def cell(label: Hashable | None) -> str:
    """A CSV cell that stays text in a spreadsheet, and reads back as the same label."""
    text = "" if label is None else str(label)
    if FORMULA.match(text) and not NUMBER.fullmatch(text):
        text = "'" + text
    return (
        '"' + text.replace('"', '""') + '"'
        if re.search(r'[,;|"\t\r\n]|^\s|\s$|\s#', text) or text.startswith(COMMENTS)
        else text
    )


def pairs_of_file(
    file: PairFile, name: str, in_a: dict[str, int], in_b: dict[str, int], valued: bool
) -> LabelPairs:
    source = Source(file.path, Dialect(encoding=file.encoding, comments=file.comments))
    dialect = source.table_dialect
    if ours := OUR_HEADER.match(source.text):  # even if a and b are labels too
        first, second = ours[1] or ours[3], ours[2] or ours[4]
        sure = bool(ours[5]) or first not in in_a or second not in in_b or f"\n{first}," in source.text
        dialect = replace(dialect, delimiter=",", header=sure)
    table = Table(source.text, source.name, dialect, ChainMap(in_a, in_b))
    body = _body(table, in_a, in_b)
    empty = InputError(f"{source.name} has no pairs; give two labels on each line, or leave out the {name}")
    if not body.rows:
        raise empty
    sides = _sides(table, body, in_a, in_b, valued)
    names = [it.lower() for it in body.names]
    wanted = [*sides, names.index("weight") if "weight" in names else max(sides) + 1][: 2 + valued]
    checks = RowChecks(table, body, (min(sides), max(sides)))
    lines, (a, b, *cells) = table.columns(wanted, body.rows[0].line, body.width, checks.inspect)
    paired = (a != "") & (b != "")
    checks.check_lone_labels(lambda: [*a[paired], *b[paired]])
    if not paired.any():
        raise empty
    values = numbers_of(cells[0][paired], source.name, lines[paired], "remove the line") if valued else None
    return LabelPairs(source.name, a[paired], b[paired], values, lines[paired], (in_a, in_b))


def _body(table: Table, in_a: dict[str, int], in_b: dict[str, int]) -> Body:
    top = table.rows[0].fields if table.rows else []
    if table.dialect.header is None and (sides := vocabulary.sides_of_pair(top)):
        first, second = top[min(sides)], top[max(sides)]
        if first not in in_a or second not in in_b:
            return headed(table.rows, usual_width(table.rows))
    return body_of(table)


def _sides(
    table: Table, body: Body, in_a: dict[str, int], in_b: dict[str, int], valued: bool
) -> tuple[int, int]:
    """The columns of A's labels and of B's: by their names, or the first two that hold vertices."""
    if named := vocabulary.sides_of_pair(body.names):
        return named
    start = int(body.width > 2 and bool(body.names) and bool(vocabulary.ROW_NUMBER.fullmatch(body.names[0])))
    if body.width - start == 2:
        return start, start + 1
    columns = [column(body.rows, k) for k in range(min(body.width, MOST_COLUMNS))]
    share_a, share_b = (
        [sum(it in known for it in cells) / len(cells) for cells in columns] for known in (in_a, in_b)
    )
    fitting = [
        (i, j) for i, j in combinations(range(start, len(columns)), 2) if min(share_a[i], share_b[j]) > 0.5
    ]
    if len(fitting) > 1 and not (valued and body.width - start == 3):
        notify(
            f"{table.name}: the pairs are taken from columns {fitting[0][0] + 1} and {fitting[0][1] + 1}, "
            "but "
            "others hold labels too; to choose, head two columns a and b"
        )
    return fitting[0] if fitting else (start, start + 1)
