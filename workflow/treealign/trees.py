"""The tree problem at one point."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from treealign_kernels.costs import tree_memory
from treealign_kernels.models.catalogue import S
from treealign_kernels.models.erdos_renyi import ErdosRenyi
from treealign_kernels.models.model import Model
from treealign_kernels.trees.certificate import certified_exactly, log_evidence, psi
from treealign_kernels.trees.divergence import tally_samples
from treealign_kernels.trees.likelihood import MOST_COLUMNS
from treealign_kernels.trees.sampling import TooLargeError
from treealign_kernels.trees.tally import Tally

from . import checks
from .ensembles import check_number, choose_model, is_approximate, thread_count
from .errors import InputError, WorkError, blaming
from .limits import check_degrees, check_memory
from .store.ledger import VARIABLES, estimates

PSI_EXPONENTS = np.arange(101) / 100


def tree_kl(
    lam: float | None = None,
    s: float | None = None,
    depth: int = 10,
    samples: int = 10_000,
    seed: int = 0,
    *,
    ensemble: Model | None = None,
    approximation: str | None = None,
    threads: int | None = None,
) -> xr.Dataset:
    """The divergence between correlated and independent trees. A sweep gives the same numbers.

    Parameters
    ----------
    lam, s : float
        The mean degree, and the chance that an edge of one graph is in the other. Give these or an
        `ensemble`. lam = inf gives the limit of large degree, which needs no samples.
    depth : int
        Of the deepest trees.
    samples : int
        Pairs of trees.
    seed : int
        Of the random draw.
    ensemble : optional
        A model from `treealign.ensemble`, instead of `lam` and `s`.
    approximation : {"bethe"}, optional
        Approximate the sums for pairs of vertices that both have over 8 neighbours, so that any degree runs.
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
    if ensemble is None and isinstance(lam, float) and lam == math.inf:
        model = Model(ErdosRenyi(lam, check_number("s", S, s)), approximate=is_approximate(approximation))
    else:
        model = choose_model(ensemble, lam, s, approximation)
    rows = [estimates(tally) for tally in _tallies(model, depth, samples, seed, threads)]
    variables = {
        name: ("d", [row[name] for row in rows], {"long_name": VARIABLES[name].meaning}) for name in rows[0]
    }
    return xr.Dataset(variables, {"d": np.arange(1, len(rows) + 1)})


@dataclass(frozen=True)
class Certificate:
    """It is true if it has `certified` that KL diverges."""

    certified: bool
    exact: bool
    log_evidence: float

    def __bool__(self) -> bool:
        return self.certified


def tree_certificate(
    lam: float,
    s: float,
    depth: int = 6,
    samples: int = 10_000,
    seed: int = 0,
    *,
    confidence: float = 0.99,
    threads: int | None = None,
) -> Certificate:
    """Test whether KL diverges, and so whether s is above the tree threshold. docs/beyond.md has the proof.

    Choose the depth and the seed before you look: the confidence is that of one try. More samples may follow.

    Parameters
    ----------
    lam, s : float
        The mean degree, and the chance that an edge of one graph is in the other.
    depth : int
        Of the trees. Deeper ones can certify a lower s.
    samples : int
        Pairs of trees; those of `tree_kl` and of a sweep.
    seed : int
        Of the random draw.
    confidence : float
        Where KL stays bounded, the test passes with a chance of at most 1 - confidence.
    threads : int, optional
        By default all cores. The result is the same for any number.

    Returns
    -------
    Certificate
        `certified` if the test passed; a failure proves nothing. `exact` if depth 1 is proof enough, without
        the samples. Their `log_evidence` must otherwise reach -ln(1 - confidence).

    Examples
    --------
    >>> ta.tree_certificate(lam=2, s=0.7, depth=5, samples=2000).certified
    True
    """
    checks.real("confidence", confidence, "between 0 and 1", lambda x: 0 < x < 1)
    model = _exact_model(lam, s)
    evidence = log_evidence(lam, s, _tallies(model, depth, samples, seed, threads, binned=True)[-1].log_l)
    exact = certified_exactly(model.edges, lam, s)
    return Certificate(exact or evidence >= -math.log(1 - confidence), exact, evidence)


def tree_psi(
    lam: float, s: float, depth: int = 6, samples: int = 10_000, seed: int = 0, *, threads: int | None = None
) -> xr.Dataset:
    """Estimate ψ_d(θ) = λs·E[(L_d·s/λ)^θ] on correlated trees, which is what `tree_certificate` tests.

    If s² > α and ψ_d is above 1 for all θ from 0 to 1 at any one depth, s is above the tree threshold.

    Parameters
    ----------
    lam, s : float
        The mean degree, and the chance that an edge of one graph is in the other.
    depth : int
        Of the deepest trees.
    samples : int
        Pairs of trees; those of `tree_kl` and of a sweep.
    seed : int
        Of the random draw.
    threads : int, optional
        By default all cores. The result is the same for any number.

    Returns
    -------
    xarray.Dataset
        `psi` and `psi_stderr` at each depth `d` from 1, and each `theta` in steps of 0.01. L has a heavy
        tail, so at large θ and depth both tend to be too low. For a claim, use `tree_certificate`.

    Examples
    --------
    >>> least = ta.tree_psi(lam=2, s=0.65, depth=5, samples=2000).psi.min("theta")
    """
    model = _exact_model(lam, s)
    checks.real("s", s, "above 0, where ψ is not 0")
    tallies = _tallies(model, depth, samples, seed, threads, binned=True)
    mean, error = np.swapaxes([psi(lam, s, tally.log_l, PSI_EXPONENTS) for tally in tallies], 0, 1)
    return xr.Dataset(
        {"psi": (("d", "theta"), mean), "psi_stderr": (("d", "theta"), error)},
        {"d": np.arange(1, len(tallies) + 1), "theta": PSI_EXPONENTS},
    )


def _exact_model(lam: float, s: float) -> Model:
    model = choose_model(None, checks.real("lam", lam), check_number("s", S, s))
    if model.edges.mean_degree > MOST_COLUMNS:
        raise InputError(f"lam: a certificate needs exact sums, so degrees up to {MOST_COLUMNS}; lower lam")
    return model


def _tallies(
    model: Model, depth: int, samples: int, seed: int, threads: int | None, binned: bool = False
) -> list[Tally]:
    depth, seed = checks.whole("depth", depth, 1, checks.MOST_DEPTH), checks.whole("seed", seed, 0)
    batch, threads = range(checks.whole("samples", samples, 2)), thread_count(threads)
    check_degrees(model)
    try:
        with blaming():
            check_memory(threads * tree_memory(model, depth), "lower the depth or the threads")
            return tally_samples(model, depth, seed, batch, threads, binned)
    except TooLargeError as error:
        raise WorkError(f"{error}. Leaving that sample out would bias KL") from None
