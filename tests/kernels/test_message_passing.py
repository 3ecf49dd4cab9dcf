import json
import os
import pickle
import platform
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import brute
from treealign_kernels.graph.graph import Graph
from treealign_kernels.models.catalogue import build_model
from treealign_kernels.scores import passing
from treealign_kernels.scores.observables import THRESHOLDS, observe
from treealign_kernels.scores.observers import Matrix
from treealign_kernels.scores.schedule import schedule

REFERENCE = Path(__file__).parents[1] / "data" / "reference"
GAPS = [[0, 0, 3, 0.2], [1, 1, 1, 0.3], [1, 0, 1, 0.1], [0, 1, 1, 0.1], [0, 0, 1, 0.2], [1, 1, 0, 0.1]]


def scores(a, b, model, depth, threads=1):
    return scores_of(schedule(a, b, model, depth), model, threads)


def scores_of(plan, model, threads=1):
    rounds = passing.pass_messages(plan, model, lambda _, it: Matrix(it), threads)
    return [matrix.log_scores() for matrix in rounds]


def references():
    for name in ("sparse", "medium", "huge_range", "identical", "dense"):
        case = json.loads((REFERENCE / f"scores_{name}.json").read_text())
        a, b = (Graph(case["n"], np.array(case[key])) for key in ("edges_a", "edges_b"))
        yield case, schedule(a, b, build_model(case), max(map(int, case["log_scores"])))


def check_references(cases):
    for case, plan in cases:
        found = scores_of(plan, build_model(case))
        for d, expected in case["log_scores"].items():
            brute.assert_logs_close(found[int(d) - 1], np.nan_to_num(np.array(expected, float), nan=-np.inf))


