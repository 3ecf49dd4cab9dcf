"""The tree problem: the paper's two figures, and the thresholds at greater depth."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

import treealign as ta
from treealign_dashboards.chart import Chart, Series, setting

from .bounds import CERTIFICATES, certified_band
from .panels import family, hyperbola, intervals, otter, panel
from .study import Claim, Findings, by_sampling, listed, located, measured, study

BEND = "bend of KL_d: s_c from above"
DEEP = [f"beyond/tree-{lam}" for lam in (1.2, 1.3, 1.4, 1.6, 1.8, 2.0)]


def thresholds(results: Sequence[xr.DataTree]) -> xr.Dataset:
    """With their bounds, from sweeps that differ in λ and in depth."""
    parts = [
        by_sampling(ta.analysis.tree_threshold(it["tree"])).merge(ta.analysis.tree_bounds(it["tree"]))
        for it in results
    ]
    return xr.concat(parts, "lam").sortby("lam")


def phase_diagram(title: str, found: xr.Dataset) -> Chart:
    lam = np.linspace(1.001, found.lam.max().item() + 0.1, 30)
    exact = ta.analysis.tree_bounds(xr.Dataset(coords={"lam": lam})).upper_exact
    series = [
        intervals(BEND, found, "s_c"),
        Series("upper bound from samples", found.lam.values, found.upper_sampled.values),
        Series("upper bound from KL_1", lam, exact.values, guide=True),
    ]
    lower = hyperbola(1, exact.lam.sel(lam=slice(1.8)))
    return panel(title, "lam", "s", [*series, lower, otter(exact.lam)])


@study("paper/kl")
def kl(results: xr.DataTree) -> Findings:
    data = results["tree"].to_dataset().sel(lam=1.5)
    yield panel("λ = 1.5", "d", "KL_d", family(data, "kl", "s"))
    yield panel("Its steps", "d", "KL_d − KL_(d−1)", family(data.sel(s=slice(0.74)), "kl_step", "s"))

    ends, found = data.isel(s=[0, -1], d=-1), by_sampling(ta.analysis.tree_threshold(data))
    middle = data.kl_step.isel(s=[0, -1], d=data.sizes["d"] // 2 - 1)
    yield Claim(
        "KL_d never falls; it levels off at s = 0.6 and bends up at s = 0.8",
        f"The steps there are {listed(middle, '.3f')} at d = {middle.d.item()}, "
        f"and {measured(ends, 'kl_step')} at d = {ends.d.item()}",
        bool(
            (data.kl_step > -3 * data.kl_step_stderr).all() & ((ends.kl_step > middle) == [False, True]).all()
        ),
    )
    yield Claim(
        "The bend of KL_d, its estimate of s_c(1.5), lies in [0.70, 0.74]",
        f"{located(found, 's_c')} at depth {found.depth.item():g}",
        bool((found.s_c >= 0.70) & (found.s_c <= 0.74)),
    )


@study("paper/tree-sparse", "paper/kl", "paper/tree-dense")
def tree_phases(*results: xr.DataTree) -> Findings:
    found = thresholds(results)
    yield phase_diagram("At the paper's depths", found)

    yield Claim(
        "s_c falls with λ, between its lower and upper bounds",
        f"At λ = {listed(found.lam)}: {located(found, 's_c')}",
        bool(
            (found.s_high > found.lower).all()
            & (found.s_low < found.upper_exact).all()
            & (found.s_low.values[1:] < found.s_high.values[:-1]).all()
        ),
    )
    last = found.isel(lam=-1)
    yield Claim(
        "At the larger λ it is compatible with 0.6 (within 0.05), and above √α = 0.582",
        f"{located(last, 's_c')} at λ = {last.lam.item()}",
        bool((last.s_low < 0.65) & (last.s_high > last.lower)),
    )


@study(*DEEP, *CERTIFICATES)
def deep_trees(*results: xr.DataTree) -> Findings:
    deep, certificates = results[: len(DEEP)], results[len(DEEP) :]
    found, drifts = thresholds(deep), []
    band = certified_band(certificates, found.lam.max().item())
    yield panel("At greater depth", "lam", "s", [intervals(BEND, found, "s_c"), band])
    for store in deep:
        data = store["tree"].to_dataset().squeeze("lam")
        depths = data.d.values[::-4][::-1]
        cuts = [
            by_sampling(ta.analysis.tree_threshold(data.sel(d=slice(d)))).assign_coords(d=d)
            for d in depths[depths >= 6]
        ]
        drifts.append(intervals(setting("lam", data.lam.item()), xr.concat(cuts, "d"), "s_c"))
    yield panel("The bend, as the depth grows", "d", "s", drifts)

    for lam in found.lam.values:
        one = found.sel(lam=lam)
        yield Claim(f"The bend at λ = {lam}, depth {one.depth.item():g}", located(one, "s_c"))
