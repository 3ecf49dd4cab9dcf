"""Past the paper: upper bounds on the tree threshold."""

import math

import numpy as np
import xarray as xr

import treealign as ta
from treealign_dashboards.chart import Series, setting

from .descent import CONFIDENCE, Bound, Descent, descents, exact_bound, lower_bound
from .panels import BLACK, GREY, panel
from .study import Claim, Findings, study

# Each depth makes a sample cost a millisecond or a few.
DESCENTS = [
    Descent(1.4, 12, 16_000),
    Descent(1.5, 12, 16_000),
    Descent(1.7, 11, 16_000),
    Descent(2, 10, 32_000),
    Descent(3, 7, 16_000),
    Descent(4, 5, 32_000),
    Descent(6, 4, 16_000),
]


def _moments(bound: Bound) -> Series:
    lam, s, exponents = bound.descent.lam, bound.sampled, np.linspace(0, 1, 21)
    terms = lam * s * np.exp(np.outer(exponents, bound.log_l + math.log(s / lam)))
    mean, error = terms.mean(1), terms.std(1) / math.sqrt(len(bound.log_l))
    shown = (error < mean / 5) & (mean < 4)  # beyond, a few huge samples make the mean
    label = f"{setting('lam', lam)}, {setting('s', s)}"
    return Series(label, *(it[shown] for it in (exponents, mean, mean - error, mean + error)))


@study(own_work=descents(*DESCENTS))
def upper_bounds(bounds: list[Bound]) -> Findings:
    lams, dense = np.array([it.descent.lam for it in bounds]), np.geomspace(1.1, 6, 25)
    from_kl = ta.analysis.tree_bounds(xr.Dataset(coords={"lam": dense})).upper_exact.values
    exact = [exact_bound(Descent(lam, 1, 0)) for lam in dense]
    series = [
        Series(f"upper bound from ψ, at {CONFIDENCE:.0%}", lams, np.array([it.sampled for it in bounds])),
        Series("from ψ at depth 1, exact", dense, np.array(exact), guide=True),
        Series("from KL_1, exact", dense, from_kl, guide=True, colour=GREY),
        Series("lower bound", dense, np.array([lower_bound(it) for it in dense]), guide=True, colour=BLACK),
    ]
    yield panel("Bounds on s_c", "lam", "s", series)
    one = Series("", np.array([0.0, 1.0]), np.ones(2), guide=True, colour=GREY)
    yield panel("ψ at each bound", "θ", "ψ(θ)", [*(_moments(it) for it in bounds if len(it.log_l)), one])

    for bound in bounds:
        lam, depth = bound.descent.lam, bound.descent.depth
        yield Claim(
            f"s_c({lam:g})",
            f"From {lower_bound(lam):.3f} to **{bound.sampled:.3f}**, by {len(bound.log_l):,} samples at "
            f"depth {depth}; at most {bound.exact:.3f} with no samples",
        )
