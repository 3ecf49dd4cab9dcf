"""The paper's figures on the choice of depth."""

import numpy as np
import xarray as xr

import treealign as ta

from .panels import family, fitted, overlap_against_s, panel
from .study import Claim, Findings, listed, measured, paired, plus_minus, study


def peak_growth(runs: xr.DataArray) -> tuple[float, float]:
    """How much the best depth gains with each doubling of n, and its error from resampling the seeds."""
    rng, depths = np.random.default_rng(0), []
    for n in runs.n.values:
        point = runs.sel(n=n).dropna("seed").transpose("d", "seed").values
        seeds = point.shape[1]
        draws = np.vstack((np.ones(seeds), rng.multinomial(seeds, np.full(seeds, 1 / seeds), 400)))
        depths.append(runs.d.values[(point @ draws.T).argmax(0)])
    slopes = np.polyfit(np.log2(runs.n.values), np.array(depths, float), 1)[0]
    return slopes[0], slopes[1:].std()


@study("paper/depth")
def depth(results: xr.DataTree) -> Findings:
    runs = results["alignment"].to_dataset().squeeze(("lam", "s"))
    means, best = ta.analysis.seed_means(runs), ta.analysis.best_depth(runs)
    yield panel("λ = 1.4, s = 0.81", "d", "mean overlap", family(means, "overlap", "n"))

    peak = runs.overlap.sel(d=best.depth)
    rise, fall = (paired(peak - runs.overlap.isel(d=end, drop=True)) for end in (0, -1))
    yield Claim(
        "The overlap peaks at a depth between 1 and 20, for every n",
        f"At n = {listed(runs.n)} it peaks at d = {listed(best.depth)}, then loses {measured(fall, 'gap')}",
        all((it.gap > 2 * it.gap_stderr).all() for it in (rise, fall)),
    )
    slope, error = peak_growth(runs.overlap)
    yield Claim(
        "That depth grows with n", f"By {plus_minus(slope, error)} for each doubling", slope > 2 * error
    )


@study("paper/depth-two")
def depth_two(results: xr.DataTree) -> Findings:
    means = ta.analysis.seed_means(results["alignment"]).sel(lam=1.4, d=2)
    fits = ta.analysis.power_law(means)
    low, high = fits.sel(s=slice(0.65)), fits.sel(s=slice(0.71, None))
    for part in (low, high):
        series = fitted(means.sel(s=part.s), part)
        yield panel("λ = 1.4, d = 2", "n", "mean overlap", series, log_x=True, log_y=True)
    yield Claim(
        f"At s = {listed(low.s)} the exponent of n is about −1 (within 0.15, plus two standard errors)",
        measured(low, "exponent"),
        bool((abs(low.exponent + 1) < 0.15 + 2 * low.exponent_stderr).all()),
    )
    yield Claim(
        f"At s = {listed(high.s)} it is above −1, and above those",
        measured(high, "exponent"),
        bool(
            (high.exponent - 2 * high.exponent_stderr > -1).all() & (high.exponent > low.exponent.max()).all()
        ),
    )


@study("paper/depth-ten")
def depth_ten(results: xr.DataTree) -> Findings:
    means = ta.analysis.seed_means(results["alignment"]).sel(lam=1.4, d=10)
    yield overlap_against_s("λ = 1.4, d = 10", means)

    largest = means.isel(n=-1)
    steps = means.overlap.diff("s") / np.hypot(means.overlap_stderr, means.overlap_stderr.shift(s=1))
    yield Claim(
        "The overlap rises with s",
        f"At n = {largest.n.item()}, from {measured(largest.isel(s=0), 'overlap')} "
        f"to {measured(largest.isel(s=-1), 'overlap')}; {int((steps > 0).sum())} of {steps.size} steps go up",
        bool((steps > -2).all() & (steps.sum("s") > 2 * steps.s.size**0.5).all()),
    )
    forbidden = largest.sel(s=0.7)
    yield Claim(
        "At finite n it exceeds c(λs) in places",
        f"{measured(forbidden, 'overlap')} at n = {largest.n.item()} and s = 0.7, where c = 0",
        bool(forbidden.overlap - 2 * forbidden.overlap_stderr > 1 / largest.n),
    )
