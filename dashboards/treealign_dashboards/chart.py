"""A chart as plain data. matplotlib draws it for print, and the pages draw it with plotly."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
NAMES = {"lam": "λ", "rho": "ρ"}
AXIS_LABELS = {
    "lam": "mean degree λ",
    "s": "correlation s",
    "d": "depth d",
    "n": "vertices n",
    "rho": "weight correlation ρ",
}


@dataclass(frozen=True)
class Series:
    """`low` and `high` are the ends of error bars. A guide is a line of theory, with no markers."""

    label: str
    x: np.ndarray
    y: np.ndarray
    low: np.ndarray | None = None
    high: np.ndarray | None = None
    guide: bool = False
    colour: int | None = None  # in the palette; by default the series' own position


@dataclass(frozen=True)
class Heat:
    """`z` and `stderr` have shape (y, x)."""

    label: str
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray
    stderr: np.ndarray


@dataclass(frozen=True)
class Chart:
    """Charts of one `name` are alternatives; a page shows the one whose `choice` matches its selectors."""

    name: str
    title: str
    x_label: str
    y_label: str
    series: list[Series] = field(default_factory=list)
    heat: Heat | None = None
    choice: Mapping[str, str] = field(default_factory=dict)
    log_x: bool = False
    log_y: bool = False
    note: str = ""

    @property
    def caption(self) -> str:
        chosen = ", ".join(
            "best depth" if value == "best" else f"{key} = {value}" for key, value in self.choice.items()
        )
        return f"{self.title} ({chosen})" if chosen else self.title


def curve(label: str, data: xr.Dataset, name: str, **style: Any) -> Series:
    """A variable along its one axis, with bars of one standard error. Unfinished points are left out."""
    data = data.isel({data[name].dims[0]: np.isfinite(data[name].values)})
    y, error = data[name].values, data[f"{name}_stderr"].values
    return Series(label, data[data[name].dims[0]].values, y, y - error, y + error, **style)


def setting(axis: str, value: Any) -> str:
    return f"{NAMES.get(axis, axis)} = {value:g}"


def to_json(charts: Iterable[Chart]) -> str:
    """Safe inside a script element."""

    def plain(value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return vars(value) | ({"caption": value.caption} if isinstance(value, Chart) else {})
        if value.ndim > 1:
            return list(value)
        return [float(f"{it:.6g}") if np.isfinite(it) else None for it in value.tolist()]

    return json.dumps({"palette": PALETTE, "charts": list(charts)}, default=plain).replace("<", "\\u003c")
