"""Formats that declare n vertices and number them from 1: Pajek, LEDA, DIMACS and METIS.

networkx reads the first two, but merges vertices that have the same name or none, and passes over
sections that it does not know.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError
from ..labelled import LabelledGraph, Wanted, from_edges
from ..networks import vertex_names
from ..notices import excerpt, notify
from ..source import Source
from ..tables.splitting import NUMBER, WHOLE
from ..tables.values import numbers_of
from .count_line import check_declared

PAJEK_START = re.compile(r"((%|/\*|\*network).*\n\s*)*+\*vertices\s+\d", re.IGNORECASE)
PAJEK_WORD = re.compile(r'"([^"]*)"|(\S+)')
PAJEK_RELATION = re.compile(r':\s*(\d+)\s*"?([^"]*)')
LEDA_START = re.compile(r"(#.*\n\s*)*+LEDA\.GRAPH")
LEDA_VALUE = re.compile(r"\|\{(.*)\}\|")
DIMACS_START = re.compile(r"((c(\s.*)?|[%#].*)\n)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s*\n\s*([cean]\s|\d|$)")


@dataclass
class Network:
    """The edges of a file, as they are met."""

    source: Source
    n: int
    lines: list[int] = field(default_factory=list)
    ends: list[tuple[int, int]] = field(default_factory=list)
    weights: list[str] = field(default_factory=list)
    types: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        check_declared(self.source.name, self.n, len(self.source.raw))

    def vertex(self, line: int, word: str) -> int:
        if not WHOLE.fullmatch(word) or not 1 <= int(word) <= self.n:
            raise self.source.fault(
                line, f"{excerpt(word)} is not a vertex from 1 to {self.n}; correct the line"
            )
        return int(word) - 1

    def add(self, line: int, words: list[str], weight: str = "", kind: str = "") -> None:
        if len(words) < 2:
            raise self.source.fault(line, "an edge needs two vertices; correct the line")
        self.lines.append(line)
        self.ends.append((self.vertex(line, words[0]), self.vertex(line, words[1])))
        self.weights.append(weight)
        self.types.append(kind)

    def check_count(self, *declared: int) -> None:
        if len(self.ends) not in declared:
            notify(
                f"{self.source.name} declares {declared[0]} edges, but has {len(self.ends)}; is it complete?"
            )

    def graph(self, wanted: Wanted, directed: bool | None, names: dict[int, str]) -> LabelledGraph:
        name, weights = self.source.name, None
        if wanted.weights and any(self.weights):
            weights = numbers_of(np.array(self.weights, object), name, np.array(self.lines), "drop --weights")
        labels = (
            vertex_names(name, [{"name": names.get(k)} for k in range(self.n)]) if any(names.values()) else []
        )
        labels = labels or [str(k + 1) for k in range(self.n)]
        types = next((it for it in (self.types, self.weights) if any(it)), None)
        return from_edges(name, labels, self.ends, wanted, weights=weights, types=types, directed=directed)


def _count(source: Source, line: int, word: str) -> int:
    if not WHOLE.fullmatch(word):
        raise source.fault(line, f"{excerpt(word)} is not a count; correct the line, or check --format")
    return int(word)


def _pajek_sections(source: Source) -> Iterator[tuple[int, str, str, list[tuple[int, list[str]]]]]:
    """The line, keyword and rest of each heading, and the words of each line below it."""
    sections: list[tuple[int, str, str, list[tuple[int, list[str]]]]] = []
    for number, line in source.lines("%", "/*"):
        if heading := re.match(r"\*\s*(\w*)(.*)", line):
            if heading[1].lower() in ("partition", "vector", "permutation", "cluster", "hierarchy"):
                break  # a project file goes on with values for the vertices
            sections.append((number, heading[1].lower(), heading[2], []))
        elif sections:
            words = (
                [quoted or bare for quoted, bare in PAJEK_WORD.findall(line)] if '"' in line else line.split()
            )
            sections[-1][3].append((number, words))
    return (it for it in sections if it[1] != "network")


def read_pajek(source: Source, wanted: Wanted) -> LabelledGraph:
    sections = _pajek_sections(source)
    line, keyword, rest, rows = next(sections, (1, "", "", []))
    if keyword != "vertices":
        raise source.fault(line, "a Pajek file begins with *Vertices; check --format")
    counts = [_count(source, line, it) for it in rest.split()[:2] or [""]]
    network = Network(source, counts[0])
    undirected: list[int] = []
    names = {network.vertex(number, words[0]): "".join(words[1:2]) for number, words in rows}
    for line, keyword, rest, rows in sections:
        start, relation = len(network.ends), PAJEK_RELATION.search(rest)
        kind = relation[2] or relation[1] if relation else ""
        if keyword == "matrix":
            _add_pajek_matrix(network, line, rows, sum(counts[1:]), kind)
        elif keyword in ("edges", "arcs"):
            for number, words in rows:
                own = words.pop(0)[:-1] if words[0].endswith(":") else kind
                network.add(number, words, words[2] if words[2:] and NUMBER.fullmatch(words[2]) else "1", own)
        elif keyword in ("edgeslist", "arcslist"):
            for number, words in rows:
                for head in words[1:]:
                    network.add(number, [words[0], head], "1", kind)
        else:
            raise source.fault(line, f"*{keyword} is not a section of one network; remove it, and its lines")
        if keyword.startswith("edges") or (keyword == "matrix" and counts[1:]):
            undirected += range(start, len(network.ends))
    directed = len(undirected) < len(network.ends)
    for k in undirected if directed and wanted.directed else ():  # among arcs, an edge is one each way
        if (ends := network.ends[k])[0] != ends[1]:
            network.add(
                network.lines[k], [str(it + 1) for it in ends[::-1]], network.weights[k], network.types[k]
            )
    return network.graph(wanted, directed, names)


def _add_pajek_matrix(
    network: Network, line: int, rows: list[tuple[int, list[str]]], first_mode: int, kind: str
) -> None:
    """A matrix of two modes has rows for the first and columns for the second."""
    cells, width = [(number, it) for number, words in rows for it in words], network.n - first_mode
    if len(cells) != (first_mode or network.n) * width or not all(NUMBER.fullmatch(it) for _, it in cells):
        raise network.source.fault(
            line, f"the matrix needs rows of {width} numbers, one for each vertex; correct it"
        )
    for k, (number, cell) in enumerate(cells):
        if float(cell.replace(",", ".")):
            network.add(number, [str(k // width + 1), str(first_mode + k % width + 1)], cell, kind)


def read_leda(source: Source, wanted: Wanted) -> LabelledGraph:
    """After three lines of heading: -1 or -2 for directed or not, then the vertices, then the edges."""
    lines = source.lines("#")[3:]
    directed = {"-1": True, "-2": False}.get(lines[0][1]) if lines else None  # older files do not say
    lines = lines[directed is not None :]
    n = _count(source, *lines[0]) if lines else 0
    if len(lines) < n + 2:
        raise InputError(f"{source.name} ends before its edges; copy it again, or check --format")
    network = Network(source, n)
    for number, line in lines[n + 2 :]:
        value = _leda_value(line)
        network.add(number, line.split(), value, value)
    network.check_count(_count(source, *lines[n + 1]))
    return network.graph(
        wanted, directed, {k: _leda_value(line) for k, (_, line) in enumerate(lines[1 : n + 1])}
    )


def _leda_value(line: str) -> str:
    return found[1] if (found := LEDA_VALUE.search(line)) else ""


def read_dimacs(source: Source, wanted: Wanted) -> LabelledGraph:
    """`p kind n m`, and then `e u v` for an edge or `a u v weight` for an arc. PACE leaves out the e."""
    lines = [(number, words) for number, line in source.lines("%", "#") if (words := line.split())[0] != "c"]
    line, problem = lines[0] if lines else (1, [])
    if len(problem) != 4 or problem[0] != "p":
        raise source.fault(line, "a DIMACS file begins with `p edge n m`; check --format")
    network = Network(source, _count(source, line, problem[2]))
    for number, words in lines[1:]:
        if words[0] != "n":  # which gives a vertex a value
            rest = words[words[0] in ("e", "a") :]
            network.add(number, rest, "".join(rest[2:][-1:]))
    declared = _count(source, line, problem[3])
    network.check_count(declared, 2 * declared, declared // 2)  # files differ in whether both ways count
    return network.graph(wanted, any(words[0] == "a" for _, words in lines), {})


def is_metis(source: Source) -> bool:
    """`n m`, and then a line for each vertex. So each edge is there twice."""
    top = next((it.split() for it in source.head.split("\n") if not it.startswith("%")), [])
    if not 2 <= len(top) <= 4 or not all(map(WHOLE.fullmatch, top)):
        return False
    if not 0 <= source.text.count("\n") - int(top[0]) <= source.head.count("%") + 2:
        return False
    try:
        network = _metis(source)
    except InputError:
        return False
    return len(network.ends) == 2 * int(top[1]) > 0 and set(network.ends) == {it[::-1] for it in network.ends}


def _metis(source: Source) -> Network:
    """The digits after `n m` say whether there are sizes of vertices, weights of vertices, and of edges."""
    lines = [(k, it.split()) for k, it in enumerate(source.text.split("\n"), 1) if not it.startswith("%")]
    line, top = next(((k, words) for k, words in lines if words), (1, [""]))
    network, code = Network(source, _count(source, line, top[0])), "".join(top[2:3]).zfill(3)
    start = (code[0] == "1") + (code[1] == "1") * _count(source, line, "".join(top[3:4]) or "1")
    step = 1 + (code[2] == "1")
    for vertex, (number, words) in enumerate((it for it in lines if it[0] > line), 1):
        for k in range(start, len(words), step):
            network.add(number, [str(vertex), words[k]], "".join(words[k + 1 : k + step]))
    return network


def read_metis(source: Source, wanted: Wanted) -> LabelledGraph:
    both = _metis(source)
    if set(both.ends) != {it[::-1] for it in both.ends}:
        raise InputError(
            f"{source.name} does not list each edge at both its ends, as METIS does; check --format"
        )
    kept = [k for k, (u, v) in enumerate(both.ends) if u <= v]
    once = Network(
        source,
        both.n,
        [both.lines[k] for k in kept],
        [both.ends[k] for k in kept],
        [both.weights[k] for k in kept],
    )
    return once.graph(wanted, False, {})
