"""Write a study's figure, its table of means, and its part of the docs."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import treealign as ta
from treealign import units
from treealign.outputs import replacing_own_files
from treealign.sweeps.spec import load_sweep
from treealign_dashboards.chart import Chart
from treealign_dashboards.figures import draw

from .bounds import CERTIFICATES
from .study import Claim, Study, store_of

DOCS = Path(__file__).parents[1] / "docs"
PAGES = {"paper": "reproduction.md", "beyond": "beyond.md"}
COLUMNS = ("panel", "series", "x", "y", "low", "high")
MOST_LISTED = 4  # sweeps of one study; the costs of more are added up
VERDICTS = {True: "holds", False: "**does not hold**", None: "measured"}


def print_claims(study: Study, claims: Sequence[Claim]) -> None:
    for claim in claims:
        print(f"{study.name}: {VERDICTS[claim.holds].strip('*')}: {claim.text}\n    {claim.ours}", flush=True)


def write_figure(folder: Path, name: str, charts: Sequence[Chart]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    with replacing_own_files(folder, _own_files) as draft:
        return folder / _save(draft, name, charts, ("png", "pdf")).name


def _own_files(folder: Path) -> Iterator[Path]:
    for table in folder.glob("*.csv"):
        if table.read_bytes().startswith(",".join(COLUMNS).encode()):
            yield from map(table.with_suffix, (".csv", ".png", ".pdf"))


def _save(folder: Path, name: str, charts: Sequence[Chart], endings: Sequence[str]) -> Path:
    figure = draw(charts)
    for ending in endings:
        figure.savefig(folder / f"{name}.{ending}", dpi=90)
    with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(COLUMNS)
        for number, chart in enumerate(charts, 1):
            for label, *values in _points(chart):
                table.writerow((number, label, *(f"{it:.6g}" if np.isfinite(it) else "" for it in values)))
    return folder / f"{name}.{endings[0]}"


def _points(chart: Chart) -> Iterator[tuple[Any, ...]]:
    for series in chart.series:
        if not series.guide or series.shaded or series.label.endswith("predicted"):
            bars = [np.full(len(series.x), np.nan) if it is None else it for it in (series.low, series.high)]
            yield from zip(itertools.repeat(series.label), series.x, series.y, *bars)
    if heat := chart.heat:
        for s, row, errors in zip(heat.y, heat.z, heat.stderr, strict=True):
            yield from zip(itertools.repeat(f"s = {s:g}"), heat.x, row, row - errors, row + errors)


def update_docs(study: Study, charts: Sequence[Chart], claims: Sequence[Claim], stores: Path) -> None:
    _save(DOCS / "figures", study.name, charts, ["png"])
    # A study that only borrows the certified band leaves its cost to the one that measures it.
    own = [sweep for sweep in study.sweeps if sweep not in CERTIFICATES] or study.sweeps
    costs = _costs(own, stores)
    option = " --fewer" if "in place of" in costs else ""
    judged = any(claim.holds is not None for claim in claims)
    rows: list[tuple[str, ...]] = [("The paper", "treealign", "Verdict"), ("---",) * 3]
    rows += [(it.text, it.ours, VERDICTS[it.holds]) for it in claims]
    if not judged:
        rows = [("Quantity", "Value"), *(row[:2] for row in rows[1:])]
    block = (
        f"![{study.name}](figures/{study.name}.png)\n\n"
        f"`python -m reproduction.run {study.name}{option}` ([table](figures/{study.name}.csv)). {costs}.\n\n"
        + "".join(f"| {' | '.join(row)} |\n" for row in rows)
    )
    page = DOCS / PAGES[study.group]
    marks = rf"(?s)(<!-- {study.name} -->\n).*?(<!-- end of {study.name} -->)"
    page.write_text(
        re.sub(marks, lambda found: found[1] + block + found[2], page.read_text("utf-8")), "utf-8"
    )


def _costs(sweeps: Sequence[str], stores: Path) -> str:
    costs = {sweep: _cost(sweep, stores) for sweep in sweeps}
    if len(costs) > MOST_LISTED:
        total = sum(seconds for _, seconds in costs.values())
        return f"Its {len(costs)} sweeps take {units.duration(total)} of one core"
    return "; ".join(
        f"`{sweep}`: {used}, {units.duration(seconds)} of one core"
        for sweep, (used, seconds) in costs.items()
    )


def _cost(sweep: str, stores: Path) -> tuple[str, float]:
    """Return how many seeds or samples were used, and the seconds that they took."""
    results, request = ta.open_results(store_of(sweep, stores)), load_sweep(sweep).requests[0]
    data, shipped = results[request.table], int(request.counts.max())
    count, unit = (int(data.samples.min()), "samples") if "kl" in data else (data.sizes["seed"], "seeds")
    seconds = sum(run["kernel_seconds"] for run in results.attrs["history"])
    unit = unit.removesuffix("s") if count == 1 else unit
    used = f"{count:,} {unit}" if count == shipped else f"{count:,} {unit} in place of its {shipped:,}"
    return used, seconds
