"""Read a sweep file, and check all of it before anything runs."""

import logging
import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import checks
from ..errors import InputError, blaming
from ..experiments import EXPERIMENTS
from ..experiments.experiment import Experiment, Subject, Table, is_infinite
from ..experiments.observables import observables_in
from ..experiments.request import Boundary, Precision, Request, Sweep
from ..shipped_files import locate
from ..store.layout import MOST_CELLS, Layout
from .subject import plain, read_subject, recorded_subject, timeout_of

log = logging.getLogger("treealign")

Spec = str | os.PathLike[str] | Mapping[str, Any]


def load_sweep(spec: Spec, recompute: bool = False, folder: Path = Path()) -> Sweep:
    """From a path, the name of a shipped sweep, or the tables themselves, whose files may be in `folder`."""
    if isinstance(spec, Mapping):
        name, tables, where = "sweep", spec, "the sweep:"
    else:
        path = locate(spec)
        name, tables, where, folder = path.stem, checks.read_toml(path), f"{spec}:", path.parent
    with blaming(where):
        checks.keys(tables, EXPERIMENTS)
        if not tables:
            raise InputError("there is no table; add [alignment], [tree], [matching] or [ceiling]")
        requests = []
        for title, table in tables.items():
            with blaming(f"[{title}]"):
                if not isinstance(table, Mapping):
                    raise InputError("must be a table, written once in square brackets")
                request = _request(EXPERIMENTS[title], *read_subject(EXPERIMENTS[title], table, folder))
                requests.append(replace(request, recompute=recompute))
    sweep = Sweep(
        name, {it.table: _as_typed(tables[it.table], it) for it in requests}, tuple(requests), folder
    )
    for notice in sweep.notices:
        log.warning("%s.", notice)
    return sweep


def recorded_sweep(title: str, table: Table, stored: Layout) -> Sweep:
    """A table from a store's history. Its runs can be counted without the user's files, but not made."""
    experiment = EXPERIMENTS[title]
    return Sweep(title, {title: table}, (_request(experiment, *recorded_subject(experiment, table, stored)),))


def _as_typed(table: Table, request: Request) -> Any:
    """For the history. A graph passed as an object is only described, and observables get their names."""
    if "graph" in request.attachments and not isinstance(table["graph"], str | os.PathLike):
        table = {**table, "graph": request.model["graph"]}
    if "observables" in table:
        table = {
            **table,
            "observables": {name: it.name for name, it in observables_in(request.attachments).items()},
        }
    return plain({**table, "n": "inf"} if is_infinite(table) else table)


def _request(experiment: Experiment, subject: Subject, table: Table) -> Request:
    model, axes, attachments, notices, arguments = subject
    unit, has_depths = experiment.count_key, "depth" in experiment.required
    depth = checks.whole("depth", table["depth"], 1, checks.MOST_DEPTH) if has_depths else 1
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
        model,
        axes,
        seeds,
        np.full(shape, count),
        depth,
        checks.flag("diagnostics", table.get("diagnostics", False)),
        precision,
        _boundary(experiment, table, axes),
        attachments=attachments,
        notices=notices,
        arguments=arguments,
        timeout=timeout_of(table),
    )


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
