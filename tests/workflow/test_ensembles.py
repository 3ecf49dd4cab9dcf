"""Ensembles without an exact law, and `generate` for every ensemble."""

import networkx as nx
import numpy as np
import pytest

import treealign as ta
from support import cli_here, snapshot
from treealign.cli.generate_options import PARAMETERS
from treealign.sweeps.spec import load_sweep
from treealign_kernels.models.catalogue import ENSEMBLES, WEIGHTS


def codes(edges, n):
    return np.sort(edges) @ [n, 1]


@pytest.mark.parametrize(("groups", "contrast"), [(2, 0.6), (5, 1.0), (3, -0.5), (4, 0.0)])
def test_blocks_have_their_degree_noise_and_contrast(groups, contrast):
    model = ta.ensemble("blocks", lam=4, s=0.7, contrast=contrast, groups=groups)
    a, b, truth = ta.correlated_pair(model, n=20_001)
    assert len(set(codes(a.edges, a.n))) == len(a.edges)
    assert [a.degrees.mean(), b.degrees.mean()] == pytest.approx([4, 4], rel=0.02)
    assert np.isin(codes(truth[a.edges], a.n), codes(b.edges, a.n)).mean() == pytest.approx(0.7, abs=0.01)
    within = np.mean(a.edges[:, 0] % groups == a.edges[:, 1] % groups)
    assert within == pytest.approx((1 + (groups - 1) * contrast) / groups, abs=0.01)


def test_the_papers_algorithm_says_which_law_it_uses():
    model = ta.ensemble("blocks", lam=2, s=0.8, contrast=0.9)
    a, b, _ = ta.correlated_pair(model, n=30)
    with pytest.warns(UserWarning, match="Erdős–Rényi"):
        found = ta.log_scores(a, b, ensemble=model, depth=3)
    np.testing.assert_array_equal(found, ta.log_scores(a, b, 2, 0.8, 3))


def test_each_side_keeps_its_share_of_a_given_graph():
    parent = nx.grid_2d_graph(80, 80)
    edges = codes(np.array(nx.convert_node_labels_to_integers(parent).edges), 6400)
    a, b, truth = ta.correlated_pair(ta.ensemble("graph", graph=parent, s=0.7))
    in_a, in_b = np.isin(edges, codes(a.edges, a.n)), np.isin(edges, codes(np.argsort(truth)[b.edges], a.n))
    assert (in_a.sum(), in_b.sum()) == (len(a.edges), len(b.edges))
    assert [in_a.mean(), in_b.mean(), (in_a & in_b).mean()] == pytest.approx([0.7, 0.7, 0.49], abs=0.015)


