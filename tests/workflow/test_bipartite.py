"""Graphs with two kinds of vertex, whose labels may coincide."""

import io
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import treealign as ta
from support import cli_here
from treealign.inputs.evidence import known_pairs, listed_scores, own_tables
from treealign.inputs.objects import as_graph

USERS, ITEMS = 60, 40


def ratings(seed=0, shape=(USERS, ITEMS)):
    rng = np.random.default_rng(seed)
    return (rng.random(shape) < 0.2) * rng.integers(1, 6, shape)


def listed(matrix, names=("user", "item", "rating")):
    rows, columns = np.nonzero(matrix)
    return pd.DataFrame(dict(zip(names, (rows, columns, matrix[rows, columns]), strict=True)))


def relabelled(matrix):
    """Return a shuffled copy, and the truth as a table."""
    rng = np.random.default_rng(1)
    users, items = map(rng.permutation, matrix.shape)
    other = np.zeros_like(matrix)
    other[np.ix_(users, items)] = matrix
    rows = [(k, new, side) for side, order in ((1, users), (2, items)) for k, new in enumerate(order)]
    return other, pd.DataFrame(rows, columns=["a", "b", "side"])


def entries(graph, start=0):
    """Return the matrix that a graph stands for. A label ends in its number."""
    matrix = np.zeros((USERS, ITEMS))
    for ends, weight in zip(graph.graph.edges, graph.graph.weights, strict=True):
        (first, row), (second, column) = sorted(graph.labels[k] for k in ends)
        assert (first, second) == (1, 2) == tuple(sorted(graph.sides[ends]))
        matrix[int(str(row).lstrip("u")) - start, int(str(column).lstrip("i")) - start] = weight
    return matrix


def named(matrix):
    return pd.DataFrame(matrix).rename(index="u{}".format, columns="i{}".format)


WRITERS = {
    "list.csv": lambda path, matrix: listed(matrix).to_csv(path, index=False),
    "numbered-list.csv": lambda path, matrix: listed(matrix).assign(time=7, shop=3).to_csv(path),
    "bare-list.txt": lambda path, matrix: listed(matrix).to_csv(path, sep=" ", index=False, header=False),
    "list.xlsx": lambda path, matrix: listed(matrix).to_excel(path, index=False),
    "bare.txt": lambda path, matrix: np.savetxt(path, matrix, "%d"),
    "pandas.csv": lambda path, matrix: pd.DataFrame(matrix).to_csv(path),
    "corner.csv": lambda path, matrix: pd.DataFrame(matrix).to_csv(path, index_label="user"),
    "named.tsv": lambda path, matrix: named(matrix).replace(0, np.nan).to_csv(path, sep="\t"),
    "above.csv": lambda path, matrix: named(matrix).to_csv(path, index=False),
    "beside.csv": lambda path, matrix: named(matrix).to_csv(path, header=False),
    "r.txt": lambda path, matrix: named(matrix).to_csv(path, sep=" ", index_label=False),
    "dense.npy": np.save,
    "sparse.npz": lambda path, matrix: scipy.sparse.save_npz(path, scipy.sparse.csr_array(matrix)),
    "market.mtx": lambda path, matrix: scipy.io.mmwrite(path, scipy.sparse.coo_array(matrix)),
}


@pytest.mark.parametrize("name", WRITERS)
def test_files_give_the_same_two_sides(name, tmp_path):
    WRITERS[name](tmp_path / name, matrix := ratings())
    graph = ta.read_graph(tmp_path / name, bipartite=True, weights=True)
    assert np.array_equal(entries(graph, start=name.endswith("mtx")), matrix)
    assert all(type(label) is str for _, label in graph.labels)


