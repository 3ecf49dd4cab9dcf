"""Align three or more graphs."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from treealign_kernels.matching.method import Options, memory_needed

from ...ensembles import thread_count
from ...errors import InputError, blaming, option, option_name
from ...inputs.evidence.several import held_table, own_table
from ...inputs.labelled import LabelledGraph
from ...inputs.notices import listing, notify
from ...inputs.objects import are_layers, as_graph
from ...limits import check_memory
from ..arguments import checked_effort, checked_probability, checked_seed, files_among, recorded
from ..evidence.columns import named_columns, names_of
from ..evidence.gathering import Asked
from ..evidence.meaning import Meanings
from ..graphs import check_edges
from ..searching import SMALLER, advance, progress_bar
from .joining import LARGER, MOST_SWEEPS, Job, join
from .knowledge import graph_names, known_rows, scores_by_pair
from .places import places_of
from .questions import deciding
from .result import ManyAlignment
from .things import Things, things_of


class Read(NamedTuple):
    """These tables of attributes have been read already, by the command."""

    tables: list[pd.DataFrame]
    titles: Sequence[str]  # of their files


def align_many(
    graphs: Sequence[Any] | Mapping[str, Any],
    *,
    seeds: Any = None,
    weights: bool | str = False,
    directed: bool = False,
    types: bool | str = False,
    repeats: str = "mean",
    attributes: Any = None,
    similarity: Any = None,
    same: Any = None,
    text_model: Any = None,
    min_probability: float = 0.0,
    effort: float = 1.0,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = False,
) -> ManyAlignment:
    """Which vertices of several graphs are the same thing? A thing may be missing from any of them.

    Parameters
    ----------
    graphs : list or dict
        Each is a graph as `align` takes it. The keys of a dict name the graphs.
    seeds : DataFrame, list of rows or path, optional
        A row for each known thing, and a column for each graph. Gaps are allowed.
    attributes : optional
        A list with a file, DataFrame or array for each graph; or names, or True, as in `align`.
    similarity : optional
        Scores of pairs, as in `align`: a dict of tables by the numbers (i, j) of two graphs, or a list of
        them in the order (0, 1), (0, 2), …, (1, 2), …. If no label is in two graphs, any tables will do.
    weights, directed, types, repeats, same, text_model, min_probability, effort, seed, threads, progress
        These mean what they do in `align`.

    Returns
    -------
    ManyAlignment

    Examples
    --------
    >>> a = nx.les_miserables_graph()
    >>> result = ta.align_many([a, nx.relabel_nodes(a, str.upper), nx.relabel_nodes(a, str.lower)])
    >>> result.pair(1, 2).mapping["COSETTE"]
    'cosette'
    """
    recorded_options = recorded(dict(locals()), align_many.__kwdefaults__ or {})
    named = isinstance(graphs, Mapping)
    objects = list(graphs.values()) if isinstance(graphs, Mapping) else graphs
    if not isinstance(objects, list | tuple) or len(objects) < 2:
        raise InputError("graphs: give a list of two or more graphs")
    names = list(map(str, graphs)) if named else graph_names(objects)
    if len({*names, "probability"}) <= len(names):
        raise InputError("graphs: their names must differ from each other, and from 'probability'")
    options = Options(effort=checked_effort(effort), seed=checked_seed(seed), threads=thread_count(threads))
    least = checked_probability("min_probability", min_probability)
    types = types or any(map(are_layers, objects))
    read = [
        as_graph(given, f"graph {name}", weights, directed=bool(directed), types=types, repeats=repeats)
        for given, name in zip(objects, names, strict=True)
    ]
    for graph, name in zip(read, names, strict=True):
        check_edges(graph, name)
    largest = max((graph.graph for graph in read), key=lambda graph: len(graph.edges))
    check_memory(memory_needed(largest, largest, options.threads, options.effort, LARGER), SMALLER)
    if attributes is None and (
        text_model is not None or all(graph.rdf and graph.attributes is not None for graph in read)
    ):
        attributes = True
    compared = attributes is not None and attributes is not False
    tables = (
        tables_of_graphs(attributes if compared else True, read, objects, names) if compared or same else []
    )
    for table, name in zip(tables, names, strict=False):
        named_columns(names_of(same, "same"), [table], [f"the table of {name}"], "same")
    asked = Asked(compared, same=same, text_model=text_model and Meanings(text_model, progress))
    known, scores = known_rows(seeds, "seeds", read, names), scores_by_pair(similarity, read)

    def report(name: str) -> None:
        bar.set_description(name, refresh=False)
        advance(bar, min(bar.n + 1 / ((1 + MOST_SWEEPS) * len(read)), 0.99))

    with progress_bar(progress) as bar, blaming():
        families = join(Job(read, names, tables, asked, scores, known, options, report))
        places = places_of(families)
    inputs = [
        *objects,
        seeds,
        *(
            one
            for several in (attributes, similarity)
            for one in (several if type(several) in (list, tuple) else [several])
        ),
    ]
    things = things_of(families, places, least, files_among(inputs), recorded_options)
    _tell_of_doubts(things)
    return ManyAlignment(things)


def tables_of_graphs(
    attributes: Any, graphs: list[LabelledGraph], objects: Sequence[Any], names: Sequence[str]
) -> list[pd.DataFrame]:
    """Return a table of attributes for each graph.

    An entry of `graphs` is replaced, in place, by one that also has the vertices that only its table lists.
    """
    if isinstance(attributes, Read):
        return attributes.tables
    if not isinstance(attributes, str | bool | list | tuple):
        raise InputError("attributes: must be a list with a table for each graph, a list of names, or True")
    held: Any = [] if attributes is True else [attributes] if isinstance(attributes, str) else attributes
    if all(isinstance(name, str) and "." not in name and not os.path.isfile(name) for name in held):
        return [held_table(held, *each) for each in zip(graphs, objects, names, strict=True)]
    if len(held) != len(graphs):
        raise InputError(
            f"{option_name('attributes')}: give a table for each of the {len(graphs)} graphs, not {len(held)}"
        )
    graphs[:], tables, _ = zip(*map(own_table, held, graphs, names), strict=True)
    return list(tables)


def _tell_of_doubts(things: Things) -> None:
    names, graphs = things.names, things.graphs
    if unrelated := [names[k] for k in things.unrelated]:
        others = "the others" if len(unrelated) < len(names) else "each other"
        notify(
            f"unrelated to {others}, as far as the search can tell: {listing(unrelated, len(names))}; their "
            f"places are guesses, which make their rows doubtful unless {option('min_probability')} drops "
            "them; a few seeds or attributes may show that they are related"
        )
    if doubtful := [names[k] for k in range(len(names)) if things.places.is_doubtful(k)]:
        examples = ""
        if rows := [row for row, _ in deciding(things)]:
            k = int((np.array(rows) >= 0).sum(0).argmax())
            labels = [graphs[k].labels[row[k]] for row in rows if row[k] >= 0]
            examples = f", such as those that {names[k]} calls {listing(labels)}"
        notify(
            f"two answers fit equally well for {listing(doubtful, len(names))}, as a mirror image would, so "
            "the probabilities are shared; a few things known in all graphs settle it, given as "
            f"seeds{examples}"
        )
    for k, vertices in things.contradicted.items():
        if len(vertices):
            labels = [graphs[k].labels[i] for i in vertices]
            notify(
                f"the graphs contradict {len(vertices)} of the seeds in {names[k]}, which are "
                f"kept; check them: {listing(labels)}"
            )
