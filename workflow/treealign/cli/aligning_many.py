"""The command that works on three or more graphs."""

import logging
from argparse import Namespace
from pathlib import Path

from treealign_dashboards.wording import percent
from treealign_kernels.arrays import Ints

from ..errors import InputError
from ..inputs.evidence import PairFile
from ..pairs.many.aligning import Read, tables_of_graphs
from ..pairs.many.aligning import align_many as align_graphs
from ..pairs.many.evaluation import accuracy_of
from ..pairs.many.knowledge import graph_names, known_rows
from ..pairs.many.page import summaries, write_page
from ..pairs.many.things import Things
from ..pairs.tabulating import as_csv, shown_columns, tables_of
from .compiling import compiling_aside
from .reading import read_graphs
from .writing import check_outputs, write

log = logging.getLogger("treealign")
PASSED_ON = ("directed", "same", "text_model", "min_probability", "effort", "seed", "threads")


def align_many(options: Namespace) -> None:
    if len(options.graphs) < 2:
        raise InputError("align-many: give two or more graphs")
    inputs = [
        *options.graphs,
        options.seeds,
        options.truth,
        *(options.attributes or ()),
        *(options.similarity or ()),
    ]
    check_outputs(options, ("out", "report", "consensus"), inputs)
    with compiling_aside(True):
        _align_many(options)


def _align_many(options: Namespace) -> None:
    def file(path: str) -> PairFile:
        return PairFile(path, options.encoding, options.comments)

    graphs, names = read_graphs(options.graphs, options), graph_names(options.graphs)
    attributes = (
        list(map(file, options.attributes))
        if options.attributes
        else False
        if options.no_attributes
        else None
    )
    tables = tables_of_graphs(attributes, graphs, graphs, names) if attributes else []
    shown_columns(options.show, tables_of(graphs, tables) if options.show else ())
    truth = known_rows(file(options.truth), "truth", graphs, names) if options.truth else None
    result = align_graphs(
        dict(zip(names, graphs, strict=True)),
        seeds=options.seeds and file(options.seeds),
        attributes=Read(tables, options.attributes) if tables else attributes,
        similarity=options.similarity and list(map(file, options.similarity)),
        weights=bool(options.weights),
        types=bool(options.types),
        progress=True,
        **{name: getattr(options, name) for name in PASSED_ON},
    )
    write(options.out, as_csv(result.to_frame(options.show)))
    if options.consensus:
        write(options.consensus, as_csv(result.consensus()), "--consensus")
    _summarise(result._things, truth)
    if options.report:
        written = [Path(path) for path in (options.out, options.consensus) if path]
        write_page(Path(options.report), result._things._replace(files=written), truth)
        log.info("Report: %s", options.report)


def _summarise(things: Things, truth: Ints | None) -> None:
    sizes = (things.members >= 0).sum(1)
    log.info(
        "things: %d, of which %d are in every graph and %d in only one",
        len(sizes),
        (sizes == len(things.graphs)).sum(),
        (sizes == 1).sum(),
    )
    for one in summaries(things):
        log.info(
            "%s: %d of %d vertices matched, about %.0f rightly; %s of its edges are in another graph",
            one.name,
            one.matched,
            one.vertices,
            one.expected,
            percent(one.kept / one.edges),
        )
    if truth is not None:
        right, true, _, scores = accuracy_of(things, truth)
        log.info("accuracy: %.3f (%d of %d pairs)", right / true, right, true)
        log.info(
            "precision: %.3f, recall: %.3f, F1: %.3f%s",
            scores["precision"],
            scores["recall"],
            scores["f1"],
            " (seeds aside)" * bool(len(things.seeds)),
        )
