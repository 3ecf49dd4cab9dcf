"""The bound on every method's overlap: as a line over their curves, and in a chart of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from . import marks
from .chart import Chart, Series, axis_label, choice_of
from .findings import Findings
from .grid import Grid, Point

LABEL, LIMIT_LABEL = "ceiling", "ceiling at large n"
LENGTHS = {"overlap": LABEL, "overlap_quarter": "from ¼ of the chain", "overlap_sixteenth": "from 1/16 of it"}
UNAIDED = {"known": 0, "graphs": 2}  # the ceiling bounds only the runs at these values
COLOUR, LIMIT_COLOUR = 7, 2  # in the palette, where the ceiling belongs to no one curve
NOTE = "Each curve is a bound. Where they lie apart, more `moves` would lower the ceiling further."


def ceiling_lines(
    methods: Sequence[Findings], everything: Sequence[Findings], point: Point, x: str, drawn: Sequence[Series]
) -> list[Series]:
    """Return the lines for a chart of these methods' overlaps at a point.

    If the chart has `drawn` a curve for each n, each gets its own ceiling, in its colour.
    """
    ceilings = _ceilings(methods, everything, point)
    finite = _finite_lines([it for it in ceilings if not it.is_conjectured], point, x, drawn)
    for grid in (_grid(it, "overlap") for it in ceilings if it.is_conjectured):
        if len(grid.axes.get(x, ())) > 1 and (part := grid.at(point, x)):
            return [*finite, replace(part.curve(LIMIT_LABEL, guide=True, colour=LIMIT_COLOUR), runs=None)]
    return finite


def ceiling_contour(
    method: Findings, everything: Sequence[Findings], point: Point, span: np.ndarray
) -> list[Series]:
    """Return the line in the (λ, s) plane where the ceiling at large n passes the level of the crossover."""
    for ceiling in _ceilings([method], everything, point):
        if ceiling.is_conjectured and method.level:
            grid = _grid(ceiling, "overlap")
            lam = grid.axes["lam"]
            s, inside = (
                contour(lam, grid.axes["s"], grid.value, method.level),
                (span[0] <= lam) & (lam <= span[1]),
            )
            label = f"{LIMIT_LABEL} (overlap {method.level:g})"
            return [Series(label, lam[inside], s[inside], guide=True, colour=LIMIT_COLOUR)]
    return []


def contour(lam: np.ndarray, s: np.ndarray, overlap: np.ndarray, level: float) -> np.ndarray:
    """For each λ, interpolate the s at which the ceiling at large n first reaches a level.

    `overlap` has the axes (λ, s). It is 0 up to s = 1/λ. The result is NaN where the grid has no crossing.
    """
    found = np.full(len(lam), np.nan)
    for k, row in enumerate(overlap):
        x, y = np.maximum(s, 1 / lam[k])[np.isfinite(row)], row[np.isfinite(row)]
        if len(above := np.flatnonzero(y >= level)) and above[0]:
            ends = slice(above[0] - 1, above[0] + 1)
            found[k] = np.interp(level, y[ends], x[ends])
    return found


def _ceilings(methods: Sequence[Findings], everything: Sequence[Findings], point: Point) -> list[Findings]:
    """Those that apply to all these methods. One from their own store comes first."""
    ceilings = [it for it in everything if it.is_ceiling and all(_bounds(it, m, point) for m in methods)]
    return sorted(ceilings, key=lambda it: it.store != methods[0].store)


def _finite_lines(
    ceilings: Sequence[Findings], point: Point, x: str, drawn: Sequence[Series]
) -> list[Series]:
    for ceiling in ceilings:
        grid = _grid(ceiling, "overlap")
        part = grid.at(point, x, *({"n"} - point.keys())) if x in grid.axes else None
        if not part or not np.isfinite(part.value).any():
            continue
        colours = {series.label: position for position, series in enumerate(drawn)}
        lines = [
            replace(line, label=f"{LABEL}, {line.label}", colour=colours[line.label])
            if line.label
            else replace(line, label=LABEL, colour=COLOUR)
            for line in part.curves(x)
            if not line.label or line.label in colours
        ]
        if lines:  # a guide has no markers, so a lone point would not show as one
            return [replace(line, guide=len(line.x) > 1, shaded=len(line.x) > 1, runs=None) for line in lines]
    return []


def _bounds(ceiling: Findings, method: Findings, point: Point) -> bool:
    axes = method.summary["best"].coords
    return ceiling.ensemble == method.ensemble and all(
        np.all(point.get(axis, axes[axis].values) == value) for axis, value in UNAIDED.items() if axis in axes
    )


def _grid(ceiling: Findings, name: str) -> Grid:
    """A failed run counts as 0 in a mean, which would then be no bound."""
    return Grid.of_means(ceiling.summary["best"], name).without_failures()


def ceiling_charts(found: Findings) -> Iterator[Chart]:
    """Show how the bound falls with the length of the chain. At large n there is only one length."""
    x, names = found.along, [name for name in LENGTHS if name in found.summary["best"]]
    where = f" in {found.store}" if found.store else ""
    title = f"The ceiling{where}, by the length of the chain"
    blank = Chart(found.name("length"), title, axis_label(x), "mean overlap", log_x=x == "n", note=NOTE)
    if found.is_conjectured:
        blank = replace(blank, title=f"The ceiling at large n{where}, by our conjecture", note="")
    for parts in zip(*(_grid(found, name).slices(x) for name in names), strict=True):
        point, series = (
            parts[0][0],
            [it.curve(LENGTHS[name]) for name, (_, it) in zip(names, parts, strict=True)],
        )
        series += marks.bound_line(marks.bounds(found, x), point)
        yield replace(blank, series=series, choice=choice_of(point), section="overlap")
