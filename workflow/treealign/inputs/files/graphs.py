"""Read and write graph files."""

import os
from typing import NamedTuple

import numpy as np
import pandas as pd

from treealign_kernels.graph.graph import Graph

from ..labelled.graph import LabelledGraph, Wanted
from ..labelled.sides import with_stated_sides
from .describing import as_options, as_words
from .readers.catalogue import read
from .readers.edge_list import read_frame
from .sniffing.formats import sniff
from .sniffing.frames import sniff_frame
from .source.source import Source
from .spec import Options


class Inspection(NamedTuple):
    graph: LabelledGraph
    words: str  # how it was read
    options: str  # the same, to be pasted


def read_graph(
    path: str | os.PathLike[str],
    *,
    weights: bool | str = False,
    directed: bool = False,
    types: bool | str = False,
    repeats: str = "mean",
    bipartite: bool = False,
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
    repeats : {"mean", "sum"}
        What becomes of the weights of an edge that is given several times.
    bipartite : bool
        The two columns of a list, or the rows and the columns of a matrix, are two kinds of vertex.
    format, delimiter, encoding, header, skip, columns, comments : optional
        As in `treealign align`. They are needed only where a file is ambiguous.

    Returns
    -------
    graph
        For `align` and the other calls. Its `labels` are text. Its `attributes` are a DataFrame of what the
        file says of each vertex, or None.

    Examples
    --------
    >>> a = ta.read_graph("a.csv", weights="strength", directed=True)
    """
    options = Options(format, delimiter, encoding, header, skip, columns, comments)
    return inspect_graph(path, options, Wanted(weights, directed, types, repeats, bool(bipartite))).graph


def inspect_graph(path: str | os.PathLike[str], options: Options, wanted: Wanted) -> Inspection:
    source = Source(path, options)
    spec = sniff(source, wanted)
    graph = read(source, spec, wanted)
    graph = with_stated_sides(source.name, graph, graph.vertex_data) if wanted.bipartite else graph
    return Inspection(graph, as_words(spec), as_options(source, spec))


def graph_of_frame(name: str, frame: pd.DataFrame, wanted: Wanted) -> LabelledGraph:
    spec = sniff_frame(name, frame, wanted, "to choose others, call them source and target")
    return read_frame(name, frame, spec, wanted)


def edge_list_text(graph: Graph) -> str:
    """An edge a line, with any weight, and then each isolated vertex alone on a line."""
    weights = (
        [""] * len(graph.edges) if graph.weights is None else map(" {!r}".format, graph.weights.tolist())
    )
    lines = [f"{u} {v}{weight}\n" for (u, v), weight in zip(graph.edges.tolist(), weights, strict=True)]
    return "".join(lines + [f"{v}\n" for v in np.flatnonzero(graph.degrees == 0)])
