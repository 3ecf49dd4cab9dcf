"""All the charts of a page, and the choice among alternatives."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .ceilings import ceiling_charts
from .chart import LIMITS, PALETTE, Chart, Series, file_name
from .comparison import MAIN, comparison_charts
from .details import run_charts, tree_charts
from .diagrams import Diagrams
from .findings import Findings
from .terms import terms

SECTIONS = {
    "diagram": "Phase diagram",
    "comparison": "Methods",
    "overlap": "Overlap",
    "observables": "Observables",
    "tree": "Tree problem",
    "diagnostics": "Diagnostics",
}


def all_charts(everything: Sequence[Findings]) -> list[Chart]:
    """In the order of the page. What has no finished point is left out."""
    has_methods = any(found.method_axes for found in everything)
    everything = [part for found in everything for part in found.parts()]
    runs = [it for it in everything if it.has_runs and not it.is_ceiling]
    trees = [it for it in everything if not it.has_runs]
    ceilings = [it for it in everything if it.is_ceiling]
    diagrams = [
        chart
        for found in runs
        for chart in _warned(Diagrams(found, everything).charts(), [found, *trees, *ceilings])
    ]
    compared = _warned(comparison_charts(everything), everything)
    charts = compared + diagrams if has_methods else diagrams + compared
    for found in everything:
        if found.is_ceiling:
            charts += _warned(ceiling_charts(found), [found])
        elif found.has_runs:
            charts += _warned(run_charts(found, everything), [found, *ceilings])
        else:
            charts += _warned(tree_charts(found), [found])
    filled = (replace(it, name=file_name(it.name), series=_with_points(it)) for it in charts)
    return [it for it in filled if it.has_results]


def _warned(charts: Iterable[Chart], sources: Sequence[Findings]) -> list[Chart]:
    """A chart may be seen on its own, so each says what the groups that it draws on lack."""
    warning = " ".join(dict.fromkeys(found.shortfall for found in sources if found.shortfall))
    return [replace(chart, warning=warning) for chart in charts]


def _with_points(chart: Chart) -> list[Series]:
    """Each keeps its colour, so that a method has the same one in every chart."""
    coloured = (it if it.colour is not None else replace(it, colour=k) for k, it in enumerate(chart.series))
    return [it for it in coloured if it.has_points]


def default_choice(charts: Sequence[Chart]) -> dict[str, str]:
    """The best depth, the largest n, the fewest wrong pairs and the middle of any other axis.

    If methods are compared, it is the nearest point that the most of them have.
    """
    values: dict[str, set[str]] = {}
    for chart in charts:
        for key, value in chart.choice.items():
            values.setdefault(key, set()).add(value)
    ordered = {key: sorted(found - {"best"}, key=float) for key, found in values.items()}
    choice = {
        key: "best" if key == "d" else it[{"n": -1, "wrong": 0}.get(key, len(it) // 2)]
        for key, it in ordered.items()
    }
    for name in (MAIN, "methods-time"):  # the second also chooses along the first one's curves
        if compared := [chart for chart in charts if chart.name == name]:
            choice |= nearest(most_shared(compared), choice).choice
    return choice


def most_shared(charts: Sequence[Chart]) -> list[Chart]:
    """Of charts with one name, those that compare the most methods like for like."""
    most = max(chart.shared for chart in charts)
    return [chart for chart in charts if chart.shared == most]


def nearest(charts: Sequence[Chart], choice: Mapping[str, str]) -> Chart:
    """Of charts with one name, the closest to a choice. The pages choose in the same way."""

    def distance(chart: Chart) -> float:
        differing = ((value, choice[key]) for key, value in chart.choice.items() if value != choice[key])
        return sum(1e9 if "best" in pair else abs(float(pair[0]) - float(pair[1])) for pair in differing)

    return min(charts, key=distance)


def page_content(everything: Sequence[Findings], charts: Sequence[Chart]) -> str:
    """What charts.js shows, as JSON that is safe inside a script element."""
    shown = [chart for chart in charts if chart.section]
    content = {
        "palette": PALETTE,
        "limits": LIMITS,
        "sections": SECTIONS,
        "terms": terms(everything),
        "choice": default_choice(shown),
        "charts": shown,
    }
    return json.dumps(content, default=_plain, ensure_ascii=False, separators=(",", ":")).replace(
        "<", "\\u003c"
    )


def _plain(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        derived = ("caption", "x_ticks", "y_ticks", "writes_remarks") if isinstance(value, Chart) else ()
        return {key: it for key in (*vars(value), *derived) if (it := getattr(value, key)) is not None}
    if value.dtype.kind != "f":
        return value.tolist()
    if value.ndim > 1:
        return list(value)
    return [float(f"{it:.6g}") if math.isfinite(it) else None for it in value.tolist()]
