"""Draw charts for print.

Panels have fixed margins. matplotlib's own layout draws everything twice more for each file.
"""

import math
import textwrap
from collections.abc import Collection, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator

from .chart import LIMITS, PALETTE, Chart, Heat, Series, cell_edges

UNLIMITED = (-np.inf, np.inf)
MARKERS = "os^Dv<>P"
WIDTH, HEIGHT = 5.6, 4.3  # of a panel, in inches as all below
LEFT, RIGHT, BOTTOM, TOP, TITLE_LINE = 0.85, 0.2, 0.55, 0.15, 0.17
BAR, BAR_GAP, BAR_TEXT = 0.15, 0.1, 0.45  # of the colours of a heat map
LEGEND_LINE, LETTER, HANDLE = 0.22, 0.075, 0.65
WARNING = "#B03A00"  # the palette's vermilion, darkened to be read as text
TITLE_LETTERS, MOST_TICKS = 60, 12


class _Figure(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        """With TrueType fonts in a PDF. Journals refuse matplotlib's default, Type 3."""
        with matplotlib.rc_context({"pdf.fonttype": 42}):
            super().savefig(*arguments, **options)


def draw(charts: Sequence[Chart]) -> Figure:
    """One panel each. Legends lie below, where they cover nothing; panels with the same curves share one."""
    columns = len(charts) if len(charts) <= 3 else 2 if len(charts) == 4 else 3
    rows = math.ceil(len(charts) / columns)
    shared = _shared_labels(charts)
    shared_columns, foot = _legend_shape(shared, WIDTH * columns)
    shapes = [
        _legend_shape(() if shared else {series.label for series in chart.series} - {""}, WIDTH)
        for chart in charts
    ]
    row_foot = max(height for _, height in shapes)
    warnings = dict.fromkeys(chart.warning for chart in charts)
    head = textwrap.wrap(" ".join(warnings), TITLE_LETTERS * columns)
    size = np.array([WIDTH * columns, (HEIGHT + row_foot) * rows + foot + TITLE_LINE * len(head)])
    figure = _Figure(figsize=tuple(size))
    if head:
        figure.text(
            0.5, 1 - TOP / 3 / size[1], _literal("\n".join(head)), ha="center", va="top", color=WARNING
        )
    titles = [_title(chart) for chart in charts]
    height = HEIGHT - BOTTOM - TOP - TITLE_LINE * max(title.count("\n") + 1 for title in titles)

    def add_axes(left: float, bottom: float, width: float) -> Axes:
        return figure.add_axes(tuple(np.array([left, bottom, width, height]) / np.tile(size, 2)))

    def add_legend(lines: dict[str, Line2D], middle: float, top: float, count: int) -> None:
        anchor = tuple(np.array([middle, top]) / size)
        style: dict[str, Any] = {"loc": "upper center", "borderaxespad": 0, "fontsize": 9, "frameon": False}
        figure.legend(lines.values(), lines, bbox_to_anchor=anchor, ncols=count, **style)

    lines: dict[str, Line2D] = {}
    for position, (chart, title) in enumerate(zip(charts, titles, strict=True)):
        row, column = divmod(position, columns)
        left, base = column * WIDTH + LEFT, (rows - 1 - row) * (HEIGHT + row_foot) + row_foot + foot
        width = WIDTH - LEFT - RIGHT - (BAR + BAR_GAP + BAR_TEXT if chart.heat else 0)
        axes = add_axes(left, base + BOTTOM, width)
        _panel(axes, chart, title)
        if chart.heat:
            _heat(axes, add_axes(left + width + BAR_GAP, base + BOTTOM, BAR), chart, chart.heat)
        if chart.even_x is None:
            axes.set_xlim(*np.clip(axes.get_xlim(), *LIMITS.get(chart.x_label, UNLIMITED)))
        axes.set_ylim(*np.clip(axes.get_ylim(), *LIMITS.get(chart.y_label, UNLIMITED)))
        lines |= (own := _labelled_lines(axes))
        if own and not shared:
            add_legend(own, (column + 0.5) * WIDTH, base, shapes[position][0])
    if shared:
        add_legend(lines, size[0] / 2, foot, shared_columns)
    return figure


def _legend_shape(labels: Collection[str], width: float) -> tuple[int, float]:
    """Its columns, and its height."""
    columns = max(int(width / (LETTER * max(map(len, labels), default=0) + HANDLE)), 1)
    return columns, LEGEND_LINE * (math.ceil(len(labels) / columns) + 0.5) if labels else 0.0


def _title(chart: Chart) -> str:
    """If it is too long for a line, the choice gets one of its own."""
    choice = chart.caption.removeprefix(chart.title).strip()
    parts = [chart.caption] if len(chart.caption) <= TITLE_LETTERS else [chart.title, choice]
    return "\n".join(line for part in parts for line in textwrap.wrap(part, TITLE_LETTERS))


def _panel(axes: Axes, chart: Chart, title: str) -> None:
    for position, series in enumerate(chart.series):
        _series(axes, chart, series, (position if series.colour is None else series.colour) % len(PALETTE))
    for x, y, name in chart.regions or ():
        axes.text(x, y, _literal(name), ha="center", va="center", fontsize=13, style="italic")
    # Given their places, the title and the labels need not measure every tick.
    axes.set_title(_literal(title), fontsize=10, y=1.0)
    axes.set(xlabel=_literal(chart.x_label), ylabel=_literal(chart.y_label))
    axes.xaxis.set_label_coords(0.5, -0.085)
    axes.yaxis.set_label_coords(-0.13, 0.5)
    axes.locator_params(nbins=6)
    if not chart.heat:
        axes.grid(alpha=0.25)
    if chart.log_y:
        axes.set_yscale("log")
        _mark_logs(axes.yaxis, chart.y_ticks)
    if chart.log_x:
        axes.set_xscale("log")
        _mark_logs(axes.xaxis, chart.x_ticks)
    elif chart.even_x is not None:
        shown = np.arange(0, len(chart.even_x), math.ceil(len(chart.even_x) / MOST_TICKS))
        axes.set_xticks(
            shown, [f"{it:g}" for it in chart.even_x[shown]], fontsize=10 if len(shown) < 8 else 8
        )
    elif chart.series and all(series.x.dtype.kind == "i" for series in chart.series):
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))


