"""From a store to its report."""

import os
from pathlib import Path

import xarray as xr

from treealign_kernels.trees.exact import OTTER

from . import analysis
from .analysis.bounds import is_poisson
from .analysis.crossing import VERDICTS
from .errors import InputError, WorkError
from .outputs import refuse_input_as_output, replacing_own_files
from .store.reading import open_results
from .store.revisions import revision_notice

MOST_FITTED = 20_000  # points; the bootstrap of a larger grid is left to the user


def _summarise_samples(data: xr.Dataset, fits: bool) -> dict[str, xr.Dataset]:
    summary = {"means": data.drop_vars("ledger", errors="ignore")}
    if fits:
        summary["threshold"] = analysis.tree_threshold(data)
        if _has_bounds(data) and data.sizes["lam"] <= 50:
            summary["threshold"] = summary["threshold"].merge(analysis.tree_bounds(data))
    return summary


def _summarise_runs(data: xr.Dataset, fits: bool) -> dict[str, xr.Dataset]:
    means = analysis.seed_means(data)
    summary = {"means": means, "best": analysis.best_depth(means)}
    if "matrix_loss" in means:
        summary["least_loss"] = analysis.best_depth(
            means[["matrix_loss", "matrix_loss_stderr"]], "matrix_loss"
        )
    if fits and summary["best"].overlap.size <= MOST_FITTED:
        summary["crossover"] = analysis.crossover(data)
        if data.sizes["n"] > 1 and "d" in data.dims:
            summary["power_law"] = analysis.power_law(means)
    if _has_bounds(data):
        summary["bound"] = analysis.overlap_bound(data).assign_attrs(otter=OTTER)
    return summary


def _has_bounds(data: xr.Dataset) -> bool:
    return is_poisson(data) and "lam" in data.dims


SUMMARIES = {"alignment": _summarise_runs, "tree": _summarise_samples, "matching": _summarise_runs}


def summarise(table: str, data: xr.Dataset, fits: bool = True) -> dict[str, xr.Dataset]:
    """What the charts of one group show."""
    summary = SUMMARIES[table](data, fits)
    for part in summary.values():
        if "verdict" in part:
            part["reason"] = xr.apply_ufunc(
                VERDICTS.get, part.verdict, vectorize=True, output_dtypes=[object]
            )
    return summary


def write_report(store: str | os.PathLike[str], out: str | os.PathLike[str] | None = None) -> Path:
    """Write index.html, figures and tables of means to the folder `out`, by default beside the store.

    Returns the path of index.html. Raises InputError rather than replace a file that it did not write.
    """
    from treealign_dashboards.report import own_files, write_page

    path, results = Path(store).absolute(), open_results(store)
    folder = path.with_name(f"{path.stem}-report") if out is None else Path(out)
    refuse_input_as_output(folder, [store])
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}; choose another --out") from None
    summaries = {name: summarise(name, group.to_dataset()) for name, group in results.children.items()}
    notices = [it for name in summaries if (it := revision_notice(name, results[name].to_dataset()))]
    try:
        with replacing_own_files(folder, own_files, "give `treealign report` another --out") as draft:
            return folder / write_page(draft, path.name, summaries, results.attrs["history"], notices).name
    except OSError as error:
        raise WorkError(
            f"cannot write the report to {folder}: {error.strerror}; the store is intact"
        ) from None
