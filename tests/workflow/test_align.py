import csv
import io
import json

import networkx as nx
import numpy as np
import pytest

import brute
import treealign as ta
from support import ROOT, cli


def accuracy(result, truth):
    return np.mean(
        [
            result.mapping.get(i) == j
            for i, j in (truth.items() if isinstance(truth, dict) else enumerate(truth))
        ]
    )


def disguised(graph, seed=0):
    """Under other names and in another order, with the truth."""
    order = np.random.default_rng(seed).permutation(len(graph))
    truth = {node: f"v{k}" for node, k in zip(graph, order, strict=True)}
    copy = nx.Graph()
    copy.add_nodes_from(sorted(truth.values()))
    copy.add_edges_from(sorted((truth[u], truth[v], data) for u, v, data in graph.edges(data=True)))
    return copy, truth


def test_log_scores_takes_every_kind_of_graph(tmp_path):
    case = json.loads((ROOT / "tests/data/reference/scores_sparse.json").read_text())
    a, b = nx.empty_graph(case["n"]), nx.empty_graph(case["n"])
    a.add_edges_from(case["edges_a"])
    b.add_edges_from(case["edges_b"])
    (tmp_path / "b.txt").write_text(
        "\n".join([*nx.generate_edgelist(b, data=False), *map(str, nx.isolates(b))])
    )
    depth, expected = list(case["log_scores"].items())[-1]
    for pair in ((a, b), (nx.to_numpy_array(a), nx.to_scipy_sparse_array(b)), (a, tmp_path / "b.txt")):
        brute.assert_logs_close(
            ta.log_scores(*pair, lam=case["lam"], s=case["s"], depth=int(depth)), expected
        )


def test_the_tree_method_is_the_argmax_with_fair_ties():
    a, b, _ = ta.correlated_er(60, 1.5, 0.9, 0)
    logs, chances = ta.log_scores(a, b, 1.5, 0.9, 3), ta.posterior(a, b, 1.5, 0.9, 3)
    tied, picks = logs > logs.max(1, keepdims=True) - 1e-10, np.zeros((60, 60))
    for seed in range(300):
        result = ta.align(a, b, method="tree", lam=1.5, s=0.9, depth=3, seed=seed, threads=1)
        picks[list(result.mapping), list(result.mapping.values())] += 1
    np.testing.assert_allclose(list(result.probability.values()), chances.max(1))
    expected = 300 * tied / tied.sum(1, keepdims=True)
    assert tied.sum(1).max() > 5 and (np.abs(picks - expected) <= 4.5 * np.sqrt(expected)).all()


@pytest.mark.parametrize("method", ["matching", "tree"])
def test_no_options_are_needed_and_threads_change_nothing(method):
    a, b, truth = ta.correlated_er(300, 3, 0.88, 1)
    result = ta.align(a, b, method=method, threads=1)
    assert result == ta.align(a, b, method=method, threads=3)
    assert result.significant and accuracy(result, truth) > 0.7
    assert not ta.align(a, ta.correlated_er(300, 3, 0.88, 2).b, method=method).significant
    if method == "matching":
        assert len(set(result.mapping.values())) == len(result.mapping)
        assert np.mean(list(result.probability.values())) == pytest.approx(accuracy(result, truth), abs=0.1)
        assert result.parameters["s_a"] == pytest.approx(0.88, abs=0.04)


@pytest.mark.slow
def test_half_of_a_sparse_graph_is_found_in_the_whole():
    pair = ta.correlated_pair(ta.ensemble("asymmetric", lam=3, s_a=1.0, s_b=0.45), n=500, seed=12)
    result = ta.align(pair.a, pair.b)
    assert result.significant and accuracy(result, pair.truth) > 0.6


def test_failure_comes_with_low_probabilities():
    a, b, truth = ta.correlated_er(200, 3, 0.4, 0)
    result = ta.align(a, b)
    assert (
        not result.significant
        and accuracy(result, truth) < 0.1
        and np.mean(list(result.probability.values())) < 0.1
    )


@pytest.mark.parametrize(
    "graph",
    [
        nx.karate_club_graph(),
        nx.grid_2d_graph(6, 9),
        nx.balanced_tree(2, 5),
        nx.barabasi_albert_graph(150, 2, 0),
    ],
)
def test_a_copy_gets_an_isomorphism(graph):
    copy, _ = disguised(graph)
    assert ta.align(graph, copy).matched_edges == graph.number_of_edges()


def test_mirror_images_are_not_claimed():
    grid = nx.grid_2d_graph(6, 8)
    assert max(ta.align(grid, disguised(grid)[0]).probability.values()) < 0.251


def test_a_subgraph_in_either_order():
    whole = nx.gnm_random_graph(200, 700, seed=0)
    part, truth = disguised(whole.subgraph(range(160)))
    forward, backward = ta.align(whole, part), ta.align(part, whole)
    assert accuracy(forward, truth) > 0.95 and accuracy(backward, {j: i for i, j in truth.items()}) > 0.95
    assert len(forward.mapping.keys() - truth.keys()) <= 3


def test_vertices_of_each_graph_alone_stay_unmatched():
    whole = nx.gnm_random_graph(200, 900, seed=0)
    other, truth = disguised(whole.subgraph(range(10, 200)))
    result = ta.align(whole.subgraph(range(190)), other)
    assert accuracy(result, {i: truth[i] for i in range(10, 190)}) > 0.95
    assert len(result.mapping.keys() & range(10)) <= 4


