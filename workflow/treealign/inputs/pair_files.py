"""Files of pairs of labels, A's first: seeds, the truth, and the matching that `align` writes."""

import os
import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from .files import numbers_of
from .labelled import LabelledGraph
from .table import read_records
from .text import COMMENTS, NUMBER, Dialect, decode, read_bytes

FORMULA = re.compile(r"'*[=+\-@\t\r]")  # a spreadsheet would run it, or it looks as if we had escaped one

Pairs = str | os.PathLike[str] | Mapping[Any, Any] | Iterable[tuple[Any, ...]]


class Entry(NamedTuple):
    where: str  # for messages
    a: Hashable
    b: Hashable
    value: float = 1.0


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


def entries(
    given: Pairs,
    name: str,
    a: LabelledGraph,
    b: LabelledGraph,
    valued: bool = False,
    dialect: Dialect | None = None,
) -> list[Entry]:
    """From a file, a dict or a list. A file's labels are the graphs' labels as text."""
    if isinstance(given, list) and all(isinstance(it, Entry) for it in given):
        return given
    if not isinstance(given, str | os.PathLike):
        try:
            items = (
                [((*key, it) if valued else (key, it)) for key, it in given.items()]
                if isinstance(given, Mapping)
                else given
            )
            return [
                Entry(name, x, y, float(*value)) if valued else Entry(name, x, y)
                for x, y, *value in items
                if y is not None
            ]
        except (TypeError, ValueError):
            form = "{(a, b): number}" if valued else "a dict or a list of pairs"
            raise InputError(f"{name}: must be {form}, or the path of a file") from None
    path, dialect = (
        Path(given),
        replace(dialect or Dialect(), delimiter=None, header=None, skip=0, columns=None),
    )
    texts = [{str(label): label for label in graph.labels} for graph in (a, b)]
    for known in texts:
        for text, label in list(known.items()):  # editors differ in how they compose accents
            known.setdefault(unicodedata.normalize("NFC", text), label)
            known.setdefault(unicodedata.normalize("NFD", text), label)
        known |= {"'" + text: label for text, label in known.items() if FORMULA.match(text)}
    text = decode(read_bytes(path), path, dialect.encoding)
    if ours := re.match(r"a,b(,probability)?\r?\n", text):  # even if a and b are labels too
        ours_for_sure = bool(ours[1]) or "a" not in texts[0] or "b" not in texts[1] or "\na," in text
        dialect = replace(dialect, delimiter=",", header=ours_for_sure)
    records = [it for it in read_records(text, path, dialect, texts[0].keys() | texts[1].keys()) if it.second]
    if not records:
        raise InputError(f"{path} has no pairs; give two labels on each line, or leave out the {name}")
    values = numbers_of(records, path, "remove the line") if valued else [1.0] * len(records)
    return [
        Entry(
            f"{path}, line {it.line}",
            texts[0].get(it.first, it.first),
            texts[1].get(it.second, it.second),
            value,
        )
        for it, value in zip(records, values, strict=True)
    ]


def locate(entry: Entry, a: LabelledGraph, b: LabelledGraph) -> tuple[int, int]:
    for label, graph, side in ((entry.a, a, "A"), (entry.b, b, "B")):
        if not isinstance(label, Hashable) or label not in graph.index:
            hint = "; labels read from a file are text" if str(label) in graph.index else ""
            raise InputError(
                f"{entry.where}: {label!r} is not a vertex of {side}; correct it (A's "
                f"label comes first{hint})"
            )
    return a.index[entry.a], b.index[entry.b]


def one_to_one(found: list[Entry]) -> None:
    partners: tuple[dict[Hashable, Hashable], ...] = ({}, {})
    for entry in found:
        for partner, (own, other) in zip(partners, ((entry.a, entry.b), (entry.b, entry.a)), strict=True):
            if partner.setdefault(own, other) != other:
                raise InputError(
                    f"{entry.where}: contradictory pairs: {own!r} goes with both {partner[own]!r} "
                    f"and {other!r}; remove one"
                )
