"""Means over seeds, and the best depth."""

import warnings

import numpy as np
import xarray as xr

from ..errors import InputError

Results = xr.Dataset | xr.DataTree | xr.DataArray


def as_dataset(results: Results, *needed: str) -> xr.Dataset:
    data = results if isinstance(results, xr.Dataset) else results.to_dataset()
    for name in needed:
        if name not in data.variables:
            raise InputError(f"these results have no `{name}`; pass the group of the store that has it")
    return data


def seed_means(results: Results) -> xr.Dataset:
    """Means over the seeds.

    Parameters
    ----------
    results : xarray.DataTree or xarray.Dataset
        The [alignment] or [matching] group of a store, or a selection from it.

    Returns
    -------
    xarray.Dataset
        Each observable's mean and `<name>_stderr`, with the numbers of `seeds` used and `unfinished`.

    Examples
    --------
    >>> results = ta.open_results("quick.zarr")
    >>> ta.analysis.seed_means(results["alignment"])
    """
    data = as_dataset(results, "overlap", "seed")
    means = xr.Dataset(attrs=data.attrs)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # cells with one seed or none
        for name, values in data.data_vars.items():
            if values.dtype.kind == "f":
                means[name] = values.mean("seed", keep_attrs=True)
                means[f"{name}_stderr"] = values.std("seed", ddof=1, keep_attrs=False) / np.sqrt(
                    values.count("seed")
                )
    means["seeds"] = data.overlap.count("seed", keep_attrs=False)
    means["unfinished"] = data.sizes["seed"] - means.seeds
    return means


def best_depth(results: Results, by: str = "overlap") -> xr.Dataset:
    """The means at the best depth. It is chosen on the mean: choosing for each run would use the truth.

    Parameters
    ----------
    results : xarray.DataTree or xarray.Dataset
        The [alignment] or [matching] group of a store, or a selection from it.
    by : str
        The observable to choose by: the highest overlap, or the lowest loss.

    Returns
    -------
    xarray.Dataset
        As from `seed_means`, with the `depth`.

    Examples
    --------
    >>> results = ta.open_results("quick.zarr")
    >>> ta.analysis.best_depth(results["alignment"])
    """
    data = as_dataset(results, by)
    means = seed_means(data) if "seed" in data.dims else data
    if "d" not in means.dims:
        return means
    merit = -means[by] if by.endswith("loss") else means[by]
    best = means.isel(d=merit.fillna(-np.inf).argmax("d").compute())
    return best.assign(depth=best.d.where(best[by].notnull())).drop_vars("d")