def test_what_is_known_helps_and_is_obeyed():
    a, b, truth = ta.correlated_er(250, 5, 0.5, 0)
    assert accuracy(ta.align(a, b), truth) < 0.1
    seeds, forbidden = {i: truth[i] for i in range(50)}, [(i, truth[i]) for i in range(50, 55)]
    result = ta.align(a, b, seeds=seeds, forbidden=forbidden)
    assert accuracy(result, truth) > 0.5 and seeds.items() <= result.mapping.items()
    assert not set(forbidden) & result.mapping.items() and {result.probability[i] for i in seeds} == {1}
    same_kind = np.equal.outer(truth % 10, np.arange(250) % 10)
    assert accuracy(ta.align(a, b, prior=np.where(same_kind, 100, 1)), truth) > 0.5


def test_weights_are_used_when_asked_for():
    a, b, truth = ta.correlated_pair(ta.ensemble(lam=4, s=0.55, weights="gaussian", rho=0.95), n=250)
    assert accuracy(ta.align(a, b), truth) < 0.1
    in_other_units = nx.from_scipy_sparse_array(b.adjacency())
    nx.set_edge_attributes(
        in_other_units, {(u, v): np.exp(w) for u, v, w in in_other_units.edges(data="weight")}, "km"
    )
    assert accuracy(ta.align(a, in_other_units, weights="km"), truth) > 0.6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seeds": {0: 99}}, "99 is not a vertex of B"),
        ({"seeds": [(0, 1), (2, 1)]}, "contradictory pairs: 1 goes with both 0 and 2"),
        ({"seeds": {0: 1}, "forbidden": {0: 1}}, "a seed and forbidden"),
        ({"prior": {(0, 1): -2}}, "a prior must be"),
        ({"seeds": 5}, "seeds: must be"),
        ({"weights": True}, "has no number as its 'weight'"),
        ({"method": "tree", "forbidden": {0: 1}}, "need the matching method"),
        ({"method": "magic"}, "method: 'magic' is unknown"),
        ({"s": 1.5}, "s: must be"),
        ({"effort": 0}, "effort: must be"),
        ({"candidates": 0}, "candidates: must be"),
        ({"method": "tree", "directed": True}, "need the matching method"),
        ({"threads": 0}, "threads: must be"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ta.InputError, match=message):
        ta.align(nx.path_graph(4), nx.path_graph(4), **options)


def test_work_too_large_is_refused_with_its_estimate():
    with pytest.raises(
        ta.InputError, match=r"hubs of degree 40 and 40 .* TB of memory .* use the matching method"
    ):
        ta.align(nx.star_graph(40), nx.star_graph(40), method="tree")
    with pytest.raises(ta.InputError, match=r"needs about [\d.]+ [GT]B of memory.*lower the effort"):
        ta.align(*ta.correlated_er(400_000, 3, 0.9)[:2], effort=1000)
    with pytest.raises(ta.InputError, match="no edges"):
        ta.align(nx.empty_graph(3), nx.path_graph(3))


@pytest.mark.slow
def test_generate_then_align(tmp_path):
    cli("generate", "--n", 120, "--lam", 3, "--s", 0.95, "--seed", 4, "--out", tmp_path)
    truth = {str(i): str(j) for i, j in enumerate(ta.correlated_er(120, 3, 0.95, 4).truth)}
    tree = cli(
        "align",
        "a.txt",
        "b.txt",
        "--method",
        "tree",
        "--lam",
        3,
        "--s",
        0.95,
        "--depth",
        6,
        "--truth",
        "truth.csv",
        cwd=tmp_path,
    )
    header, *rows = csv.reader(io.StringIO(tree.stdout))
    right = sum(truth[a] == b for a, b, _ in rows)
    assert header == ["a", "b", "probability"] and [row[0] for row in rows] == list(truth)
    assert right > 90 and f"({right} of 120)" in tree.stderr

    assert cli("align", "a.txt", "b.txt", "--out", "first.csv", cwd=tmp_path).stdout == ""
    again = cli("align", "a.txt", "b.txt", "--seeds", "first.csv", "--truth", "first.csv", cwd=tmp_path)
    assert "accuracy: 1.000" in again.stderr
    assert "also an input" in cli("align", "a.txt", "b.txt", "--out", "a.txt", cwd=tmp_path, code=2).stderr
    assert "cannot read c.txt" in cli("align", "a.txt", "c.txt", cwd=tmp_path, code=2).stderr
    assert (
        "exists and differs"
        in cli("generate", "--n", 50, "--lam", 3, "--s", 0.9, "--out", tmp_path, code=2).stderr
    )


def test_a_matching_table_in_a_sweep(client, tmp_path):
    results = ta.run_sweep(
        {"matching": {"n": 80, "lam": 3, "s": [0.3, 0.95], "seeds": 2}}, tmp_path / "s.zarr", client
    )
    overlap = results["matching"].overlap
    a, b, truth = ta.correlated_er(80, 3, 0.95, 1)
    assert overlap.dims == ("n", "lam", "s", "seed") and overlap.sel(s=0.3).max() < 0.15
    assert overlap.sel(s=0.95, seed=1).item() == accuracy(ta.align(a, b, seed=1), truth)
    assert (ta.write_report(tmp_path / "s.zarr").parent / "matching-phase-diagram.png").exists()
