"""Delimited text as rows of fields. A long table is judged by a sample, and then read in blocks."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from treealign_kernels.arrays import Ints

from ...errors import InputError
from ..packed import joined
from .bulk import plain_columns
from .splitting import BLANK, COMMENTS, DELIMITERS, find_delimiter, split_line

# In a sample of this size, two columns that draw on ten million vertices still share dozens of them.
SAMPLE_LINES = 20_000
HEAD_LINES = 2_000  # of the sample; the others are spread over the file
BLOCK = 2**20  # characters; one irregular line sends this many through the slow splitter
MOST_QUOTED_LINES = 20  # a quoted field that runs on for longer is a stray quotation mark

Lines = list[tuple[int, str]]


@dataclass(frozen=True)
class Dialect:
    """What the user says about a file. None means: find out."""

    delimiter: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip: int = 0
    columns: tuple[int, int] | None = None
    comments: bool | None = None


class Row(NamedTuple):
    line: int
    fields: list[str]
    text: str


def column(rows: Iterable[Row], k: int) -> list[str]:
    return [row.fields[k] if k < len(row.fields) else "" for row in rows]


def usual_width(rows: Iterable[Row]) -> int:
    widths = Counter(len(row.fields) for row in rows if len(row.fields) > 1)
    return max(widths, key=lambda it: (widths[it], -it), default=2)


class Table:
    """`rows` has no blank lines or comments. Unless the table is `complete`, it is a sample.

    A line that begins with a `known` label is no comment.
    """

    def __init__(self, text: str, name: str, dialect: Dialect, known: Container[str] = ()) -> None:
        self.name, self.dialect, self.known = name, dialect, known
        self.text = text if text.endswith("\n") else text + "\n"
        self.line_count = self.text.count("\n")
        self.complete = self.line_count <= SAMPLE_LINES + dialect.skip
        self.marks = () if dialect.comments is False else COMMENTS
        self._skipped, self._comment_from = dialect.skip, 2
        lines = self._filled(enumerate(self.text.split("\n"), 1) if self.complete else self._sample())
        delimiter = DELIMITERS.get(dialect.delimiter or "", dialect.delimiter)
        if lines and (hint := re.fullmatch(r'"?sep=(.)"?', lines[0][1])):  # as spreadsheets mark it
            delimiter, self._skipped, lines = delimiter or hint[1], lines[0][0], lines[1:]
        if delimiter is not None and len(delimiter := delimiter.replace("\\t", "\t")) != 1:
            raise InputError(f"--delimiter: must be one character, or one of {', '.join(DELIMITERS)}")
        plain = [it for it in lines if not it[1].lstrip().startswith(self.marks)]
        self.delimiter: str = delimiter or find_delimiter(plain or lines, name)
        self.preamble = [line for number, line in lines if not plain or number < plain[0][0]]
        if plain:  # under a header, a colour such as #ff0000 is a value
            top = split_line(plain[0][1], self.delimiter, self.marks) or []
            self._comment_from = max(2, len(top)) if self.delimiter != " " else 2
        self.rows = self._split(lines)

    @cached_property
    def all_rows(self) -> list[Row]:
        return self.rows if self.complete else self._split(self._filled(enumerate(self.text.split("\n"), 1)))

    @property
    def commented_names(self) -> list[list[str]]:
        """The comments above the first row as fields, the nearest first. One may name the columns."""
        texts = (re.sub(r"^[#%/ ]+", "", line) for line in reversed(self.preamble))
        return [split_line(it, self.delimiter, ()) or [] for it in texts]

    def columns(
        self,
        wanted: Sequence[int],
        first_line: int,
        width: int,
        inspect: Callable[[list[Row]], None],
        pack: bool = False,
    ) -> tuple[Ints, list[Any]]:
        """The numbers of all lines from `first_line` on, and an array of text for each wanted column.

        Every row that is not plainly `width` fields passes through `inspect`. With `pack`, the arrays of a
        long table may be packed.
        """
        parts = [[np.empty(0, np.int64), *(np.empty(0, object) for _ in wanted)]]
        for start, count, block in [(first_line, 0, "")] if self.complete else self._blocks(first_line):
            if block and (
                found := plain_columns(block, count, self.delimiter, self.marks, width, wanted, pack)
            ):
                parts.append([np.arange(start, start + count), *found])
                continue
            if self.complete:
                rows = [row for row in self.rows if row.line >= first_line]
            else:
                rows = self._split(self._filled(enumerate(block.split("\n"), start)))
            inspect(rows)
            lines = np.array([row.line for row in rows], np.int64)
            parts.append([lines, *(np.array(column(rows, k), object) for k in wanted)])
        numbers, *texts = zip(*parts, strict=True)
        return np.concatenate(numbers), [joined(it) for it in texts]

    def _offset(self, line: int) -> int:
        at = 0
        for _ in range(min(line - 1, self.line_count)):
            at = self.text.index("\n", at) + 1
        return at

    def _blocks(self, line: int) -> Iterator[tuple[int, int, str]]:
        """The first line's number, the count of lines, and their text."""
        at = self._offset(line)
        while at < len(self.text):
            end = self.text.find("\n", at + BLOCK) + 1 or len(self.text)
            block = self.text[at:end]
            if '"' in block and block.count('"') % 2:  # do not cut a quoted field in two
                closing = self.text.find('"', end, end + BLOCK)
                end = end if closing < 0 else self.text.index("\n", closing) + 1
                block = self.text[at:end]
            yield line, (count := block.count("\n")), block
            at, line = end, line + count

    def _sample(self) -> Iterator[tuple[int, str]]:
        text, line = self.text, self._skipped + HEAD_LINES + 1
        at = self._offset(line)
        yield from enumerate(text[:at].split("\n"), 1)
        step = (len(text) - at) // (SAMPLE_LINES - HEAD_LINES)
        while 0 < (start := text.find("\n", at + step) + 1) < len(text):
            line, at = line + text.count("\n", at, start), start
            if not (found := text[at : text.index("\n", at)]).count('"') % 2:
                yield line, found

    def _filled(self, lines: Iterable[tuple[int, str]]) -> Lines:
        return [it for it in lines if it[0] > self._skipped and not BLANK.fullmatch(it[1])]

    def _split(self, lines: Lines) -> list[Row]:
        rows, suspects, remaining = [], [], iter(lines)
        for number, line in remaining:
            fields = split_line(line, self.delimiter, self.marks, self._comment_from)
            if line.lstrip().startswith(self.marks) and not (fields and fields[0] in self.known):
                suspects += [Row(number, fields, line)] if fields and not self.dialect.comments else []
            elif fields is None:
                rows.append(self._continued(number, line, remaining))
            elif fields:
                rows.append(Row(number, fields, line))
        labels = {field for row in rows for field in row.fields[:2]} if suspects else set()
        for row in suspects:
            label = row.fields[0]
            alone = self.complete and not rows and len(row.fields) > 1 and label not in self.marks
            if label in labels or alone:
                raise InputError(
                    f"{self.name}, line {row.line}: {label!r} may begin a comment or be a label; say "
                    "--comments or --no-comments"
                )
        return rows

    def _continued(self, number: int, line: str, remaining: Iterator[tuple[int, str]]) -> Row:
        """A spreadsheet's note may have line breaks in it. The two labels may not."""
        for _, (_, more) in zip(range(MOST_QUOTED_LINES), remaining, strict=False):
            line += "\n" + more
            fields = split_line(line, self.delimiter, self.marks, self._comment_from)
            if fields and "\n" not in "".join(fields[: 1 if self.known else 2]):
                return Row(number, fields, line)
        raise InputError(
            f"{self.name}, line {number}: a quotation mark is not closed or is misplaced; correct it"
        )
