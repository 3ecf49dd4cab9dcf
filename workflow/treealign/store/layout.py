"""The shape of a group: its axes, its variables, and how they are cut into chunks."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError
from .implied import IMPLIED

INNER_AXES = ("d", "threshold")  # a cell holds all its values along these
MOST_CELLS = 20_000_000
DONE = "depth_done"  # the marker of every run
Region = tuple[slice, ...]  # of the cell axes; one chunk of every variable


@dataclass(frozen=True)
class Variable:
    """`marker` names the variable, written last, that says up to which depth this one is finished."""

    meaning: str
    inner: tuple[str, ...] = ()
    marker: str | None = None
    dtype: str = "float64"

    @property
    def empty(self) -> Any:
        return {"float64": np.nan, "int64": 0, "T": ""}[self.dtype]


@dataclass(frozen=True, eq=False)
class Layout:
    """Every axis is sorted. In memory, arrays have the cell axes first; on disk, `seed` is last."""

    model: Mapping[str, Any]
    axes: Mapping[str, np.ndarray]
    variables: Mapping[str, Variable]
    code: Mapping[str, str] = field(default_factory=dict)  # digests: "ensemble", "aligner", and by observable

    @cached_property
    def cells(self) -> list[str]:
        return [name for name in self.axes if name not in INNER_AXES]

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(self.axes[name]) for name in self.cells)

    @cached_property
    def markers(self) -> list[str]:
        return sorted({it.marker for it in self.variables.values() if it.marker})

    def memory_dims(self, name: str) -> list[str]:
        return [*self.cells, *self.variables[name].inner]

    def dims(self, name: str) -> list[str]:
        return sorted(self.memory_dims(name), key=lambda axis: axis == "seed")

    def blank(self, name: str, region: Region | None = None) -> np.ndarray:
        shape = self.shape if region is None else [part.stop - part.start for part in region]
        variable = self.variables[name]
        return np.full(
            [*shape, *(len(self.axes[axis]) for axis in variable.inner)], variable.empty, variable.dtype
        )

    def choose_chunks(self) -> tuple[int, ...]:
        """Few enough chunks for a cluster's file system, and small enough ones to rewrite often."""
        least = 256 if "seed" in self.axes else 16
        room, chunks = min(max(math.prod(self.shape) // 200, least), 16_384), []
        for size in reversed(self.shape):
            chunks.append(math.ceil(size / math.ceil(size / room)))
            room = max(room // chunks[-1], 1)
        return tuple(reversed(chunks))

    def regions(self, chunks: tuple[int, ...]) -> Iterator[Region]:
        cuts = zip(self.shape, chunks, strict=True)
        return itertools.product(
            *([slice(at, min(at + step, size)) for at in range(0, size, step)] for size, step in cuts)
        )

    def with_axes_of(self, other: "Layout") -> "Layout":
        """With the implied axes that only the other has, each at its one value."""
        added = {
            name: np.array([it]) for name, it in IMPLIED.items() if name in other.axes.keys() - self.axes
        }
        both = {**self.axes, **added}
        order = [*other.cells, *self.axes] if added else self.axes
        return replace(self, axes={name: both[name] for name in order if name in both})

    def covers(self, other: "Layout") -> bool:
        named = other.variables.keys() <= self.variables.keys() and other.code.items() <= self.code.items()
        return named and all(
            np.isin(values, self.axes.get(name, ())).all()
            for name, values in other.with_axes_of(self).axes.items()
        )

    def check_model(self, model: Mapping[str, Any]) -> None:
        for key in sorted({*self.model, *model}):
            if self.model.get(key) != model.get(key):
                ours, theirs = (
                    json.dumps(it[key]) if key in it else "the default" for it in (self.model, model)
                )
                raise InputError(f"{key}: the model has changed from {ours} to {theirs}; use another store")

    def without_unused_code(self, markers: xr.Dataset) -> "Layout":
        """Code that has finished no run may change, as when its first error is mended."""
        used = {
            name: digest
            for name, digest in self.code.items()
            if markers[self.variables[name].marker if name in self.variables else DONE].any()
        }
        return replace(self, code=used)

    def _check_code(self, code: Mapping[str, str]) -> None:
        for name in sorted(self.code.keys() & code.keys()):
            if self.code[name] != code[name]:
                cure = "give it another name, or " * (name in self.variables)
                raise InputError(
                    f"{name}: its code has changed, or a value that it uses, or the version of Python; "
                    f"{cure}use another store"
                )

    def __or__(self, other: "Layout") -> "Layout":
        self.check_model(other.model)
        self._check_code(other.code)
        ours, theirs = self.with_axes_of(other).axes, other.with_axes_of(self).axes
        axes = {
            name: np.union1d(ours.get(name, values), values) for name, values in {**ours, **theirs}.items()
        }
        union = Layout(self.model, axes, {**self.variables, **other.variables}, {**self.code, **other.code})
        if math.prod(union.shape) > MOST_CELLS:
            raise InputError(
                f"the grid would have {math.prod(union.shape):,} cells, over "
                f"{MOST_CELLS:,}; use another store"
            )
        return union

    def to_json(self) -> str:
        axes = {name: _shorten(values) for name, values in self.axes.items()}
        variables = {name: asdict(variable) for name, variable in self.variables.items()}
        return json.dumps(
            {"model": self.model, "axes": axes, "variables": variables}
            | ({"code": self.code} if self.code else {})
        )

    @classmethod
    def from_json(cls, text: str) -> "Layout":
        plain = json.loads(text)
        axes = {
            name: np.arange(it["first"], it["last"] + 1) if isinstance(it, dict) else np.array(it)
            for name, it in plain["axes"].items()
        }
        variables = {
            name: Variable(**it | {"inner": tuple(it["inner"])}) for name, it in plain["variables"].items()
        }
        return cls(plain["model"], axes, variables, plain.get("code", {}))


def _shorten(values: np.ndarray) -> Any:
    if values.dtype.kind == "i" and values[-1] - values[0] == len(values) - 1:
        return {"first": int(values[0]), "last": int(values[-1])}
    return values.tolist()
