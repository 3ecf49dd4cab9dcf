"""A certificate that KL_d diverges, for Poisson degrees, from the law of L at one finite depth d.

With A = L_d·s/λ on a correlated pair, let ψ(θ) = λs·E[A^θ]. If s² > α and ψ(θ) > 1 for all θ in [0, 1],
then KL diverges. docs/beyond.md has the proof. In short: a pair's L is at least A times that of one shared
pair of children, so a large L climbs toward the root along λs paths a generation, and ψ > 1 says that
more of these paths keep it large than lose it. Such paths are rare, so KL_d itself shows them only at
depths out of reach. With unequal noise, all of this holds with s = √(s_a·s_b).
"""

import math

import numpy as np
from scipy.special import logsumexp

from ..arrays import Floats
from ..models.model import EdgeLaw
from .exact import OTTER, depth_one_logs
from .tally import BINS_PER_NAT

FLOOR = 8.0  # on -ln L, in the test of KL itself. It costs e^-8 in KL, and lowers the largest safe stake
# These steps and the bins of ln L only lower ψ, by about 0.3% each. 0.001 in s moves it by twice that.
EXPONENTS = np.linspace(0, 1, 201)
STAKES = 2.0 ** -np.arange(1, 11)  # the best is near (ψ - 1) / variance, which is not known beforehand


def _least_terms(lam: float, s: float, log_l: Floats) -> Floats:
    """The least of λs·A^θ between two neighbours in EXPONENTS, as an array (intervals, values of ln L)."""
    powers = np.outer(EXPONENTS, log_l + math.log(s / lam))
    return lam * s * np.exp(np.minimum(powers[:-1], powers[1:]).clip(max=100))


def psi(lam: float, s: float, log_l: Floats, exponents: Floats) -> tuple[Floats, Floats]:
    """Return the estimate of ψ at each exponent and its standard error, from the bins of ln L."""
    bins, counts = np.unique(log_l, return_counts=True)
    middles = bins + 0.5 / BINS_PER_NAT
    with np.errstate(over="ignore", invalid="ignore"):
        terms = lam * s * np.exp(np.outer(exponents, middles + math.log(s / lam)))
        mean = terms @ counts / len(log_l)
        return mean, np.sqrt((terms - mean[:, None]) ** 2 @ counts / (len(log_l) * (len(log_l) - 1)))


def certified_exactly(law: EdgeLaw, lam: float, s: float) -> bool:
    """Whether the certificate holds at depth 1, where the law of L is known."""
    only_a, only_b, both = law.offspring.root.counts.T
    log_l = depth_one_logs(law, law.offspring.top_degree)
    chances = np.zeros_like(log_l)
    np.add.at(chances, (only_a + both, only_b + both), law.offspring.root.chances)
    occurs = chances > 0
    return s * s > OTTER and bool((_least_terms(lam, s, log_l[occurs]) @ chances[occurs] > 1).all())


def log_evidence(lam: float, s: float, log_l: Floats) -> float:
    """ln E, from ln L of independent correlated pairs. Unless KL diverges, E ≥ 1/p has a chance of at most p.

    Without divergence, X = λs·A^θ has a mean of at most 1 at some θ. There the product of 1 + b·(X - 1)
    over the samples is a supermartingale for each stake b, and so is its mean over the stakes. E is the
    least of these over θ. By Ville's inequality the claim needs no normal approximation, which the heavy
    tail of X would spoil, and holds however often E is looked at while samples are added.
    """
    if s * s <= OTTER:
        return -math.inf
    bins, counts = np.unique(np.floor(log_l * BINS_PER_NAT), return_counts=True)
    gains = _least_terms(lam, s, bins / BINS_PER_NAT) - 1
    products = [np.log1p(stake * gains) @ counts for stake in STAKES]
    return float(logsumexp(products, axis=0).min()) - math.log(len(STAKES))


def log_evidence_at_percolation(lam: float, log_l: Floats) -> float:
    """ln E for the claim that s_c(λ′) = 1/λ′ for every λ′ from 1 to λ, from ln L of pairs at s = 1/λ.

    The claim follows from KL_d > 2·ln λ and 1/λ² > α; docs/beyond.md has the proof. E is as above.
    A stake needs a bounded loss, so ln L is raised to -FLOOR. That adds at most exp(-FLOOR) to its mean,
    since P(L < x) ≤ x on correlated pairs.
    """
    if lam * lam * OTTER >= 1:
        return -math.inf
    level = 2 * math.log(lam) + math.exp(-FLOOR)
    gains = (np.maximum(log_l, -FLOOR) - level) / (FLOOR + level)
    return float(logsumexp([np.log1p(stake * gains).sum() for stake in STAKES])) - math.log(len(STAKES))