def _mark_logs(axis: Axis, ticks: np.ndarray | None) -> None:
    assert ticks is not None
    axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks], fontsize=10 if len(ticks) < 8 else 8)
    axis.set_minor_locator(NullLocator())


def _labelled_lines(axes: Axes) -> dict[str, Line2D]:
    return {_literal(label): line for line in axes.lines if (label := line.get_gid())}


def _shared_labels(charts: Sequence[Chart]) -> set[str]:
    """Of alternatives of one chart, if each label has one colour in all of them. Otherwise none."""
    pairs = {(series.label, series.colour) for chart in charts for series in chart.series if series.label}
    labels = {label for label, _ in pairs}
    alternatives = all(chart.name and chart.name == charts[0].name for chart in charts)
    return labels if alternatives and len(labels) == len(pairs) == len({it for _, it in pairs}) else set()


def _series(axes: Axes, chart: Chart, series: Series, index: int) -> None:
    x, colour = _places(chart, series.x), PALETTE[index]
    if series.band:
        axes.axvspan(*series.band, color=colour, alpha=0.2, linewidth=0)
    if series.shaded and series.low is not None and series.high is not None:
        axes.fill_between(x, series.low, series.high, color=colour, alpha=0.2, linewidth=0, zorder=1.5)
    if series.guide:
        axes.plot(x, series.y, "--", color=colour, linewidth=2 if chart.heat else 1.3, gid=series.label)
        return
    style: dict[str, Any] = {
        "color": colour,
        "marker": MARKERS[index],
        "markersize": 5 if chart.heat else 3.5 if len(x) > 1 else 6,
        "clip_on": bool(chart.heat),  # a point at an overlap of 0 or 1 lies on the frame
    }
    axes.plot(x, series.y, linewidth=1.6 if chart.heat else 1.1, gid=series.label, **style)
    if series.low is not None and series.high is not None:  # one broken line costs less than `errorbar`
        ends = np.column_stack((series.low, series.high, np.full(len(x), np.nan))).ravel()
        axes.plot(np.repeat(x, 3), ends, color=colour, linewidth=1.1, marker="_", markersize=4)
    if series.hollow is not None and series.hollow.any():
        axes.plot(x[series.hollow], series.y[series.hollow], linestyle="", markerfacecolor="white", **style)
    if series.remarks is not None:
        _remarks(axes, chart, x, series.y, series.remarks, series.beyond, colour)


def _remarks(
    axes: Axes,
    chart: Chart,
    x: np.ndarray,
    y: np.ndarray,
    remarks: np.ndarray,
    beyond: np.ndarray | None,
    colour: str,
) -> None:
    """A triangle marks a limit, and a cross any other point that has a remark."""
    marked = (remarks != "") & np.isfinite(y)
    for side, marker in ((-1, "v"), (0, "x"), (1, "^")):
        if (chosen := marked & ((0 if beyond is None else beyond) == side)).any():
            axes.plot(x[chosen], y[chosen], marker, color=colour, markersize=9, clip_on=False)
    for k in np.flatnonzero(marked) if chart.writes_remarks else ():
        on_the_right = x[k] > (x.min() + x.max()) / 2
        axes.annotate(
            remarks[k],
            (x[k], y[k]),
            (-6 if on_the_right else 6, 6),
            textcoords="offset points",
            ha="right" if on_the_right else "left",
            color=colour,
            fontsize=8,
            bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
        )


def _heat(axes: Axes, bar: Axes, chart: Chart, heat: Heat) -> None:
    x, y = cell_edges(_places(chart, heat.x)), cell_edges(heat.y)
    mesh = axes.pcolormesh(x, y, heat.z, cmap="viridis", vmin=0, vmax=1, rasterized=True)
    axes.figure.colorbar(mesh, cax=bar, label=heat.label)
    if heat.remarks is not None:
        across, upward = (centres.ravel() for centres in np.meshgrid(_places(chart, heat.x), heat.y))
        _remarks(axes, chart, across, upward, heat.remarks.ravel(), None, WARNING)
    axes.set(xlim=x[[0, -1]], ylim=y[[0, -1]])


def _places(chart: Chart, x: np.ndarray) -> np.ndarray:
    return x if chart.even_x is None else np.interp(x, chart.even_x, np.arange(len(chart.even_x)))


def _literal(text: str) -> str:
    """matplotlib would read a user's dollar signs as TeX, and cannot draw a byte that was not decoded."""
    return text.replace("$", r"\$").encode(errors="replace").decode()
