"""The charts of a store, from the summaries of its groups."""

import itertools
from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from .chart import AXIS_LABELS, NAMES, Chart, Heat, Series, curve, setting

Summary = Mapping[str, xr.Dataset]

MOST_CHOICES = {"d": 30}  # in a selector; 10 for any other axis
MOST_SERIES, MOST_PIXELS = 8, 120
METHODS = {"alignment": "Overlap", "matching": "Overlap of the matching method"}
SCORES = {
    "argmax": "argmax",
    "truth": "truth",
    "neighbours": "its neighbours",
    "distance_two": "distance two",
    "all": "all pairs",
}


def all_charts(summaries: Mapping[str, Summary]) -> list[Chart]:
    makers = {"alignment": _run_charts, "tree": _tree_charts, "matching": _run_charts}
    return [chart for table, summary in summaries.items() for chart in makers[table](table, summary)]


def _thin(data: xr.Dataset, axis: str, most: int) -> xr.Dataset:
    return data.isel({axis: np.unique(np.linspace(0, data.sizes[axis] - 1, most).round().astype(int))})


def _slices(data: xr.Dataset, name: str, *kept: str) -> Iterator[tuple[dict[str, str], xr.Dataset]]:
    """Every choice along the other axes of a variable."""
    others = [str(axis) for axis in data[name].dims if axis not in kept]
    for axis in others:
        data = _thin(data, axis, MOST_CHOICES.get(axis, 10))
    for place in itertools.product(*(range(data.sizes[axis]) for axis in others)):
        part = data.isel(dict(zip(others, place, strict=True)))
        yield {NAMES.get(axis, axis): f"{part[axis].item():g}" for axis in others}, part


def _family(data: xr.Dataset, name: str, axis: str) -> Iterator[tuple[str, xr.Dataset]]:
    """A labelled curve for each value along `axis` that has results."""
    data = data.dropna(axis, how="all", subset=[name])
    for value in _thin(data, axis, MOST_SERIES)[axis].values if data.sizes[axis] else ():
        yield setting(axis, value), data.sel({axis: value})


def _lines(
    name: str, title: str, y_label: str, data: xr.Dataset, variable: str, x: str, by: str
) -> Iterator[Chart]:
    data = _thin(data[[variable, f"{variable}_stderr"]], x, MOST_PIXELS)
    for choice, part in _slices(data, variable, x, by):
        series = [curve(label, one, variable) for label, one in _family(part, variable, by)]
        yield Chart(name, title, AXIS_LABELS.get(x, x), y_label, series, choice=choice)


def _run_charts(table: str, summary: Summary) -> Iterator[Chart]:
    means, best, title = summary["means"], summary["best"], METHODS[table]
    across = next((str(axis) for axis in best.overlap.dims if axis not in ("n", "s")), "n")
    depths = [({"d": "best"}, best), ({}, means)] if "d" in means.dims else [({}, best)]
    for extra, data in depths:
        data = _thin(_thin(data[["overlap", "overlap_stderr"]], across, MOST_PIXELS), "s", MOST_PIXELS)
        for choice, part in _slices(data, "overlap", across, "s"):
            values = (part[name].transpose("s", across).values for name in ("overlap", "overlap_stderr"))
            heat = Heat("mean overlap", part[across].values, part.s.values, *values)
            guides = _guides(heat, summary["bound"].otter) if "bound" in summary else []
            labels = AXIS_LABELS.get(across, across), AXIS_LABELS["s"]
            yield Chart(f"{table}-phase-diagram", title, *labels, guides, heat, choice | extra)

    for chart in _lines(
        f"{table}-overlap-s", f"{title} against s", "mean overlap", best, "overlap", "s", "n"
    ):
        if "bound" in summary:
            bound = _thin(summary["bound"], "s", MOST_PIXELS).bound.sel(
                lam=float(chart.choice["λ"]), method="nearest"
            )
            chart.series.append(Series("c(λs)", bound.s.values, bound.values, guide=True, colour=6))
        yield chart
    if "d" in means.dims:
        yield from _lines(
            f"{table}-overlap-depth", f"{title} against depth", "mean overlap", means, "overlap", "d", "s"
        )
    if "crossover" in summary and across != "n" and best.sizes["s"] > 1:
        lines = summary["crossover"]
        for choice, part in _slices(lines, "s_cross", across, "n"):
            series = [_located(label, one, "s_cross") for label, one in _family(part, "s_cross", "n")]
            heading, labels = (
                f"Where the {title.lower()} passes {lines.overlap:g}",
                (AXIS_LABELS.get(across, across), AXIS_LABELS["s"]),
            )
            yield Chart(f"{table}-crossover", heading, *labels, series, choice=choice, note=_unlocated(part))
    if "power_law" in summary:
        fits = summary["power_law"]
        yield from _lines(
            "alignment-exponent", "Power of n in the overlap", "exponent", fits, "exponent", "d", "s"
        )
    if "least_loss" in summary:
        yield from _diagnostics(means, best, summary["least_loss"])


