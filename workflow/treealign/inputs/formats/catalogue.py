"""The table of formats. The first that recognises a file reads it."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...errors import InputError
from .. import sheets
from ..frames import from_frame
from ..labelled import LabelledGraph, Wanted, as_file_graph
from ..source import Source
from ..unpacking import zip_members
from . import (
    adjacency_list,
    arrays,
    cytoscape_table,
    edge_index,
    edge_list,
    markup,
    matrix,
    neighbour_lists,
    node_link,
    numbered,
)

Reader = Callable[[Source, Wanted], LabelledGraph]


class Format(NamedTuple):
    recognises: Callable[[Source], object]
    read: Reader
    read_guessed: Reader | None = None  # if a guess calls for more doubt than the user's word


def _begins(pattern: re.Pattern[str]) -> Callable[[Source], object]:
    return lambda source: pattern.match(source.head)


def _is_numpy(source: Source) -> bool:
    return source.raw.startswith(b"\x93NUMPY") or any(it.endswith(".npy") for it in zip_members(source.raw))


def _read_parquet(source: Source, wanted: Wanted) -> LabelledGraph:
    if source.dialect.columns:
        return _read_edges(source, wanted)
    frame = sheets.parquet_frame(source.raw, source.path)
    return as_file_graph(source.name, from_frame(source.name, frame, wanted, "--columns I J chooses others"))


def _read_edges(source: Source, wanted: Wanted, guessed: bool = False) -> LabelledGraph:
    if (wanted.types or wanted.weights not in (False, True, "weight")) and markup.has_dicts(source):
        return markup.read_dicts(source, wanted)
    return edge_list.read_edge_list(source, wanted, guessed)


# These files say what they are, so `--format` cannot make them anything else.
MARKED = {
    "numpy": Format(_is_numpy, arrays.read_numpy),
    "matlab": Format(lambda it: re.match(rb"MATLAB \d\.\d MAT-file", it.raw), arrays.read_matlab),
    "parquet": Format(lambda it: sheets.is_parquet(it.raw), _read_parquet),
    "gexf": Format(markup.is_gexf, markup.read_gexf),
    "graphml": Format(markup.is_xml, markup.read_graphml),
    "mtx": Format(_begins(arrays.MATRIX_MARKET_START), arrays.read_matrix_market),
    "gml": Format(lambda it: markup.GML_START.search(it.head), markup.read_gml),
    "pajek": Format(_begins(numbered.PAJEK_START), numbered.read_pajek),
    "leda": Format(_begins(numbered.LEDA_START), numbered.read_leda),
    "json": Format(node_link.is_json, node_link.read_json),
}
# These are told apart by their shape. A sheet of a workbook may be any of them.
SHAPED = {
    "dimacs": Format(_begins(numbered.DIMACS_START), numbered.read_dimacs),
    "multiline": Format(_begins(markup.MULTILINE_START), markup.read_multiline),
    "lgl": Format(neighbour_lists.is_lgl, neighbour_lists.read_lgl),
    "metis": Format(numbered.is_metis, numbered.read_metis),
    "matrix": Format(matrix.is_matrix, matrix.read_matrix),
    "edgeindex": Format(edge_index.is_edge_index, edge_index.read_edge_index),
    "cytoscape": Format(cytoscape_table.is_cytoscape_table, cytoscape_table.read_cytoscape_table),
    "sif": Format(neighbour_lists.is_sif, neighbour_lists.read_sif),
    "adjlist": Format(
        adjacency_list.is_adjacency_list,
        adjacency_list.read_adjacency_list,
        partial(adjacency_list.read_adjacency_list, guessed=True),
    ),
    "edgelist": Format(lambda _: True, _read_edges, partial(_read_edges, guessed=True)),
}
UNNAMED = ("auto", "excel")  # neither says what the table is
SYNONYMS = {
    "npy": "numpy",
    "npz": "numpy",
    "mat": "matlab",
    "xlsx": "excel",
    "xls": "excel",
    "csv": "auto",
    "net": "pajek",
}
# How other files begin, which would else be taken for edge lists or for text in a strange encoding.
NOT_READ = {
    "a pickle, which can run code and is never loaded": rb"\x80[\x02-\x05]",
    "an HDF5 file": rb"\x89HDF",
    "a file of R's own": rb"RD[ABX][23]\n|X\n\0\0",
    "a Feather file": rb"ARROW1\0",
    "an archive other than zip": rb"(?s).{257}ustar *\0|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|PK\x03\x04",
    "a web page, so the download may have failed": rb"(?i)\s*<(!doctype html|html)",
    "a Git LFS pointer, and not the file that it stands for": rb"version https://git-lfs",
    "in the DOT format": rb"(?i)(\s*(//|#|/\*).*\n)*+\s*(strict )?(di)?graph\b[^\n{,]*\s*\{(?!'|\}\s)",
    "in UCINET's format": rb"(?i)\s*dl[\s,]+n[rm]?\s*=",
    "in the GDF format": rb"(?i)\s*nodedef>",
    "in Tulip's format": rb"\s*\(tlp ",
    "in the VNA format": rb"(?i)\s*\*(node|tie) data",
    "in the graph6 format": rb">>(graph|sparse|digraph)6<<",
    "in the TGF format": rb"1 [^\W\d].*\n2 [^\W\d].*\n(\d+ .*\n)*+#\r?\n\d+ \d",
}
START = 10**5  # bytes in which those are sought


def reader_of(source: Source, asked: str | None) -> Reader:
    if not sheets.is_workbook(source.raw) and not _is_numpy(source):
        start = source.raw[:START].removeprefix(b"\xef\xbb\xbf")
        if kind := next((kind for kind, mark in NOT_READ.items() if re.match(mark, start)), None):
            raise InputError(f"{source.name} is {kind}; save the graph as an edge list, or as GraphML")
    if marked := next((it for it in MARKED.values() if it.recognises(source)), None):
        return marked.read
    if asked in SHAPED:
        return SHAPED[asked].read
    shaped = next(it for it in SHAPED.values() if it.recognises(source))
    return shaped.read_guessed or shaped.read


def parse_format(given: str | None) -> tuple[str | None, str | None]:
    """The name of a format, and of the sheet or array after its colon."""
    name, _, part = str(given or "auto").partition(":")
    name = re.sub("[ _-]", "", name.lower())
    name = SYNONYMS.get(name, name)
    if name not in (*MARKED, *SHAPED, *UNNAMED):
        raise InputError(
            f"--format: {given!r} is unknown; choose one of {', '.join([*SHAPED, *MARKED, *UNNAMED])}"
        )
    return name, part or None
