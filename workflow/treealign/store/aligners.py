"""Several aligners in one group.

Along an axis that its aligner does not take, such as another aligner's parameter, a run is made once and
stands in every cell. So any selection from the grid has all the aligners.
"""

import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from .implied import OUR_METHOD, implied, model_of, samplers_axes

OF_OUR_METHOD = ("graphs", "effort")  # the axes that the matching method takes
CODE_PREFIX = "aligner "  # before an aligner's name, among the digests of the user's code
KNOWN = "known"  # among what the tree method is given, if it gets the known pairs; in some stores it does not


def has_known_pairs(axes: Mapping[Any, Any]) -> bool:
    return bool(np.any(axes.get(KNOWN, 0)))


@dataclass(frozen=True)
class Arguments:
    """What the aligners other than the matching method are told."""

    parameters: tuple[str, ...] = ()  # the axes that exist for their sake
    given: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by aligner: those, and the model's

    def taken_by(self, aligner: str) -> tuple[str, ...]:
        return OF_OUR_METHOD if aligner == OUR_METHOD else self.given.get(aligner, ())

    def ignored_by(self, aligner: str, axes: Collection[str], model: Mapping[str, Any]) -> list[str]:
        """Those of `axes` that make no difference to its runs."""
        of_some = {*OF_OUR_METHOD, *self.parameters} - {*samplers_axes(model)}
        return [axis for axis in axes if axis in of_some and axis not in self.taken_by(aligner)]

    def __or__(self, other: "Arguments") -> "Arguments":
        given = {**self.given, **other.given}
        given |= {name: axes for name, axes in self.given.items() if KNOWN in axes}
        return Arguments(tuple(sorted({*self.parameters, *other.parameters})), given)

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str | None, model: Mapping[str, Any]) -> "Arguments":
        """Where nothing is recorded, the model's aligner was told nothing."""
        if text is None:
            return cls((), {model["aligner"]: ()} if "aligner" in model else {})
        plain = json.loads(text)
        return cls(tuple(plain["parameters"]), {name: tuple(axes) for name, axes in plain["given"].items()})


def arguments_of(runs: xr.Dataset) -> Arguments:
    return Arguments.from_json(runs.attrs.get("arguments"), model_of(runs))


def by_aligner(runs: xr.Dataset, also_ignored: Collection[str] = ()) -> Iterator[tuple[str, xr.Dataset]]:
    """Each aligner's runs once, without the axes that it ignores. A run that lacks a copy is unfinished."""
    model, arguments = model_of(runs), arguments_of(runs)
    listed = "aligner" in runs.dims
    for aligner in runs.aligner.values.tolist() if listed else [implied(model)["aligner"]]:
        part = runs.sel(aligner=aligner, drop=True) if listed else runs
        ignored = [*arguments.ignored_by(aligner, list(map(str, part.dims)), model), *also_ignored]
        yield aligner, part.min(ignored, skipna=False, keep_attrs=True) if ignored else part


def on_axes(stored: xr.Dataset, model: Mapping[str, Any], axes: Mapping[str, np.ndarray]) -> xr.Dataset:
    """The stored results that a table with this model and these axes would call its own.

    They gain the implied axes and the parameters that only the table has, and lose those that it lacks.
    """
    ours, theirs, parameters = implied(model), implied(model_of(stored)), arguments_of(stored).parameters
    lost = {name: np.array([ours[name]]) for name in ours if name in stored.dims and name not in axes}
    lost |= {name: stored[name].values[:1] for name in parameters if name not in axes}
    gained = {name: [theirs.get(name, values[0])] for name, values in axes.items() if name not in stored.dims}
    wanted = {**axes, **lost}
    unfinished = {name: 0 for name, values in stored.data_vars.items() if values.dtype.kind == "i"}

    parts = {}
    for aligner, part in by_aligner(stored.expand_dims(gained), gained.keys() - theirs.keys()):
        others = {name: values for name, values in wanted.items() if name != "aligner"}
        part = part.reindex(
            {name: others[name] for name in others if name in part.dims}, fill_value=unfinished
        )
        parts[aligner] = part.expand_dims({name: others[name] for name in others if name not in part.dims})
    if "aligner" in wanted:
        joined = xr.concat([part.expand_dims(aligner=[name]) for name, part in parts.items()], "aligner")
        part = joined.reindex(aligner=wanted["aligner"], fill_value=unfinished)
    return part.squeeze(list(lost), drop=True)
