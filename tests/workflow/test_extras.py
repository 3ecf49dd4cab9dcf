"""Weights, directions, types and attributes in a sweep: used if asked for, and else named in a notice."""

import re

import networkx as nx
import numpy as np
import pytest

import treealign as ta
from support import snapshot
from treealign.experiments.instances import draw_instance
from treealign.own.extras import EXTRAS, ORDERED, extras_of
from treealign.sweeps.spec import load_sweep


def ring(n, rng):
    """All its vertices look alike, but for the extras."""
    graph = nx.DiGraph()
    graph.add_nodes_from((i, {"size": float(i), "place": rng.random(2)}) for i in range(n))
    for i in range(n):
        ends = (i, (i + 1) % n)[:: rng.choice([1, -1])]
        graph.add_edge(*ends, weight=1 + rng.random(), type=str(rng.choice(list("xyz"))))
    return graph


def rings(n, *, rng):
    return (graph := ring(n, rng)), graph


def instance_of(table, **cell):
    (request,) = load_sweep({"matching": table | {"seeds": 1}}).requests
    return draw_instance(request.model, request.point(0) | {"seed": 0} | cell, request.attachments)


def test_each_extra_reaches_the_aligners_that_take_it(client, tmp_path, caplog):
    def by_extras(a, b, *, types=None, attributes=None):
        """It sorts the vertices by whichever it is given."""
        if attributes:
            keys = [table["size"] for table in attributes]
        else:
            sides = (
                [sum((k + 1) * side[name] for k, name in enumerate("xyz")) for side in types]
                if types
                else (a, b)
            )
            keys = [np.linalg.solve(np.eye(30) - side.toarray() / 7, np.ones(30)).round(12) for side in sides]
        return dict(zip(*(np.argsort(key, kind="stable") for key in keys), strict=True))

    table = {"ensemble": rings, "n": 30, "seeds": 1, "use": [[], *([extra] for extra in EXTRAS)]}
    table["aligner"] = {"matching": "matching", "mine": by_extras}
    overlap = ta.run_sweep({"matching": table}, tmp_path / "s.zarr", client)["matching"].overlap.squeeze()
    assert "left out" not in caplog.text
    assert (overlap.sel(use=["weights", "types", "attributes"]) > 0.8).all()
    assert overlap.sel(use="directions", aligner="matching") > 0.8
    assert overlap.sel(use="edges", aligner="mine") < 0.2 < overlap.sel(use="directions", aligner="mine")


@pytest.mark.parametrize(
    ("title", "change", "notice"),
    [
        ("matching", {}, "weights, directions, types and attributes are left out; to use them, write use"),
        ("matching", {"use": ["types", "weights"]}, "directions and attributes are left out"),
        ("matching", {"use": EXTRAS, "aligner": lambda a, b: {}}, "does not take the types and attributes"),
        (
            "matching",
            {"use": ["weights"], "aligner": "tree", "known": 0.1},
            "does not take the weights(?!, nor)",
        ),
        (
            "matching",
            {"use": ["types"], "aligner": lambda a, b: {}, "known": 0.1},
            "types, nor the known pairs",
        ),
        ("alignment", {"depth": 2}, "attributes are left out; to use them, write use = .* in .matching."),
    ],
)
def test_what_is_dropped_gets_a_notice(title, change, notice):
    sweep = load_sweep({title: {"ensemble": rings, "n": 12, "seeds": 1} | change})
    assert any(re.search(notice, said) for said in sweep.notices)


def test_a_single_pair_tells_of_what_it_drops():
    with pytest.warns(UserWarning, match="the sampler's weights, directions, types and attributes are left"):
        ta.correlated_pair(ta.ensemble(rings), n=12)


def test_only_extras_that_are_there_are_seen(tmp_path):
    plain = nx.path_graph(4)
    (tmp_path / "weighted.txt").write_text("a b 0.5\nb c 2.5\nc d 1.5\n")
    assert extras_of(plain) == extras_of(nx.to_numpy_array(plain)) == set()
    assert extras_of(tmp_path / "weighted.txt") == {"weights", ORDERED}
    assert extras_of(np.array([[1, 2], [0, 0]])) == {"directions", "self-loops", ORDERED}
    assert extras_of(np.array([[0, 2, 0], [2, 0, 3], [0, 3, 0]])) == {"weights"}