def test_a_graph_travels_with_the_tasks_and_may_not_change(client, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("treealign.sweeps.shipping.MOST_INLINE", 100)
    graph, spec, store = tmp_path / "parent.txt", tmp_path / "noise.toml", tmp_path / "out.zarr"
    nx.write_edgelist(nx.gnm_random_graph(40, 70, seed=0), graph, data=False)
    text = '[alignment]\nensemble = "graph"\ngraph = "{}"\ns = [0.8, 1]\ndepth = 3\nseeds = {}'
    spec.write_text(text.format("parent.txt", 1))  # beside the sweep file, where no worker looks
    ta.run_sweep(spec, store, client)
    assert "uses the Erdős–Rényi one" in caplog.text

    graph = graph.rename(tmp_path / "renamed.txt")
    spec.write_text(text.format("renamed.txt", 2))
    overlap = ta.run_sweep(spec, store, client)["alignment"].overlap
    assert overlap.dims == ("s", "d", "seed") and overlap.notnull().all()
    pair = ta.correlated_pair(ta.ensemble("graph", graph=graph, s=0.8), seed=1)
    expected = ta.diagnostics(pair, 0.8 * 2 * 70 / pair.a.n, 0.8, 3).overlap
    np.testing.assert_allclose(overlap.sel(s=0.8, seed=1), expected)

    before = snapshot(store)
    graph.write_text(graph.read_text().partition("\n")[2])
    with pytest.raises(ta.InputError, match=r"graph: the model has changed from .* 70 edges.* 69 edges"):
        ta.run_sweep(spec, store, client)
    assert snapshot(store) == before


BLOCKS = {"ensemble": "blocks", "n": 50, "lam": 2, "s": 0.8, "contrast": 0.5}
GRAPH = {"ensemble": "graph", "graph": nx.path_graph(5), "s": 0.8}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (BLOCKS | {"contrast": 2}, "contrast: must be a number from -1 to 1"),
        (BLOCKS | {"contrast": [-0.6, 0], "groups": 3}, "at least -1/2"),
        (BLOCKS | {"groups": [2, 3]}, "groups: must be one whole number"),
        (BLOCKS | {"groups": 60}, "raise n"),
        (BLOCKS | {"groups": 45}, "a chance above 1"),
        ({"ensemble": "asymmetric", "n": 50, "lam": 2, "s_a": 0, "s_b": 1}, "s_a: must be a number above 0"),
        ({"ensemble": "asymmetric", "n": 50, "lam": 2, "s_a": 1e-4, "s_b": 1}, "lower lam or raise n"),
        (GRAPH | {"n": 5}, "leave n out"),
        (GRAPH | {"graph": "no-such-file.txt"}, "graph: .*no-such-file.txt"),
        (GRAPH | {"graph": nx.empty_graph(3)}, "graph: it has no edges"),
        ({"lam": 2, "s": 0.8}, "n: is missing"),
    ],
)
def test_bad_settings_are_named(table, message):
    with pytest.raises(ta.InputError, match=message):
        load_sweep({"matching": table | {"seeds": 1}})


def test_a_given_graph_has_no_tree_problem():
    with pytest.raises(ta.InputError, match="no tree problem"):
        load_sweep({"tree": GRAPH | {"depth": 2, "samples": 10}})


GENERATED = [
    ("asymmetric", {"lam": 2, "s_a": 0.9, "s_b": 0.6}),
    ("blocks", {"lam": 2, "s": 0.9, "contrast": -0.3, "groups": 3}),
    ("power-law", {"exponent": 2.5, "max_degree": 6, "s": 0.8, "weights": "gaussian", "rho": 0.5}),
    ("table", {"q": [[1, 1, 1, 0.5], [0, 0, 2, 0.5]]}),
    ("graph", {"graph": "parent.txt", "s": 0.8}),
    ("treealign:correlated_er", {"lam": 2, "s": 0.8}),
]


@pytest.mark.parametrize(("name", "parameters"), GENERATED)
def test_generate_writes_the_pair_of_a_sweep(name, parameters, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(nx.karate_club_graph(), "parent.txt", data=False)
    size = {} if name == "graph" else {"n": 40}
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in (parameters | size).items()]
    cli_here("generate", "--ensemble", name, *flags, "--seed", 3, "--out", "pair")
    pair = ta.correlated_pair(ta.ensemble(name, **parameters), seed=3, **size)
    for file, graph in (("pair/a.txt", pair.a), ("pair/b.txt", pair.b)):
        read = ta.read_graph(file, weights="weights" in parameters)
        order = np.argsort([int(it) for it in read.labels])
        np.testing.assert_allclose(
            read.graph.adjacency().toarray()[order][:, order], graph.adjacency().toarray()
        )
    np.testing.assert_array_equal(np.loadtxt("pair/truth.csv", delimiter=",", skiprows=1)[:, 1], pair.truth)


def test_generate_has_an_option_for_every_parameter():
    families = (*ENSEMBLES.values(), *WEIGHTS.values())
    assert {"weights", *(name for it in families for name in (*it.numbers, *it.settings))} == set(PARAMETERS)
