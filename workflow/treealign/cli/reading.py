"""Reading the graphs that a command names."""

import logging
from argparse import Namespace
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..inputs.evidence import Attributed, read_records
from ..inputs.files import Inspection, Options, inspect_graph
from ..inputs.labelled import LabelledGraph, Wanted

log = logging.getLogger("treealign")


def read_graphs(paths: Sequence[str], options: Namespace) -> list[LabelledGraph]:
    """Each gets a line that says how it was read."""
    graphs = []
    for path, format in zip(paths, _formats(options, len(paths)), strict=True):
        found = inspected(path, format, options)
        log.info("%s: %s; read as %s", path, counts(found.graph), found.options)
        graphs.append(found.graph)
    return graphs


def read_tables(options: Namespace) -> Attributed:
    first, second = (_told(format, options) for format in _formats(options, 2))
    return read_records(options.a, options.b, (first, second))


def _formats(options: Namespace, count: int) -> list[str]:
    formats = options.format.split(",")
    if len(formats) not in (1, count):
        raise InputError(
            "--format: give one name for all the files, or one for each with commas between them"
        )
    return formats * (count // len(formats))


def _told(format: str, options: Namespace) -> Options:
    told = {name: value for name, value in vars(options).items() if name in Options._fields}
    return Options(**told)._replace(format=format)


def inspected(path: str, format: str, options: Namespace) -> Inspection:
    wanted = Wanted(**{name: value for name, value in vars(options).items() if name in Wanted._fields})
    return inspect_graph(path, _told(format, options), wanted)


def counts(graph: LabelledGraph) -> str:
    tails, heads = graph.arcs.ends.T
    further = {
        "arcs": len(tails) * graph.arcs.directed,
        "self-loops": int((tails == heads).sum()),
        "types": len(graph.arcs.type_names),
    }
    sides = (
        ""
        if graph.sides is None
        else " ({} on side 1, {} on side 2)".format(*np.bincount(graph.sides, minlength=3)[1:])
    )
    always = f"{graph.graph.n} vertices{sides}, {len(graph.graph.edges)} edges"
    return always + "".join(f", {count} {name}" for name, count in further.items() if count)
