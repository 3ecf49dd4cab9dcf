"""Align two graphs by the paper's algorithm."""

from functools import partial
from typing import Any

from treealign_kernels.graph.chance import matched_edges
from treealign_kernels.matching.method import NO_PAIRS
from treealign_kernels.models.model import Model
from treealign_kernels.scores.seeding import takes_seeds

from ..ensembles import choose_model, thread_count
from ..errors import InputError, blaming, option_name
from ..inputs.evidence import known_pairs
from ..inputs.labelled import tell_of_loops
from .arguments import checked_parameters, checked_probability, checked_seed, files_among, recorded
from .cutting import without_unlikely_pairs
from .graphs import read_pair
from .record import Outcome, Record
from .result import Alignment, alignment_of
from .searching import advance, progress_bar
from .tree_method import DEFAULT_S, align_by_trees


def align_trees(
    a: Any,
    b: Any,
    *,
    lam: float | None = None,
    s: float | None = None,
    depth: int | None = None,
    seeds: Any = None,
    weights: bool | str = False,
    repeats: str = "mean",
    min_probability: float = 0.0,
    ensemble: Model | None = None,
    approximation: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = False,
) -> Alignment:
    """Give each vertex of `a` the vertex of `b` with the best of the paper's scores.

    Several vertices may get the same partner, and at large depth the probabilities are too high.

    Parameters
    ----------
    a, b : graph
        A networkx graph, a matrix, a path, or another object of docs/inputs.md.
    lam : float, optional
        The mean degree. By default it is measured on the graphs.
    s : float, optional
        The chance that an edge of one graph is in the other; 0.8 by default.
    depth : int, optional
        The depth of the trees. By default it is the one up to 20 that matches the most edges.
    seeds : dict, list of pairs, table or path, optional
        Pairs that are known, in any form that `align` takes. All are trusted, and the trees stop at them.
    weights : bool or str
        The attribute or column that holds the edges' weights. They are read if the `ensemble` has weights,
        and cannot be used otherwise.
    repeats : {"mean", "sum"}
        What becomes of the weights of an edge that is given several times.
    min_probability : float
        Less likely pairs are left unmatched.
    ensemble : optional
        A model from `treealign.ensemble`, instead of `lam` and `s`.
    approximation : {"bethe"}, optional
        Approximate the sums for pairs of vertices that both have over 8 neighbours, so that any degree runs.
    seed, threads : int
        The same seed gives the same result for any number of threads. By default all cores are used.
    progress : bool
        Show a progress bar.

    Returns
    -------
    Alignment

    Examples
    --------
    >>> pair = ta.correlated_er(n=200, lam=3, s=0.9)
    >>> ta.align_trees(pair.a, pair.b, lam=3, s=0.9, depth=6).significant
    True
    """
    options = recorded(dict(locals()), align_trees.__kwdefaults__ or {})
    threads, seed = thread_count(threads), checked_seed(seed)
    lam, s, depth = checked_parameters(lam, s, depth)
    least = checked_probability("min_probability", min_probability)
    model = None if ensemble is None else choose_model(ensemble, lam, s, approximation)
    weighted = model is not None and bool(model.weights)
    if weights and not weighted:
        raise InputError(
            f"{option_name('weights')}: without an ensemble that says how they are drawn, weights need the "
            "matching method; use that one"
        )
    files = files_among((a, b, seeds))
    a, b = read_pair(a, b, weights or weighted, repeats)
    tell_of_loops("A", a)
    tell_of_loops("B", b)
    used = {}
    with blaming():
        known = known_pairs(a, b, seeds).seeds if seeds is not None else NO_PAIRS
    if len(known) and model is not None and not takes_seeds(model):
        raise InputError(
            f"{option_name('seeds')}: the paper's algorithm takes them only with an Erdős–Rényi law; "
            "give lam and s instead of this ensemble, or use the matching method"
        )
    if len(known) and len(known) == min(a.graph.n, b.graph.n):
        raise InputError(
            f"{option_name('seeds')}: they cover a whole graph, so nothing is left to align; give fewer"
        )
    with progress_bar(progress) as bar, blaming():
        if model is None:
            mean_degree = (a.graph.degrees.mean() + b.graph.degrees.mean()) / 2
            used = {"lam": lam or float(mean_degree), "s": DEFAULT_S if s is None else s}
            model = choose_model(None, used["lam"], used["s"], approximation)
        found, verdict = align_by_trees(
            a.graph, b.graph, model, depth, seed, threads, partial(advance, bar), known
        )
    record = Record(
        a, b, found.partner[:, None], found.probability[:, None], known, NO_PAIRS, {}, {}
    )._replace(
        files=files,
        options={"method": "tree", **options},
        verdict=verdict,
        basis="edges" if found.significant else None,
    )
    edges = matched_edges(a.graph, b.graph, found.partner)
    outcome = Outcome(record, found.significant, edges, used | found.parameters)
    return alignment_of(*without_unlikely_pairs(outcome, least))
