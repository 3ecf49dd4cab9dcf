"""Draw charts for print."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from .chart import PALETTE, Chart, Heat

MARKERS = "os^Dv<>P"


def draw(charts: Sequence[Chart]) -> Figure:
    """One panel each."""
    columns = len(charts) if len(charts) <= 3 else 2 if len(charts) == 4 else 3
    rows = math.ceil(len(charts) / columns)
    figure = Figure(figsize=(5.6 * columns, 4.3 * rows), layout="constrained")
    for position, chart in enumerate(charts, 1):
        _panel(figure.add_subplot(rows, columns, position), chart)
    return figure


def _panel(axes: Axes, chart: Chart) -> None:
    for position, series in enumerate(chart.series):
        index = (position if series.colour is None else series.colour) % len(PALETTE)
        if series.guide:
            axes.plot(
                series.x,
                series.y,
                "--",
                color=PALETTE[index],
                linewidth=2 if chart.heat else 1.3,
                label=series.label,
            )
            continue
        bars = None if series.low is None else np.abs(np.array([series.low, series.high]) - series.y)
        style = {"marker": MARKERS[index], "markersize": 3.5, "linewidth": 1.1, "capsize": 2}
        axes.errorbar(series.x, series.y, bars, color=PALETTE[index], label=series.label, **style)  # type: ignore[arg-type]
    if chart.heat:
        _heat(axes, chart.heat)
    else:
        axes.grid(alpha=0.25)
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axes.set_title(textwrap.fill(chart.caption, 64), fontsize=10)
    if chart.log_y:
        axes.set_yscale("log")
    if chart.log_x:
        axes.set_xscale("log")
        ticks = np.unique(np.concatenate([series.x for series in chart.series]))
        axes.set_xticks(ticks, [f"{it:g}" for it in ticks], fontsize=10 if len(ticks) < 8 else 8)
        axes.xaxis.set_minor_locator(NullLocator())
    elif chart.series and all(series.x.dtype.kind == "i" for series in chart.series):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if any(series.label for series in chart.series):
        axes.legend(fontsize=8, loc="lower left" if chart.heat else "best", framealpha=0.9)


def _heat(axes: Axes, heat: Heat) -> None:
    x, y = _cell_edges(heat.x), _cell_edges(heat.y)
    mesh = axes.pcolormesh(x, y, heat.z, cmap="viridis", vmin=0, vmax=1, rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, label=heat.label)
    axes.set(xlim=x[[0, -1]], ylim=y[[0, -1]])


def _cell_edges(centres: np.ndarray) -> np.ndarray:
    if len(centres) == 1:
        return centres[0] + np.array([-0.05, 0.05])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate(([2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]))