@pytest.mark.parametrize(
    "made",
    [
        np.array,
        np.ndarray.tolist,
        scipy.sparse.csc_array,
        pd.DataFrame,
        named,
        lambda matrix: named(matrix).reset_index(),
        lambda matrix: pd.read_csv(io.StringIO(pd.DataFrame(matrix).to_csv())),
        lambda matrix: listed(matrix).pivot(index="user", columns="item", values="rating"),
        listed,
        lambda matrix: listed(matrix).set_index(["user", "item"]),
        lambda matrix: listed(matrix).to_numpy(),
        lambda matrix: list(listed(matrix).itertuples(index=False, name=None)),
        lambda matrix: {u: {v: w for v, w in enumerate(row) if w} for u, row in enumerate(matrix.tolist())},
    ],
)
def test_objects_give_the_same_two_sides(made):
    assert np.array_equal(entries(as_graph(made(matrix := ratings()), "a", True, bipartite=True)), matrix)


def test_a_matrix_with_a_stray_word_is_not_taken_for_a_list(tmp_path):
    (path := tmp_path / "a.csv").write_text("plant,bee,fly,moth\nrose,0,2,some\niris,3,0,0\nlily,0,0,4\n")
    with pytest.raises(ta.InputError, match="looks like a matrix"):
        ta.read_graph(path, bipartite=True)


def test_the_command_writes_sides_and_reads_them_back(tmp_path):
    other, truth = relabelled(matrix := ratings())
    for name, frame in (("a", listed(matrix)), ("b", listed(other)), ("truth", truth)):
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    command = ("align", "a.csv", "b.csv", "--bipartite", "--threads", 1)
    first = cli_here(*command, "--truth", "truth.csv", "--out", "out.csv", "--save", "saved", cwd=tmp_path)
    assert "accuracy: 1.000 (100 of 100)" in first.stderr and "paired by the edges" in first.stderr
    out = pd.read_csv(tmp_path / "out.csv")
    assert list(out) == ["a", "b", "probability", "side"] and out[["a", "b", "side"]].equals(truth)
    assert ta.load(tmp_path / "saved").evaluate(truth)["f1"] == 1
    out[::9].to_csv(tmp_path / "seeds.csv", index=False)
    options = ("--start", "saved", "--seeds", "seeds.csv", "--truth", "out.csv", "--report", "page.html")
    again = cli_here(*command, *options, cwd=tmp_path).stderr
    assert "F1: 1.000 (seeds aside)" in again and "changed since the start: 0" in again
    assert "not used" not in again


def test_sides_never_match_even_where_that_would_keep_every_edge():
    matrix = ratings(shape=(30, 30))
    result = ta.align(matrix, matrix.T, bipartite=True, candidates=3, effort=0.2, threads=1)
    assert not result.significant
    assert all(own[0] == other[0] for own, listed in result.candidates.items() for other, _ in listed)


def test_full_matrices_are_judged_by_their_weights():
    rng = np.random.default_rng(0)
    matrix, noise = rng.normal(size=(2, 30, 20))
    other, truth = relabelled(matrix + 0.2 * noise)
    result = ta.align(matrix, other, bipartite=True, weights=True, threads=1)
    assert result.significant and result.evaluate(truth)["f1"] == 1 and result.matched_edges == matrix.size
    assert not ta.align(matrix, noise, bipartite=True, weights=True, effort=0.2, threads=1).significant


def test_networkx_graphs_keep_their_labels():
    a = nx.bipartite.from_biadjacency_matrix(scipy.sparse.csr_array(ratings()))
    result = ta.align(a, nx.relabel_nodes(a, "v{}".format), bipartite=True, seeds={3: "v3"}, threads=1)
    assert result.mapping == {k: f"v{k}" for k in a}
    assert result.to_frame().side.tolist() == [1] * USERS + [2] * ITEMS
    with pytest.raises(ta.InputError, match="the attribute 'bipartite'"):
        ta.align(nx.path_graph(4), nx.path_graph(4), bipartite=True)


@pytest.fixture(scope="module")
def graph():
    return as_graph(ratings(), "a", bipartite=True)


