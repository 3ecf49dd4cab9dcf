"""Write the HTML page about an alignment of many graphs."""

from pathlib import Path

import numpy as np

from treealign_dashboards.many import GraphSummary, ManyView, many_page
from treealign_kernels.arrays import Ints

from ...outputs import check_output_file, write_whole
from ..tabulating import names_in, tables_of
from .evaluation import accuracy_of
from .questions import deciding
from .things import Things


def summaries(things: Things) -> list[GraphSummary]:
    shared, size = (things.members >= 0).sum(1) > 1, len(things.members)
    edges = [
        np.sort(one.things[graph.graph.edges]) @ [size, 1]
        for graph, one in zip(things.graphs, things.placements, strict=True)
    ]
    _, which, counts = np.unique(np.concatenate(edges), return_inverse=True, return_counts=True)
    kept = np.split(counts[which] > 1, np.cumsum(list(map(len, edges))))
    return [
        GraphSummary(
            things.names[k],
            things.graphs[k].graph.n,
            int(shared[one.things].sum()),
            float(one.chances[shared[one.things]].sum()),
            len(edges[k]),
            int(kept[k].sum()),
            k not in things.unrelated,
            things.places.is_doubtful(k),
        )
        for k, one in enumerate(things.placements)
    ]


def write_page(path: Path, things: Things, truth: Ints | None = None) -> None:
    check_output_file(path, things.files, "--report")
    names = [names_in(table) for table in tables_of(things.graphs, things.tables)]
    labels = [graph.labels for graph in things.graphs]
    view = ManyView(
        graphs=summaries(things),
        labels=labels,
        names=names,
        members=things.members,
        chances=things.chances(),
        seeds=things.seeds,
        contradicted=[things.contradicted.get(k, np.empty(0, int)) for k in range(len(labels))],
        deciding=deciding(things),
        accuracy=None if truth is None else accuracy_of(things, truth),
        options=things.options,
    )
    write_whole(path, many_page(view).encode(errors="replace"), "--report")
