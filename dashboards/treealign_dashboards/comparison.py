"""Charts with a curve for each method, from one store or several."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from . import marks
from .chart import NAMES, Chart, Series, axis_label, choice_of, setting
from .findings import Findings, main_axis
from .grid import Grid, Point, choices

Methods = Sequence[tuple[Findings, Grid]]


def comparison_charts(everything: Sequence[Findings]) -> Iterator[Chart]:
    runs = [it for it in everything if it.has_runs]
    if len(runs) < 2:
        return
    overlaps = [(it, Grid.of_means(it.summary["best"], "overlap")) for it in runs]
    x = _shared_axis(overlaps)
    alike = all(it.ensemble == runs[0].ensemble for it in runs)
    bound = marks.bounds(runs[0], x) if alike else None
    trees = marks.tree_thresholds(runs[0], everything, x) if alike else None
    for point, chart in _compared("methods", "The methods compared", "mean overlap", overlaps, x):
        guides = marks.bound_line(bound, point) if not point.get("known") else []
        if trees and (one := trees.at(point)):
            guides += marks.upright(marks.TREE_LABEL, one.value.item(), _union(overlaps)[x], marks.TREE)
        yield replace(chart, series=chart.series + guides, section="diagram")

    lines = [
        (it, grid) for it in runs if (grid := marks.thresholds(it, "crossover", "s_cross", x)) and grid.axes
    ]
    if lines and len(_union(lines)[across := _shared_axis(lines)]) > 1:
        for _, chart in _compared(
            "methods-crossover", "The crossover of each method", axis_label(x), lines, across
        ):
            note = "Lower is better. Bars are 95% intervals, and hollow points lie below λs = 1."
            yield replace(chart, note=f"{note} {chart.note}".strip())
    times = [
        (it, Grid.of_means(it.summary["best"], "seconds")) for it in runs if "seconds" in it.summary["best"]
    ]
    for _, chart in _compared("methods-seconds", "The time of a run", "mean seconds", times, x):
        yield replace(chart, log_y=True)


def _union(methods: Methods) -> dict[str, np.ndarray]:
    axes: dict[str, np.ndarray] = {}
    for _, grid in methods:
        axes |= {axis: np.union1d(axes.get(axis, values), values) for axis, values in grid.axes.items()}
    return axes


def _shared_axis(methods: Methods) -> str:
    """The main axis, of those that the most methods have."""
    sizes = {axis: len(values) for axis, values in _union(methods).items()}
    users = {axis: sum(axis in grid.axes for _, grid in methods) for axis in sizes}
    shared = {axis: size for axis, size in sizes.items() if size > 1 and users[axis] > 1}
    return main_axis(shared or sizes)


def _compared(name: str, title: str, y_label: str, methods: Methods, x: str) -> Iterator[tuple[Point, Chart]]:
    """Each method shows the slice nearest to the choice, and its label says where that differs."""
    shown = [(found, grid) for found, grid in methods if x in grid.axes]
    notes = [f"Without the axis {NAMES.get(x, x)}: {it.label}." for it, grid in methods if x not in grid.axes]
    if any(found.ensemble != shown[0][0].ensemble for found, _ in shown):
        notes.append("The ensembles differ; see “What was run”.")
    others = {axis: values for axis, values in _union(shown).items() if axis != x}
    for point in choices(others) if len(shown) > 1 else ():
        series = [_curve(found, grid, x, point) for found, grid in shown]
        labels = axis_label(x), y_label
        note = " ".join(notes)
        yield (
            point,
            Chart(
                name,
                title,
                *labels,
                series,
                None,
                choice_of(point),
                x == "n",
                note=note,
                section="comparison",
            ),
        )


def _curve(found: Findings, grid: Grid, x: str, point: Mapping[str, float]) -> Series:
    where, part = grid.nearest(point, x)
    differences = [setting(axis, value) for axis, value in where.items() if value != point[axis]]
    if point.get("known") and "known" not in where:
        differences.append("no known pairs")
    label = found.label.removeprefix("the ")
    return part.curve(f"{label} ({', '.join(differences)})" if differences else label)
