"""Tables of pairs of labels: which columns are A's and B's, and which has a score or a verdict."""

import re
from collections import Counter
from collections.abc import Callable, Container, Sequence
from itertools import combinations
from typing import Any

import pandas as pd

from ....errors import InputError
from ...labelled.sides import stated_sides
from ...notices import notify
from ...vocabulary import NUMBER, ROW_NUMBER, sides_of_pair, squeezed
from ..readers.relations import is_relation
from ..readers.verdicts import DENYING_NAME, verdict_of
from ..source.source import Source
from ..spec import ReadSpec
from ..tables.frames import flattened
from ..tables.table import Table, usual_width
from .columns import Column, columns_of, columns_of_frame
from .dialect import sniff_table
from .ends import MOST_COLUMNS
from .formats import sniff_mark
from .headers import Body, body_of, headed, table_spec
from .matrix import matrix_spec
from .scores import Sides, blast_names, score_column, score_matrix

OUR_HEADER = re.compile(r"(a,b|b,a)(,probability(?:,b2,.*|,side(?:,.*)?)?)?\n")
SSSOM = {"subject_id": "a", "object_id": "b", "predicate_id": "relation", "predicate_modifier": "modifier"}
VERDICT_NAME = re.compile(
    r"match|verdict|decision|correct|accept|confirm|valid|approv|same|^(label|status|ok|y)$"
)
NO_VERDICT_NAME = re.compile(r"^b\d+$|probab|rank|distance|cost|layer|fold|split|index|^(id|unnamed\d*)$")
RELATION_NAME = re.compile(r"(mapping|match|skos)?(relation(ship)?|predicate|rel|type)(id|type)?")
MOST_RELATIONS = 30  # of a column's commonest values that are looked at

Fit = Callable[[Any, Any], int]  # counts the distinct pairs of vertices that two columns of labels name


def sniff_pairs(source: Source, sides: Sides, valued: bool) -> ReadSpec:
    """With `valued`, each pair has a number."""
    if (marked := sniff_mark(source)) and marked.format in ("rdf", "graphml"):
        return ReadSpec("alignment") if re.search(rb"<(\w+:)?entity1\b", source.raw) else marked
    table = sniff_table(source, "," if OUR_HEADER.match(source.text) else None)
    if valued and (layout := score_matrix(table, sides)):
        return matrix_spec(table, layout)
    body = _body(table, sides)
    columns = columns_of(table, body.rows, body.names, body.width)
    if names := blast_names(columns, table.preamble):
        body, roles = body._replace(names=names), {"a": 0, "b": 1}
        columns = columns_of(table, body.rows, names, body.width)
    else:
        roles = _sssom_roles(body.names) or dict(
            zip("ab", _sides(table.name, columns, sides, valued), strict=True)
        )
    roles |= _further_roles(table.name, columns, roles, valued)
    return table_spec("sssom" if _sssom_roles(body.names) else "pairs", table, body, roles=roles)


def sniff_pair_frame(name: str, frame: pd.DataFrame, valued: bool, fit: Fit) -> ReadSpec:
    """With the style `index`, the levels of the index count as the first columns."""
    names = list(map(str, frame.columns))
    paired = frame.index.nlevels == 2 and not (sides_of_pair(names) or _sssom_roles(names))
    if (
        paired and frame.shape[1] > 1
    ):  # as a table of comparisons is indexed, but also tables that were joined
        paired = fit(*map(frame.index.get_level_values, (0, 1))) > fit(frame.iloc[:, 0], frame.iloc[:, 1])
    indexed = paired or (frame.index.nlevels == 1 and frame.shape[1] == 1 + valued)
    columns = columns_of_frame(frame := flattened(frame) if indexed else frame)
    if blast := blast_names(columns):
        columns = columns_of_frame(frame.iloc[:, : len(blast)].set_axis(blast, axis=1))
    names = [other.name for other in columns]
    named = _sssom_roles(names) or dict(zip("ab", sides_of_pair(names) or (0, 1) * paired, strict=False))
    start = int(len(columns) > 2 and _holds_sides(columns[0]))
    roles = named or {"a": start, "b": start + 1}
    further = _further_roles(name, columns, roles, valued)
    numbered = ROW_NUMBER.fullmatch(names[0]) and len(names) > 2 + valued
    if not named and (numbered or not further) and len(names) > 2 and names[2].lower() != "probability":
        raise InputError(f"{name}: it is unclear which columns hold the labels; call them a and b")
    names = [own if isinstance(title, str) or blast else "" for own, title in zip(names, frame, strict=False)]
    return ReadSpec("pairs", names=names, roles=roles | further, style="index" * indexed)


