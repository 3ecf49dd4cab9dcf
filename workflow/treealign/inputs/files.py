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
    """A graph file of any format that docs/inputs.md lists, compressed or not.

    Parameters
    ----------
    path : str or path-like
        Of the file.
    weights, types : bool or str
        Read the weights or the types of edges; a string names their column or attribute.
    directed : bool
        Read the directions of edges.
    format, delimiter, encoding, header, skip, columns, comments : optional
        As in `treealign align`. They are needed only where a file is ambiguous.

    Returns
    -------
    graph
        For `align` and the other calls. Its `labels` are text.

    Examples
    --------
    >>> a = ta.read_graph("a.csv", weights="strength", directed=True)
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
