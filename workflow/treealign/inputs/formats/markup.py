"""Formats that networkx parses: GraphML, GEXF, GML, and its own lists with a dict on each edge."""

import ast
import io
import re
from typing import Any

import networkx as nx
import numpy as np

from ..edge_columns import Numbered, in_order_of_size
from ..labelled import LabelledGraph, Wanted
from ..libraries import library_errors
from ..networks import file_labels, from_attributed_edges, from_networkx, vertex_names
from ..notices import notify
from ..source import Source
from ..tables.splitting import ATTRIBUTES

XML_START = rb"(\xef\xbb\xbf)?\s*<(\?xml|!--|!DOCTYPE (graphml|gexf)|graphml|gexf)"
GML_START = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)
MULTILINE_START = re.compile(r"(#.*\n)*+(\S+ 0\n)*+\S+ [1-9]\d*\n\S+ \{.*\}\n")
NUMPY_NUMBER = re.compile(r"np\.\w+\(([^()]*)\)")


def is_xml(source: Source) -> bool:
    """In an encoding that the file declares itself, or in one that `decode` recognises."""
    start = source.raw[:200].replace(b"\0", b"").lstrip(b"\xff\xfe")
    return bool(re.match(XML_START, start))


def is_gexf(source: Source) -> bool:
    return is_xml(source) and b"<gexf" in source.raw[:20_000].replace(b"\0", b"")


def _xml(source: Source) -> io.BytesIO:
    """An editor that changes the encoding leaves the declaration as it was."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)", source.raw, re.IGNORECASE)
    if declared and not source.dialect.encoding:
        return io.BytesIO(source.raw.lstrip())
    return io.BytesIO(re.sub(r"<\?xml\s[^>]*>", "", source.text, count=1).strip().encode())


def read_graphml(source: Source, wanted: Wanted) -> LabelledGraph:
    content = _xml(source)
    with library_errors(f"{source.name} is not valid GraphML"):
        graph = nx.read_graphml(content)
    for *_, data in graph.edges(data=True) if (defaults := graph.graph.get("edge_default")) else ():
        data.update(defaults | data)
    return _from_file(source, graph, wanted)


def read_gexf(source: Source, wanted: Wanted) -> LabelledGraph:
    # networkx knows only some versions, which differ in nothing that is read here.
    content = re.sub(
        rb"http://(www\.)?gexf\.net/1\.\d(draft)?", b"http://www.gexf.net/1.2draft", _xml(source).read()
    )
    with library_errors(f"{source.name} is not valid GEXF"):
        graph = nx.read_gexf(io.BytesIO(content))
    if wanted.weights and any("weight" in data for *_, data in graph.edges(data=True)):
        for *_, data in graph.edges(data=True):
            data.setdefault("weight", 1)  # the format's default, which Gephi leaves out
    return _from_file(source, graph, wanted)


def _from_file(source: Source, graph: Any, wanted: Wanted) -> LabelledGraph:
    labels = file_labels(source.name, list(graph), [data for _, data in graph.nodes(data=True)])
    return from_networkx(source.name, graph, wanted, labels)


def read_gml(source: Source, wanted: Wanted) -> LabelledGraph:
    """Vertices go by their labels if each has its own, and else by their ids. Edges may repeat."""
    text = re.sub(r"multigraph\s+\d", "", source.text)
    with library_errors(f"{source.name} is not valid GML"):
        graph = nx.parse_gml(GML_START.sub("graph [ multigraph 1 ", text, count=1), label=None)
    names = vertex_names(source.name, [data for _, data in graph.nodes(data=True)], ("label", "name"))
    return from_networkx(source.name, graph, wanted, [str(it) for it in names or graph])


def read_multiline(source: Source, wanted: Wanted) -> LabelledGraph:
    lines = (NUMPY_NUMBER.sub(r"\1", line) for _, line in source.lines("#"))
    with library_errors(f"{source.name} is not a valid multiline adjacency list"):
        graph = nx.parse_multiline_adjlist(lines, create_using=nx.MultiDiGraph)
    return _from_lines(source, list(graph), list(graph.edges(data=True)), wanted)


def has_dicts(source: Source) -> bool:
    return any(ATTRIBUTES.search(row.text.rstrip()) for row in source.table.rows[:2])


def read_dicts(source: Source, wanted: Wanted) -> LabelledGraph:
    """An edge list as `write_edgelist` writes it, when more than the weight is wanted of its dicts."""
    labels: dict[str, None] = {}
    edges = []
    for row in source.table.all_rows:
        labels |= dict.fromkeys(row.fields[:2])
        found = ATTRIBUTES.search(row.text.rstrip())
        with library_errors(f"{source.name}, line {row.line}: the edge's attributes cannot be read"):
            data = dict(ast.literal_eval(NUMPY_NUMBER.sub(r"\1", found[0][1:]))) if found else {}
        if len(row.fields) > 2 + ("weight" in data):
            notify(
                f"{source.name}: a line has more than two labels before its attributes; the rest are not used"
            )
        edges += [(*row.fields[:2], data)] if len(row.fields) > 1 else []
    return _from_lines(source, list(labels), edges, wanted)


def _from_lines(source: Source, labels: list[str], edges: list[Any], wanted: Wanted) -> LabelledGraph:
    labels = in_order_of_size(Numbered(labels, np.empty((0, 2), np.int64))).labels
    index = {label: k for k, label in enumerate(labels)}
    ends, data = [(index[u], index[v]) for u, v, _ in edges], [it[2] for it in edges]
    return from_attributed_edges(source.name, labels, ends, data, wanted, None)
