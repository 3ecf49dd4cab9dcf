"""Charts with a curve for each method, from one store or several."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import marks
from .ceilings import ceiling_lines
from .chart import NAMES, SUCCESS_LABEL, Chart, Series, axis_label, choice_of, setting
from .findings import Findings, main_axis
from .grid import MOST_SERIES, Grid, Point, choices

MAIN = "methods"  # the name of the chart of their overlaps
AT_ZERO = {"known": "no known pairs", "wrong": "no wrong pairs"}  # how a store without the axis was run


class Method(NamedTuple):
    """One curve: an aligner, and perhaps one value of each of its parameters."""

    label: str
    found: Findings
    place: Point  # on its own axes
    colour: int


Curves = Sequence[tuple[Method, Grid]]


def comparison_charts(everything: Sequence[Findings]) -> Iterator[Chart]:
    runs = [found for found in everything if found.has_runs and not found.is_ceiling]
    if not runs:
        return
    refined = next((found.refined for found in runs if found.refined), "")
    x = _shared_axis([Grid.of_means(found.summary["best"], "overlap") for found in runs], refined)
    if len(methods := _methods(runs, x)) < 2:
        return

    def curves(grid_of: Callable[[Findings], Grid | None]) -> Curves:
        grids = ((method, grid_of(method.found)) for method in methods)
        return [(method, grid.at_values(method.place)) for method, grid in grids if grid]

    def means(part: str, name: str) -> Curves:
        return curves(
            lambda found: (
                Grid.of_means(found.summary[part], name) if name in found.summary.get(part, ()) else None
            )
        )

    overlaps = means("best", "overlap")
    alike = all(found.ensemble == runs[0].ensemble for found in runs)
    bound = marks.bounds(runs[0], x) if alike else None
    trees = marks.tree_thresholds(runs[0], everything, x) if alike else None
    band = marks.certified_band(runs[0], everything, x) if alike else None
    for point, chart in _compared(MAIN, "The methods compared", "mean overlap", overlaps, x):
        guides = marks.bound_line(bound, point) if not point.get("known") else []
        guides += ceiling_lines(runs, everything, point, x, ())
        if trees and (one := trees.at(point)):
            guides += marks.measured_upright(marks.TREE_LABEL, one, _union(overlaps)[x], marks.TREE)
        guides += marks.upright_band(band, point, _union(overlaps)[x])
        yield replace(chart, series=chart.series + guides, section="diagram")

    for store in dict.fromkeys(found.prefix for found in runs if "difference" in found.summary):
        paired = [
            (method, grid) for method, grid in means("difference", "overlap") if method.found.prefix == store
        ]
        title = f"Overlap minus that of {paired[0][0].found.baseline}"
        note = "Run by run, on the same graphs. Bars are one standard error of that difference."
        yield from _noted(_compared(f"{store}methods-difference", title, "mean difference", paired, x), note)
    successes = curves(marks.successes)
    title = marks.success_title(successes[0][0].found) if successes else ""
    yield from _noted(_compared("methods-success", title, SUCCESS_LABEL, successes, x), marks.INTERVALS)

    yield from _crossovers(curves(lambda found: marks.thresholds(found, "crossover", "s_cross", x)), x)
    times = means("best", "seconds")
    for chart in _of_whole_points("methods-seconds", "The time of a run", "mean seconds", times, x):
        yield replace(chart, log_y=True)
    if len(times) == len(overlaps):
        yield from _against_time(overlaps, times, x)
    note = "The gap between the probability that a method gives and the share that is right. Lower is better."
    calibrations = means("best", "calibration_error")
    yield from _of_whole_points(
        "methods-calibration", "Calibration", "calibration error", calibrations, x, note
    )


def _of_whole_points(
    name: str, title: str, y_label: str, curves: Curves, x: str, note: str = ""
) -> Iterator[Chart]:
    """Compare by a measure for which a failed run has no value."""
    if any(np.any(grid.others.get("failed_runs", 0)) for _, grid in curves):
        note += " A method has no point where any of its runs failed."
    whole = [(method, grid.without_failures()) for method, grid in curves]
    return _noted(_compared(name, title, y_label, whole, x), note)


def _crossovers(curves: Curves, x: str) -> Iterator[Chart]:
    """Every method is there: by a point, by a limit, or at least by a note on why it has neither."""
    lines = [(method, grid) for method, grid in curves if grid.axes]
    if not lines or len(_union(lines)[across := _shared_axis([grid for _, grid in lines])]) < 2:
        return
    title, levels = "The crossover of each method", [method.found.level for method, _ in lines]
    if len(set(levels)) == 1:
        title += f", at overlap {levels[0]:g}"
    else:
        title += ", at unlike levels"
        lines = [
            (method._replace(label=f"{method.label}, at overlap {level:g}"), grid)
            for (method, grid), level in zip(lines, levels, strict=True)
        ]
    drawn = [(method, marks.with_limits(grid)) for method, grid in lines]
    for point, chart in _compared("methods-crossover", title, axis_label(x), drawn, across):
        reasons = (
            marks.threshold_note(f"The crossover of {method.label}", grid.nearest(point, across)[1])
            for method, grid in lines
        )
        notes = dict.fromkeys(("Lower is better.", marks.INTERVALS, *reasons, chart.note))
        yield replace(chart, note=" ".join(filter(None, notes)))


def _methods(runs: Sequence[Findings], x: str) -> list[Method]:
    """Each value of a parameter gets its own curve, if the colours suffice. Otherwise it gets a selector."""
    own = [
        {axis: found.summary["best"][axis].values for axis in found.method_axes if axis != x}
        for found in runs
    ]
    if sum(math.prod(map(len, axes.values())) for axes in own) > MOST_SERIES:
        own = [{} for _ in runs]
    methods: list[Method] = []
    for found, axes in zip(runs, own, strict=True):
        for place in choices(axes):
            values = [setting(axis, value) for axis, value in place.items() if len(axes[axis]) > 1]
            methods.append(
                Method(", ".join([found.label.removeprefix("the "), *values]), found, place, len(methods))
            )
    return methods


def _union(curves: Curves) -> dict[str, np.ndarray]:
    return _axes_of([grid for _, grid in curves])


def _axes_of(grids: Sequence[Grid]) -> dict[str, np.ndarray]:
    axes: dict[str, np.ndarray] = {}
    for grid in grids:
        axes |= {axis: np.union1d(axes.get(axis, values), values) for axis, values in grid.axes.items()}
    return axes


def _shared_axis(grids: Sequence[Grid], refined: str = "") -> str:
    """The main axis, of those that the most methods have."""
    sizes = {axis: len(values) for axis, values in _axes_of(grids).items()}
    users = {axis: sum(axis in grid.axes for grid in grids) for axis in sizes}
    shared = {axis: size for axis, size in sizes.items() if size > 1 and users[axis] > 1}
    return main_axis(shared or sizes, refined)


def _noted(charts: Iterator[tuple[Point, Chart]], note: str) -> Iterator[Chart]:
    return (replace(chart, note=f"{note} {chart.note}".strip()) for _, chart in charts)


def _compared(name: str, title: str, y_label: str, curves: Curves, x: str) -> Iterator[tuple[Point, Chart]]:
    """Each method shows the slice nearest to the choice, and its label says where that differs."""
    axes = _union(curves)
    curves = [
        (method, grid.level_along(x, axes[x]) if x in method.found.ignored and x in axes else grid)
        for method, grid in curves
    ]
    shown = [(method, grid) for method, grid in curves if x in grid.axes]
    notes = [
        f"Without the axis {NAMES.get(x, x)}: {method.label}."
        for method, grid in curves
        if x not in grid.axes
    ]
    if any(method.found.ensemble != shown[0][0].found.ensemble for method, _ in shown):
        notes.append("The ensembles differ; see “What was run”.")
    others = {axis: values for axis, values in _union(shown).items() if axis != x}
    for point in choices(others) if len(shown) > 1 else ():
        series, shared = [], 0
        for method, grid in shown:
            where, part = grid.nearest(point, x)
            series.append(part.curve(label := _label(method, where, point), colour=method.colour))
            shared += label == method.label and series[-1].has_points
        chart = Chart(name, title, axis_label(x), y_label, series, choice=choice_of(point), log_x=x == "n")
        yield point, replace(chart, note=" ".join(notes), section="comparison", shared=shared)


def _against_time(overlaps: Curves, times: Curves, x: str) -> Iterator[Chart]:
    """A point for each method, or a line through the values of its parameters."""
    own = {axis for method, _ in overlaps for axis in method.found.method_axes}
    for point in choices({axis: values for axis, values in _union(overlaps).items() if axis not in own}):
        series, shared = [], 0
        for (method, overlap), (_, time) in zip(overlaps, times, strict=True):
            (where, part), seconds = overlap.nearest(point, *own), time.nearest(point, *own)[1].value.ravel()
            order = np.argsort(seconds)[: np.isfinite(seconds).sum()]
            y, low, high = (
                array.ravel()[order] for array in (part.value, part.others["low"], part.others["high"])
            )
            label = _label(method, where, point)
            remarks = None if (words := part.remarks) is None else words.ravel()[order]
            places = zip(part.axes, np.meshgrid(*part.axes.values(), indexing="ij"), strict=True)
            runs = part.runs_at({axis: values.ravel()[order].tolist() for axis, values in places})
            series.append(
                Series(label, seconds[order], y, low, high, colour=method.colour, remarks=remarks, runs=runs)
            )
            shared += label == method.label and len(order) > 0
        chart = Chart(
            "methods-time", "Accuracy against time", "mean seconds", "mean overlap", series, log_x=True
        )
        note = "Up and to the left is better. The time includes drawing the graphs."
        yield replace(
            chart,
            choice=choice_of(point),
            note=note,
            section="comparison",
            shared=shared,
            panels_by=NAMES.get(x, x),
        )


def _label(method: Method, where: Point, point: Point) -> str:
    differences = [setting(axis, value) for axis, value in where.items() if value != point[axis]]
    differences += [text for axis, text in AT_ZERO.items() if point.get(axis) and axis not in where]
    return f"{method.label} ({', '.join(differences)})" if differences else method.label
