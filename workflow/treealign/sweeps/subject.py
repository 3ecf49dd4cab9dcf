"""What a table of a sweep file studies: its model, its grid, and the user's own code and graph."""

import functools
import itertools
import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from treealign_kernels.models.catalogue import DEFAULT_ENSEMBLE, Number
from treealign_kernels.models.model import Model

from .. import checks
from ..ensembles import check_number, locate_graph, make_model, model_keys, with_objects
from ..errors import InputError
from ..experiments.axes import canonical, parse_axis
from ..experiments.experiment import Experiment, Source, Subject, Table, is_infinite
from ..experiments.names import KEYS, STORED, YIELDING_KEYS
from ..experiments.observables import check_name, observables_in
from ..experiments.using import samplers_extras
from ..own.attachments import Attachment, attach_code, attach_graph
from ..own.code import Code, name_of
from ..own.extras import extras_of
from ..store.layout import Layout

MOST_SECONDS = 1e8  # of a timeout; the system's timers overflow not far above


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


def read_subject(experiment: Experiment, typed: Table, folder: Path) -> tuple[Subject, Table]:
    """Also checks the keys of the whole table, and returns those that are not the model's.

    The user's files are sought in `folder` first.
    """
    table = with_objects(typed, folder)
    numbers, settings, required = _model_keys(experiment, table)
    of_model = (*numbers, *settings)
    own = {key: value for key, value in table.items() if key not in of_model}
    known = (*experiment.required, *numbers, *experiment.optional, *settings, "stderr", "boundary", "timeout")
    checks.keys(
        table, (*known, *experiment.parameters(own, folder, of_model)), (*experiment.required, *required)
    )
    if not isinstance(table.get("weights", ""), str):
        raise InputError("weights: a sweep needs a name that workers can import, as 'module:name'")
    given = {"ensemble": DEFAULT_ENSEMBLE} | {key: table[key] for key in settings if key in table}

    axes = {} if experiment.takes_infinite_n and is_infinite(table) else _sizes(table)
    for name, number in numbers.items():
        axes[name] = parse_axis(name, table[name], functools.partial(check_number, name, number))
    first = _checked_model(given, axes)
    notices = experiment.admit(first, table)
    if given["ensemble"] == "table":  # it has no numbers; its degree and shared fraction name its one point
        root = first.edges.offspring.root
        alone, _, both = root.chances @ root.counts
        named = {"lam": alone + both, "s": both / (alone + both) if both else 0.0}
        axes |= {name: np.array([canonical(value)]) for name, value in named.items()}

    attachments, source = dict[str, Attachment](), Source(first, of_model, folder, None, set())
    if isinstance(sampler := given["ensemble"], Code):
        attachments["ensemble"] = attach_code(sampler)
        given |= {"ensemble": sampler.name, "axes": list(axes)}  # an argument left at its default is no axis
        source = source._replace(extras=samplers_extras(plain(given), axes, attachments, timeout_of(own)))
    elif "graph" in given:
        attachments["graph"], graph = attach_graph(table["graph"]), locate_graph(typed["graph"], folder)
        given["graph"] = attachments["graph"].name
        source = source._replace(graph=graph, extras=extras_of(graph))
    subject = experiment.complete(Subject(plain(given), axes, attachments, tuple(notices)), own, source)
    for name in observables_in(subject.attachments):
        check_name(name, subject.axes)
    return subject, own


def timeout_of(table: Table) -> float | None:
    if "timeout" not in table:
        return None
    return checks.real(
        "timeout", table["timeout"], "of seconds, above 0", lambda time: 0 < time <= MOST_SECONDS
    )


def _model_keys(experiment: Experiment, table: Table) -> tuple[dict[str, Number], list[str], list[str]]:
    """As `model_keys`, with the laws that this kind of table adds."""
    if isinstance(sampler := table.get("ensemble"), Code):
        reserved = [key for key in YIELDING_KEYS if key not in sampler.keywords]
        return model_keys({key: table[key] for key in table if key not in reserved}, (*KEYS, *STORED, "use"))
    (numbers, settings, required), (more_numbers, more_settings) = model_keys(table), experiment.laws(table)
    return numbers | more_numbers, [*settings, *more_settings], [*dict.fromkeys((*required, *more_numbers))]


def recorded_subject(experiment: Experiment, table: Table, stored: Layout) -> tuple[Subject, Table]:
    """Of a table that was checked when it ran. Its attachments are names only."""
    axes = {name: stored.axes[name] for name in stored.cells if name not in ("seed", *stored.optional_axes)}
    for name in axes.keys() & table.keys():
        axes[name] = parse_axis(name, table[name], int if axes[name].dtype.kind == "i" else float)
    own = {key: table[key] for key in table if key not in YIELDING_KEYS or key not in {*axes, *stored.model}}
    observables = table.get("observables", {}).items()
    attachments = {name: Attachment(it, stored.code.get(name, ""), b"") for name, it in observables}
    model = {**stored.model, **experiment.recorded_settings(own, stored)}
    axes |= experiment.recorded_axes(own, stored)
    parameters = tuple(name for name in stored.arguments.parameters if name in axes)
    return Subject(model, axes, attachments, (), replace(stored.arguments, parameters=parameters)), own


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