@pytest.mark.parametrize(
    "seeds",
    [
        {(1, 50): (1, 3), (2, 7): (2, 8)},
        [(50, 3), ((2, "7"), 8)],  # there is no item 50
        pd.DataFrame({"side": [1, 2], "ours": [50, 7], "theirs": [3, 8]}),
        'a,b\n"(1, 50)","(1, 3)"\n"(2, 7)","(2, 8)"\n',  # as the page writes them
        "side,old,new\n1,50,3\n2,7,8\n",
    ],
)
def test_pairs_find_their_side(seeds, graph, tmp_path):
    if isinstance(seeds, str):
        (path := tmp_path / "seeds.csv").write_text(seeds)
        seeds = path
    assert known_pairs(graph, graph, seeds).seeds.tolist() == [[50, 3], [USERS + 7, USERS + 8]]


def test_scores_are_not_taken_from_the_sides(graph):
    scores = pd.DataFrame({"a": [1, 1], "b": [2, 2], "side": [1, 2], "x": [0.5, 0.25]})
    found = listed_scores(scores, graph, graph)
    assert found.pairs.tolist() == [[1, 2], [USERS + 1, USERS + 2]] and found.values.tolist() == [0.5, 0.25]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seeds": {7: 8}}, "7 and 8 are on both sides; add a column called side"),
        ({"seeds": {(1, 7): (2, 8)}}, "on different sides"),
        ({"similarity": pd.DataFrame(np.eye(USERS))}, "on both sides; list the pairs"),
        ({"attributes": [pd.DataFrame({"age": range(USERS)})] * 2}, "on both sides; add a column"),
        ({"method": "tree"}, "bipartite: such options need the matching method"),
    ],
)
def test_doubtful_evidence_is_refused(options, message):
    with pytest.raises(ta.InputError, match=message):
        ta.align(ratings(), ratings(), bipartite=True, **options)


@pytest.mark.filterwarnings("ignore::treealign.Notice")
def test_attributes_find_their_side(graph, tmp_path):
    (path := tmp_path / "names.csv").write_text("id,name,side\n5,Ann,1\n5,Dune,2\n45,Emma,2\n")
    own = own_tables((path, path), graph, graph)
    names = {own.a.labels[k]: (name, own.a.sides[k]) for k, name in own.table_a["name"].dropna().items()}
    assert names == {(1, 5): ("Ann", 1), (2, 5): ("Dune", 2), (2, "45"): ("Emma", 2)}
    assert list(own.table_a) == ["name"]


def suggests(frame, tmp_path, header=True):
    frame.to_csv(path := tmp_path / "edges.csv", index=False, header=header)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ta.read_graph(path)
    return any("bipartite=True" in str(notice.message) for notice in caught)


def test_the_option_is_suggested_for_two_kinds(tmp_path):
    assert suggests(listed(ratings(shape=(30, 30)), ("userId", "movieId", "rating")), tmp_path)
    assert suggests(listed(ratings())[["user", "item"]], tmp_path)
    assert suggests(listed(ratings(), ("gene", "disease", "score")), tmp_path)
    assert suggests(listed(ratings()), tmp_path, header=False)
    with pytest.raises(ta.InputError, match="two kinds of vertex, say bipartite=True"):
        ta.align(ratings(), ratings())


@pytest.mark.parametrize("names", [("source", "target"), ("employee", "manager"), ("user", "friend"), None])
def test_the_option_is_not_suggested_for_one_kind(names, tmp_path):
    graphs = (
        nx.barabasi_albert_graph(80, 2, 0),
        nx.gn_graph(80, seed=0),
        nx.gnm_random_graph(80, 300, 0, True),
    )
    for one in graphs:
        assert not suggests(pd.DataFrame(list(one.edges), columns=names), tmp_path, header=bool(names))
    mutual = ratings(shape=(USERS, USERS))
    mutual[:ITEMS, :ITEMS] |= mutual[:ITEMS, :ITEMS].T.copy()  # with loops, and with some who send nothing
    assert not suggests(listed(mutual[:ITEMS]), tmp_path, header=False)
    assert not suggests(listed(ratings(), ("source", "target", "weight")), tmp_path)
