"""Read and write graph files."""

import io
import os
import re
import unicodedata
from pathlib import Path
from typing import Any

import numpy as np

from treealign_kernels.graph.graph import Graph

from ..errors import InputError
from .labelled import LabelledGraph, Wanted, from_edges
from .matrices import from_matrix
from .networks import from_networkx
from .notices import notify
from .table import Record, read_records
from .text import NUMBER, Dialect, decode, read_bytes


def read_graph(
    path: str | os.PathLike[str],
    *,
    weights: bool | str = False,
    directed: bool = False,
    types: bool | str = False,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    columns: tuple[int, int] | None = None,
    comments: bool | None = None,
) -> LabelledGraph:
    """An edge list, or a Matrix Market, GraphML or GML file, gzipped or not. Its `labels` are text.

    The options are those of `treealign align`, and are needed only where a file is ambiguous.
    """
    path, wanted = Path(path), Wanted(weights, directed, types)
    raw = read_bytes(path)
    if re.match(rb"(\xef\xbb\xbf)?\s*<(\?xml|graphml|!--)", raw):
        return _through_library(path, "GraphML", raw, wanted)
    text = decode(raw, path, encoding)
    if re.match(r"\s*<(\?xml|graphml)", text):
        return _through_library(path, "GraphML", re.sub(r"<\?xml.*?\?>", "", text).strip().encode(), wanted)
    if text.lstrip().lower().startswith("%%matrixmarket"):
        return _through_library(path, "Matrix Market", text.lstrip(), wanted)
    if re.search(r"^\s*graph\s*\[", text[:10_000], re.MULTILINE):
        return _through_library(path, "GML", text, wanted)
    if found := re.match(r"\s*(\*[Vv]ertices \d|(strict )?(di)?graph\b[^\n]*\{|\{\s*\")", text):
        raise InputError(
            f"{path} begins with {found[1]!r}, so it is not an edge list; save it as one, or as GraphML"
        )
    dialect = Dialect(delimiter, encoding, header, skip, columns, comments)
    return _edge_list(
        path,
        read_records(text, path, dialect, value=weights if isinstance(weights, str) else None),
        wanted,
        read_records(text, path, dialect, value=types if isinstance(types, str) else None) if types else [],
    )


def _edge_list(path: Path, records: list[Record], wanted: Wanted, typed: list[Record]) -> LabelledGraph:
    """Labels come in order of appearance; if all are plain whole numbers, in order of size."""
    labels = list(dict.fromkeys(label for it in records for label in (it.first, it.second) if label))
    plain: dict[str, str] = {}
    for label in labels:
        if (twin := plain.setdefault(unicodedata.normalize("NFKC", label), label)) != label:
            notify(f"{path}: {twin!a} and {label!a} look alike, but are read as two vertices")
            break
    if lone := next((it for it in records if it.value and not it.second), None):
        notify(f"{path}, line {lone.line}: the second label is empty, so {lone.first!r} gets no edge from it")
    if all(re.fullmatch("0|[1-9][0-9]{0,17}", label) for label in labels):
        labels.sort(key=int)
    index, edges = {label: k for k, label in enumerate(labels)}, [it for it in records if it.second]
    values = numbers_of(edges, path, "drop --weights") if wanted.weights else None
    ends, types = (
        [(index[it.first], index[it.second]) for it in edges],
        [it.value for it in typed if it.second],
    )
    return from_edges(str(path), labels, ends, wanted, weights=values, types=types)


def numbers_of(records: list[Record], path: Path, cure: str) -> list[float]:
    """The value of each record. A comma is a decimal one, unless it might separate thousands."""
    for it in records:
        if not NUMBER.fullmatch(it.value):
            raise InputError(
                f"{path}, line {it.line}: {it.value!r} is not a number; put one after the labels, or {cure}"
            )
    commas = [it for it in records if "," in it.value]
    if commas and all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", it.value) for it in commas):
        raise InputError(
            f"{path}, line {commas[0].line}: the comma in {commas[0].value!r} is "
            "ambiguous; write decimal points"
        )
    return [float(it.value.replace(",", ".")) for it in records]


def _through_library(path: Path, kind: str, content: Any, wanted: Wanted) -> LabelledGraph:
    try:
        if kind == "Matrix Market":
            from scipy.io import mmread

            matrix = mmread(io.BytesIO(content.replace("\r\n", "\n").encode() + b"\n"))
        else:
            import networkx

            graph = (
                networkx.read_graphml(io.BytesIO(content))
                if kind == "GraphML"
                else _parse_gml(networkx, content)
            )
    except Exception as error:  # each parser has errors of its own
        raise InputError(f"{path} is not valid {kind}: {error}; correct it, or save an edge list") from None
    if kind == "Matrix Market":
        return from_matrix(str(path), matrix, wanted, [str(k + 1) for k in range(matrix.shape[0])])
    return from_networkx(str(path), graph, wanted)


def _parse_gml(networkx: Any, text: str) -> Any:
    """Vertices go by their labels if each has its own, and else by their ids. Edges may repeat."""
    graph = networkx.parse_gml(
        re.sub(r"multigraph\s+\d", "", text).replace("[", "[ multigraph 1 ", 1), label=None
    )
    names = {node: str(label) for node, label in graph.nodes(data="label") if label is not None}
    return networkx.relabel_nodes(graph, names if len(set(names.values())) == len(graph) else str)


def edge_list_text(graph: Graph) -> str:
    """An edge a line, and then each isolated vertex alone on a line."""
    lines = [f"{u} {v}\n" for u, v in graph.edges.tolist()]
    return "".join(lines + [f"{v}\n" for v in np.flatnonzero(graph.degrees == 0)])
