"""Read and write graph files."""

import os

import numpy as np

from treealign_kernels.graph.graph import Graph

from .formats.catalogue import parse_format, reader_of
from .labelled import LabelledGraph, Wanted
from .source import Source
from .tables.table import Dialect


def read_graph(
    path: str | os.PathLike[str],
    *,
    weights: bool | str = False,
    directed: bool = False,
    types: bool | str = False,
    format: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    columns: tuple[int, int] | None = None,
    comments: bool | None = None,
) -> LabelledGraph:
    """A graph file of any format that docs/inputs.md lists, compressed or not. Its `labels` are text.

    The options are those of `treealign align`. Those from `format` on are needed only where a file is
    ambiguous.
    """
    asked, part = parse_format(format)
    source = Source(path, Dialect(delimiter, encoding, header, skip, columns, comments), part)
    return reader_of(source, asked)(source, Wanted(weights, directed, types))


def edge_list_text(graph: Graph) -> str:
    """An edge a line, with any weight, and then each isolated vertex alone on a line."""
    weights = (
        [""] * len(graph.edges) if graph.weights is None else [f" {it!r}" for it in graph.weights.tolist()]
    )
    lines = [f"{u} {v}{weight}\n" for (u, v), weight in zip(graph.edges.tolist(), weights, strict=True)]
    return "".join(lines + [f"{v}\n" for v in np.flatnonzero(graph.degrees == 0)])
