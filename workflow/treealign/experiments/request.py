"""What one table of a sweep asks for, as a plain value."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..own.attachments import Attachments
from ..store.aligners import Arguments


@dataclass(frozen=True)
class Precision:
    """Double the seeds or samples of a point until its standard error is this small, or they are `most`."""

    stderr: float
    most: int


@dataclass(frozen=True)
class Boundary:
    """Halve the interval that holds the crossover until it is this narrow."""

    tolerance: float
    overlap: float
    along: str  # the axis


@dataclass(frozen=True, eq=False)
class Request:
    table: str  # the name of its experiment, and of its group in the store
    model: Mapping[str, Any]  # what must not change within a store
    axes: Mapping[str, np.ndarray]  # of the points: n if there is one, the model's numbers, the table's own
    seeds: np.ndarray  # empty for trees
    counts: np.ndarray  # for each point, how many of the first seeds or samples
    depth: int = 1
    diagnostics: bool = False
    precision: Precision | None = None
    boundary: Boundary | None = None
    recompute: bool = False  # runs by an older revision of the method count as missing
    attachments: Attachments = field(default_factory=dict)
    notices: tuple[str, ...] = ()  # what the reader of its results should know
    arguments: Arguments = field(default_factory=Arguments)
    timeout: float | None = None  # seconds for one run

    @property
    def code(self) -> dict[str, str]:
        """The digests of the user's code. That of a graph is part of the model."""
        return {name: it.identity for name, it in self.attachments.items() if name != "graph"}

    @property
    def has_bytecode(self) -> bool:
        return any(attachment.is_bytecode for attachment in self.attachments.values())

    @property
    def shape(self) -> tuple[int, ...]:
        return self.counts.shape

    @property
    def counts_by_point(self) -> xr.DataArray:
        return xr.DataArray(self.counts, self.axes)

    def point(self, index: int) -> dict[str, Any]:
        """By flat index."""
        place = np.unravel_index(index, self.shape)
        return {name: values[k].item() for (name, values), k in zip(self.axes.items(), place, strict=True)}


@dataclass(frozen=True)
class Sweep:
    name: str
    tables: Mapping[str, Any]  # as typed
    requests: tuple[Request, ...]
    folder: Path = Path()  # where the user's modules and graphs were sought first

    @property
    def notices(self) -> list[str]:
        return [f"[{it.table}] {notice}" for it in self.requests for notice in it.notices]
