"""Axes that a group has only once a sweep has asked for them. Until then each run is at the value below."""

from collections.abc import Collection

import xarray as xr

IMPLIED = {"known": 0.0}


def with_axes(stored: xr.Dataset, axes: Collection[str]) -> xr.Dataset:
    """The same results, with exactly those implied axes that are among `axes`."""
    for name, value in IMPLIED.items():
        if name in axes and name not in stored.dims:
            stored = stored.expand_dims({name: [value]})
        elif name in stored.dims and name not in axes:
            unfinished = {key: 0 for key, it in stored.data_vars.items() if it.dtype.kind == "i"}
            stored = stored.reindex({name: [value]}, fill_value=unfinished).squeeze(name, drop=True)
    return stored
