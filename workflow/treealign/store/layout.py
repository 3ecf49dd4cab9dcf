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
from .aligners import CODE_PREFIX, KNOWN, Arguments, has_known_pairs
from .implied import IMPLIED, OUR_METHOD, SETTINGS, implied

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
    code: Mapping[str, str] = field(default_factory=dict)  # digests of the sampler, aligners and observables
    arguments: Arguments = field(default_factory=Arguments)

    @cached_property
    def cells(self) -> list[str]:
        return [name for name in self.axes if name not in INNER_AXES]

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(self.axes[name]) for name in self.cells)

    @cached_property
    def markers(self) -> list[str]:
        return sorted({it.marker for it in self.variables.values() if it.marker})

    @cached_property
    def optional_axes(self) -> list[str]:
        """Those that another sweep on the same store may lack, in their order among the axes."""
        return [name for name in (*implied(self.model), *self.arguments.parameters) if name in self.axes]

    @cached_property
    def aligners(self) -> list[str]:
        return self.axes["aligner"].tolist() if "aligner" in self.axes else [implied(self.model)["aligner"]]

    @cached_property
    def ignored(self) -> dict[str, list[str]]:
        """For each aligner that has any, the axes along which its runs are copies."""
        found = {name: self.arguments.ignored_by(name, self.cells, self.model) for name in self.aligners}
        return {name: axes for name, axes in found.items() if axes}

    def cells_of(self, aligner: str) -> np.ndarray:
        """A mask of the grid."""
        shape = [-1 if axis == "aligner" else 1 for axis in self.cells]
        return np.broadcast_to(np.reshape([name == aligner for name in self.aligners], shape), self.shape)

    def without_copies(self, chosen: np.ndarray) -> np.ndarray:
        """From a mask of the grid, one that has each chosen run once: in its first cell."""
        for aligner, axes in self.ignored.items():
            along, own = tuple(map(self.cells.index, axes)), self.cells_of(aligner)
            first = np.zeros_like(chosen)
            corner = tuple(slice(1) if k in along else slice(None) for k in range(chosen.ndim))
            first[corner] = chosen.any(along, keepdims=True)
            chosen = np.where(own, first, chosen)
        return chosen

    def with_copies(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From indices (runs, cell axes): every cell of those runs, and which run each has."""
        runs = np.arange(len(cells))
        for aligner, axes in self.ignored.items():
            for k in map(self.cells.index, axes):
                copies = np.where(self.cells_of(aligner)[tuple(cells.T)], self.shape[k], 1)
                cells, runs = np.repeat(cells, copies, 0), np.repeat(runs, copies)
                own = self.cells_of(aligner)[tuple(cells.T)]
                cells[own, k] = np.arange(own.sum()) % self.shape[k]
        return cells, runs

    @property
    def has_own_methods(self) -> bool:
        """Whether it records anything that may change until it has finished a run."""
        return bool(self.code or self.arguments.given)

    @property
    def needs_format_3(self) -> bool:
        """A release that reads only format 2 would misplace its runs, or call its aligners otherwise."""
        in_format_2 = set() if "d" in self.axes else {KNOWN}
        return bool(set(self.optional_axes) - in_format_2) or any(self.arguments.given.values())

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
        """With the optional axes that only the other has, each at one value."""
        values = implied(self.model)
        added = {
            name: np.array([values[name]]) if name in values else other.axes[name][:1]
            for name in other.optional_axes
            if name not in self.axes
        }
        if not added:
            return self
        optional, both = {*self.optional_axes, *added}, {**self.axes, **added}
        order = [name for name in self.cells if name not in optional and name != "seed"]
        order += [name for name in IMPLIED if name in optional] + sorted(optional - IMPLIED.keys())
        return replace(self, axes={name: both[name] for name in (*order, *self.axes)})

    def covers(self, other: "Layout") -> bool:
        return (
            other.variables.keys() <= self.variables.keys()
            and other.code.items() <= self.code.items()
            and all(
                self.arguments.given.get(name) in (it, (*it, KNOWN))
                for name, it in other.arguments.given.items()
            )
            and all(
                np.isin(values, self.axes.get(name, ())).all()
                for name, values in other.with_axes_of(self).axes.items()
            )
        )

    def shared_model(self, other: "Layout") -> dict[str, Any]:
        """That of a group with the runs of both. A setting that either has as an axis may differ."""
        ours, theirs = (
            {
                key: value
                for key, value in layout.model.items()
                if key not in SETTINGS or key not in {*self.axes, *other.axes}
            }
            for layout in (self, other)
        )
        for layout, model, rest in ((self, ours, theirs), (other, theirs, ours)):
            if "effort" in rest and not any(
                "effort" in layout.arguments.taken_by(a) for a in layout.aligners
            ):
                model.setdefault("effort", rest["effort"])
        for key in sorted({*ours, *theirs}):
            if ours.get(key) != theirs.get(key):
                old, new = (
                    json.dumps(model[key]) if key in model else "the default" for model in (ours, theirs)
                )
                cure = "use another store" + ", or give a list to make it an axis" * (key in SETTINGS)
                raise InputError(f"{key}: the model has changed from {old} to {new}; {cure}")
        return ours

    def without_unused_code(self, markers: xr.Dataset) -> "Layout":
        """Code that has finished no run may change, as when its first error is mended."""

        def has_run(name: str) -> bool:
            done = markers[self.variables[name].marker if name in self.variables else DONE]
            if name.startswith(CODE_PREFIX) and "aligner" in self.axes:
                done = done.sel(aligner=name.removeprefix(CODE_PREFIX))
            return bool(done.any())

        given = {name: axes for name, axes in self.arguments.given.items() if has_run(CODE_PREFIX + name)}
        return replace(
            self,
            code={name: digest for name, digest in self.code.items() if has_run(name)},
            arguments=replace(self.arguments, given=given),
        )

    def _check_code(self, other: "Layout") -> None:
        for name in sorted(self.code.keys() & other.code.keys()):
            if self.code[name] == other.code[name]:
                continue
            role, _, which = name.partition(" ")
            if role == "graph":
                raise InputError(f"graph: its {which} have changed; use another store")
            cure = "give it another name, or " * (name in self.variables or "aligner" in self.axes)
            raise InputError(
                f"{role}: its code has changed{f' ({which})' * bool(which)}, or a value that it uses, "
                f"or the version of Python; {cure}use another store"
            )
        for name in sorted(self.arguments.given.keys() & other.arguments.given.keys()):
            # Where there are no known pairs, it makes no difference whether the aligner would get them.
            moot = () if has_known_pairs(self.axes) and has_known_pairs(other.axes) else (KNOWN,)
            old, new = (
                ", ".join(key for key in side.arguments.given[name] if key not in moot) or "no argument"
                for side in (self, other)
            )
            if old != new:
                raise InputError(
                    f"aligner: {name} was given {old}, and now would be given {new}; "
                    "keep to those keys, or use another store"
                )

    def _check_names(self, other: "Layout") -> None:
        for name, values in self.axes.items():
            kinds = {axis.dtype.kind for axis in (values, other.axes.get(name, values))}
            if len(kinds) > 1 and kinds != {"i", "f"}:
                raise InputError(f"{name}: its values were of another kind; use another store")
        clashes = (self.axes.keys() & other.variables.keys()) | (other.axes.keys() & self.variables.keys())
        for name in self.variables.keys() & other.variables.keys():
            if self.variables[name].marker != other.variables[name].marker:
                clashes.add(name)
        folders = {name.lower(): name for name in self.variables}  # a disk may ignore case
        clashes |= {name for name in other.variables if folders.get(name.lower(), name) != name}
        if clashes:
            raise InputError(f"{min(clashes)}: the name stands for something else there; use another store")

    def __or__(self, other: "Layout") -> "Layout":
        model = self.shared_model(other)
        self._check_code(other)
        self._check_names(other)
        ours, theirs = self.with_axes_of(other).axes, other.with_axes_of(self).axes
        axes = {
            name: np.union1d(ours.get(name, values), values) for name, values in {**ours, **theirs}.items()
        }
        variables, code = {**self.variables, **other.variables}, {**self.code, **other.code}
        union = Layout(model, axes, variables, code, self.arguments | other.arguments)
        if math.prod(union.shape) > MOST_CELLS:
            raise InputError(
                f"the grid would have {math.prod(union.shape):,} cells, over "
                f"{MOST_CELLS:,}; use another store"
            )
        return union

    def to_json(self) -> str:
        """The digest of the model's one aligner goes under "aligner", where format 2 has it."""
        plain: dict[str, Any] = {
            "model": self.model,
            "axes": {name: shorten(values) for name, values in self.axes.items()},
            "variables": {name: asdict(variable) for name, variable in self.variables.items()},
        }
        if self.code:
            sole = CODE_PREFIX + self.model.get("aligner", OUR_METHOD)
            plain["code"] = {
                "aligner" if name == sole else name: digest for name, digest in self.code.items()
            }
        if self.needs_format_3:
            plain["arguments"] = self.arguments.to_json()
        return json.dumps(plain)

    @classmethod
    def from_json(cls, text: str) -> "Layout":
        plain = json.loads(text)
        model, code = plain["model"], plain.get("code", {})
        axes = {name: lengthen(values) for name, values in plain["axes"].items()}
        variables = {
            name: Variable(**it | {"inner": tuple(it["inner"])}) for name, it in plain["variables"].items()
        }
        if "aligner" in code:
            code[CODE_PREFIX + model["aligner"]] = code.pop("aligner")
        return cls(model, axes, variables, code, Arguments.from_json(plain.get("arguments"), model))


def shorten(values: np.ndarray) -> Any:
    """Return an axis as JSON can hold it. Of consecutive whole numbers, the ends are enough."""
    if values.dtype.kind == "i" and values[-1] - values[0] == len(values) - 1:
        return {"first": int(values[0]), "last": int(values[-1])}
    return values.tolist()


def lengthen(plain: Any) -> np.ndarray:
    return np.arange(plain["first"], plain["last"] + 1) if isinstance(plain, dict) else np.array(plain)
