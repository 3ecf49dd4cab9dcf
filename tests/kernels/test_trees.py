import math

import numpy as np
import pytest

import brute
from treealign_kernels.models.catalogue import build_model
from treealign_kernels.models.model import Model, WeightLaw
from treealign_kernels.trees.divergence import draw_pair, sample_values, tally_samples, tree_key
from treealign_kernels.trees.exact import first_kl
from treealign_kernels.trees.sampling import TooLargeError
from treealign_kernels.trees.tally import FIRST_CONTROL, LOG_L, STEP, Tally

GAPS = [[0, 0, 3, 0.2], [1, 1, 1, 0.3], [1, 0, 1, 0.1], [0, 1, 1, 0.1], [0, 0, 1, 0.2], [1, 1, 0, 0.1]]


def poisson(lam, s):
    return build_model({"lam": lam, "s": s})


def logs(model, depth, count, **options):
    return sample_values(model, depth, 0, range(count), **options)[..., LOG_L]


def assert_mean(values, expected):
    assert abs(np.mean(values) - expected) < 4 * np.std(values) / math.sqrt(len(values))


@pytest.mark.parametrize(
    ("model", "scorer"),
    [
        *((poisson(1.5, s), brute.poisson_scorer(1.5, s)) for s in (0.0, 0.7, 1.0)),
        (build_model({"ensemble": "poisson", "lam": 1.5, "s": 0.7}), brute.poisson_scorer(1.5, 0.7)),
        (build_model({"ensemble": "table", "q": GAPS}), brute.general_scorer(GAPS)),
    ],
)
def test_samples_match_brute_force(model, scorer):
    found = logs(model, 4, 30)
    for i in range(30):
        a, b, _ = draw_pair(model.edges.offspring, tree_key(model, 0), i, np.empty(4, np.int32))
        brute.assert_logs_close(
            found[:, i], [scorer(brute.nested(a, d), brute.nested(b, d), d) for d in range(1, 5)]
        )


@pytest.mark.parametrize(
    ("lam", "s", "kl"), [(1.5, 0.6, 0.2175963140), (1.5, 0.8, 0.5040485257), (4, 0.5, 0.1423335402)]
)
def test_first_kl(lam, s, kl):
    assert first_kl(poisson(lam, s).edges) == pytest.approx(kl, abs=1e-10)
    mean, error = tally_samples(poisson(lam, s), 1, 0, range(100_000))[0].estimate(LOG_L)
    assert abs(mean - kl) < 4 * error < 0.01


def phi(x, d):
    return math.exp(sum(x**k * phi(x**k, d - 1) / k for k in range(1, 25) if x**k > 1e-16)) if d else 1.0


@pytest.mark.parametrize("lam", [1.0, 2.5])
def test_mean_of_l_and_of_its_inverse(lam):
    for d, values in enumerate(logs(poisson(lam, 0.4), 3, 60_000), 1):
        assert_mean(np.exp(values), phi(0.16, d))
        assert_mean(np.exp(-values), 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"ensemble": "power-law", "exponent": 2.0, "max_degree": 5, "s": 0.45},
        {"lam": 1.5, "s": 0.4, "weights": "gaussian", "rho": 0.5},
        {
            "ensemble": "regular",
            "degree": 2,
            "s": 0.4,
            "weights": "table",
            "weight_chances": [[0.4, 0.1], [0.1, 0.4]],
        },
    ],
)
def test_general_samples_follow_the_law_that_scores_them(settings):
    values = sample_values(build_model(settings), 3, 0, range(6000))[-1]
    assert_mean(np.exp(-values[:, LOG_L]), 1)
    assert values[:, LOG_L].mean() > 0.01
    for control in values[:, FIRST_CONTROL:].T:
        assert control.std() < 1e-9 or abs(control.mean()) < 4 * control.std() / math.sqrt(6000)


def test_a_constant_weight_ratio_scales_each_match():
    model = Model(
        poisson(1.5, 0.7).edges, WeightLaw(lambda x, y: 0 * x * y + 0.3, lambda rng, k: rng.random((2, k)))
    )
    found, scorer = logs(model, 3, 20), brute.poisson_scorer(1.5, 0.7, lambda x, y: 0.3)
    for i in range(20):
        a, b, _ = draw_pair(model.edges.offspring, tree_key(model, 0), i, np.empty(3, np.int32))
        brute.assert_logs_close(found[-1, i], scorer(brute.nested(a, 3), brute.nested(b, 3), 3))


def test_sharing_subtrees_changes_nothing():
    """Weights that say nothing still make every subtree a class of its own."""
    model = poisson(2.2, 0.8)
    unshared = Model(model.edges, WeightLaw(lambda x, y: 0 * x * y, lambda rng, k: rng.random((2, k))))
    brute.assert_logs_close(logs(model, 7, 20), logs(unshared, 7, 20))


def test_batches_merge_exactly_and_depth_extends():
    model = poisson(1.5, 0.74)
    whole = tally_samples(model, 5, 0, range(5000))
    parts = [tally_samples(model, 7, 0, part) for part in (range(1234, 5000), range(1), range(1, 1234))]
    assert [sum(column, Tally()) for column in zip(*parts, strict=True)][:5] == whole
    assert whole[0].samples == 5000


def test_keeping_no_rows_gives_the_same():
    np.testing.assert_array_equal(logs(poisson(2.0, 0.8), 7, 30, budget=0), logs(poisson(2.0, 0.8), 7, 30))


def test_error_bars_are_honest_and_smaller_than_plain_ones():
    model = poisson(1.5, 0.74)
    values = sample_values(model, 5, 0, range(60_000))[-1]
    for column in (LOG_L, STEP):
        means, errors = np.array([Tally.of(batch).estimate(column) for batch in np.split(values, 60)]).T
        assert 0.7 < means.std() / errors.mean() < 1.3
        assert means.std() < 0.9 * values[:, column].std() / math.sqrt(1000)
        assert abs(means.mean() - values[:, column].mean()) < 4 * values[:, column].std() / math.sqrt(60_000)


def test_a_sample_too_large_fails_its_batch():
    with pytest.raises(TooLargeError):
        tally_samples(poisson(30, 0.9), 1, 0, range(50))
