"""The charts of one group, beside its phase diagram."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from . import marks
from .ceilings import ceiling_lines
from .chart import NAMES, SUCCESS_LABEL, Chart, Series, axis_label, choice_of, setting
from .findings import Findings
from .grid import Grid, Point

SCORES = {
    "log_score_argmax": "argmax",
    "log_score_truth": "truth",
    "log_score_neighbours": "its neighbours",
    "log_score_distance_two": "distance two",
    "log_score_all": "all pairs",
}
NISHIMORI = {"overlap": "true", "predicted_overlap": "predicted"}
THRESHOLDED = {"threshold_fraction": "fraction matched", "threshold_overlap": "right among them"}
# Any other variable of a run is the user's, or new, and gets a plain chart.
FAMILIAR = {*SCORES, *NISHIMORI, *THRESHOLDED, "matrix_loss", "significant", "seconds", "calibration_error"}
LIMIT_LABEL = "λ = ∞"
HEADROOM = 2  # a limit is drawn up to so many times the largest KL beside it, since it may be astronomical


def run_charts(found: Findings, everything: Sequence[Findings]) -> Iterator[Chart]:
    summary, x = found.summary, found.along
    means, best, bound = summary["means"], summary["best"], marks.bounds(found, x)
    chart = _blank(found, "overlap-s", f"Overlap against {NAMES.get(x, x)}", x, "mean overlap", "overlap")
    for point, each in _family(chart, Grid.of_means(best, "overlap"), x, found.family):
        ceilings = ceiling_lines([found], everything, point, x, each.series)
        # With one axis, the phase diagram shows these curves already.
        yield replace(
            each,
            series=each.series + ceilings + marks.bound_line(bound, point),
            section="overlap" if found.across else "",
        )
    if "d" in means.dims:
        chart = _blank(found, "overlap-depth", "Overlap against depth", "d", "mean overlap", "overlap")
        yield from _lines(chart, means, "overlap", "d", x)
    yield from _crossover(found)
    if "power_law" in summary and x != "n":
        chart = _blank(found, "exponent", "Power of n in the overlap", "d", "exponent", "overlap")
        note = "The overlap is fitted as a power of n. Near 0 it lasts as n grows; near −1 it is chance."
        yield from _lines(replace(chart, note=note), summary["power_law"], "exponent", "d", x)
    for name in map(str, best.data_vars):
        if name not in FAMILIAR and f"{name}_stderr" in best and best[name].dims == best.overlap.dims:
            chart = _blank(found, f"observable-{name}", name, x, f"mean {name}", "observables")
            yield from _lines(
                replace(chart, note=best[name].attrs.get("long_name", "")), best, name, x, found.family
            )
    if (successes := marks.successes(found)) and not found.variant:  # variants are compared in one chart
        chart = _blank(found, "success", marks.success_title(found), x, SUCCESS_LABEL, "overlap")
        yield from (
            each for _, each in _family(replace(chart, note=marks.INTERVALS), successes, x, found.family)
        )
    if "calibration_error" in best and best.predicted_overlap.notnull().any():
        chart = _blank(found, "calibration", "Predicted and true overlap", x, "mean overlap", "diagnostics")
        yield from _variables(chart, best, NISHIMORI, x)
    if "collapse" in summary:
        yield from _collapse(found)
    if "least_loss" in summary:
        yield from _diagnostics(found)


def _crossover(found: Findings) -> Iterator[Chart]:
    lines = marks.thresholds(found, "crossover", "s_cross", found.along)
    if not lines or not lines.axes or found.sizes[found.along] < 2:
        return
    x = [*found.across, *lines.axes][0]
    title = f"Where the overlap passes {found.level:g}"
    section = "overlap" if len(lines.axes[x]) > 1 else ""  # the phase diagram states a single one
    chart = _blank(found, "crossover", title, x, axis_label(found.along), section)
    for point, part in lines.slices(x, "n"):
        note = f"Bars are 95% intervals. {marks.threshold_note('The crossover', part)}".strip()
        yield replace(
            chart, series=marks.with_limits(part).curves(x, "crossover"), choice=choice_of(point), note=note
        )


def _collapse(found: Findings) -> Iterator[Chart]:
    fits, overlaps = found.summary["collapse"], Grid.of_means(found.summary["best"], "overlap")
    x = fits.attrs["along"]
    chart = _blank(found, "collapse", "Finite-size collapse", f"({x} − {x}_c)·n^θ", "mean overlap", "overlap")
    for point, part in overlaps.slices(x, "n"):
        if (
            fit := fits.sel({axis if axis in fits.dims else f"model_{axis}": point[axis] for axis in point})
        ).verdict != "located":
            continue
        s_c, exponent = fit.s_c.item(), fit.exponent.item()
        curves = ((n, part.at_values({"n": n}).curve(setting("n", n))) for n in part.axes["n"].tolist())
        series = [replace(curve, x=(curve.x - s_c) * n**exponent) for n, curve in curves]
        note = (
            f"{x}_c = {s_c:.3f} ({fit.s_low:.3f} to {fit.s_high:.3f}) and θ = {exponent:.2f} "
            f"({fit.exponent_low:.2f} to {fit.exponent_high:.2f}), with 95% intervals."
        )
        yield replace(chart, series=series, choice=choice_of(point), note=note)


def _diagnostics(found: Findings) -> Iterator[Chart]:
    means, best, x, section = found.summary["means"], found.summary["best"], found.along, "diagnostics"
    chart = _blank(found, "nishimori", "Nishimori check", "d", "mean overlap", section)
    note = "An exact posterior predicts its own overlap. The two part where cycles come within reach."
    yield from _variables(replace(chart, note=note), means, NISHIMORI, "d")
    yield from _variables(
        _blank(found, "log-scores", "Mean log scores", "d", "mean ln L", section), means, SCORES, "d"
    )
    chart = _blank(found, "matrix-loss", "Matrix estimator at its best depth", x, "loss", section)
    yield from _lines(chart, found.summary["least_loss"], "matrix_loss", x, "n")
    chart = _blank(
        found, "threshold", "Thresholded estimator at the best depth", "threshold", "fraction", section
    )
    yield from _variables(chart, best, THRESHOLDED, "threshold")


def tree_charts(found: Findings) -> Iterator[Chart]:
    yield from _divergences(found)
    lines = marks.thresholds(found, "threshold", "s_c", found.along)
    if not lines or not lines.axes or found.sizes[found.along] < 2:
        return
    x, band = [*found.across, *lines.axes][0], marks.certified_band(found, [found], found.along)
    chart = _blank(found, "threshold", "Threshold", x, axis_label(found.along), "tree")
    for point, part in lines.slices(x):
        series = [
            marks.with_limits(part).curve(marks.TREE_LABEL),
            *marks.band_along(band, point, x, part.axes[x][[0, -1]]),
        ]
        if band and (one := band.at(point, x)) and x in one.axes:
            ends = Grid(one.axes, one.value, {}), Grid(one.axes, one.others["low"], {})
            series += [ends[0].curve("certified upper bound", colour=marks.CERTIFIED)]
            series += [ends[1].curve("max(1/λ, √α)", colour=marks.BOUND)]
        note = f"Bars are 95% intervals. {marks.threshold_note(marks.TREE_SUBJECT, part)}".strip()
        yield replace(chart, series=series, choice=choice_of(point), note=note)


def _divergences(found: Findings) -> Iterator[Chart]:
    """If λ = ∞ is there beside other degrees, it is drawn as the limit in each of their charts."""
    chart = _blank(found, "kl", "KL divergence", "d", "KL_d", "tree")
    note = "KL_d levels off below the tree threshold, and grows without bound above it."
    kl, limit = Grid.of_means(found.summary["means"], "kl"), None
    if len(degrees := kl.axes.get("lam", np.empty(0))) > 1 and degrees[-1] == np.inf:
        kl, limit = kl.take({"lam": slice(-1)}), kl.take({"lam": -1})
        note += f" Dashed: the limit {LIMIT_LABEL}."
    for point, part in kl.slices("d", found.along):
        series = part.curves("d")
        if limit and series:
            series += _limits(limit.at_values(point), series)
        yield replace(chart, series=series, choice=choice_of(point), note=note)


def _limits(limit: Grid, measured: list[Series]) -> list[Series]:
    """Each in the colour of the curve that tends to it."""
    colours = {series.label: position for position, series in enumerate(measured)}
    top = HEADROOM * max(np.nanmax(series.y, initial=0) for series in measured)
    shown = Grid(limit.axes, np.where(limit.value <= top, limit.value, np.nan), {})
    curves = [series for series in shown.curves("d") if series.label in colours or not series.label]
    return [
        replace(
            series, label="" if k else LIMIT_LABEL, guide=True, colour=colours.get(series.label, marks.BOUND)
        )
        for k, series in enumerate(curves)
    ]


def _blank(found: Findings, name: str, title: str, x: str, y_label: str, section: str) -> Chart:
    title = f"{title}: {found.label}" if found.has_runs else f"{title} of {found.label}"
    return Chart(found.name(name), title, axis_label(x), y_label, log_x=x == "n", section=section)


def _family(chart: Chart, grid: Grid, x: str, by: str) -> Iterator[tuple[Point, Chart]]:
    """A curve for each value along `by`, if there is such an axis."""
    for point, part in grid.slices(x, by):
        yield point, replace(chart, series=part.curves(x), choice=choice_of(point))


def _lines(chart: Chart, data: xr.Dataset, name: str, x: str, by: str) -> Iterator[Chart]:
    return (each for _, each in _family(chart, Grid.of_means(data, name), x, by))


def _variables(chart: Chart, data: xr.Dataset, labels: Mapping[str, str], x: str) -> Iterator[Chart]:
    """A curve for each of several variables."""
    for parts in zip(*(Grid.of_means(data, name).slices(x) for name in labels), strict=True):
        series = [part.curve(label) for (_, part), label in zip(parts, labels.values(), strict=True)]
        yield replace(chart, series=series, choice=choice_of(parts[0][0]))
