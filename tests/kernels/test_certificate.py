"""The certificate that KL diverges: each step of its proof that can be sampled, and its error rate."""

import math

import numpy as np
import pytest
from scipy.stats import poisson

import brute
import treealign as ta
from treealign_kernels.models.catalogue import build_model
from treealign_kernels.models.erdos_renyi import ErdosRenyi
from treealign_kernels.trees.certificate import certified_exactly, log_evidence, log_evidence_at_percolation
from treealign_kernels.trees.divergence import draw_pair, sample_values, tree_key
from treealign_kernels.trees.exact import first_kl
from treealign_kernels.trees.tally import LOG_L

PASS = math.log(100)


def test_a_pair_outweighs_a_shared_child_times_the_rest():
    lam, s, depth = 2, 0.65, 3
    model, score, slacks = build_model({"lam": lam, "s": s}), brute.poisson_scorer(lam, s), []
    exact = sample_values(model, depth, 0, range(25))[-1, :, LOG_L]
    for i, log_l in enumerate(exact):
        a, b, twins = draw_pair(model.edges.offspring, tree_key(model, 0), i, np.empty(depth, np.int32))
        if twins[0, 2]:  # the shared children come first
            x, y = brute.nested(a, depth), brute.nested(b, depth)
            child, rest = score(x[0][1], y[0][1], depth - 1), score(x[1:], y[1:], depth)
            slacks.append(log_l - (math.log(s / lam) + child + rest))
    assert len(slacks) > 10 and -1e-9 < min(slacks) < 0.5


@pytest.mark.parametrize(
    ("lam", "s"), [(1.2, 0.83), (1.2, 0.84), (2, 0.69), (2, 0.72), (4, 0.7), (4, 0.72), (4, 0.5)]
)
def test_depth_one_agrees_with_the_law_of_the_degrees(lam, s):
    degrees = np.arange(40)
    alone = poisson.pmf(degrees[:, None] - degrees, lam * (1 - s))
    joint = alone * poisson.pmf(degrees, lam * s) @ alone.T
    ratio = joint / np.outer(*[poisson.pmf(degrees, lam)] * 2)
    least = min(lam * s * np.sum(joint * (ratio * s / lam) ** theta) for theta in np.linspace(0, 1, 101))
    assert certified_exactly(ErdosRenyi(lam, s), lam, s) == (least > 1)


def test_unequal_noise_leaves_the_mean_of_l_to_the_product():
    """E[L_d] = Φ_d(s_a·s_b), where Φ_1(x) = 1 / (1 - x). The proof needs it for θ ≥ 1."""
    x, k = 0.8 * 0.15, np.arange(1, 40)
    model = build_model({"ensemble": "asymmetric", "lam": 2, "s_a": 0.8, "s_b": 0.15})
    ratios = np.exp(sample_values(model, 2, 0, range(100_000))[..., LOG_L])
    expected = 1 / (1 - x), math.exp(np.sum(x**k / (1 - x**k) / k))
    assert (abs(ratios.mean(1) - expected) < 4 * ratios.std(1) / math.sqrt(100_000)).all()


@pytest.mark.parametrize(("s", "passes"), [(0.585, False), (0.7, True)])
def test_samples_certify_only_a_high_correlation(s, passes):
    log_l = sample_values(build_model({"lam": 2, "s": s}), 5, 0, range(2000))[-1, :, LOG_L]
    assert (log_evidence(2, s, log_l) > PASS) == passes


def test_nothing_is_certified_below_the_proven_lower_bounds():
    huge = np.full(1000, 5.0)
    assert log_evidence(2, 0.6, huge) > PASS
    assert log_evidence(2, 0.58, huge) < 0 and log_evidence(1.5, 0.66, huge) < 0


def test_false_certificates_are_as_rare_as_stated():
    """For normal ln A of mean -m and variance v, the least ψ is λs·exp(-m² / 2v), at θ = m / v."""
    lam, s, variance, rng = 2, 0.7, 2.0, np.random.default_rng(0)

    def passed(least, trials):
        mean = -math.sqrt(2 * variance * math.log(lam * s / least)) - math.log(s / lam)
        draws = rng.normal(mean, math.sqrt(variance), (trials, 200))
        return np.mean([log_evidence(lam, s, it) > math.log(10) for it in draws])

    assert passed(1.0, 100) <= 0.1 and passed(1.3, 10) >= 0.8


def test_psi_at_depth_one_agrees_with_the_law_of_the_degrees():
    lam, s, degrees = 2, 0.5, np.arange(40)
    alone = poisson.pmf(degrees[:, None] - degrees, lam * (1 - s))
    joint = alone * poisson.pmf(degrees, lam * s) @ alone.T
    ratio = joint / np.outer(*[poisson.pmf(degrees, lam)] * 2)
    found = ta.tree_psi(lam, s, depth=2, samples=4000, threads=1)
    exact = [lam * s * np.sum(joint * (ratio * s / lam) ** theta) for theta in found.theta.values]
    assert (abs(found.psi.sel(d=1) - exact) <= 4 * found.psi_stderr.sel(d=1) + 1e-9).all()
    assert (
        found.psi_stderr.sel(d=1).max() < 0.01 and (found.psi.diff("d").isel(theta=slice(1, None)) > 0).all()
    )


def test_less_noise_never_lowers_kl():
    """Both steps from (λ, 1/λ) to the points that it certifies, at the depth where KL is exact."""
    along_the_line = [first_kl(ErdosRenyi(lam, 1 / lam)) for lam in (1.05, 1.2, 1.35, 1.5)]
    upward = [first_kl(ErdosRenyi(1.5, s)) for s in (1 / 1.5, 0.7, 0.9)]
    assert (np.diff(along_the_line) < 0).all() and (np.diff(upward) > 0).all()


def test_the_test_at_percolation_passes_only_above_its_level():
    rng = np.random.default_rng(0)

    def passed(lam, excess, trials):
        draws = 2 * math.log(lam) + excess + rng.exponential(1, (trials, 1000)) - 1
        return np.mean([log_evidence_at_percolation(lam, it) > math.log(10) for it in draws])

    assert passed(1.4, 0, 200) <= 0.1 and passed(1.4, 0.2, 10) == 1 and passed(1.8, 1, 2) == 0
