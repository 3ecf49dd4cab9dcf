"""A chart as plain data. matplotlib draws it for print, and the pages draw it with plotly."""

import hashlib
import re
from collections.abc import Mapping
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
    "s_a": "share of edges that A keeps, s_a",
    "s_b": "share of edges that B keeps, s_b",
    "known": "share of pairs known",
    "threshold": "threshold on the posterior",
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
    hollow: np.ndarray | None = None  # true for the points to be read with care

    @property
    def has_points(self) -> bool:
        return bool(np.isfinite(self.y).any())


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
    section: str = ""  # of a page; a chart with none is only drawn for print
    even_x: np.ndarray | None = None  # values to be spaced evenly along x

    @property
    def has_results(self) -> bool:
        if self.heat:
            return bool(np.isfinite(self.heat.z).any())
        return any(it.has_points and not it.guide for it in self.series)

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


def axis_label(axis: str) -> str:
    return AXIS_LABELS.get(axis, axis)


def setting(axis: str, value: Any) -> str:
    return f"{NAMES.get(axis, axis)} = {value:.7g}"


def choice_of(point: Mapping[str, Any]) -> dict[str, str]:
    return {NAMES.get(axis, axis): f"{value:.12g}" for axis, value in point.items()}


def file_name(text: str) -> str:
    """Plain enough for any file system and for a link. Different texts get different names."""
    plain = re.sub(r"[^\w.-]+", "_", text, flags=re.ASCII)[:120]
    digest = hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:6]
    return text if plain == text else f"{plain}-{digest}"


def cell_edges(centres: np.ndarray) -> np.ndarray:
    if len(centres) == 1:
        return centres[0] + np.array([-0.05, 0.05])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate(([2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]))
