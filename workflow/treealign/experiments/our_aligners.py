"""The two built-in aligners, on the instance of a run."""

from typing import Any

import pandas as pd

from treealign_kernels.graph.graph import Arcs, Estimate
from treealign_kernels.matching import method
from treealign_kernels.matching.method import Given
from treealign_kernels.models.model import Model
from treealign_kernels.scores.seeding import NO_SEEDS

from ..ensembles import scoring_model
from ..inputs.labelled import LabelledGraph
from ..inputs.notices import filtered
from ..own.extras import RichGraph
from ..pairs.aligning import align
from ..pairs.many.aligning import align_many
from ..pairs.result import Alignment
from ..pairs.tree_method import align_by_trees
from .instances import Instance
from .own_aligner import Answer

TREE = "tree"


def by_matching(instance: Instance, effort: float, seed: int, threads: int) -> Answer:
    """Plain graphs go straight to the method, which takes even one that has no edge."""
    a, b, *more = instance.graphs
    if more or a.arcs or a.attributes is not None:
        result = alignment_of(instance, effort, seed, threads)
        table = result.to_frame()
        partner = table.b.where(table.b.notna(), -1).to_numpy(int)
        return Answer(partner, table.probability.to_numpy(), result.significant)
    options = method.Options(effort=effort, seed=seed, threads=threads)
    return _answer(method.match(a.graph, b.graph, Given(instance.known), options).estimate)


def alignment_of(instance: Instance, effort: float, seed: int, threads: int) -> Alignment:
    """Of the first two graphs, by the matching method and with the help of any others."""
    first, graphs = instance.graphs[0], list(map(labelled, instance.graphs))
    options: dict[str, Any] = {
        "weights": first.graph.weights is not None,
        "directed": bool(first.arcs and first.arcs.directed),
        "types": bool(first.arcs and first.arcs.types is not None),
        "effort": effort,
        "seed": seed,
        "threads": threads,
    }
    if first.attributes is not None:
        options["attributes"] = [
            pd.DataFrame(rich.attributes).rename_axis("label") for rich in instance.graphs
        ]
    with filtered("ignore", UserWarning):  # such as of wrong seeds, in every run
        if len(graphs) == 2:
            return align(*graphs, seeds=dict(instance.known.tolist()) or None, **options)
        return align_many(
            graphs, seeds=pd.DataFrame(instance.known) if len(instance.known) else None, **options
        ).pair(0, 1)


def labelled(rich: RichGraph) -> LabelledGraph:
    graph, arcs, _ = rich
    arcs = arcs or Arcs(graph.edges, None, [], graph.weights, False)
    return LabelledGraph(range(graph.n), graph, arcs, not arcs.directed)


def by_trees(instance: Instance, depth: int | None, seed: int, threads: int, seeded: bool) -> Answer:
    """Do what `align_trees` does when it is told the model, and if `seeded` the known pairs."""
    (a, b, _), seeds = instance.pair, instance.known[:, :2] if seeded else NO_SEEDS
    return _answer(align_by_trees(a, b, tree_model(instance), depth, seed, threads, lambda _: None, seeds)[0])


def tree_model(instance: Instance) -> Model:
    model = scoring_model(instance.model, instance.pair)
    return Model(model.edges, approximate=model.approximate) if instance.pair.a.weights is None else model


def _answer(found: Estimate) -> Answer:
    return Answer(*found)
