"""Pairs of labels from a table. A row that lacks a label is no pair."""

from typing import Any

import numpy as np

from ...labelled.rows import numbers_in_lines
from ...labelled.sides import stated_sides
from ...notices import notify
from ...vocabulary import PLACEHOLDERS
from ..source.source import Source
from ..spec import ReadSpec
from .columns import read_columns
from .label_pairs import LabelPairs
from .mappings import expanded, linked_pairs
from .relations import rows_with_relation
from .verdicts import rows_with_verdict


def read_pairs(source: Source, spec: ReadSpec, purpose: str) -> LabelPairs:
    if spec.header is None:
        return linked_pairs(source, spec, purpose)
    lines, cells = read_columns(source, spec)
    if spec.format == "sssom":
        cells |= {side: expanded(source, spec, cells[side]) for side in "ab"}
    kept = (cells["a"] != "") & (cells["b"] != "")
    if purpose == "similarity":
        gaps = np.array([cell in PLACEHOLDERS for cell in cells["value"]], bool) & kept
        if 0 < gaps.sum() < kept.sum():
            notify(f"{source.name}, line {lines[gaps][0]}: left out {gaps.sum()} pair(s) that have no score")
            kept &= ~gaps
    return chosen_pairs(source.name, spec, purpose, cells, kept, lines)


def chosen_pairs(
    name: str, spec: ReadSpec, purpose: str, cells: dict[str, Any], kept: Any, lines: Any = None
) -> LabelPairs:
    """Of the `kept` rows of a file or a DataFrame, take those whose verdict and relation suit the purpose."""
    titles = {role: "".join(spec.names[k : k + 1]) for role, k in spec.roles.items()}
    if "verdict" in cells:
        kept[kept] = rows_with_verdict(
            name, titles["verdict"], cells["verdict"][kept], purpose != "forbidden"
        )
    if "relation" in cells:
        said = (cells[role][kept] for role in ("relation", "modifier") if role in cells)
        kept[kept] = rows_with_relation(name, purpose, *said)
    lines = None if lines is None else lines[kept]
    values = numbers_in_lines(cells["value"][kept], name, lines, "remove it") if "value" in cells else None
    column = titles.get("value") or "score"
    sides = stated_sides("side", cells["side"][kept]) if "side" in cells else None
    either_way = spec.format == "sssom"
    return LabelPairs(name, cells["a"][kept], cells["b"][kept], values, lines, column, either_way, sides)
