"""The kinds of panel that several figures share."""

from typing import Any

import numpy as np
import xarray as xr

import treealign as ta
from treealign_dashboards.chart import AXIS_LABELS, Chart, Series, curve, setting
from treealign_kernels.trees.exact import OTTER

BLACK, GREY = 6, 7


def panel(title: str, x: str, y: str, series: list[Series], **style: Any) -> Chart:
    return Chart("", title, AXIS_LABELS.get(x, x), AXIS_LABELS.get(y, y), series, **style)


def family(data: xr.Dataset, name: str, by: str) -> list[Series]:
    return [curve(setting(by, value), data.sel({by: value}), name) for value in data[by].values]


def intervals(label: str, data: xr.Dataset, name: str, **style: Any) -> Series:
    x = data[data[name].dims[0]].values
    return Series(label, x, data[name].values, data.s_low.values, data.s_high.values, **style)


def overlap_against_s(title: str, means: xr.Dataset) -> Chart:
    """Of one λ: a curve for each n, and the bound."""
    s = np.linspace(means.s.min().item(), means.s.max().item(), 60)
    bound = ta.analysis.overlap_bound(xr.Dataset(coords={"lam": means.lam.item(), "s": s})).bound
    guide = Series("c(λs)", s, bound.values, guide=True, colour=BLACK)
    return panel(title, "s", "mean overlap", [*family(means, "overlap", "n"), guide])


def hyperbola(product: int, lam: xr.DataArray, colour: int = BLACK) -> Series:
    x = np.linspace(max(lam.min().item(), product), lam.max().item(), 40)
    return Series(f"λs = {product}", x, product / x, guide=True, colour=colour)


def level(label: str, x: xr.DataArray, y: float, colour: int = GREY) -> Series:
    return Series(label, x.values[[0, -1]], np.full(2, y), guide=True, colour=colour)


def otter(x: xr.DataArray) -> Series:
    return level("s = √α", x, OTTER**0.5)


def fitted(means: xr.Dataset, fits: xr.Dataset) -> list[Series]:
    """The overlap against n for each s, with its power law."""
    series = family(means, "overlap", "s")
    for colour, s in enumerate(means.s.values):
        fit, n = fits.sel(s=s), means.n.values
        series.append(
            Series("", n, fit.prefactor.item() * n ** fit.exponent.item(), guide=True, colour=colour)
        )
    return series