def _further_roles(
    name: str, columns: Sequence[Column], roles: dict[str, int], valued: bool
) -> dict[str, int]:
    """Any relation, and the value if one is needed; else any verdict."""
    ends = roles["a"], roles["b"]
    numbering = min(ends) > 0 and (columns[0].counter or ROW_NUMBER.fullmatch(columns[0].name))
    others = [it for it in columns[bool(numbering) :] if it.position not in roles.values() and it.counts]
    side = next(filter(_holds_sides, others), None)
    relation = None if "relation" in roles else next(filter(_holds_relations, others), None)
    found = {role: it.position for role, it in (("side", side), ("relation", relation)) if it}
    others = [it for it in others if it.position not in found.values()]
    if valued:
        return found | {"value": score_column(name, others, columns[ends[0]], max(ends) + 1)}
    if "relation" not in roles and (verdict := next(filter(_is_verdict, others), None)):
        return found | {"verdict": verdict.position}
    unused = [other for other in others if not re.fullmatch(r"probability\d*|b\d+", other.name)]
    if unused and "relation" not in roles | found:
        notify(f"{name}: column {unused[0].title} is not used, so every row counts, whatever it says there")
    return found


def _holds_sides(other: Column) -> bool:
    return stated_sides(other.name, other.cells) is not None


def _holds_relations(other: Column) -> bool:
    """By its values, or by its name if it varies. Yes and no alone are a verdict."""
    known = {cell: count for cell, count in other.counts.most_common(MOST_RELATIONS) if is_relation(cell)}
    if RELATION_NAME.fullmatch(squeezed(other.name)):
        return bool(known) or (
            len(other.counts) > 1 and not other.numeric and "type" not in other.name.lower()
        )
    return 2 * sum(known.values()) >= other.counts.total() and None in map(verdict_of, known)


def _sssom_roles(names: list[str]) -> dict[str, int]:
    roles = {SSSOM[name]: k for k, name in enumerate(names) if name in SSSOM}
    return roles if {"a", "b"} <= set(roles) else {}


def _body(table: Table, sides: Sides) -> Body:
    rows, width = table.rows, usual_width(table.rows)
    top = rows[0].fields if rows else []
    if _sssom_roles(top):
        return Body(top, rows[1:], len(top), rows[0])
    named, ours = sides_of_pair(top), OUR_HEADER.match(table.text)
    if named and (top[min(named)] not in sides[0] or top[max(named)] not in sides[1]):
        return headed(rows, width)
    if ours:  # a and b are labels too
        return body_of(table, rows, header=len(top) > 2 or f"\n{top[0]}," in table.text)
    body = body_of(table, rows, None)
    above = rows[: len(rows) - len(body.rows)][-1:] if not body.names else []
    if above and len(above[0].fields) >= width and not any(map(NUMBER.fullmatch, above[0].fields)):
        return headed(above + body.rows, width)
    return body


def _sides(name: str, columns: Sequence[Column], sides: Sides, valued: bool) -> tuple[int, int]:
    """By their names, or the first two that hold vertices."""
    names = [other.name for other in columns]
    if named := sides_of_pair(names):
        return named
    start = int(len(columns) > 2 and any(names) and bool(ROW_NUMBER.fullmatch(names[0])))
    start += len(columns) > start + 2 and _holds_sides(columns[start])
    usable = [start, start + 1, *(k for k in range(start + 2, len(names)) if not _is_verdict(columns[k]))]
    usable = [k for k in usable if k >= len(columns) or not _holds_sides(columns[k])]
    in_a, in_b = ({k for k in usable[:MOST_COLUMNS] if _mostly_in(columns[k], known)} for known in sides)
    fitting = [(i, j) for i, j in combinations(usable[:MOST_COLUMNS], 2) if i in in_a and j in in_b]
    if len(fitting) > 1 and not (valued and len(columns) - start == 3):
        taken = f"columns {fitting[0][0] + 1} and {fitting[0][1] + 1}"
        notify(f"{name}: the pairs are taken from {taken}, but others hold labels too; head two a and b")
    return fitting[0] if fitting else (start, start + 1)


def _mostly_in(labels: Column, known: Container[str]) -> bool:
    return 2 * sum(cell in known for cell in labels.cells) > len(labels.cells)


def _is_verdict(other: Column) -> bool:
    """Yes and no in any words, or 1 and 0 alone. Without a no, only its name makes it one."""
    name, verdicts = squeezed(other.name), Counter(map(verdict_of, other.counts.elements()))
    other_words = verdicts[None] == verdicts.total() or (other.numeric and verdicts[None])
    if other_words or NO_VERDICT_NAME.search(name):
        return False
    both = verdicts[False] and (verdicts[True] or not other.numeric) and 2 * verdicts[None] < verdicts.total()
    return bool(both or VERDICT_NAME.search(name) or DENYING_NAME.search(name))
