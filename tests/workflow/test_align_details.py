"""Directions, types, attributes, candidates and doubtful seeds, where the bare graphs are not enough."""

import csv
import dataclasses
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import treealign as ta
from support import cli

N = 240
TRUTH = np.random.default_rng(0).permutation(N)
REGULAR = np.array(nx.random_regular_graph(4, N, 0).edges)  # every vertex looks the same


def right(result):
    return np.mean([result.mapping.get(i) == j for i, j in enumerate(TRUTH)])


def network(kind, edges):
    graph = nx.empty_graph(N, kind)
    graph.add_edges_from(edges)
    return graph


def test_directions():
    arcs = np.random.default_rng(1).permuted(REGULAR, axis=1)
    a, b = network(nx.DiGraph, arcs.tolist()), network(nx.DiGraph, TRUTH[arcs].tolist())
    assert right(ta.align(a, b, directed=True)) > 0.98


def test_types_under_other_names_with_parallel_edges():
    rng, names = np.random.default_rng(1), {"cites": "x", "knows": "z", "pays": "y"}
    edges = np.vstack((REGULAR, REGULAR[:60]))
    types = rng.choice(list(names), len(edges), p=(0.6, 0.3, 0.1))
    a = network(nx.MultiGraph, [(*it, {"kind": str(k)}) for it, k in zip(edges.tolist(), types, strict=True)])
    b = network(nx.MultiGraph, [(TRUTH[u], TRUTH[v], {"kind": names[k]}) for u, v, k in a.edges(data="kind")])
    result = ta.align(a, b, types="kind")
    assert right(result) > 0.98 and {ours: it[0] for ours, it in result.types.items()} == names


def test_self_loops_are_evidence():
    edges = np.vstack((REGULAR, np.tile(np.arange(0, N, 10), (2, 1)).T))
    assert right(ta.align(network(nx.Graph, edges.tolist()), network(nx.Graph, TRUTH[edges].tolist()))) > 0.98


def columns(kind, rng):
    """The values of the same vertices in A and in B."""
    if kind == "number":
        values = rng.normal(size=N)
        return values, np.where(rng.random(N) < 0.2, np.nan, values + 0.05 * rng.normal(size=N))
    if kind == "category":
        values = rng.choice(list("abcdefghijklmnop"), N)
        return values, np.where(rng.random(N) < 0.1, "a", values)
    names = ["".join(rng.choice(list("abcdefghijklmnopqrstuvwxyz"), 10)) for _ in range(N)]
    return np.array(names), np.array([f"{it[:4]}{it[5:]}".upper() for it in names])


@pytest.mark.parametrize("kind", ["number", "category", "name", "sparse"])
def test_a_noisy_attribute_helps_beside_a_useless_one(kind):
    rng, back = np.random.default_rng(2), np.argsort(TRUTH)
    a, b = (network(nx.Graph, it[rng.random(len(it)) < 0.95].tolist()) for it in (REGULAR, TRUTH[REGULAR]))
    if kind == "sparse":
        words = rng.random((N, 3000)) < 0.005
        tables = [scipy.sparse.csr_array(it & (rng.random(it.shape) < 0.8)) for it in (words, words[back])]
    else:
        ours, theirs = columns(kind, rng)
        tables = [pd.DataFrame({kind: it, "noise": rng.random(N)}) for it in (ours, theirs[back])]
    result = ta.align(a, b, attributes=tables)
    assert right(result) > 0.95 and result.significant
    assert kind == "sparse" or result.attributes["noise"] < 0.3 < 1 < result.attributes[kind]


def test_candidates_and_the_frame():
    a, b, truth = ta.correlated_er(400, 2.5, 0.85, 0)
    result = ta.align(a, b, candidates=4)
    assert result == ta.align(a, b) and json.dumps(dataclasses.asdict(result))
    for i, j in result.mapping.items():
        chances = [it for _, it in result.candidates[i]]
        assert result.candidates[i][0][0] == j and chances == sorted(chances, reverse=True)
    first, among = np.mean(
        [(result.mapping.get(i) == j, j in dict(result.candidates[i])) for i, j in enumerate(truth)], 0
    )
    assert among > first + 0.03
    assert list(result.to_frame())[:5] == ["a", "b", "probability", "b2", "probability2"]


def test_wrong_seeds_are_kept_and_named():
    a, b, truth = ta.correlated_er(500, 8, 0.8, 0)
    wrong = {i: int(truth[i + 100]) for i in range(3)}
    with pytest.warns(Warning, match="contradict 3 of the seeds"):
        result = ta.align(a, b, seeds=wrong | {i: int(truth[i]) for i in range(3, 40)})
    assert result.contradicted_seeds == wrong and wrong.items() <= result.mapping.items()


@pytest.mark.slow
def test_the_command_with_attributes_and_a_vertex_without_edges(tmp_path):
    for side, names in (("a", np.arange(N + 1)), ("b", np.append(TRUTH, N))):
        (tmp_path / side).write_text("".join(f"{side}{u} {side}{v}\n" for u, v in names[REGULAR]))
        rows = (f"{side}{it},{k * 7 % (N + 1)}\n" for k, it in enumerate(names))
        (tmp_path / f"{side}.csv").write_text("id,size\n" + "".join(rows))
    pairs = [f"a{i},b{j}\n" for i, j in enumerate(np.append(TRUTH, N))]
    (tmp_path / "truth").write_text("".join(pairs))
    (tmp_path / "seeds").write_text("".join(pairs[:5]))
    options = "a b --attributes a.csv b.csv --candidates 2 --seeds seeds --truth truth"
    done = cli("align", *options.split(), cwd=tmp_path)
    header, *rows = csv.reader(done.stdout.splitlines())
    assert header[3:] == ["b2", "probability2"] and rows[-1][:2] == [f"a{N}", f"b{N}"]
    assert f"hits@2: 1.000, mean reciprocal rank: 1.000 (of {N - 4} pairs" in done.stderr
