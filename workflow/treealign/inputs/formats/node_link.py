"""JSON: nodes and links as networkx, d3, Cytoscape and others write them, or plain lists and dicts."""

import ast
import contextlib
import json
import re
from itertools import product
from typing import Any

from ...errors import InputError
from .. import vocabulary
from ..containers import from_container
from ..labelled import LabelledGraph, Wanted, as_file_graph
from ..libraries import library_errors
from ..networks import file_labels, from_attributed_edges
from ..notices import notify
from ..source import Source

PREAMBLE = re.compile(r"(\s*(//|```).*\n)*+")  # comments, or the fence round a pasted block
# An object, a list of lists or of objects, or a pair on each line; as JSON, or as Python prints them.
START = re.compile(
    r"""\{\s*(["'][^\n]*["']|\d+)\s*:|\[\s*[\[{(]\s*["'\d-]|[(\[](\d+|'\w+'), ?[^()\n]+[)\]],?\n"""
)
EDGE_KEYS, NODE_KEYS, ID_KEYS = (
    ("links", "edges", "adjacency"),
    ("nodes", "vertices"),
    ("id", "key", "name", "label"),
)


def is_json(source: Source) -> bool:
    return bool(START.match(PREAMBLE.sub("", source.head, count=1)))


def read_json(source: Source, wanted: Wanted) -> LabelledGraph:
    with library_errors(f"{source.name} is not valid JSON"):
        content = _parsed(PREAMBLE.sub("", source.text, count=1).rstrip("`\n"))
    for wrapper in ("elements", "graph"):  # Cytoscape's, and that of the JSON Graph Format
        if (
            isinstance(content, dict)
            and isinstance(content.get(wrapper), dict)
            and "edges" in content[wrapper]
        ):
            content = content[wrapper]
    if isinstance(content, list) and all(isinstance(it, dict) for it in content):
        content = {"edges": content}
    if not isinstance(content, dict) or not any(isinstance(content.get(it), list) for it in EDGE_KEYS):
        return as_file_graph(source.name, from_container(source.name, _plain(source, content), wanted))
    try:
        ids, nodes, edges = _nodes_and_links(content)
        ends = _located(source, ids, edges)
    except (LookupError, TypeError, AttributeError):
        raise InputError(
            f'{source.name}: each node needs an "id", and each link a "source" and a "target"; correct them'
        ) from None
    nodes += [{} for _ in ids[len(nodes) :]]
    directed = content["directed"] if isinstance(content.get("directed"), bool) else None
    labels, data = file_labels(source.name, ids, nodes), [it[2] for it in edges]
    return from_attributed_edges(source.name, labels, ends, data, wanted, directed)


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        lines = [line.strip().rstrip(",") for line in text.split("\n") if line.strip()]
        for parse, given in product((json.loads, ast.literal_eval), (text.strip(), f"[{','.join(lines)}]")):
            with contextlib.suppress(ValueError, SyntaxError):
                return parse(given)
        raise error


def _plain(source: Source, content: Any) -> Any:
    """The keys of an object are text, so the labels in its lists must be too."""
    if not isinstance(content, dict):
        return content
    if not all(isinstance(it, list | set | dict) for it in content.values()) or not content.keys().isdisjoint(
        NODE_KEYS
    ):
        raise InputError(f'{source.name} has no list of "links" or "edges"; save it as node-link JSON')
    return {
        str(key): {str(v): data for v, data in it.items()} if isinstance(it, dict) else _labels(source, it)
        for key, it in content.items()
    }


def _labels(source: Source, neighbours: Any) -> list[str]:
    if any(isinstance(it, list | dict) for it in neighbours):
        raise InputError(f'{source.name} has no list of "links" or "edges"; save it as node-link JSON')
    return list(map(str, neighbours))


def _label(value: Any) -> str:
    """JSON has no tuples. d3 replaces the ends of a link with their nodes."""
    return (
        _label(value["id"])
        if isinstance(value, dict)
        else str(tuple(value) if isinstance(value, list) else value)
    )


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    nested = (item[it] for it in ("data", "attributes", "metadata") if isinstance(item.get(it), dict))
    return next(nested, {}) | {
        key: it for key, it in item.items() if not isinstance(it, dict) or key in ("source", "target")
    }


def _nodes_and_links(content: dict[str, Any]) -> tuple[list[str], list[dict[str, Any]], list[Any]]:
    given: Any = next((content[it] for it in NODE_KEYS if it in content), [])
    if isinstance(given, dict):
        given = [it | {"id": key} for key, it in given.items()]
    nodes = [_flat(it) if isinstance(it, dict) else {"id": it} for it in given]
    key = next((it for it in ID_KEYS if all(it in node for node in nodes)), None)
    ids = [_label(node[key]) if key else str(k) for k, node in enumerate(nodes)]
    if "adjacency" in content:
        arcs = [(k, it) for k, row in enumerate(content["adjacency"]) for it in row]
        place = {label: k for k, label in enumerate(ids)}
        once = [(k, it) for k, it in arcs if content.get("directed") or k <= place[_label(it["id"])]]
        return ids, nodes, [(ids[k], it["id"], it) for k, it in once]
    return (
        ids,
        nodes,
        [_link(it) for it in next(content[it] for it in EDGE_KEYS if isinstance(content.get(it), list))],
    )


def _link(item: Any) -> tuple[Any, Any, dict[str, Any]]:
    if isinstance(item, list):
        return (
            item[0],
            item[1],
            {} if len(item) < 3 else item[2] if isinstance(item[2], dict) else {"weight": item[2]},
        )
    data = _flat(item)
    keys = list(data)
    first, second = vocabulary.source_and_target(keys) or vocabulary.paired_names(keys)[0]
    return data.pop(keys[first]), data.pop(keys[second]), data


def _located(source: Source, ids: list[str], edges: list[Any]) -> list[tuple[int, int]]:
    """Older files give each end as a place in the list of nodes. Ends not listed are added to `ids`."""
    index = {label: k for k, label in enumerate(ids)}
    if len(index) < len(ids):
        raise InputError(f"{source.name} has two nodes with the same id; correct one")
    given = [it for u, v, _ in edges for it in (u, v)]
    labels = list(map(_label, given))
    if not all(it in index for it in labels) and all(type(it) is int and 0 <= it < len(ids) for it in given):
        places = given
    else:
        places = [index.setdefault(it, len(index)) for it in labels]
        if 0 < len(ids) < len(index):
            notify(
                f"{source.name}: links name {len(index) - len(ids)} node(s) that are not listed, such as "
                f"{list(index)[-1]!r}"
            )
        ids[:] = index
    return list(zip(places[0::2], places[1::2], strict=True))