@pytest.mark.parametrize("form", [nx.Graph, nx.to_numpy_array, nx.to_scipy_sparse_array, nx.to_dict_of_lists])
def test_a_third_graph_is_not_taken_for_the_truth(form):
    path = nx.path_graph(5)
    with pytest.raises(ta.InputError, match="a third graph in the place of the truth"):
        ta.correlated_pair(ta.ensemble(lambda rng: (path, path, form(path))))


def test_a_given_graph_keeps_its_extras_and_may_not_change_them(client, tmp_path):
    parent = ring(20, np.random.default_rng(0))
    table = {"ensemble": "graph", "graph": parent, "s": 0.8, "use": list(EXTRAS)}
    drawn = instance_of(table)
    for rich, label, plain in zip(
        drawn.graphs, drawn.truth.T, instance_of(table | {"use": []}).graphs, strict=True
    ):
        np.testing.assert_array_equal(rich.graph.edges, plain.graph.edges)
        arcs, vertex = rich.arcs, np.argsort(label)
        assert rich.attributes["size"].tolist() == vertex.tolist() and len(arcs.ends) == len(
            plain.graph.edges
        )
        assert arcs.ends.tolist() == sorted(arcs.ends.tolist())  # the order of the parent would be the truth
        for ends, weight, kind in zip(vertex[arcs.ends], arcs.weights, arcs.types, strict=True):
            assert parent.edges[ends] == {"weight": weight, "type": arcs.type_names[kind]}

    table |= {"seeds": 1, "aligner": lambda a, b: {}}
    ta.run_sweep({"matching": table}, tmp_path / "s.zarr", client)
    before, parent.nodes[0]["size"] = snapshot(tmp_path), 99.0
    with pytest.raises(ta.InputError, match=r"graph: its .*attributes have changed"):
        ta.run_sweep({"matching": table}, tmp_path / "s.zarr", client)
    assert snapshot(tmp_path) == before


def test_noisy_attributes_have_their_correlation_and_leave_the_edges_alone():
    table = {"n": 5000, "lam": 2, "s": 0.8, "attribute_rho": 0.6}
    drawn = instance_of(table | {"attributes": "gaussian", "dimensions": 2})
    a, b = (
        rich.attributes.to_numpy()[label] for rich, label in zip(drawn.graphs, drawn.truth.T, strict=True)
    )
    np.testing.assert_allclose(np.cov(a.T, b.T), np.kron([[1, 0.6], [0.6, 1]], np.eye(2)), atol=0.06)
    np.testing.assert_array_equal(drawn.pair.b.edges, ta.correlated_er(5000, 2, 0.8).b.edges)
    drawn = instance_of(table | {"attributes": "categories", "categories": 4})
    a, b = (
        rich.attributes.to_numpy()[label] for rich, label in zip(drawn.graphs, drawn.truth.T, strict=True)
    )
    assert np.mean(a == b) == pytest.approx(0.6 + 0.4 / 4, abs=0.02)


def test_attributes_align_what_edges_cannot(client, tmp_path):
    table = {"n": 200, "lam": 3, "s": 0.3, "seeds": 1, "effort": 0.25, "use": [[], ["attributes"]]}
    table |= {"attributes": "gaussian", "attribute_rho": 0.99, "dimensions": 4}
    overlap = ta.run_sweep({"matching": table}, tmp_path / "s.zarr", client)["matching"].overlap.squeeze()
    assert overlap.sel(use="edges") < 0.2 and overlap.sel(use="attributes") > 0.8


def test_a_sampler_keeps_an_argument_that_has_the_name_of_a_key():
    table = {"ensemble": lambda wrong, graphs, timeout, rng: [nx.path_graph(wrong + graphs + timeout)] * 2}
    drawn = instance_of(table | {"wrong": 2, "graphs": 3, "timeout": 4, "known": 0.4})
    assert [rich.graph.n for rich in drawn.graphs] == [9, 9]
    np.testing.assert_array_equal(drawn.truth[drawn.known[:, 0]], drawn.known)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"use": ["colours"]}, "use: must list some of weights"),
        ({"use": ["weights"]}, "use: these graphs have no weights"),
        ({"ensemble": lambda n, lam, s, rng: [nx.path_graph(n)] * 2, "use": ["types"]}, "have no types"),
        ({"attributes": "names"}, "attributes: choose from gaussian, categories"),
        ({"attributes": "gaussian", "dimensions": 1}, "attribute_rho: is missing"),
    ],
)
def test_bad_settings_are_named(change, message):
    with pytest.raises(ta.InputError, match=message):
        load_sweep({"matching": {"n": 20, "lam": 3, "s": 0.8, "seeds": 1} | change})
