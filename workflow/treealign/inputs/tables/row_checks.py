"""Rows that do not fit the others: too long, without a first label, or split in another way."""

from collections.abc import Callable, Iterable

from ...errors import InputError
from ..notices import notify
from .headers import Body
from .splitting import DELIMITERS, NUMBER
from .table import Row, Table


class RowChecks:
    def __init__(self, table: Table, body: Body, ends: tuple[int, int]) -> None:
        self.table, self.ends, self.width = table, ends, max(body.width, len(body.names))
        self._lone: list[Row] = []
        self._told: set[str] = set()

    def inspect(self, rows: list[Row]) -> None:
        last = max(self.ends)
        for row in rows:
            fields = row.fields if len(row.fields) > last else row.fields + [""] * last
            first, second = fields[self.ends[0]], fields[self.ends[1]]
            if len(row.fields) > self.width:
                self._too_long(row)
            if second and not first:
                raise InputError(
                    f"{self._where(row)}: the first label is empty; fill it in, or choose --columns"
                )
            if len(row.fields) == 1 and '"' not in row.text:
                self._lone.append(row)
            if self.table.known:
                continue
            if not first:
                self._tell_once(
                    "neither", f"{self._where(row)}: neither label is there, so the line is not used"
                )
            elif not second and len(row.fields) > last + 1:
                self._tell_once(
                    "second",
                    f"{self._where(row)}: the second label is empty, so {first!r} gets no edge from it",
                )

    def check_lone_labels(self, paired_labels: Callable[[], Iterable[str]]) -> None:
        """A lone label is an isolated vertex, unless it looks like an edge split in another way."""
        marks = set(DELIMITERS.values())
        suspects = [row for row in self._lone if not marks.isdisjoint(row.fields[0])]
        if not suspects or self.table.dialect.delimiter:
            return
        used = set("".join(paired_labels()))
        for row in suspects:
            if odd := set(row.fields[0]) & marks - used:
                raise InputError(
                    f"{self._where(row)}: {min(odd)!r} is used nowhere else; correct the line, or give "
                    "--delimiter"
                )

    def _too_long(self, row: Row) -> None:
        fault = f"{self._where(row)}: {len(row.fields)} fields where others have {self.width}"
        lists = (
            "" if self.table.known else "; if a line lists a vertex and its neighbours, say --format adjlist"
        )
        if self.table.dialect.columns or all(map(NUMBER.fullmatch, row.fields[self.width :])):
            self._tell_once("long", f"{fault}, and only two are taken as labels{lists}")
        else:
            raise InputError(
                f"{fault}; put quotes round labels that contain the delimiter, or give --delimiter{lists}"
            )

    def _tell_once(self, kind: str, message: str) -> None:
        if kind not in self._told:
            self._told.add(kind)
            notify(message)

    def _where(self, row: Row) -> str:
        return f"{self.table.name}, line {row.line}"
