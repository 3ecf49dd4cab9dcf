"""Graphs whose vertices and edges have named attributes, as in networkx and igraph."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from ..errors import InputError
from .labelled import LabelledGraph, Wanted, from_edges
from .notices import notify

WEIGHT_ATTRIBUTES = ("weight", "value")  # GML and d3 files use the second
TYPE_ATTRIBUTES = ("type", "edge_type", "relation", "interaction", "kind", "label")
NAME_ATTRIBUTES = ("name", "label")
COUNTER = re.compile(r"(?:n|v|node)?_?([0-9]{1,18})")

Attributes = Mapping[Any, Any]


def from_networkx(
    name: str, graph: Any, wanted: Wanted, labels: Sequence[Hashable] | None = None
) -> LabelledGraph:
    index = {node: k for k, node in enumerate(graph)}
    if graph.is_multigraph() and wanted.types:  # a key that is a word often serves as the type
        edges = [
            (u, v, {"key": key} | data if isinstance(key, str) else data)
            for u, v, key, data in graph.edges(keys=True, data=True)
        ]
    else:
        edges = list(graph.edges(data=True))
    return from_attributed_edges(
        name,
        list(graph) if labels is None else labels,
        [(index[u], index[v]) for u, v, _ in edges],
        [data for _, _, data in edges],
        wanted,
        graph.is_directed(),
    )


def from_igraph(name: str, graph: Any, wanted: Wanted) -> LabelledGraph:
    labels = vertex_names(name, [it.attributes() for it in graph.vs]) or range(graph.vcount())
    data = [it.attributes() for it in graph.es] if wanted.weights or wanted.types else []
    return from_attributed_edges(name, labels, graph.get_edgelist(), data, wanted, graph.is_directed())


def from_attributed_edges(
    name: str,
    labels: Sequence[Hashable],
    ends: Any,
    data: Sequence[Attributes],
    wanted: Wanted,
    directed: bool | None,
) -> LabelledGraph:
    present = list(dict.fromkeys(key for it in data for key in it)) if wanted.weights or wanted.types else []
    weight = wanted.weights if isinstance(wanted.weights, str) else _first_of(WEIGHT_ATTRIBUTES, present)
    weight, weights, types = weight or WEIGHT_ATTRIBUTES[0], [], None
    for (u, v), attributes in zip(ends, data, strict=True) if wanted.weights else ():
        try:
            weights.append(float(attributes[weight]))
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError(
                f"{name}: the edge ({labels[u]!r}, {labels[v]!r}) has no number as its {weight!r}; add "
                f"one, name another attribute ({_listed(present)}), or use no weights"
            ) from None
    if wanted.types:
        attribute = _type_attribute(name, wanted.types, present, weight)
        types = ["" if it.get(attribute) is None else str(it[attribute]) for it in data]
    return from_edges(name, labels, ends, wanted, weights=weights, types=types, directed=directed)


def _type_attribute(name: str, asked: bool | str, present: list[Any], weight: Any) -> Any:
    if asked in present:
        return asked
    others = [it for it in present if it not in (weight, "id")]
    if asked is True and (found := _first_of(TYPE_ATTRIBUTES, others) or (len(others) == 1 and others[0])):
        return found
    raise InputError(
        f"{name}: name the attribute that holds the edges' types ({_listed(present)}), or drop --types"
    )


def _first_of(choices: Iterable[str], present: Iterable[Any]) -> Any:
    """The key that spells the earliest of the choices, in any case."""
    spelt = {str(key).lower(): key for key in present}
    return next((spelt[it] for it in choices if it in spelt), None)


def _listed(present: list[Any]) -> str:
    return f"the edges have {', '.join(map(repr, present[:8])) or 'none'}"


def vertex_names(name: str, data: Sequence[Attributes], keys: Iterable[str] = NAME_ATTRIBUTES) -> list[Any]:
    """The `name` or `label` of each vertex, if each has one of its own. Else empty."""
    present, flawed = {key for it in data for key in it}, None
    for key in filter(None, (_first_of([it], present) for it in keys)):
        names = [it.get(key) for it in data]
        if len({str(it) for it in names if it not in (None, "") and isinstance(it, Hashable)}) == len(data):
            return names
        flawed = flawed or key
    if flawed:
        notify(f"{name}: not every vertex has a {flawed!r} of its own, so vertices go by their ids")
    return []


def file_labels(name: str, ids: Sequence[Any], data: Sequence[Attributes]) -> list[str]:
    """Vertices go by their names where the ids only count them."""
    texts = [str(it) for it in ids]
    numbers = sorted(int(found[1]) for it in texts if (found := COUNTER.fullmatch(it)))
    counted = any(numbers == list(range(start, start + len(ids))) for start in (0, 1))
    serial = all("SUID" in it for it in data)  # Cytoscape's ids count, but with gaps
    names = [str(it) for it in vertex_names(name, data)] if counted or serial else []
    if names and names != texts:
        notify(f"{name}: the ids only count the vertices, so they go by their names, such as {names[0]!r}")
    return names or texts
