"""Read a sweep file, and check all of it before anything runs."""

import functools
import itertools
import json
import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from treealign_kernels.models.catalogue import DEFAULT_ENSEMBLE, build_model

from .. import checks
from ..ensembles import check_number, model_keys
from ..errors import InputError, blaming
from ..experiments import EXPERIMENTS
from ..experiments.axes import canonical, parse_axis
from ..experiments.experiment import Experiment, Table
from ..experiments.request import Boundary, Precision, Request, Sweep
from ..shipped_files import locate
from ..store.layout import MOST_CELLS

Spec = str | os.PathLike[str] | Mapping[str, Any]


def load_sweep(spec: Spec, recompute: bool = False) -> Sweep:
    """From a path, the name of a shipped sweep, or the tables themselves."""
    if isinstance(spec, Mapping):
        name, tables, where = "sweep", spec, "the sweep:"
    else:
        path = locate(spec)
        name, tables, where = path.stem, checks.read_toml(path), f"{spec}:"
    with blaming(where):
        checks.keys(tables, EXPERIMENTS)
        if not tables:
            raise InputError("there is no table; add [alignment], [tree] or [matching]")
        requests = []
        for title, table in tables.items():
            with blaming(f"[{title}]"):
                if not isinstance(table, Mapping):
                    raise InputError("must be a table, written once in square brackets")
                requests.append(replace(_request(EXPERIMENTS[title], table), recompute=recompute))
    return Sweep(name, _plain(tables), tuple(requests))


def _plain(value: Any) -> Any:
    """As JSON would give it back."""
    return json.loads(
        json.dumps(value, default=lambda it: dict(it) if isinstance(it, Mapping) else np.array(it).tolist())
    )


def _request(experiment: Experiment, table: Table) -> Request:
    numbers, settings, required = model_keys(table)
    known = (*experiment.required, *numbers, *experiment.optional, *settings, "stderr", "boundary")
    checks.keys(table, known, (*experiment.required, *required))
    if not isinstance(table.get("weights", ""), str):
        raise InputError("weights: a sweep needs a name that workers can import, as 'module:name'")
    model = _plain({"ensemble": DEFAULT_ENSEMBLE} | {key: table[key] for key in settings if key in table})

    axes = (
        {"n": parse_axis("n", table["n"], lambda n: checks.whole("n", n, 1, 2**31 - 1))}
        if "n" in table
        else {}
    )
    for name, number in numbers.items():
        axes[name] = parse_axis(name, table[name], functools.partial(check_number, name, number))
    _check_models(model, axes)
    if model["ensemble"] == "table":  # it has no numbers; its degree and shared fraction name its one point
        root = build_model(model | {name: values[0] for name, values in axes.items()}).edges.offspring.root
        alone, _, both = root.chances @ root.counts
        named = {"lam": alone + both, "s": both / (alone + both) if both else 0.0}
        axes |= {name: np.array([canonical(value)]) for name, value in named.items()}
    axes |= experiment.axes(table)

    unit, depth = experiment.count_key, checks.whole("depth", table.get("depth", 1), 1, checks.MOST_DEPTH)
    precision = _precision(table, unit)
    given = table.get(unit, experiment.first_count if precision else None)
    if given is None:
        raise InputError(f"{unit}: is missing; add it, or ask for a `stderr`")
    seeds, count = experiment.counts(given)
    if precision and not 2 <= count <= precision.most:
        raise InputError(f"{unit}: with `stderr`, start from at least 2 and at most max_{unit}")
    shape = [len(values) for values in axes.values()]
    if (cells := math.prod(shape) * max(len(seeds), 1)) > MOST_CELLS:
        raise InputError(f"the grid has {cells:,} cells, and a store holds {MOST_CELLS:,}; split the sweep")
    return Request(
        experiment.name,
        model | experiment.settings(table),
        axes,
        seeds,
        np.full(shape, count),
        depth,
        checks.flag("diagnostics", table.get("diagnostics", False)),
        precision,
        _boundary(experiment, table, axes),
    )


def _check_models(model: Table, axes: Mapping[str, np.ndarray]) -> None:
    """A fault shows at an end of a real axis, and at the least even or odd n."""
    sizes = axes.get("n", np.empty(0, int))
    least = [int(some[0]) for parity in (0, 1) if len(some := sizes[sizes % 2 == parity])]
    ends = {
        name: it if it.dtype.kind == "i" else np.unique(it[[0, -1]])
        for name, it in axes.items()
        if name != "n"
    }
    for values in itertools.product(*(it.tolist() for it in ends.values())):
        built = build_model({**model, **dict(zip(ends, values, strict=True))})
        for n in least:
            built.edges.check(n)
        if built.weights:
            built.weights.log_ratios(*built.weights.draw(np.random.default_rng(0), 3))


def _precision(table: Table, unit: str) -> Precision | None:
    if ("stderr" in table) != (f"max_{unit}" in table):
        raise InputError(f"stderr and max_{unit} go together; give both or neither")
    if "stderr" not in table:
        return None
    return Precision(
        checks.real("stderr", table["stderr"]), checks.whole(f"max_{unit}", table[f"max_{unit}"], 2)
    )


def _boundary(experiment: Experiment, table: Table, axes: Mapping[str, np.ndarray]) -> Boundary | None:
    if (given := table.get("boundary")) is None:
        return None
    with blaming("boundary:"):
        keys = experiment.boundary_keys
        if not isinstance(given, Mapping):
            raise InputError(f"must be a table with {' and '.join(keys)}")
        checks.keys(given, (*keys, "along"), keys)
        real = [name for name, values in axes.items() if values.dtype.kind == "f"]
        if (along := given.get("along", "s_b" if "s_b" in axes else "s")) not in real:
            raise InputError(
                f"along: must name an axis of real numbers: {', '.join(real) or 'there is none'}"
            )
        if len(axes[along]) < 2:
            raise InputError(
                f"needs at least two values of {along} to start from, or another axis as `along`"
            )
        tolerance = checks.real("tolerance", given["tolerance"], "of at least 1e-6", lambda x: x >= 1e-6)
        return Boundary(
            tolerance,
            checks.real("overlap", given.get("overlap", 0.5), "between 0 and 1", lambda x: 0 < x < 1),
            along,
        )
