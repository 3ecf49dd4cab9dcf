"""What a table of a sweep file studies: its model, its grid, and the user's own code and graph."""

import functools
import itertools
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from treealign_kernels.models.catalogue import DEFAULT_ENSEMBLE
from treealign_kernels.models.model import Model

from .. import checks
from ..ensembles import check_number, make_model, model_keys, with_objects
from ..errors import InputError
from ..experiments.axes import canonical, parse_axis
from ..experiments.experiment import Experiment, Table
from ..experiments.names import KEYS, STORED
from ..experiments.observables import check_name, observables_in
from ..own.attachments import Attachment, Attachments, attach_code, attach_graph
from ..own.code import Code, name_of
from ..store.implied import IMPLIED
from ..store.layout import Layout


class Subject(NamedTuple):
    """As in a Request."""

    model: dict[str, Any]
    axes: dict[str, np.ndarray]
    attachments: Attachments
    notices: tuple[str, ...]


def plain(value: Any) -> Any:
    """As JSON would give it back, with a name for each function and graph."""

    def simpler(it: Any) -> Any:
        if isinstance(it, Mapping):
            return dict(it)
        if isinstance(it, range) or hasattr(it, "__array__"):
            return np.array(it).tolist()
        if isinstance(it, os.PathLike):
            return os.fspath(it)
        return name_of(it) if callable(it) else f"<{type(it).__name__}>"

    return json.loads(json.dumps(value, default=simpler))


def read_subject(experiment: Experiment, typed: Table, folder: Path) -> Subject:
    """Also checks the keys of the whole table. The user's files are sought in `folder` first."""
    table = with_objects(typed, folder)
    numbers, settings, required = model_keys(table, (*KEYS, *STORED))
    known = (*experiment.required, *numbers, *experiment.optional, *settings, "stderr", "boundary")
    checks.keys(table, known, (*experiment.required, *required))
    if not isinstance(table.get("weights", ""), str):
        raise InputError("weights: a sweep needs a name that workers can import, as 'module:name'")
    given = {"ensemble": DEFAULT_ENSEMBLE} | {key: table[key] for key in settings if key in table}

    axes = _sizes(table)
    for name, number in numbers.items():
        axes[name] = parse_axis(name, table[name], functools.partial(check_number, name, number))
    first = _checked_model(given, axes)
    notices = experiment.admit(first, table)
    if given["ensemble"] == "table":  # it has no numbers; its degree and shared fraction name its one point
        root = first.edges.offspring.root
        alone, _, both = root.chances @ root.counts
        named = {"lam": alone + both, "s": both / (alone + both) if both else 0.0}
        axes |= {name: np.array([canonical(value)]) for name, value in named.items()}

    attachments = experiment.attachments(table, folder)
    for name in observables_in(attachments):
        check_name(name, axes)
    if isinstance(sampler := given["ensemble"], Code):
        attachments["ensemble"] = attach_code(sampler)
        given |= {"ensemble": sampler.name, "axes": list(axes)}  # an argument left at its default is no axis
    elif "graph" in given:
        attachments["graph"] = attach_graph(table["graph"])
        given["graph"] = attachments["graph"].name
    model = plain(given) | experiment.settings(table)
    return Subject(model, axes | experiment.axes(table), attachments, tuple(notices))


def recorded_subject(experiment: Experiment, table: Table, stored: Layout) -> Subject:
    """Of a table that was checked when it ran. Its attachments are names only."""
    axes = {name: stored.axes[name] for name in stored.cells if name not in ("seed", *IMPLIED)}
    for name in axes.keys() & table.keys():
        axes[name] = parse_axis(name, table[name], int if axes[name].dtype.kind == "i" else float)
    observables = table.get("observables", {}).items()
    attachments = {name: Attachment(it, stored.code.get(name, ""), b"") for name, it in observables}
    return Subject(dict(stored.model), axes | experiment.axes(table), attachments, ())


def _sizes(table: Table) -> dict[str, np.ndarray]:
    if "n" not in table:
        return {}
    return {"n": parse_axis("n", table["n"], lambda n: checks.whole("n", n, 1, 2**31 - 1))}


def _checked_model(model: Table, axes: Mapping[str, np.ndarray]) -> Model:
    """Any one of the grid. A fault shows at an end of a real axis, and at the least even or odd n."""
    sizes = axes.get("n", np.empty(0, int))
    least = [int(some[0]) for parity in (0, 1) if len(some := sizes[sizes % 2 == parity])]
    ends = {
        name: it if it.dtype.kind == "i" else np.unique(it[[0, -1]])
        for name, it in axes.items()
        if name != "n"
    }
    for values in itertools.product(*(it.tolist() for it in ends.values())):
        built = make_model({**model, **dict(zip(ends, values, strict=True))})
        for n in least:
            built.edges.check(n)
        if built.weights:
            built.weights.log_ratios(*built.weights.draw(np.random.default_rng(0), 3))
    return built
