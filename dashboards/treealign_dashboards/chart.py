"""A chart as plain data. matplotlib draws it for print, and the pages draw it with plotly."""

import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MOST_LOG_TICKS = 8  # with more, their labels touch on a phone
MOST_REMARKS = 12  # that are written in one chart; more would cover each other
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
    "wrong": "share of known pairs that are wrong",
    "graphs": "graphs aligned together",
    "attribute_rho": "attribute correlation",
    "threshold": "threshold on the posterior",
}
SUCCESS_LABEL = "share of runs"
_SHARES = ("s", "s_a", "s_b", "known", "wrong", "attribute_rho", "threshold")
# By an axis's label: the least and the greatest value that it can have. No chart shows more.
LIMITS: dict[str, tuple[float, float | None]] = dict.fromkeys(
    (
        *(AXIS_LABELS[axis] for axis in _SHARES),
        "mean overlap",
        "fraction",
        "calibration error",
        SUCCESS_LABEL,
    ),
    (0.0, 1.0),
)
LIMITS |= {AXIS_LABELS["lam"]: (0.0, None), AXIS_LABELS["rho"]: (-1.0, 1.0)}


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
    band: tuple[float, float] | None = None  # the interval along x of an upright line
    shaded: bool = False  # of a guide: the area from `low` to `high` is filled
    remarks: np.ndarray | None = None  # a few words for each point that is not all it seems, and else ""
    beyond: np.ndarray | None = None  # -1 or 1 where y is only a limit, and the value is below or above it
    runs: Mapping[str, Any] | None = None  # the `group` of its points, and their values `at` each axis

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
    remarks: np.ndarray | None = None  # as of a Series, and so is `runs`
    runs: Mapping[str, Any] | None = None
    axes: tuple[str, str] = ("", "")  # the names of y and x in the store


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
    shared: int = 0  # in a comparison: the methods that were measured at exactly this choice
    panels_by: str = ""  # the key of the choice whose values get a panel each in print, if not the usual one
    warning: str = ""  # that its results are incomplete; unlike the note, it is printed too
    regions: Sequence[tuple[float, float, str]] | None = None  # names of areas, each at its x and y; in print

    @property
    def writes_remarks(self) -> bool:
        """Whether there is room to write each beside its point. If not, the points are only marked."""
        parts = [part.remarks for part in (*self.series, self.heat) if part and part.remarks is not None]
        return 0 < sum(int((remarks != "").sum()) for remarks in parts) <= MOST_REMARKS

    @property
    def has_results(self) -> bool:
        if self.heat:
            return bool(np.isfinite(self.heat.z).any())
        return any(it.has_points and not it.guide for it in self.series)

    @property
    def x_ticks(self) -> np.ndarray | None:
        """Of a logarithmic axis. Sizes are marked where they were measured."""
        if not self.log_x or not self.series:
            return None
        x = np.unique(np.concatenate([series.x for series in self.series]))
        return x if (x % 1 == 0).all() else log_ticks(x)

    @property
    def y_ticks(self) -> np.ndarray | None:
        return (
            log_ticks(np.concatenate([series.y for series in self.series]))
            if self.log_y and self.series
            else None
        )

    @property
    def caption(self) -> str:
        chosen = ", ".join(
            "best depth" if value == "best" else f"{key} = {value}" for key, value in self.choice.items()
        )
        return f"{self.title} ({chosen})" if chosen else self.title


def log_ticks(values: np.ndarray) -> np.ndarray:
    """Round numbers that enclose the values: 1, 2 and 5 in each decade, or fewer if need be."""
    logs = np.log10(values[values > 0]) if (values > 0).any() else np.zeros(1)
    decades = range(math.floor(logs.min()) - 1, math.floor(logs.max()) + 2)
    for digits in ((1, 2, 5), (1, 3), (1,)):
        ticks = np.array([float(f"{digit}e{decade}") for decade in decades for digit in digits])
        first = np.searchsorted(np.log10(ticks), logs.min(), "right")
        last = np.searchsorted(np.log10(ticks), logs.max())
        if len(ticks := ticks[first - 1 : last + 1]) <= MOST_LOG_TICKS:
            break
    return ticks


def curve(label: str, data: xr.Dataset, name: str, **style: Any) -> Series:
    """A variable along its one axis, with bars of one standard error. Unfinished points are left out."""
    data = data.isel({data[name].dims[0]: np.isfinite(data[name].values)})
    y, error = data[name].values, data[f"{name}_stderr"].values
    return Series(label, data[data[name].dims[0]].values, y, y - error, y + error, **style)


def axis_label(axis: str) -> str:
    return AXIS_LABELS.get(axis, axis)


def setting(axis: str, value: Any) -> str:
    return f"{NAMES.get(axis, axis)} = {written(value)}"


def written(value: Any) -> str:
    return str(value) if isinstance(value, str | bool | np.bool_) else f"{value:.7g}"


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
