"""The means and fits of one group of a store."""

import xarray as xr

from treealign_dashboards.chart import file_name
from treealign_dashboards.findings import Findings, method_name
from treealign_kernels.trees.exact import OTTER

from .. import analysis
from ..analysis.axes import correlation_axis, degree_law
from ..analysis.counting import selected
from ..analysis.crossing import VERDICTS
from ..store.aligners import arguments_of
from ..store.completeness import STATUS, History, Status
from ..store.implied import implied, model_of
from .choices import baseline_of, boundary_of, method_axes
from .runs import shortfall_of

LEVEL = 0.05  # of the overlap at a crossover, unless the user or a sweep has chosen another
MOST_FITTED = 20_000  # points; the bootstrap of a larger grid is left to the user
FEWEST_SIZES, MOST_COLLAPSES = 3, 4  # two sizes nearly always collapse; and each fit takes seconds
FINITE_SIZE = "below λs = 1, so an effect of finite n"

Summary = dict[str, xr.Dataset]


def summarise(
    table: str,
    data: xr.Dataset,
    fits: bool = True,
    store: str = "",
    history: History = (),
    level: float = LEVEL,
) -> Findings:
    """Return what the charts of one group show. `store` names it among several."""
    model, axes, baseline = model_of(data), method_axes(data), baseline_of(table, data, history)
    along = boundary_of(table, history).get("along")
    refined = str(along) if table != "tree" and along in data.dims else ""
    if table == "tree":
        summary = _summarise_samples(data, fits)
    elif table == "ceiling":
        summary = _means_of_runs(data, {})
        del summary["success"]
    else:
        runs = _with_an_axis(data)
        summary = _means_of_runs(runs, baseline)
        if fits and summary["best"].overlap.size <= MOST_FITTED:
            summary |= _fits_of_runs(runs, summary["means"], refined or correlation_axis(runs), level)
    for part in (summary[name] for name in ("crossover", "threshold") if name in summary):
        reason = xr.apply_ufunc(VERDICTS.get, part.verdict, vectorize=True, output_dtypes=[object])
        part["reason"] = reason.where(~part.finite_size, FINITE_SIZE) if "finite_size" in part else reason
    aligners = data.aligner.values.tolist() if "aligner" in axes else [implied(model)["aligner"]]
    ignored = {name: arguments_of(data).ignored_by(name, axes, model) for name in aligners}
    unused = ignored[baseline.get("aligner", aligners[0])]
    named = {"aligner": aligners[0]} | {axis: value for axis, value in baseline.items() if axis not in unused}
    return Findings(
        table,
        model,
        summary,
        degree_law(data),
        OTTER,
        store,
        f"{file_name(store)}-" if store else "",
        axes,
        ignored,
        method_name(named),
        refined=refined,
        shortfall=shortfall_of(table, data, store),
    )


def _summarise_samples(data: xr.Dataset, fits: bool) -> Summary:
    unfinished = data.get(STATUS, xr.zeros_like(data.kl)) >= Status.MISSING
    means = data.drop_vars(["ledger", STATUS], errors="ignore")
    summary = {"means": means.assign(unfinished=unfinished.astype(int).drop_attrs())}
    if fits and correlation_axis(data):
        summary["threshold"] = analysis.tree_threshold(data)
        if _has_bounds(data) and data.sizes["lam"] <= 50:
            bounds = analysis.tree_bounds(data)
            if "log_evidence" in bounds:
                summary["means"]["log_evidence"] = bounds.log_evidence
            summary["threshold"] = summary["threshold"].merge(bounds.drop_dims("s", errors="ignore"))
    return summary


def _with_an_axis(data: xr.Dataset) -> xr.Dataset:
    """A sampler may have no axis, and a chart needs one."""
    return (
        data.expand_dims(point=[1]) if set(data.overlap.dims) <= {"d", "seed", *method_axes(data)} else data
    )


def _means_of_runs(data: xr.Dataset, baseline: dict[str, object]) -> Summary:
    means = analysis.seed_means(data)
    summary = {"means": means, "best": analysis.best_depth(means)}
    if "matrix_loss" in means:
        losses = means[["matrix_loss", "matrix_loss_stderr", "seeds", "unfinished"]]
        summary["least_loss"] = analysis.best_depth(losses, "matrix_loss")
    if "d" not in data.dims:
        summary["success"] = analysis.success(data)
    if baseline:
        summary["difference"] = analysis.difference(selected(data, "overlap"), **baseline)
    if _has_bounds(data):
        summary["bound"] = analysis.overlap_bound(data)
    return summary


def _fits_of_runs(data: xr.Dataset, means: xr.Dataset, along: str | None, level: float) -> Summary:
    fits, sizes = {}, data.sizes.get("n", 1)
    if along:
        fits["crossover"] = analysis.crossover(data, level, along=along)
        if sizes >= FEWEST_SIZES and fits["crossover"].s_cross.size <= MOST_COLLAPSES * sizes:
            fits["collapse"] = analysis.collapse(data, along=along)
    if sizes > 1 and "d" in data.dims:
        fits["power_law"] = analysis.power_law(means)
    return fits


def _has_bounds(data: xr.Dataset) -> bool:
    return degree_law(data) == "poisson" and "lam" in data.dims
