"""Graphs past the paper: its algorithm at larger sizes."""

import xarray as xr

import treealign as ta
from treealign_dashboards.chart import Series, setting

from .panels import family, fitted, level, panel
from .study import Claim, Findings, joined, listed, measured, study


@study("paper/depth-two", "beyond/depth-two-huge")
def depth_two_huge(*results: xr.DataTree) -> Findings:
    means = ta.analysis.seed_means(joined(results)).sel(lam=1.4, d=2)
    fits = ta.analysis.power_law(means.isel(n=slice(-3, None)))
    yield panel("λ = 1.4, d = 2", "n", "mean overlap", fitted(means, fits), log_x=True, log_y=True)
    yield Claim(
        f"The exponent over n = {listed(means.n[-3:])}, at s = {listed(fits.s)}", measured(fits, "exponent")
    )


@study("beyond/sparse-sizes", "beyond/sparse-huge")
def sparse_sizes(*results: xr.DataTree) -> Findings:
    best = ta.analysis.best_depth(joined(results)).sel(lam=1.4)
    bound = ta.analysis.overlap_bound(best).bound
    guides = [level("", best.n, it, colour) for colour, it in enumerate(bound.values) if it]
    title = "λ = 1.4, best depth; dashed: c(λs)"
    yield panel(title, "n", "mean overlap", family(best, "overlap", "s") + guides, log_x=True, log_y=True)
    depths = [Series(setting("s", s), best.n.values, best.depth.sel(s=s).values) for s in best.s.values]
    yield panel("λ = 1.4", "n", "best depth", depths, log_x=True)

    for s in best.s.values:
        shown = best.sel(s=s).isel(n=slice(None, None, 3))
        yield Claim(
            f"The overlap at s = {s}, where c = {bound.sel(s=s):.3f}, for n = {listed(shown.n)}",
            f"{measured(shown, 'overlap')}, at d = {listed(shown.depth)}",
        )
