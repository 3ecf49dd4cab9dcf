"""Which columns hold the weights and the types, and the numbers in a column."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from treealign_kernels.arrays import Floats, Ints

from ...errors import InputError
from .. import vocabulary
from ..labelled import Wanted
from ..notices import notify
from ..packed import strings
from .evidence import Column
from .splitting import NUMBER

MOSTLY = 0.5  # a column with this share of zeros weighs few of the edges


def value_columns(
    name: str, columns: Sequence[Column], ends: Collection[int], wanted: Wanted
) -> tuple[int | None, int | None]:
    """The columns of the weights and of the types, where they are wanted."""
    # Those after the labels come first: in a plain list, that is the third.
    free = sorted(
        (k for k in range(len(columns)) if k not in ends), key=lambda k: (k < min(ends), k < max(ends))
    )
    free = [k for k in free if k or not (columns[k].counter or _numbers_rows(columns))]
    weights = _named(name, columns, wanted.weights, "weights")
    types = _named(name, columns, wanted.types, "types")
    if wanted.types is True:
        types = _type_column(name, columns, [k for k in free if k != weights], wanted.weights is True)
    if wanted.weights is True:
        weights = _weight_column(name, columns, [k for k in free if k != types], max(ends) + 1)
    return weights, types


def _numbers_rows(columns: Sequence[Column]) -> bool:
    return any(it.name for it in columns) and bool(vocabulary.ROW_NUMBER.fullmatch(columns[0].name))


def _named(name: str, columns: Sequence[Column], asked: bool | str, option: str) -> int | None:
    if not isinstance(asked, str) or not asked:
        return None
    names = [it.name.lower() for it in columns]
    if asked.lower() in names:
        return names.index(asked.lower())
    if asked in [str(k + 1) for k in range(len(names))]:
        return int(asked) - 1
    known = ", ".join(it.name for it in columns if it.name)[:200]
    raise InputError(
        f"{name}: no column is named {asked!r}; give --{option} "
        + (f"one of {known}" if known else f"a column's number, up to {len(names)}")
    )


def _weight_column(name: str, columns: Sequence[Column], free: list[int], third: int) -> int:
    varying = [k for k in free if columns[k].numeric and len(set(columns[k].numbers)) > 1]
    exact = [k for k in free if columns[k].name.lower() == "weight"]
    named = [k for k in varying if columns[k].named(vocabulary.WEIGHT_WORDS)]
    named.sort(key=lambda k: columns[k].zero_share >= MOSTLY)
    sound = [k for k in varying if not columns[k].times and columns[k].zero_share < MOSTLY]
    numeric = [k for k in free if columns[k].numeric]
    timeless = [k for k in varying if not columns[k].times]
    constant = sorted(numeric, key=lambda k: not columns[k].named(vocabulary.WEIGHT_WORDS))
    usual = [k for k in sound if k == third]
    chosen = next(iter([*exact, *usual, *named, *sound, *timeless, *constant, *free]), third)
    if chosen in numeric and len(columns[chosen].cells) > 1:
        plain = exact or (usual and named[:1] in ([], usual))
        where = f"{name}: the weights are taken from column {columns[chosen].title}"
        if chosen not in varying:
            notify(f"{where}, and are all the same; --weights can name another")
        elif not plain and (len(free) > 1 or columns[chosen].times):
            notify(f"{where}; --weights can name another")
    return chosen


def _type_column(name: str, columns: Sequence[Column], free: list[int], weighted: bool) -> int:
    """The first that holds no measurements. Beside weights, words are likelier the types than numbers."""
    if len(free) < 1 + weighted:
        cure = "add one, or drop --types" + " or --weights" * weighted
        raise InputError(f"{name} has no column left for the edges' types; {cure}")
    named = [k for k in free if columns[k].named(vocabulary.TYPE_WORDS)]

    def unlikeliness(k: int) -> tuple[bool, bool]:
        it = columns[k]
        measure = it.fractional or it.times or it.name.lower() in vocabulary.WEIGHT_WORDS
        return measure, it.numeric and k not in named and (weighted or bool(named))

    chosen = min(free, key=unlikeliness)
    if chosen not in named and len(free) > 1 + (weighted and not columns[chosen].numeric):
        notify(f"{name}: the types are taken from column {columns[chosen].title}; --types can name another")
    return chosen


def numbers_of(cells: Any, name: str, lines: Ints, cure: str) -> Floats:
    """Of an array of text. A comma is a decimal one, unless it might separate thousands."""
    try:
        if np.isfinite(numbers := cells.astype(float)).all():
            return numbers
    except ValueError:
        pass
    cells = strings(cells)
    for line, cell in zip(lines.tolist(), cells, strict=True):
        if not NUMBER.fullmatch(cell):
            raise InputError(f"{name}, line {line}: {cell[:60]!r} is not a number; put one there, or {cure}")
    commas = [k for k, cell in enumerate(cells) if "," in cell]
    if commas and all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cells[k]) for k in commas):
        raise InputError(
            f"{name}, line {lines[commas[0]]}: the comma in {cells[commas[0]]!r} is ambiguous; write decimal "
            "points"
        )
    return np.array([float(cell.replace(",", ".")) for cell in cells])
