"""Past the paper: its sketch of three phases, measured."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

import treealign as ta
from treealign_dashboards.ceilings import contour
from treealign_dashboards.chart import Chart, Series, curve, setting
from treealign_kernels.trees.exact import OTTER

from .bounds import BAND, CERTIFICATES, certified_band
from .panels import BLACK, GREY, intervals, level, otter, panel
from .study import Claim, Findings, by_sampling, listed, study

LEVEL = 0.1  # a run succeeds if its overlap is above this
CONTOURS = (LEVEL, 0.5, 0.9)  # of the ceiling
CUT = 4  # the mean degree of both cuts
PAPER, SIZES = 0, (1, 4, 3, 5)  # colours: of the paper's algorithm, and of the matching method by size
THRESHOLDS = [f"beyond/diagram{it}" for it in ("-sparse", "", "-16", "-32", "-1e4", "-1e5", "-1e6")]
OTHERS = ["beyond/diagram-ceiling", "beyond/diagram-cut", "beyond/diagram-cut-1e5", "beyond/known-pairs"]
WIGNER = "beyond/diagram-wigner"


def _thresholds(runs: xr.Dataset, along: str = "s") -> xr.Dataset:
    """Return where half of the runs succeed."""
    return by_sampling(ta.analysis.crossover(runs, LEVEL, by="success", along=along))


def _by_size(stores: Sequence[xr.DataTree], table: str) -> dict[int, xr.Dataset]:
    """Return the thresholds along λ, for each n."""
    parts: dict[int, list[xr.Dataset]] = {}
    for found in (
        _thresholds(store[table].to_dataset()).squeeze("n") for store in stores if table in store.children
    ):
        parts.setdefault(found.n.item(), []).append(found)
    return {n: xr.concat(found, "lam", data_vars="all") for n, found in parts.items()}


def _contour(ceiling: xr.DataArray, overlap: float) -> xr.DataArray:
    s = contour(ceiling.lam.values, ceiling.s.values, ceiling.transpose("lam", "s").values, overlap)
    return xr.DataArray(s, {"lam": ceiling.lam})


def _plane(ceiling: xr.DataArray, band: Series, paper: xr.Dataset, ours: Mapping[int, xr.Dataset]) -> Chart:
    lam = np.geomspace(1, ceiling.lam.max().item(), 200)
    percolation, trees = 1 / lam, np.maximum(1 / lam, OTTER**0.5)
    series = [
        Series("λs = 1", lam, percolation, 0 * lam, percolation, guide=True, colour=GREY, shaded=True),
        Series("s = √α", lam, np.where(trees > percolation, trees, np.nan), guide=True, colour=BLACK),
        band,
    ]
    label = f"ceiling at {', '.join(map(str, CONTOURS))}"
    for overlap in CONTOURS:
        # Between the degrees that were computed, λs changes slowly along a contour, and s does not.
        known = _contour(ceiling, overlap).dropna("lam")
        x = lam[lam >= known.lam.min().item()] if known.size else lam[:0]
        s = np.interp(np.log(x), np.log(known.lam), known * known.lam) / x if known.size else x
        series.append(Series(label if overlap == LEVEL else "", x, s, guide=True, colour=SIZES[-1]))
    series.append(intervals(f"the paper's, n = {paper.n.item()}", paper, "s_cross", colour=PAPER))
    for (n, found), colour in zip(ours.items(), SIZES[:-1], strict=False):
        series.append(intervals(f"ours, n = {n:,}", found, "s_cross", colour=colour))
    regions = [(1.7, 0.17, "impossible"), (14, 0.4, "hard"), (7, 0.92, "easy")]
    return panel("Where half of the runs get a tenth right", "lam", "s", series, log_x=True, regions=regions)


def _against_size(ours: Mapping[int, xr.Dataset]) -> Chart:
    found = xr.concat(list(ours.values()), "n", data_vars="all", join="outer")
    lines = {lam: found.sel(lam=lam).dropna("n", subset=["s_cross"]) for lam in (2, 4, 8, 16, 32)}
    series = [intervals(setting("lam", lam), line, "s_cross") for lam, line in lines.items()]
    return panel("Our threshold, as the graphs grow", "n", "s", [*series, otter(found.n)], log_x=True)


def _means(runs: xr.DataArray) -> xr.Dataset:
    return ta.analysis.best_depth(runs.to_dataset()).squeeze(drop=True)


def _cut(ceiling: xr.DataArray, small: xr.DataTree, large: xr.DataArray) -> Chart:
    n, s = small["matching"].n.item(), np.linspace(1 / CUT, 1, 60)
    giant = ta.analysis.overlap_bound(xr.Dataset(coords={"lam": CUT, "s": s})).bound.values
    limit = ceiling.sel(lam=CUT, s=slice(1 / CUT, None))
    series = [
        Series("the paper's bound, c(λs)", s, giant, guide=True, colour=GREY),
        Series("ceiling at large n", limit.s.values, limit.values, guide=True, colour=SIZES[-1]),
        curve(f"ceiling, n = {n}", _means(small["ceiling"].overlap), "overlap", colour=BAND),
        curve(f"the paper's, n = {n}", _means(small["alignment"].overlap), "overlap", colour=PAPER),
        curve(f"ours, n = {n}", _means(small["matching"].overlap), "overlap", colour=SIZES[0]),
        curve(f"ours, n = {large.n.item():,}", _means(large), "overlap", colour=SIZES[2]),
    ]
    return panel(f"A cut at λ = {CUT}", "s", "mean overlap", series)


def _with_known_pairs(ceiling: xr.DataArray, runs: xr.DataArray) -> Chart:
    means, series = _means(runs), []
    for colour, s in enumerate(means.s.values):
        series.append(curve(setting("s", s), means.sel(s=s), "overlap", colour=colour))
        series.append(level("", means.known, ceiling.sel(lam=CUT).interp(s=s).item(), colour))
    title = f"Seeds at λ = {CUT}, n = {runs.n.item():,}; dashed: the ceiling without them"
    return panel(title, "known", "mean overlap", series, log_x=True)


def _values(found: xr.Dataset) -> str:
    pairs = zip(found.s_cross.values, found.verdict.values, strict=True)
    return ", ".join(f"{s:.2f}" if verdict == "located" else str(verdict) for s, verdict in pairs)


def _least_share(runs: xr.DataArray) -> str:
    """Return the least share of known pairs from which every run succeeds."""
    failing = runs.known[(runs <= LEVEL).any("seed").squeeze(drop=True)]
    enough = runs.known[runs.known > np.max(failing.values, initial=-1)]
    return f"{100 * enough[0].item():g}%" if enough.size else "none of those tried"


@study(*THRESHOLDS, *OTHERS, WIGNER, *CERTIFICATES)
def diagram(*results: xr.DataTree) -> Findings:
    stores = dict(zip((*THRESHOLDS, *OTHERS, WIGNER), results, strict=False))
    limit, cut, large_cut, seeded = (stores[name] for name in OTHERS)
    ceiling, known = limit["ceiling"].overlap.mean("seed"), seeded["matching"].overlap
    (paper,) = _by_size(results[: len(THRESHOLDS)], "alignment").values()
    ours = _by_size(results[: len(THRESHOLDS)], "matching")
    near_threshold = stores["beyond/diagram-1e5"]["matching"].overlap.sel(lam=[CUT])

    yield _plane(ceiling, certified_band(results[len(stores) :]), paper, ours)
    yield _cut(ceiling, cut, near_threshold.combine_first(large_cut["matching"].overlap))
    yield _against_size(ours)
    yield _with_known_pairs(ceiling, known)

    possible = _contour(ceiling, LEVEL).sel(lam=paper.lam)
    yield Claim(f"The ceiling passes {LEVEL}, at λ = {listed(paper.lam)}", listed(possible, ".2f"))
    yield Claim(f"The paper's algorithm, n = {paper.n.item()}, at the same λ", _values(paper))
    for n, found in ours.items():
        yield Claim(f"The matching method, n = {n:,}, at λ = {listed(found.lam)}", _values(found))
    shares = ", ".join(_least_share(known.sel(s=s)) for s in known.s.values)
    yield Claim(f"The share of seeds from which every run succeeds, at s = {listed(known.s)}", shares)
    matrices = _thresholds(stores[WIGNER]["matching"].to_dataset(), along="rho")
    yield Claim(
        f"The matching method's threshold in ρ on Wigner matrices, n = {listed(matrices.n)}",
        _values(matrices),
    )
