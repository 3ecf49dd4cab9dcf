"""A file on its way to being read: its bytes, its text and its table, each made when first needed."""

import os
import re
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from ..errors import InputError
from . import sheets
from .tables.table import Dialect, Table
from .text import decode
from .unpacking import unpacked

HEAD = 20_000  # characters: room for a licence above the first line that shows the format


class Source:
    """`part` names a sheet or an array, in a file that has several."""

    def __init__(self, path: str | os.PathLike[str], dialect: Dialect, part: str | None = None) -> None:
        self.path, self.name, self.dialect, self.part = Path(path), str(path), dialect, part
        self.raw, inner_name = unpacked(self.path)
        self.suffix = Path(inner_name).suffix

    @cached_property
    def text(self) -> str:
        """A sheet is given as text with tabs."""
        if sheets.is_workbook(self.raw):
            return sheets.workbook_text(self.raw, self.path, self.part)
        if sheets.is_parquet(self.raw):
            return sheets.parquet_text(self.raw, self.path)
        return decode(self.raw, self.path, self.dialect.encoding)

    @cached_property
    def head(self) -> str:
        """The start of the text, without blank lines."""
        return re.sub(r"\n\s*\n", "\n", self.text[:HEAD].lstrip())

    @cached_property
    def table(self) -> Table:
        return Table(self.text, self.name, self.table_dialect)

    @cached_property
    def table_dialect(self) -> Dialect:
        sheet = sheets.is_workbook(self.raw) or sheets.is_parquet(self.raw)
        pasted = sheet and "\t" not in self.text  # whole lines in one column
        return replace(self.dialect, delimiter="tab") if sheet and not pasted else self.dialect

    def lines(self, *comments: str) -> list[tuple[int, str]]:
        """Numbered and stripped, without blank lines and those that begin with one of `comments`."""
        stripped = enumerate(map(str.strip, self.text.split("\n")), 1)
        return [
            it for it in stripped if it[1] and it[0] > self.dialect.skip and not it[1].startswith(comments)
        ]

    def fault(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}")
