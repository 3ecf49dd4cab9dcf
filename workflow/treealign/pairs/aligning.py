"""Align two graphs."""

import os
from collections.abc import Callable
from typing import Any

from treealign_kernels.matching.method import Given, Options
from treealign_kernels.models.model import Model

from .. import checks
from ..ensembles import thread_count
from ..errors import InputError, blaming, by_caller, option, option_name
from ..inputs.evidence import known_pairs
from ..inputs.labelled import Wanted
from ..inputs.notices import notify
from .aligning_trees import align_trees
from .arguments import (
    checked_effort,
    checked_parameters,
    checked_probability,
    checked_seed,
    files_among,
    given_names,
    recorded,
)
from .evidence.gathering import Asked, attributes_of, check_rules, gather
from .going_on import tell_of_options, with_earlier
from .graphs import check_edges_or_evidence, check_same_records, read_any_pair
from .record import Outcome
from .result import Alignment, alignment_of, load
from .searching import Reported, Stopped, search
from .sides import on_whole_graphs, posed_with_sides

MOST_CANDIDATES = 1000
FOR_TREES_ONLY = ("lam", "ensemble", "approximation")


class Unfinished(KeyboardInterrupt):
    """Ctrl-C stopped the search. `so_far()` makes an `Alignment` of the best answer that it had."""

    def __init__(self, so_far: Callable[[], Alignment]) -> None:
        self.so_far = so_far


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
    repeats: str = "mean",
    bipartite: bool = False,
    attributes: Any = None,
    similarity: Any = None,
    position: Any = None,
    same: Any = None,
    text_model: Any = None,
    start: Alignment | str | os.PathLike[str] | None = None,
    candidates: int = 1,
    min_probability: float = 0.0,
    effort: float = 1.0,
    ensemble: Model | None = None,
    approximation: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = False,
) -> Alignment:
    """Which vertex of `a` is which of `b`? No option is needed.

    Parameters
    ----------
    a, b : graph
        A networkx graph, a matrix, a path, a list of layers, or another object of docs/inputs.md. It may
        lack edges if there is other evidence.
    method : {"matching", "tree"}
        "matching" is one-to-one and learns its parameters. "tree" calls `align_trees`, the paper's
        algorithm, and allows only the options of that call.
    s, depth : float, int, optional
        Upper limits on the share of edges that the method takes to be kept, and on the rounds of each stage.
    seeds, forbidden : dict, list, DataFrame, two arrays or path, optional
        Pairs (label in a, label in b) that are right, or wrong.
    prior : dict, DataFrame, matrix or path, optional
        For some pairs, how many times likelier each is than an unlisted one.
    weights, types : bool or str
        Use the weights or the types of edges; a string names their attribute or column.
    directed : bool
        Use the directions of edges.
    repeats : {"mean", "sum"}
        What becomes of the weights of an edge that is given several times.
    bipartite : bool
        The two columns of a list, or the rows and the columns of a matrix, are two kinds of vertex, which
        never match each other. A vertex is then called (side, label), where the side is 1 or 2. A networkx
        graph keeps its labels, and gives the sides by the attribute `bipartite`.
    attributes : optional
        The vertices' attributes: a pair of files, DataFrames or arrays; or the names of those that the graphs
        hold, or True for all of them. The literals of two RDF graphs are used unless this is False.
    similarity : dict, DataFrame, matrix or path, optional
        Scores of pairs in any unit, such as bit scores or e-values. Their direction and worth are learnt.
    position : list of str, optional
        Two or three attributes that are coordinates, in any two frames; or longitude and latitude.
    same : list of str, optional
        Attributes on which partners must agree, where both have a value.
    text_model : str or path-like, optional
        A sentence-transformers model, on the hub or in a folder, to compare text by its meaning too.
    start : Alignment or path, optional
        An earlier result on the same graphs, to go on from. Its seeds and forbidden pairs still hold.
    min_probability : float
        Less likely pairs are left unmatched. The score and the fitted parameters stay the same.
    candidates : int
        How many partners `result.candidates` lists for each vertex.
    effort : float
        Scales the budget of the search.
    lam, ensemble, approximation : optional
        These are for `align_trees`. The matching method ignores them, with a notice.
    seed, threads : int
        The same seed gives the same result for any number of threads. By default all cores are used.
    progress : bool
        Show a progress bar.

    Returns
    -------
    Alignment

    Examples
    --------
    >>> a = nx.les_miserables_graph()
    >>> ta.align(a, nx.relabel_nodes(a, str.upper), weights=True).mapping["Cosette"]
    'COSETTE'
    """
    arguments, defaults = dict(locals()), align.__kwdefaults__ or {}
    if method not in ("matching", "tree"):
        raise InputError(f"method: {method!r} is unknown; choose matching or tree")
    if method == "tree":
        return align_trees(a, b, **_for_trees(arguments, defaults))
    _, s, depth = checked_parameters(lam, s, depth)
    options = Options(s, depth, checked_effort(effort), checked_seed(seed), thread_count(threads))
    reported = Reported(
        checks.whole(option_name("candidates"), candidates, 1, MOST_CANDIDATES),
        checked_probability("min_probability", min_probability),
    )
    _tell_of_ignored(given_names(arguments, defaults))
    objects, typed = (a, b), recorded(arguments, defaults)
    tables = attributes if isinstance(attributes, tuple | list) else ()
    files = files_among((a, b, seeds, forbidden, prior, similarity, *tables))
    earlier = start if start is None or isinstance(start, Alignment) else load(start)
    a, b = read_any_pair(a, b, Wanted(weights, bool(directed), types, repeats, bool(bipartite)))
    asked = Asked(attributes, similarity, position, same, text_model)
    with blaming():
        own = attributes_of(a, b, objects, asked)
        a, b = own[:2] if own else (a, b)
        given, before = Given(*known_pairs(a, b, seeds, forbidden, prior)), None
        if earlier is not None:
            check_same_records(earlier._record, a, b)
            given, before = with_earlier(given, earlier._outcome, a, b)
            tell_of_options(earlier._record, typed)
        gathered = gather(a, b, own, asked, options.threads, progress)
    check_edges_or_evidence(a, b, bool(gathered.sources) or len(given.favoured) > 0, own is not None)
    check_rules(gathered, given.seeds)
    given = given._replace(arcs=(a.arcs, b.arcs), sources=gathered.sources)
    gathered, given = posed_with_sides(gathered, given)

    def result_of(outcome: Outcome) -> Alignment:
        outcome = on_whole_graphs(outcome, a, b, given)
        return alignment_of(outcome.record._replace(files=files, options=typed, before=before), *outcome[1:])

    try:
        return result_of(search(gathered, given, options, reported, progress))
    except Stopped as stop:
        so_far = stop.so_far
        raise Unfinished(lambda: result_of(so_far())) from None


def _for_trees(arguments: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """Pick the options that `align_trees` takes. Any other that was given is an error, which names it."""
    taken = align_trees.__kwdefaults__ or {}
    if others := [name for name in given_names(arguments, defaults) if name not in ("method", *taken)]:
        raise InputError(
            f"{', '.join(map(option_name, others))}: such options need the matching method; leave them out, "
            f"or drop {option('method', 'tree')}"
        )
    return {name: arguments[name] for name in taken}


def _tell_of_ignored(given: list[str]) -> None:
    """Give a notice of each option that only the paper's algorithm uses."""
    for name in (name for name in given if name in FOR_TREES_ONLY):
        notify(
            f"{option_name(name)} is ignored by the matching method, which fits its own model; leave it out, "
            f"or for the paper's algorithm use {by_caller('--method tree', 'align_trees')}"
        )