def _guides(heat: Heat, otter: float) -> list[Series]:
    lam = np.linspace(heat.x.min() / 2, heat.x.max() * 1.5, 200)
    return [
        Series("λs = 1", lam, 1 / lam, guide=True, colour=1),
        Series("s = √α", lam[[0, -1]], np.full(2, otter**0.5), guide=True, colour=5),
    ]


def _diagnostics(means: xr.Dataset, best: xr.Dataset, loss: xr.Dataset) -> Iterator[Chart]:
    depth = AXIS_LABELS["d"]
    for choice, part in _slices(means, "overlap", "d"):
        series = [curve("true", part, "overlap"), curve("predicted", part, "predicted_overlap")]
        yield Chart("alignment-nishimori", "Nishimori check", depth, "mean overlap", series, choice=choice)
        series = [curve(label, part, f"log_score_{name}") for name, label in SCORES.items()]
        yield Chart("alignment-log-scores", "Mean log scores", depth, "mean ln L", series, choice=choice)
    yield from _lines(
        "alignment-matrix-loss", "Matrix estimator at its best depth", "loss", loss, "matrix_loss", "s", "n"
    )
    for choice, part in _slices(best, "overlap"):
        series = [
            curve("fraction matched", part, "threshold_fraction"),
            curve("right among them", part, "threshold_overlap"),
        ]
        title = "Thresholded estimator at the best depth"
        yield Chart(
            "alignment-threshold", title, "threshold on the posterior", "fraction", series, choice=choice
        )


def _tree_charts(table: str, summary: Summary) -> Iterator[Chart]:
    means = summary["means"]
    yield from _lines(f"{table}-kl", "KL divergence of the tree problem", "KL_d", means, "kl", "d", "s")
    if "threshold" not in summary or means.sizes["s"] < 2 or not summary["threshold"].s_c.dims:
        return
    across = str(summary["threshold"].s_c.dims[0])
    bounds = {
        "lower": "max(1/λ, √α)",
        "upper_exact": "upper bound from KL_1",
        "upper_sampled": "upper bound from samples",
    }
    for choice, part in _slices(summary["threshold"], "s_c", across):
        series = [_located("s_c", part, "s_c")]
        series += [
            Series(text, part[across].values, part[it].values) for it, text in bounds.items() if it in part
        ]
        labels = AXIS_LABELS.get(across, across), AXIS_LABELS["s"]
        yield Chart(
            f"{table}-threshold",
            "Threshold of the tree problem",
            *labels,
            series,
            choice=choice,
            note=_unlocated(part),
        )


def _located(label: str, data: xr.Dataset, name: str) -> Series:
    return Series(
        label, data[data[name].dims[0]].values, data[name].values, data.s_low.values, data.s_high.values
    )


def _unlocated(data: xr.Dataset) -> str:
    """Say where the data cannot locate a threshold, and why."""
    places = [
        ", ".join(
            setting(str(axis), data[axis].values[k]) for axis, k in zip(data.reason.dims, place, strict=True)
        )
        + f": {reason}"
        for place, reason in np.ndenumerate(data.reason.values)
        if reason
    ]
    more = f"; and {len(places) - 6} more" if len(places) > 6 else ""
    return "Bars are 95% intervals." + (f" Not located at {'; '.join(places[:6])}{more}." if places else "")


def default_choice(charts: list[Chart]) -> dict[str, str]:
    """The best depth, the largest n, and the middle of any other axis."""
    values: dict[str, set[str]] = {}
    for chart in charts:
        for key, value in chart.choice.items():
            values.setdefault(key, set()).add(value)
    ordered = {key: sorted(found - {"best"}, key=float) for key, found in values.items()}
    return {
        key: "best" if key == "d" else it[-1] if key == "n" else it[len(it) // 2]
        for key, it in ordered.items()
    }


def nearest(charts: list[Chart], choice: Mapping[str, str]) -> Chart:
    """Of charts with one name, the closest to a choice. The pages choose in the same way."""

    def distance(chart: Chart) -> float:
        differing = ((value, choice[key]) for key, value in chart.choice.items() if value != choice[key])
        return sum(1e9 if "best" in pair else abs(float(pair[0]) - float(pair[1])) for pair in differing)

    return min(charts, key=distance)
