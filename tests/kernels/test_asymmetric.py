"""Unequal noise: the one law whose weight table is not symmetric in A and B."""

import math

import numpy as np
import pytest

import brute
import treealign as ta
from treealign_kernels.models.asymmetric import Asymmetric
from treealign_kernels.models.erdos_renyi import ErdosRenyi
from treealign_kernels.trees.divergence import draw_pair, sample_values, tree_key
from treealign_kernels.trees.exact import depth_one_logs
from treealign_kernels.trees.tally import FIRST_CONTROL, LOG_L

CASES = [(1.5, 0.9, 0.5), (1.5, 0.4, 1.0), (1.2, 1.0, 0.7)]


def model_of(lam, s_a, s_b):
    return ta.ensemble("asymmetric", lam=lam, s_a=s_a, s_b=s_b)


def assert_mean(values, expected):
    assert abs(np.mean(values) - expected) < 4 * np.std(values) / math.sqrt(len(values))


@pytest.mark.parametrize("case", CASES)
def test_scores_match_brute_force(case):
    a, b, _ = ta.correlated_pair(model_of(*case), n=16, seed=1)
    for depth in (1, 2, 3, 4):
        found = ta.log_scores(a, b, ensemble=model_of(*case), depth=depth, threads=1)
        brute.assert_logs_close(found, brute.log_scores(a, b, brute.asymmetric_scorer(*case), depth))


@pytest.mark.parametrize("case", CASES)
def test_tree_samples_match_brute_force(case):
    model, scorer = model_of(*case), brute.asymmetric_scorer(*case)
    found = sample_values(model, 3, 0, range(25))[..., LOG_L]
    for i in range(25):
        a, b, _ = draw_pair(model.edges.offspring, tree_key(model, 0), i, np.empty(3, np.int32))
        brute.assert_logs_close(
            found[:, i], [scorer(brute.nested(a, d), brute.nested(b, d), d) for d in (1, 2, 3)]
        )


def test_trees_follow_the_law_that_scores_them():
    model = model_of(1.5, 0.6, 0.15)  # of degrees 3 and 0.75
    for values in sample_values(model, 3, 0, range(30_000)):
        assert_mean(np.exp(-values[:, LOG_L]), 1)
        assert_mean(values[:, FIRST_CONTROL], 0)
    pairs = (
        draw_pair(model.edges.offspring, tree_key(model, 0), i, np.empty(3, np.int32)) for i in range(3000)
    )
    leaves = np.array([[it.level[-1] - it.level[-2] for it in pair[:2]] for pair in pairs])
    assert_mean(leaves[:, 0], 3**3)
    assert_mean(leaves[:, 1], 0.75**3)


def test_the_mean_of_l_over_independent_trees_is_one():
    a, b = (np.array([math.exp(-it) * it**k / math.factorial(k) for k in range(41)]) for it in (3, 0.75))
    ratios = np.exp(depth_one_logs(Asymmetric(1.5, 0.6, 0.15), 40))
    np.testing.assert_allclose(a @ ratios[:, :8], 1, rtol=1e-9)  # even for each degree of the other root
    np.testing.assert_allclose(ratios[:8] @ b, 1, rtol=1e-9)


def test_equal_noise_is_erdos_renyi():
    ours, plain = Asymmetric(2.0, 0.7, 0.7), ErdosRenyi(2.0, 0.7)
    brute.assert_logs_close(ours.log_weights(6, 9)[0], plain.log_weights(6, 9)[0])
    for one, other in zip(*(it.sample(300, np.random.default_rng(0)) for it in (ours, plain)), strict=True):
        np.testing.assert_array_equal(one, other)
    assert model_of(2.0, 0.7, 0.7) == ta.ensemble(lam=2.0, s=0.7)


def test_graphs_keep_their_shares_of_the_parent():
    a, b, truth = ta.correlated_pair(model_of(3, 0.9, 0.4), n=50_000)
    shared = np.isin(np.sort(truth[a.edges]) @ [a.n, 1], b.edges @ [a.n, 1]).sum()
    found = 2 * np.array([len(a.edges), len(b.edges), shared]) / a.n
    np.testing.assert_allclose(found, 3 / 0.6 * np.array([0.9, 0.4, 0.36]), rtol=0.02)
