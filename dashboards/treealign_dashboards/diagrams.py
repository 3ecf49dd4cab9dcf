"""The phase diagram: a heat map where two axes vary, and curves where only one does."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from . import marks
from .ceilings import ceiling_contour, ceiling_lines
from .chart import Chart, Heat, Series, axis_label, cell_edges, choice_of, setting
from .findings import Findings
from .grid import MOST_POINTS, Grid, Point

THEORY_POINTS = 80  # on a line of theory
UNEVEN = 5  # if one step of an axis is so many times another, as in known = 0, 0.001, 0.01, cells are evened


class Diagrams:
    def __init__(self, found: Findings, everything: Sequence[Findings]) -> None:
        self.found, self.everything, self.along = found, everything, found.along
        self.best = Grid.of_means(found.summary["best"], "overlap")
        self.crossover = marks.thresholds(found, "crossover", "s_cross", self.along)
        self.trees = marks.tree_thresholds(found, everything, self.along)
        self.band = marks.certified_band(found, everything, self.along)
        self.title = f"Phase diagram of {found.label}"

    def charts(self) -> Iterator[Chart]:
        found = self.found
        if not found.across:
            yield from self._curves()
        for across in found.across:
            first = across == found.across[0]
            name = found.name("phase-diagram" if first else f"phase-diagram-{across}")
            yield from (
                replace(it, name=name, section="diagram" if first else "overlap") for it in self._heat(across)
            )

    def _heat(self, across: str) -> Iterator[Chart]:
        means = Grid.of_means(self.found.summary["means"], "overlap")
        for grid in (self.best, means) if "d" in means.axes else (self.best,):
            grid = grid.thinned(across, MOST_POINTS).thinned(self.along, MOST_POINTS)
            x, y = grid.axes[across], grid.axes[self.along]
            steps = np.diff(x)
            even_x = x if steps.max() > UNEVEN * steps.min() else None
            for point, part in grid.slices(across, self.along):
                order = (0, 1) if next(iter(part.axes)) == self.along else (1, 0)
                z, stderr = part.value.transpose(order), part.others["stderr"].transpose(order)
                remarks = None if (words := part.remarks) is None else words.transpose(order)
                runs = part.runs_at({across: x.tolist(), self.along: y.tolist()})
                heat = Heat("mean overlap", x, y, z, stderr, remarks, runs, (self.along, across))
                span = x[[0, -1]] if even_x is not None else cell_edges(x)[[0, -1]]
                series, note = self._measured(point, across, span)
                best = {"d": "best"} if "d" in means.axes and "d" not in point else {}
                yield Chart(
                    "",
                    self.title,
                    axis_label(across),
                    axis_label(self.along),
                    series + self._theory(point, across, span, cell_edges(y)),
                    heat,
                    choice_of(point) | best,
                    note=note,
                    even_x=even_x,
                )

    def _measured(self, point: Point, across: str, span: np.ndarray) -> tuple[list[Series], str]:
        """The crossover, which belongs to the best depth, and what is known of the tree threshold."""
        series, notes = [], []
        if self.crossover and "d" not in point and (line := self.crossover.at(point, across)):
            series.append(marks.with_limits(line).curve(self._crossover_label, colour=marks.CROSSOVER))
            notes.append(marks.threshold_note("The crossover", line))
        if self.trees and (line := self.trees.at(point, across)):
            if line.axes:
                inside = (span[0] <= line.axes[across]) & (line.axes[across] <= span[1])
                series.append(line.take({across: inside}).curve(marks.TREE_LABEL, colour=marks.TREE))
            else:
                value, low, high = (
                    np.full(2, end) for end in (line.value, line.others["low"], line.others["high"])
                )
                series.append(Series(marks.TREE_LABEL, span, value, guide=True, colour=marks.TREE))
                series.append(
                    Series("", np.full(1, span.mean()), value[:1], low[:1], high[:1], colour=marks.TREE)
                )
            notes.append(marks.threshold_note(marks.TREE_SUBJECT, line))
        if any(it.low is not None and it.has_points for it in series):
            notes.insert(0, marks.INTERVALS)
        series += marks.band_along(self.band, point, across, span)
        if (across, self.along) == ("lam", "s"):
            series += ceiling_contour(self.found, self.everything, point, span)
        return series, " ".join(filter(None, notes))

    def _theory(self, point: Point, across: str, span: np.ndarray, edges: np.ndarray) -> list[Series]:
        """The lines that pass through the diagram."""
        x, series = np.linspace(span[0], span[1], THEORY_POINTS), []
        x = x[x > 0] if across in ("lam", "s_a") else x
        for label, place, colour in marks.theory(self.found, self.along, {**point, across: x}):
            xs, ys = (x, place) if np.ndim(place) else (span, np.full(2, place))
            if ((edges[0] < ys) & (ys < edges[-1])).any():
                series.append(Series(label, xs, ys, guide=True, colour=colour))
        return series

    def _curves(self) -> Iterator[Chart]:
        x, bound = self.best.axes[self.along], marks.bounds(self.found, self.along)
        family = self.found.family
        for point, part in self.best.slices(self.along, family):
            series, notes = part.curves(self.along, "mean overlap"), []
            series += ceiling_lines([self.found], self.everything, point, self.along, series)
            series += marks.bound_line(bound, point)
            has_family = family in self.best.axes and family != self.along
            largest = {family: self.best.axes[family][-1].item()} if has_family else {}
            where = f" at {setting(family, largest[family])}" if largest else ""
            for grid, label, subject, colour in (
                (self.crossover, self._crossover_label, f"The crossover{where}", marks.CROSSOVER),
                (self.trees, marks.TREE_LABEL, marks.TREE_SUBJECT, marks.TREE),
            ):
                if len(x) > 1 and grid and (one := grid.at({**point, **largest})):
                    series += marks.measured_upright(label, one, x, colour)
                    notes += [_located(subject, self.along, one), marks.threshold_note(subject, one)]
            series += marks.upright_band(self.band, point, x) if len(x) > 1 else []
            for label, place, colour in marks.theory(self.found, self.along, point) if len(x) > 1 else ():
                series += marks.upright(label, place, x, colour)
            yield Chart(
                self.found.name("phase-diagram"),
                self.title,
                axis_label(self.along),
                "mean overlap",
                series,
                choice=choice_of(point),
                log_x=self.along == "n",
                note=" ".join(filter(None, notes)),
                section="diagram",
            )

    @property
    def _crossover_label(self) -> str:
        return f"crossover (overlap {self.found.level or 0:g})"


def _located(subject: str, axis: str, one: Grid) -> str:
    value, low, high = one.value.item(), one.others["low"].item(), one.others["high"].item()
    ends = [f"at {word} {end:.3f}" for word, end in (("least", low), ("most", high)) if np.isfinite(end)]
    if np.isnan(value):
        return f"{subject} has {axis} {' and '.join(ends)}." if ends else ""
    if len(ends) == 2:
        return f"{subject} is {axis} = {value:.3f} (95% interval {low:.3f} to {high:.3f}, shaded)."
    return (
        f"{subject} is {axis} = {value:.3f} ({f'{ends[0]}, with no other limit' if ends else 'no interval'})."
    )
