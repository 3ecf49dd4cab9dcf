"""Seeds in the paper's algorithm, against a recursion that knows nothing of leaves or of weights for them."""

import functools
import math

import numpy as np
import pytest

import brute
from treealign_kernels.models.catalogue import build_model
from treealign_kernels.scores.observables import observe
from treealign_kernels.scores.observers import Matrix
from treealign_kernels.scores.passing import pass_messages
from treealign_kernels.scores.seeding import seeded_schedule


def seeded_scorer(pair, seeds, model, lam, s_a, s_b):
    """Return score(i, j, depth). Each seed gives a factor, and the rest is a smaller pair."""
    n, s, near = pair.a.n, math.sqrt(s_a * s_b), ({}, {})
    for side, graph in enumerate(pair[:2]):
        weights = graph.weights if model.weights else np.zeros(len(graph.edges))
        for (u, v), w in zip(graph.edges.tolist(), weights, strict=True):
            near[side].setdefault(u, {})[v] = near[side].setdefault(v, {})[u] = w

    def odds(x, y):
        return math.exp(model.weights.log_ratio(x, y)) if model.weights else 1

    @functools.cache
    def ratio(i, j, d, came=(None, None)):
        if not d:
            return 1.0
        ours, theirs, factor = near[0].get(i, {}), near[1].get(j, {}), math.exp(lam * s)
        for k, m in seeds.items():
            alone = (1 - s_b) ** (k in ours) * (1 - s_a) ** (m in theirs)
            factor *= alone + (s * n / lam * odds(ours[k], theirs[m]) if k in ours and m in theirs else 0)
        x = [u for u in ours if u != came[0] and u not in seeds]
        y = [v for v in theirs if v != came[1] and v not in seeds.values()]
        child = s / (lam * (1 - len(seeds) / n))
        return factor * sum(
            (1 - s_b) ** (len(x) - len(pairs))
            * (1 - s_a) ** (len(y) - len(pairs))
            * math.prod(child * odds(ours[u], theirs[v]) * ratio(u, v, d - 1, (i, j)) for u, v in pairs)
            for pairs in brute.matchings(x, y)
        )

    return lambda i, j, d: brute.log(ratio(i, j, d))


@pytest.mark.parametrize(
    ("law", "known"),
    [
        ({"s": 0.8}, 3),
        ({"s": 0.8}, 13),
        ({"s": 1}, 2),
        ({"s": 0.7, "weights": "gaussian", "rho": 0.8}, 3),
        ({"ensemble": "asymmetric", "s_a": 0.9, "s_b": 0.6}, 4),
    ],
)
def test_scores_and_their_summaries_agree_with_brute_force(law, known):
    model = build_model({"lam": 2.2} | law)
    pair = model.pair(14, 1)
    seeds = {i: int(pair.truth[i]) for i in np.random.default_rng(0).permutation(14)[:known].tolist()}
    score = seeded_scorer(pair, seeds, model, 2.2, law.get("s_a", law.get("s")), law.get("s_b", law.get("s")))
    seeded = seeded_schedule(pair.a, pair.b, model, 3, np.array(list(seeds.items())))
    rest = seeded.rest_of(pair)
    observed = observe(rest, seeded.model, seeded.plan, True)
    for d, seen in enumerate(pass_messages(seeded.plan, seeded.model, lambda _, this: Matrix(this)), 1):
        logs = np.array([[score(i, j, d) for j in seeded.free_b] for i in seeded.free_a])
        brute.assert_logs_close(seen.log_scores(), logs)
        tied = logs > logs.max(1, keepdims=True) - 1e-9
        right = tied[np.arange(len(logs)), rest.truth] / tied.sum(1)
        assert observed["overlap"][d - 1] == pytest.approx(right.mean())
        chances = np.exp(logs).max(1) / np.exp(logs).sum(1)
        assert observed["predicted_overlap"][d - 1] == pytest.approx(chances.mean())


def test_the_posterior_predicts_its_own_overlap():
    """That holds only if the seeds' odds are right, and at depth 1 no cycle is in the way."""
    model = build_model({"lam": 3, "s": 0.7})
    pair = model.pair(1500, 0)
    seeded = seeded_schedule(pair.a, pair.b, model, 1, np.column_stack((range(600), pair.truth[:600])))
    observed = observe(seeded.rest_of(pair), seeded.model, seeded.plan, True)
    assert observed["overlap"] > 0.3 and abs(observed["overlap"] - observed["predicted_overlap"]) < 0.04
