"""The tree problem at one point."""

import numpy as np
import xarray as xr

from treealign_kernels.costs import tree_memory
from treealign_kernels.models.model import Model
from treealign_kernels.trees.divergence import tally_samples
from treealign_kernels.trees.sampling import TooLargeError

from . import checks
from .ensembles import choose_model, thread_count
from .errors import WorkError, blaming
from .limits import check_degrees, check_memory
from .store.ledger import VARIABLES, estimates


def tree_kl(
    lam: float | None = None,
    s: float | None = None,
    depth: int = 10,
    samples: int = 10_000,
    seed: int = 0,
    *,
    ensemble: Model | None = None,
    threads: int | None = None,
) -> xr.Dataset:
    """The divergence between correlated and independent trees. A sweep gives the same numbers.

    Parameters
    ----------
    lam, s : float
        The mean degree, and the chance that an edge of one graph is in the other. Give these or an
        `ensemble`.
    depth : int
        Of the deepest trees.
    samples : int
        Pairs of trees.
    seed : int
        Of the random draw.
    ensemble : optional
        A model from `treealign.ensemble`, instead of `lam` and `s`.
    threads : int, optional
        By default all cores. The result is the same for any number.

    Returns
    -------
    xarray.Dataset
        `kl` and `kl_stderr` at each depth d from 1, with the steps `kl_step` and `kl_step_stderr`.

    Examples
    --------
    >>> kl = ta.tree_kl(lam=1.5, s=0.72, depth=6, samples=2000).kl
    """
    model, threads = choose_model(ensemble, lam, s), thread_count(threads)
    depth, seed = checks.whole("depth", depth, 1, checks.MOST_DEPTH), checks.whole("seed", seed, 0)
    batch = range(checks.whole("samples", samples, 2))
    check_degrees(model)
    with blaming():
        check_memory(threads * tree_memory(model, depth), "lower the depth or the threads")
    try:
        with blaming():
            rows = [estimates(tally) for tally in tally_samples(model, depth, seed, batch, threads)]
    except TooLargeError as error:
        raise WorkError(f"{error}. Leaving that sample out would bias KL") from None
    variables = {
        name: ("d", [row[name] for row in rows], {"long_name": VARIABLES[name].meaning}) for name in rows[0]
    }
    return xr.Dataset(variables, {"d": np.arange(1, depth + 1)})
