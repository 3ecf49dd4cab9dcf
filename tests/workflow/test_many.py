"""Three or more graphs at once."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import treealign as ta
from support import cli_here, snapshot
from treealign.inputs.notices import Notice


def copies(n, degree, s, count, present=1.0):
    """Thing k is called f"{graph}-{k}". Each graph lists its edges in an order of its own."""
    rng, parent = np.random.default_rng(0), ta.correlated_er(n, degree / s, 1.0, 0).a.edges
    weights, graphs = rng.normal(size=len(parent)), []
    for name in "abcdefgh"[:count]:
        kept = (rng.random(len(parent)) < s) & (rng.random(n) < present)[parent].all(1)
        graphs.append(graph := nx.DiGraph())
        for edge in rng.permutation(np.flatnonzero(kept)):
            ends = (f"{name}-{k}" for k in parent[edge])
            graph.add_edge(*ends, weight=weights[edge] + rng.normal() / 3, type=f"{name}{edge % 3}")
    return graphs


def plain(graphs):
    return [nx.Graph(graph.edges) for graph in graphs]


def right(result):
    return sum(i[2:] == j[2:] for i, j in result.mapping.items())


def test_the_pairs_are_consistent_calibrated_and_better_than_two_alone():
    graphs = plain(copies(1000, 4, 0.8, 5))
    result = ta.align_many(graphs, threads=1)
    pairs = {(i, j): result.pair(i, j) for i, j in itertools.permutations(range(5), 2)}
    for i, j, k in itertools.permutations(range(5), 3):
        through = {
            u: pairs[j, k].mapping[v] for u, v in pairs[i, j].mapping.items() if v in pairs[j, k].mapping
        }
        assert through.items() <= pairs[i, k].mapping.items()
    assert pairs[1, 0].mapping == {v: u for u, v in pairs[0, 1].mapping.items()}
    assert right(pairs[0, 1]) > right(ta.align(*graphs[:2], threads=1)) + 5
    assert sum(pairs[0, 1].probability.values()) == pytest.approx(right(pairs[0, 1]), rel=0.03)
    frame = result.to_frame()
    assert [sorted(frame[name].dropna()) for name in result.names] == [sorted(graph) for graph in graphs]
    assert pairs[0, 1].score > 0 and frame.equals(ta.align_many(graphs, threads=2).to_frame())


def test_things_may_be_missing_and_edges_have_directions_weights_and_types_of_their_own():
    graphs = copies(200, 5, 0.8, 4, present=0.85)
    result = ta.align_many(graphs, directed=True, weights=True, types=True, min_probability=0.5)
    shared = len({label[2:] for label in graphs[2]} & {label[2:] for label in graphs[3]})
    assert right(result.pair(2, 3)) > 0.95 * max(shared, len(result.pair(2, 3).mapping))
    edges, frame = result.consensus(), result.to_frame()
    assert edges.weight.sum() == sum(len(graph.edges) for graph in graphs) and edges.type.nunique() == 3
    for source, target in edges[edges.weight == 4][["source", "target"]].to_numpy():
        assert all(
            graph.has_edge(frame[str(k)][source], frame[str(k)][target]) for k, graph in enumerate(graphs)
        )


@pytest.mark.parametrize("degree", [3, 9])  # so it is tried last, or first
def test_an_unrelated_graph_is_named_and_does_no_harm(degree):
    graphs, stranger = plain(copies(120, 6, 0.9, 3)), nx.gnm_random_graph(120, 60 * degree, 1)
    with pytest.warns(Notice, match="unrelated to the others.*'odd'"):
        result = ta.align_many({"p": graphs[0], "odd": stranger, "q": graphs[1], "r": graphs[2]})
    assert result.unrelated == [1] and not result.pair(1, 2).significant
    assert 0 < max(result.pair(0, 1).probability.values()) < 0.1
    assert right(result.pair(0, 2)) >= right(ta.align_many(graphs).pair(0, 1)) - 1 > 110


@pytest.mark.parametrize("given", ["seeds", "attributes", "scores by labels", "scores by numbers", "same"])
def test_knowledge_aligns_what_edges_alone_cannot(given):
    graphs, rng = plain(copies(200, 4, 0.55, 3)), np.random.default_rng(0)
    values = rng.normal(size=(200, 3))
    tables = [
        pd.DataFrame(
            values[[int(label[2:]) for label in graph]] + rng.normal(0, 0.1, (len(graph), 3)), list(graph)
        )
        for graph in graphs
    ]
    scores = {
        (i, j): {
            (u, v): rng.normal() + 3 * (u[2:] == v[2:])
            for u in graphs[i]
            for v in graphs[j]
            if int(u[2:]) // 10 == int(v[2:]) // 10
        }
        for i, j in itertools.combinations(range(3), 2)
    }
    known = [
        [
            label if (label := f"{name}-{k}") in graph and (k + m) % 4 else None
            for m, (name, graph) in enumerate(zip("abc", graphs, strict=True))
        ]
        for k in range(80)
    ]
    options = {
        "seeds": {"seeds": known},
        "attributes": {"attributes": tables},
        "scores by labels": {"similarity": scores[0, 1] | scores[0, 2] | scores[1, 2]},
        "scores by numbers": {"similarity": scores},
        "same": {
            "same": ["group"],
            "attributes": [
                pd.DataFrame({"group": {label: int(label[2:]) % 50 for label in graph}}) for graph in graphs
            ],
        },
    }[given]
    result = ta.align_many(graphs, threads=1, **options)
    assert right(result.pair(1, 2)) > 150 and not result.unrelated
    for _, u, v in known if given == "seeds" else ():
        assert (
            u is None
            or v is None
            or (result.pair(1, 2).mapping[u], result.pair(1, 2).probability[u]) == (v, 1)
        )


@pytest.fixture
def files(tmp_path):
    graphs = plain(copies(80, 6, 0.9, 3))
    for name, graph in zip("abc", graphs, strict=True):
        nx.write_edgelist(graph, tmp_path / f"{name}.txt", data=False)
        (tmp_path / f"{name}.csv").write_text(
            "id,name\n" + "".join(f"{label},<b>Zoë {label[2:]}\n" for label in graph)
        )
    rows = [
        ",".join(
            f"{name}-{k}" * (f"{name}-{k}" in graph) for name, graph in zip("cba", graphs[::-1], strict=True)
        )
        for k in range(80)
    ]
    (tmp_path / "truth.csv").write_text("\n".join(["c,b,a", *rows]))
    return tmp_path


@pytest.mark.slow
def test_the_command_and_its_page(files, page):
    options = (
        "--attributes a.csv b.csv c.csv --show name --truth truth.csv --out m.csv --consensus c.edges "
        "--report m.html"
    )
    done = cli_here("align-many", "a.txt", "b.txt", "c.txt", *options.split(), cwd=files)
    table = pd.read_csv(files / "m.csv")
    assert (
        list(table) == ["a", "b", "c", "probability", "a_name", "b_name", "c_name"]
        and "accuracy: 1.000" in done.stderr
    )
    assert len(ta.read_graph(files / "c.edges", weights=True).labels) == len(table)
    cli_here("align-many", "a.txt", "b.txt", "c.txt", "--seeds", "m.csv", cwd=files)

    page.set_viewport_size({"width": 400, "height": 800})
    page.goto((files / "m.html").as_uri())
    page.wait_for_selector("#loading", state="hidden")
    assert "All the graphs are related" in page.inner_text(
        "#verdict"
    ) and "a.csv b.csv c.csv" in page.inner_text("#options")
    page.fill("#search", "<b>zoe 7")
    assert page.locator("#things tbody tr").first.locator("td").all_text_contents()[1:] == [
        f"{name}-7<b>Zoë 7" for name in "abc"
    ]
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


@pytest.mark.parametrize(
    ("options", "seeds", "message"),
    [
        ("--attributes a.csv b.csv", "", "a table for each of the 3 graphs"),
        ("--seeds s.csv", "a-1,b-1\n", "2 columns for 3 graphs"),
        ("--seeds s.csv", "b-1,a-1,c-1\n", "in their order"),
        ("--seeds s.csv", "a-1,b-1,\na-2,,c-1\n,b-1,c-1\n", "contradictory"),
        ("--consensus a.txt", "", "also an input"),
        ("--same colour --attributes a.csv b.csv c.csv", "", "no attribute 'colour'"),
    ],
)
def test_bad_input_is_refused_before_the_work(options, seeds, message, files):
    (files / "s.csv").write_text(seeds)
    before = snapshot(files)
    assert (
        message
        in cli_here(
            "align-many", "a.txt", "b.txt", "c.txt", "--out", "m.csv", *options.split(), cwd=files, code=2
        ).stderr
    )
    assert snapshot(files) == before
