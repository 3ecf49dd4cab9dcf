"""The report: one self-contained page, with figures and tables beside it."""

import itertools
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from .chart import Chart, to_json
from .charts import Summary, all_charts, default_choice, nearest
from .figures import draw
from .pages import render

TABLES = {
    "means": "means",
    "best": "best-depth",
    "crossover": "crossover",
    "power_law": "power-law",
    "threshold": "threshold",
}


def write_page(
    folder: Path,
    title: str,
    summaries: Mapping[str, Summary],
    history: Sequence[Mapping[str, Any]],
    notices: Sequence[str],
) -> Path:
    charts = all_charts(summaries)
    choice, figures = default_choice(charts), []
    for name, group in itertools.groupby(
        sorted(charts, key=lambda chart: chart.name), lambda chart: chart.name
    ):
        figure = draw(_panels(list(group), choice))
        for ending in ("png", "pdf"):
            figure.savefig(folder / f"{name}.{ending}", dpi=130)
        figures.append(name)
    tables = []
    for name, data in _tables(summaries):
        frame = data.to_dataframe() if data.sizes else data.expand_dims("row").to_dataframe()
        frame.to_csv(folder / name, float_format="%.10g", chunksize=50_000)
        tables.append(name)
    runs = [{**run, "sweep": json.dumps(run["sweep"], indent=1, ensure_ascii=False)} for run in history]
    page = render(
        "report.html",
        title=title,
        charts=to_json(charts),
        choice=choice,
        figures=figures,
        tables=tables,
        runs=runs,
        notices=notices,
    )
    (folder / "index.html").write_text(page, "utf-8")
    return folder / "index.html"


def own_files(folder: Path) -> list[Path]:
    """The page in this folder and the files that it links to, if it is a report."""
    index = folder / "index.html"
    page = index.read_text("utf-8", "replace") if index.is_file() else ""
    links = re.search(r'(?s)<h2>Figures and tables</h2>(.*?)<table id="provenance">', page)
    if not links or "<title>treealign: " not in page:
        return []
    return [index, *(folder / name for name in re.findall(r'href="([\w.-]+)"', links[1]))]


def _panels(charts: list[Chart], choice: Mapping[str, str]) -> list[Chart]:
    """A panel for each n of a phase diagram, and for each λ of the others; at most six."""
    key = "n" if charts[0].heat else "λ"
    values = list(dict.fromkeys(chart.choice.get(key, "") for chart in charts))
    return [nearest(charts, {**choice, key: value}) for value in values[:: -(-len(values) // 6)]]


def _tables(summaries: Mapping[str, Summary]) -> Iterator[tuple[str, xr.Dataset]]:
    for kind, summary in summaries.items():
        for part in (it for it in TABLES if it in summary and (it != "best" or "depth" in summary[it])):
            data = summary[part]
            yield f"{kind}-{TABLES[part]}.csv", data.drop_dims("threshold", errors="ignore")
            if part == "means" and "threshold" in data.dims:
                yield f"{kind}-thresholded.csv", data[[it for it in data if "threshold" in data[it].dims]]
