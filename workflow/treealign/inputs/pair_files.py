"""Files of pairs of labels, A's first: seeds, the truth, and the matching that `align` writes."""

import os
import re
from collections.abc import Hashable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .files import numbers_of
from .lookup import FORMULA
from .pair_lists import LabelPairs, label_array
from .table import read_records
from .text import COMMENTS, NUMBER, Dialect, decode, read_bytes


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
    path, dialect = Path(file.path), Dialect(encoding=file.encoding, comments=file.comments)
    text = decode(read_bytes(path), path, file.encoding)
    if ours := re.match(r"a,b(,probability)?\r?\n", text):  # even if a and b are labels too
        sure = bool(ours[1]) or "a" not in in_a or "b" not in in_b or "\na," in text
        dialect = Dialect(",", file.encoding, sure, comments=file.comments)
    records = [it for it in read_records(text, path, dialect, in_a.keys() | in_b.keys()) if it.second]
    if not records:
        raise InputError(f"{path} has no pairs; give two labels on each line, or leave out the {name}")
    values = np.array(numbers_of(records, path, "remove the line")) if valued else None
    lines, first, second, _ = zip(*records, strict=True)
    return LabelPairs(str(path), label_array(first), label_array(second), values, np.array(lines))
