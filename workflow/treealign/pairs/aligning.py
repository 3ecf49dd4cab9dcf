"""Align two graphs."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from tqdm import tqdm

from treealign_kernels.graph.chance import matched_edges
from treealign_kernels.matching.beliefs import memory_needed
from treealign_kernels.matching.method import match
from treealign_kernels.matching.problem import Knowledge
from treealign_kernels.models.model import Model

from .. import checks
from ..ensembles import choose_model, thread_count
from ..errors import InputError, blaming
from ..inputs.knowledge import known_pairs
from ..inputs.objects import as_graph
from ..limits import check_memory
from .result import Alignment
from .tree_method import DEFAULT_S, align_by_trees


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
    ensemble: Model | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = False,
) -> Alignment:
    """Which vertex of `a` is which of `b`? No option is needed.

    method: "matching" is one-to-one and learns its parameters. "tree" is the paper's exact algorithm.
    lam, s, depth: the tree method's parameters, chosen from the graphs if left out. The matching method
        measures lam, and takes s and depth as upper limits on its s and on its rounds at each s.
    seeds, forbidden: pairs (label in a, label in b) that are right or wrong, as a dict, a list, a
        DataFrame, a tuple of two arrays or a file.
    prior: {(label in a, label in b): how many times likelier than an unlisted pair}, a file, a DataFrame
        or a matrix.
    weights: use edge weights; a string names their attribute or column.
    ensemble: a model for the tree method, instead of lam and s.
    """
    if method not in ("matching", "tree"):
        raise InputError(f"method: {method!r} is unknown; choose matching or tree")
    threads, seed = thread_count(threads), checks.whole("seed", seed, 0)
    lam = None if lam is None else checks.real("lam", lam)
    s = None if s is None else checks.real("s", s, "from 0 to 1", lambda it: 0 <= it <= 1)
    depth = None if depth is None else checks.whole("depth", depth, 1, checks.MOST_DEPTH)
    weighted_model = ensemble is not None and bool(choose_model(ensemble, lam, s).weights)
    if method == "tree" and (
        any(it is not None for it in (seeds, forbidden, prior)) or (weights and not weighted_model)
    ):
        raise InputError(
            "seeds, forbidden pairs, a prior and learned weights need the matching method; use that one"
        )
    if method == "matching" and ensemble is not None:
        raise InputError('ensemble: only the tree method takes one; add method="tree"')

    a, b = (as_graph(it, name, weights or weighted_model) for it, name in ((a, "a"), (b, "b")))
    for graph, name in ((a, "A"), (b, "B")):
        if not len(graph.graph.edges):
            raise InputError(
                f"graph {name} is empty: it has no edges to align by; give two labels on "
                "each line of an edge list"
            )
    with _progress_bar(progress) as report, blaming():
        if method == "tree":
            mean_degree = (a.graph.degrees.mean() + b.graph.degrees.mean()) / 2
            used = {} if ensemble else {"lam": lam or float(mean_degree), "s": DEFAULT_S if s is None else s}
            found = align_by_trees(
                a.graph, b.graph, choose_model(ensemble, **used), depth, seed, threads, report
            )
        else:
            known, used = Knowledge(*known_pairs(a, b, seeds, forbidden, prior)), {}
            check_memory(
                memory_needed(a.graph, b.graph, threads),
                "align smaller parts of the graphs, or use a larger machine",
            )
            found = match(a.graph, b.graph, known, s, depth, seed, threads, report)
    matched = np.flatnonzero(found.partner >= 0).tolist()
    return Alignment(
        {a.labels[i]: b.labels[found.partner[i]] for i in matched},
        {a.labels[i]: float(found.probability[i]) for i in matched},
        bool(found.significant),
        matched_edges(a.graph, b.graph, found.partner),
        used | found.parameters,
    )


@contextmanager
def _progress_bar(wanted: bool) -> Iterator[Any]:
    pause = 0.2 if sys.stderr.isatty() else 5
    with tqdm(
        total=1.0, bar_format="{l_bar}{bar}| {elapsed}", disable=not wanted, delay=1, mininterval=pause
    ) as bar:
        yield lambda share: bar.update(max(share - bar.n, 0))
        bar.update(1 - bar.n)