def test_scores_match_the_authors_program():
    check_references(references())


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="these are x86 CPUs")
@pytest.mark.parametrize(
    ("cpu", "packed"),
    [("haswell", r"vfmadd\d+pd.*ymm"), pytest.param("generic", r"\bmulpd", marks=pytest.mark.thorough)],
)
def test_other_cpus_are_right_and_vectorised(cpu, packed, tmp_path):
    """The schedules are made here, so that only the kernel with vectors in it is compiled again."""
    script = (
        "import pickle, sys; from kernels import test_message_passing as t;"
        "t.check_references(pickle.load(sys.stdin.buffer));"
        "print(*t.passing.solve_classes.dispatcher.inspect_asm().values())"
    )
    env = os.environ | {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    cases = pickle.dumps(list(references()))
    code = subprocess.check_output([sys.executable, "-c", script], env=env, input=cases).decode()
    assert "zmm" not in code
    assert len(re.findall(packed, code)) > 1000
    assert len(re.findall(r"\b(v?mulsd|vfmadd\d+sd)", code)) < 50


@pytest.mark.parametrize("seed", range(24))
def test_scores_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    lam, s = rng.uniform(0.3, 2.8), [0.0, 1.0, 1e-9, 1 - 1e-12, *rng.random(4)][seed % 8]
    model, depth = build_model({"lam": lam, "s": s}), int(rng.integers(1, 5))
    a, b, _ = model.pair(9, seed)
    b = model.pair(12, seed).b if seed % 3 == 0 else b
    expected = brute.log_scores(a, b, brute.poisson_scorer(lam, s), depth)
    brute.assert_logs_close(scores(a, b, model, depth)[-1], expected)


@pytest.mark.parametrize("depth", [12, 40, 200])
def test_no_depth_overflows(depth):
    """On the complete graph every message is the same, so a scalar recursion gives the answer."""
    clique, lam, s = Graph(5, np.argwhere(np.triu(np.ones((5, 5)), 1))), 2.0, 0.9

    def block(size, message):
        k = np.arange(size + 1)
        ways = [np.log(sum(len(it) == j for it in brute.matchings(range(size), range(size)))) for j in k]
        return np.logaddexp.reduce(
            lam * s + np.array(ways) + 2 * (size - k) * np.log(1 - s) + k * (np.log(s / lam) + message)
        )

    message = 0.0
    for _ in range(depth - 1):
        message = block(3, message)
    found = scores(clique, clique, build_model({"lam": lam, "s": s}), depth)[-1]
    brute.assert_logs_close(found, np.full((5, 5), block(4, message)))


def test_large_blocks_give_the_same_in_little_scratch(monkeypatch):
    model = build_model({"lam": 7.0, "s": 0.9})
    a, b, _ = model.pair(18, 1)
    roomy = scores(a, b, model, 6)
    cols = min(a.top_degree, b.top_degree)
    monkeypatch.setattr(passing, "scratch_size", lambda *_: 8192 + (32 << cols))
    assert cols >= 9 and roomy[-1].max() > 1000
    np.testing.assert_array_equal(scores(a, b, model, 6), roomy)


def test_threads_and_roles_change_nothing():
    model = build_model({"lam": 2.5, "s": 0.85})
    a, b, _ = model.pair(400, 0)
    one = scores(a, b, model, 14)
    np.testing.assert_array_equal(scores(a, b, model, 14, threads=3), one)
    brute.assert_logs_close(scores(b, a, model, 14)[-1].T, one[-1])


def test_graphs_without_edges():
    model, empty = build_model({"lam": 2.0, "s": 0.5}), Graph(3, np.empty((0, 2), int))
    path = Graph(3, np.array([[0, 1], [1, 2]]))
    for a, b in ((empty, empty), (empty, path), (path, empty)):
        expected = brute.log_scores(a, b, brute.poisson_scorer(2.0, 0.5), 3)
        brute.assert_logs_close(scores(a, b, model, 3)[-1], expected)


def test_mean_overlap_matches_the_authors_program():
    case = json.loads((REFERENCE / "overlap.json").read_text())
    model, runs = build_model(case), []
    for seed in range(120):
        pair = model.pair(case["n"], seed)
        runs.append(observe(pair, model, schedule(pair.a, pair.b, model, 16), False)["overlap"])
    error = np.hypot(case["stderr"], np.std(runs, axis=0) / np.sqrt(len(runs)))
    assert (np.abs(np.mean(runs, axis=0) - case["mean"]) < 3.5 * error).all()


@pytest.mark.parametrize("s", [0.8, 1.0])
def test_observables_follow_their_definitions(s):
    from scipy.sparse.csgraph import shortest_path
    from scipy.special import softmax

    model = build_model({"lam": 1.8, "s": s})
    pair, n = model.pair(150, 3), 150
    found = observe(pair, model, schedule(pair.a, pair.b, model, 5), True, threads=2)
    adjacency = np.zeros((n, n))
    adjacency[tuple(pair.b.edges.T)] = 1
    distance = shortest_path(adjacency, directed=False)[pair.truth]
    for d, logs in enumerate(scores(pair.a, pair.b, model, 5)):
        tied = logs >= logs.max(1, keepdims=True) - 1e-11
        right, chance = tied[np.arange(n), pair.truth] / tied.sum(1), softmax(logs, axis=1).max(1)
        above = [chance > threshold + 1e-13 for threshold in THRESHOLDS]
        sure = above[THRESHOLDS.index(0.5)]
        expected = {
            "overlap": right.mean(),
            "predicted_overlap": chance.mean(),
            "matrix_loss": 1 - sure.mean() + 2 * (sure * (1 - right)).mean(),
            "threshold_fraction": np.mean(above, axis=1),
            "threshold_overlap": [right[chosen].mean() if chosen.any() else np.nan for chosen in above],
            "log_score_argmax": logs.max(1).mean(),
            "log_score_all": logs.mean(),
        }
        for k, name in enumerate(("truth", "neighbours", "distance_two")):
            means = [logs[i, distance[i] == k].mean() for i in range(n) if (distance[i] == k).any()]
            expected[f"log_score_{name}"] = np.mean(means)
        assert found.keys() == expected.keys()
        for name, value in expected.items():
            np.testing.assert_allclose(found[name][d], value, rtol=1e-9, err_msg=name)


@pytest.mark.parametrize("s", [0.0, 0.75, 1.0])
def test_a_poisson_law_gives_the_erdos_renyi_scores(s):
    plain, general = (build_model({"ensemble": it, "lam": 2.9, "s": s}) for it in ("erdos-renyi", "poisson"))
    a, b, _ = plain.pair(60, 0)
    brute.assert_logs_close(scores(a, b, general, 14), scores(a, b, plain, 14))


def test_regular_graphs_give_equal_scores():
    model = build_model({"ensemble": "regular", "degree": 3, "s": 0.7})
    a, b, _ = model.pair(30, 0)
    assert set(a.degrees) == set(b.degrees) == {3}
    np.testing.assert_allclose(scores(a, b, model, 5), 0, atol=1e-12)


def test_independent_weights_cancel():
    plain = build_model({"lam": 2.0, "s": 0.8})
    for law in (
        {"weights": "gaussian", "rho": 0.0},
        {"weights": "table", "weight_chances": [[0.09, 0.21], [0.21, 0.49]]},
    ):
        weighted = build_model({"lam": 2.0, "s": 0.8, **law})
        a, b, _ = weighted.pair(50, 0)
        brute.assert_logs_close(scores(a, b, weighted, 6), scores(*plain.pair(50, 0)[:2], plain, 6))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "weights",
    [{}, {"weights": "gaussian", "rho": 0.8}, {"weights": "table", "weight_chances": [[0.4, 0], [0, 0.6]]}],
)
def test_general_models_match_brute_force(weights, seed):
    """The gaps in this law make some subtrees impossible below an unshared edge."""
    model = build_model({"ensemble": "table", "q": GAPS, **weights})
    a, b, _ = model.pair(14, seed)
    ratio = model.weights and (lambda x, y: float(model.weights.log_ratio(np.array(x), np.array(y))))
    for d, found in enumerate(scores(a, b, model, 4), 1):
        brute.assert_logs_close(found, brute.log_scores(a, b, brute.general_scorer(GAPS, ratio), d))
