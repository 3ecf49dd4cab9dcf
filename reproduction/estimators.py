"""The figures of the paper's last appendix."""

import numpy as np
import xarray as xr

import treealign as ta
from treealign_dashboards.chart import Series, curve, setting

from .panels import family, panel
from .study import Claim, Findings, joined, listed, measured, paired, study

SCORES = {
    "argmax": "A₁, argmax",
    "truth": "A₂, truth",
    "neighbours": "A₃, its neighbours",
    "all": "A₄, all pairs",
    "distance_two": "distance two",
}


@study("paper/log-scores")
def log_scores(results: xr.DataTree) -> Findings:
    runs = results["alignment"].to_dataset().squeeze(("n", "lam", "s"))
    means, best = ta.analysis.seed_means(runs), ta.analysis.best_depth(runs)
    depth = int(best.depth)
    for part, title in ((means.sel(d=slice(6)), "the first depths"), (means, "at every depth")):
        series = [curve(label, part, f"log_score_{name}") for name, label in SCORES.items()]
        yield panel(f"n = 2048, λ = 2.9, s = 0.79, {title}", "d", "mean ln L", series)

    argmax, truth, near, every, two = (means[f"log_score_{name}"] for name in SCORES)
    values = [measured(best, f"log_score_{name}") for name in SCORES]
    yield Claim(
        "A₁ ≥ A₂ > A₃, A₄ at every depth",
        f"At the best depth, {depth}, A₁ to A₄ are {', '.join(values[:4])}",
        bool(((argmax >= truth) & (truth > near) & (truth > every)).all()),
    )
    share = abs(near - every) / (truth - every)
    yield Claim(
        "A₂ ≫ A₃ ≈ A₄ (the gap from A₄ to A₃ is under a fifth of that to A₂)",
        f"At most {share.max():.2f} of it, at d = {share.idxmax():g}",
        bool((share < 0.2).all()),
    )
    yield Claim(
        "Distance two lies between A₃ and A₂",
        f"{values[4]} at the best depth",
        bool(((near < two) & (two < truth)).sel(d=depth)),
    )


@study("paper/matrix-loss", "paper/matrix-loss-large")
def matrix_loss(*results: xr.DataTree) -> Findings:
    least = ta.analysis.best_depth(joined(results)[["overlap", "matrix_loss"]], "matrix_loss")
    for lam in least.lam.values:
        loss = least.sel(lam=lam)
        yield panel(f"λ = {lam}, best depth", "s", "loss", family(loss, "matrix_loss", "n"))

        largest = loss.isel(n=-1)
        drop = largest.s.where(largest.matrix_loss < 0.99).min()
        yield Claim(
            f"At λ = {lam} the loss drops below 1 near s = 0.7 (below 0.99, within 0.05)",
            f"At n = {largest.n.item()} and s = 0.6, 0.65, 0.7, 0.75, 0.8: "
            + measured(largest.sel(s=slice(0.6, 0.8)), "matrix_loss"),
            bool((drop >= 0.65) & (drop <= 0.75)),
        )


@study("paper/threshold")
def threshold(results: xr.DataTree) -> Findings:
    means = ta.analysis.seed_means(results["alignment"]).sel(d=10).squeeze(("n", "lam", "s"))
    fraction, right = (
        curve("fraction matched", means, "threshold_fraction"),
        curve("overlap among them", means, "threshold_overlap"),
    )
    title = "n = 2048, λ = 1.4, s = 0.83, d = 10"
    yield panel(title, "threshold T", "fraction", [fraction, right])
    matched = means.threshold_fraction.sel(threshold=right.x).values
    yield panel(title, fraction.label, right.label, [Series("", matched, right.y, right.low, right.high)])

    shown = means.sel(threshold=right.x[[0, len(right.x) // 2 - 1, -1]])
    yield Claim(
        "As T rises, fewer vertices are matched, and more of them are right",
        f"Matched at T = {listed(shown.threshold)}: {measured(shown, 'threshold_fraction')}",
        bool((np.diff(matched) < 0).all() and (np.diff(right.y) > 0).all()),
    )
    yield Claim(
        "As T nears 1, nearly all of them are right (over 0.9)",
        f"Right among those: {measured(shown, 'threshold_overlap')}",
        bool(right.y[-1] > 0.9),
    )


@study("paper/nishimori")
def nishimori(results: xr.DataTree) -> Findings:
    runs = results["alignment"].to_dataset().squeeze("s")
    means, top = ta.analysis.seed_means(runs), {"n": 2048, "lam": 2.4}
    yield panel("n = 2048, λ = 2.4, s = 0.8", "d", "mean overlap", _both(means.sel(top), "", 0))
    for by, fixed in (("n", "lam"), ("lam", "n")):
        series = []
        for colour, value in enumerate(means[by].values):
            series += _both(means.sel(top | {by: value}), f"{setting(by, value)}, ", colour)
        yield panel(setting(fixed, top[fixed]), "d", "mean overlap", series)

    gaps = paired(runs.predicted_overlap - runs.overlap)
    early, late = gaps.sel(top).sel(d=slice(3)), gaps.sel(top).isel(d=-1)
    yield Claim(
        "The predicted and true overlaps agree at small depth (within 0.01)",
        f"At d = 1, 2, 3 the prediction is too high by {measured(early, 'gap')}",
        bool((abs(early.gap) < 0.01).all()),
    )
    yield Claim(
        "At large depth the prediction grows toward 1 (past 0.8), and is overconfident",
        f"At d = {late.d.item()} it is {measured(means.sel(top).isel(d=-1), 'predicted_overlap')}, "
        f"too high by {measured(late, 'gap')}",
        bool(late.gap > 0.05 and means.predicted_overlap.sel(top)[-1] > 0.8),
    )
    parting = gaps.d.where(gaps.gap > 0.05).min("d").fillna(np.inf)
    by_n, by_lam = parting.sel(lam=top["lam"]), parting.sel(n=top["n"])
    yield Claim(
        "They part later at larger n, and sooner at larger λ",
        f"By 0.05 at d = {listed(by_n)} for n = {listed(by_n.n)}, and at d = {listed(by_lam)} "
        f"for λ = {listed(by_lam.lam)}",
        all((it >= 0).all() and it.any() for it in (np.diff(by_n.values), -np.diff(by_lam.values))),
    )


def _both(means: xr.Dataset, label: str, colour: int) -> list[Series]:
    predicted = Series(
        f"{label}predicted", means.d.values, means.predicted_overlap.values, guide=True, colour=colour
    )
    return [curve(f"{label}true", means, "overlap", colour=colour), predicted]
