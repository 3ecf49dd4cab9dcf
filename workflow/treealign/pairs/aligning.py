"""Align two graphs."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from treealign_kernels.graph.chance import matched_edges
from treealign_kernels.matching.budgets import memory_needed
from treealign_kernels.matching.method import match
from treealign_kernels.matching.problem import NO_PAIRS, Details, Knowledge
from treealign_kernels.models.model import Model

from .. import checks
from ..ensembles import choose_model, thread_count
from ..errors import InputError, blaming
from ..inputs.attributes import attribute_tables
from ..inputs.knowledge import known_pairs
from ..inputs.labelled import LabelledGraph
from ..inputs.notices import notify
from ..inputs.objects import as_graph
from ..limits import check_memory
from .attribute_values import comparable
from .candidates import ranked
from .record import Record
from .result import Alignment, alignment_of
from .tree_method import DEFAULT_S, align_by_trees

MOST_CANDIDATES, NAMED_SEEDS = 1000, 50


def align(
    a: Any,
    b: Any,
    *,
    method: str = "matching",
    lam: float | None = None,
    s: float | None = None,
    depth: int | None = None,
    seeds: Any = None,
    forbidden: Any = None,
    prior: Any = None,
    weights: bool | str = False,
    directed: bool = False,
    types: bool | str = False,
    attributes: Any = None,
    candidates: int = 1,
    effort: float = 1.0,
    ensemble: Model | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = False,
) -> Alignment:
    """Which vertex of `a` is which of `b`? No option is needed.

    method: "matching" is one-to-one and learns its parameters. "tree" is the paper's exact algorithm.
    lam, s, depth: the tree method's parameters, chosen from the graphs if left out. The matching method
        measures lam, and takes s and depth as upper limits on its s and on the rounds of each stage.
    seeds, forbidden: pairs (label in a, label in b) that are right or wrong, as a dict, a list, a
        DataFrame, a tuple of two arrays or a file.
    prior: {(label in a, label in b): how many times likelier than an unlisted pair}, a file, a DataFrame
        or a matrix.
    weights: use edge weights; a string names their attribute or column.
    directed, types: use the directions of edges, and their types; a string names their attribute or column.
    attributes: of the vertices: a pair of files, DataFrames or arrays, or names that networkx graphs have.
    candidates: how many partners `result.candidates` lists for each vertex.
    effort: scales the budget of the search.
    ensemble: a model for the tree method, instead of lam and s.
    """
    if method not in ("matching", "tree"):
        raise InputError(f"method: {method!r} is unknown; choose matching or tree")
    threads, seed = thread_count(threads), checks.whole("seed", seed, 0)
    lam = None if lam is None else checks.real("lam", lam)
    s = None if s is None else checks.real("s", s, "from 0 to 1", lambda it: 0 <= it <= 1)
    depth = None if depth is None else checks.whole("depth", depth, 1, checks.MOST_DEPTH)
    candidates = checks.whole("candidates", candidates, 1, MOST_CANDIDATES)
    effort = checks.effort(effort)
    weighted_model = ensemble is not None and bool(choose_model(ensemble, lam, s).weights)
    if method == "tree" and (
        any(it is not None for it in (seeds, forbidden, prior)) or (weights and not weighted_model)
    ):
        raise InputError(
            "seeds, forbidden pairs, a prior and learned weights need the matching method; use that one"
        )
    if method == "tree" and (directed or types or attributes is not None or candidates > 1 or effort != 1):
        raise InputError(
            "directions, types, attributes, candidates and effort need the matching method; use that one"
        )
    if method == "matching" and ensemble is not None:
        raise InputError('ensemble: only the tree method takes one; add method="tree"')

    sources, compared = (a, b), []
    given = (a, b, seeds, forbidden, prior, *(attributes if isinstance(attributes, tuple | list) else ()))
    files = tuple(Path(it).absolute() if isinstance(it, str | os.PathLike) else None for it in given)
    a, b = (
        as_graph(it, name, weights or weighted_model, directed=bool(directed), types=types)
        for it, name in ((a, "a"), (b, "b"))
    )
    if attributes is not None:
        a, b, *tables = attribute_tables(attributes, a, b, sources)
        compared = comparable(*tables)
    for graph, name in ((a, "A"), (b, "B")):
        if not len(graph.graph.edges):
            raise InputError(
                f"graph {name} is empty: it has no edges to align by; give two labels on "
                "each line of an edge list"
            )
    if method == "tree":
        with _progress_bar(progress) as report, blaming():
            mean_degree = (a.graph.degrees.mean() + b.graph.degrees.mean()) / 2
            used = {} if ensemble else {"lam": lam or float(mean_degree), "s": DEFAULT_S if s is None else s}
            found = align_by_trees(
                a.graph, b.graph, choose_model(ensemble, **used), depth, seed, threads, report
            )
        record = Record(a, b, *ranked(found, None, 1), NO_PAIRS, NO_PAIRS, {}, {}, files)
        edges = matched_edges(a.graph, b.graph, found.partner)
        return alignment_of(record, found.significant, edges, used | found.parameters)

    with _progress_bar(progress) as report, blaming():
        known, details = (
            Knowledge(*known_pairs(a, b, seeds, forbidden, prior)),
            Details((a.arcs, b.arcs), compared),
        )
        check_memory(
            memory_needed(a.graph, b.graph, threads, effort) + 16.0 * candidates * a.graph.n,
            "lower the effort, align smaller parts of the graphs, or use a larger machine",
        )
        options: dict[str, Any] = {
            "s": s,
            "rounds": depth,
            "effort": effort,
            "seed": seed,
            "threads": threads,
        }
        findings = match(a.graph, b.graph, known, details, report=report, **options)
    found, edges, beliefs = findings[:3]
    learnt = (findings.contradicted, findings.types, findings.attributes)
    partners, chances = ranked(found, beliefs, candidates)
    record = Record(a, b, partners, chances, known.seeds, *learnt, files)
    _name_contradicted(record.contradicted.tolist(), a, b)
    return alignment_of(record, found.significant, edges, found.parameters)


def _name_contradicted(seeds: list[list[int]], a: LabelledGraph, b: LabelledGraph) -> None:
    if seeds:
        named = ", ".join(f"{a.labels[i]!r} with {b.labels[j]!r}" for i, j in seeds[:NAMED_SEEDS])
        more = f", and {len(seeds) - NAMED_SEEDS} more" * (len(seeds) > NAMED_SEEDS)
        notify(f"the graphs contradict {len(seeds)} of the seeds, which are kept; check them: {named}{more}")


@contextmanager
def _progress_bar(wanted: bool) -> Iterator[Any]:
    pause = 0.2 if sys.stderr.isatty() else 5
    with tqdm(
        total=1.0, bar_format="{l_bar}{bar}| {elapsed}", disable=not wanted, delay=1, mininterval=pause
    ) as bar:
        yield lambda share: bar.update(max(share - bar.n, 0))
        bar.update(1 - bar.n)
