"""The best overlap that any method could get, as n → ∞."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from treealign_kernels.ceiling.limit import limit_overlap
from treealign_kernels.models.catalogue import S
from treealign_kernels.models.erdos_renyi import ErdosRenyi

from . import checks
from .ensembles import check_number, thread_count
from .errors import InputError

MOST_LAM = 100  # the pairs that are drawn have a few thousand vertices, and must be sparse


def overlap_ceiling(
    lam: float | Sequence[float],
    s: float | Sequence[float],
    seed: int = 0,
    *,
    effort: float = 1.0,
    threads: int | None = None,
) -> xr.Dataset:
    """The best overlap on Erdős–Rényi pairs as n → ∞, given unlimited time. It is our conjecture.

    It takes the 2-core of the shared edges as found, and samples the posterior of the trees that hang from
    it; see docs/beyond.md. A point takes a few seconds.

    Parameters
    ----------
    lam, s : float or list of float
        The mean degree, and the chance that an edge of one graph is in the other. A list becomes an axis.
    seed : int
        Of the random draw.
    effort : float
        Multiplies the time, which goes into larger graphs and longer chains.
    threads : int, optional
        By default all cores. The result is the same for any number.

    Returns
    -------
    xarray.Dataset
        `overlap` and `overlap_stderr`. Both are 0 up to λs = 1. Just above it the chain is slow to forget
        the truth, so the overlap errs on the high side.

    Examples
    --------
    >>> ceiling = ta.overlap_ceiling(lam=4, s=[0.2, 0.7], effort=0.05).overlap
    """
    axes = {
        "lam": _values("lam", lam, check_lam),
        "s": _values("s", s, lambda it: check_number("s", S, it)),
    }
    seed, effort, threads = checks.whole("seed", seed, 0), checks.effort(effort), thread_count(threads)
    points = itertools.product(*(values.ravel().tolist() for values in axes.values()))
    found = np.transpose([limit_overlap(ErdosRenyi(*point), seed, effort, threads) for point in points])
    dims = [name for name, values in axes.items() if values.ndim]
    overlap, error = found.reshape(2, *(len(axes[name]) for name in dims))
    meaning = "best overlap at large n, by our conjecture"
    return xr.Dataset(
        {"overlap": (dims, overlap, {"long_name": meaning}), "overlap_stderr": (dims, error)}, axes
    )


def check_lam(lam: Any) -> float:
    return checks.real("lam", lam, f"above 0 and at most {MOST_LAM}", lambda x: 0 < x <= MOST_LAM)


def _values(name: str, given: Any, check: Callable[[Any], float]) -> np.ndarray:
    """Return one checked number or a row of them, rounded as a sweep's axes are."""
    given = np.asarray(given).tolist() if hasattr(given, "__array__") else given
    if not isinstance(given, list | tuple | range):
        return _values(name, [given], check).reshape(())
    if not given:
        raise InputError(f"{name}: the list is empty; give at least one value")
    return np.array([float(f"{check(value):.12g}") for value in given])
