"""Many graphs are never sure and wrong: mirror images, weak relations, and graphs with nothing in common."""

import contextlib
import itertools

import networkx as nx
import numpy as np
import pytest

import firefox
import treealign as ta
from treealign_kernels.graph.graph import Graph

pytestmark = pytest.mark.filterwarnings("ignore::treealign.Notice")
HALF = 30  # vertices on each side of a mirrored graph


def relabelled(n, edge_lists):
    """Return a graph for each list of edges, and a table whose row t has the vertices that are thing t."""
    rng = np.random.default_rng(1)
    truth = np.column_stack([rng.permutation(n) for _ in edge_lists])
    return [Graph(n, own[edges]) for own, edges in zip(truth.T, edge_lists, strict=True)], truth


def samples(edges, s, count, seed=0):
    rng = np.random.default_rng(seed)
    return [edges[rng.random(len(edges)) < s] for _ in range(count)]


def mirrored(count, s=0.85):
    half = np.array(nx.gnm_random_graph(HALF, 4 * HALF, 0).edges)
    crossing = (np.random.default_rng(0).random(len(half)) < 0.4)[:, None] * [0, 1]
    edges = np.vstack([half + (crossing + k) % 2 * HALF for k in (0, 1)])
    return relabelled(2 * HALF, samples(edges, s, count))


def seeds_in(graphs, truth, *groups):
    """Return a row of seeds for each group of graphs: another hub each time, and known only in those."""
    hubs = [t for t in np.argsort(-graphs[0].degrees[truth[:, 0]]) if t < HALF]
    return [
        [v if k in group else None for k, v in enumerate(truth[t])]
        for t, group in zip(hubs, groups, strict=False)
    ]


def right(mapping, truth, i, j):
    return np.mean([mapping.get(u) == v for u, v in truth[:, [i, j]].tolist()])


def claimed(pair, truth):
    return sum(pair.probability.values()) / len(truth)


@pytest.mark.parametrize(
    ("s", "groups", "settled", "named"),
    [
        *((s, [(0, 1), (2, 3)], [(0, 1), (2, 3)], "'0', '1', '2', '3'") for s in (0.85, 1)),
        (0.95, [(0, 1, 3)], [(0, 1), (0, 3), (1, 3)], "'2'"),
    ],
)
def test_the_doubt_about_a_side_reaches_exactly_the_pairs_that_it_is_in(s, groups, settled, named):
    graphs, truth = mirrored(4, s)
    with pytest.warns(ta.Notice, match=f"equally well for {named}, as a mirror"):
        result = ta.align_many(graphs, seeds=seeds_in(graphs, truth, *groups), threads=1)
    for i, j in itertools.permutations(range(4), 2):
        pair = result.pair(i, j)
        if tuple(sorted((i, j))) in settled:
            assert min(right(pair.mapping, truth, i, j), claimed(pair, truth)) > 0.95 and not pair.rivals
        else:
            assert claimed(pair, truth) == pytest.approx(0.5, abs=0.25) and len(pair.rivals) == 1
            assert max(right(one.mapping, truth, i, j) for one in (pair, *pair.rivals)) > 0.95
    assert result.to_frame().probability.max() < 0.8


def test_two_rows_of_seeds_in_one_thing_do_not_make_it_sure_and_are_never_cut():
    graphs, truth = mirrored(4, 1)
    (row,) = seeds_in(graphs, truth, range(4))
    halves = [[*row[:2], None, None], [None, None, *row[2:]]]
    frame = ta.align_many(graphs, seeds=halves, min_probability=0.9, threads=1).to_frame()
    assert frame[frame.probability > 0].to_numpy(object, na_value=None).tolist() == [
        [*one, 1] for one in halves
    ]


def test_a_chain_of_seeds_settles_every_side():
    graphs, truth = mirrored(4)
    result = ta.align_many(graphs, seeds=seeds_in(graphs, truth, (0, 2), (1, 3), (0, 3)), threads=1)
    assert result.evaluate(truth)["recall"] > 0.95 and result.to_frame().probability.mean() > 0.95


def test_weakly_related_graphs_keep_their_guesses_and_do_no_worse_than_two():
    alone, together, unrelated = [], [], 0
    for draw in (0, 3):
        graphs, truth = relabelled(128, samples(ta.correlated_er(128, 2 / 0.8, 1.0, draw).a.edges, 0.8, 3))
        result = ta.align_many(graphs, threads=1)
        unrelated += len(result.unrelated)
        for i, j in itertools.combinations(range(3), 2):
            pair = result.pair(i, j)
            alone.append(right(ta.align(graphs[i], graphs[j], threads=1).mapping, truth, i, j))
            together.append((right(pair.mapping, truth, i, j), claimed(pair, truth)))
            assert not (pair.significant and {i, j} & {*result.unrelated})
    found, claim = np.mean(together, 0)
    assert unrelated and found > 0.85 * np.mean(alone) > 0.1 and claim < found + 0.05


def test_a_second_family_keeps_its_own_pairs():
    first, second = (ta.correlated_er(60, 7, 1.0, draw).a.edges for draw in (0, 1))
    graphs, truth = relabelled(60, [*samples(first, 0.97, 3), *samples(second, 0.97, 2)])
    result = ta.align_many(graphs, min_probability=0.5, threads=1)
    assert result.unrelated == [3, 4] and not result.pair(0, 3).significant and not result.pair(0, 3).mapping
    assert result.pair(3, 4).significant and right(result.pair(3, 4).mapping, truth, 3, 4) > 0.95
    assert (result.to_frame().probability > 0.9).sum() > 0.95 * 120


def test_a_graph_that_fits_only_one_of_the_others_joins_through_it():
    usual, rare = (ta.correlated_er(80, degree, 1.0, degree).a.edges for degree in (7, 6))
    both = np.unique(np.sort(np.vstack((usual, rare))), axis=0)
    graphs, truth = relabelled(80, [*samples(usual, 1, 3), both, rare])
    result = ta.align_many(graphs, threads=1)
    assert not result.unrelated and result.evaluate(truth)["recall"] > 0.95


def test_two_parts_of_a_third_graph_are_significant_only_if_they_overlap():
    (edges,) = samples(ta.correlated_er(200, 10, 1.0, 0).a.edges, 1, 1)
    parts = [
        edges[((edges >= low) & (edges < high)).all(1)] for low, high in ((0, 100), (100, 200), (70, 170))
    ]
    graphs, truth = relabelled(200, [edges, *parts])
    graphs = [nx.Graph(graph.edges.tolist()) for graph in graphs]
    seeds = [
        [v if v in graph else None for v, graph in zip(row, graphs, strict=True)]
        for row in truth[::9].tolist()
    ]
    result = ta.align_many(graphs, seeds=seeds, threads=1)
    assert not result.unrelated and "no more vertices than errors" in result.pair(1, 2).verdict.reason
    assert [pair for pair in itertools.combinations(range(4), 2) if not result.pair(*pair).significant] == [
        (1, 2)
    ]


def test_min_probability_cuts_each_pair_and_row_at_its_own_probability():
    graphs, _ = relabelled(150, samples(ta.correlated_er(150, 3, 1.0, 0).a.edges, 0.95, 3))
    whole, cut = (ta.align_many(graphs, min_probability=least, threads=1) for least in (0, 0.4))
    for i, j in ((0, 1), (2, 1)):
        chances = whole.pair(i, j).probability
        assert cut.pair(i, j).probability == {v: p for v, p in chances.items() if p >= 0.4} != chances
    before, after = (one.to_frame() for one in (whole, cut))
    rows = [{*map(tuple, frame[frame.probability >= 0.4].fillna(-1).to_numpy())} for frame in (before, after)]
    assert rows[0] <= rows[1] and before.probability.between(0.4, 0.4 ** (2 / 3)).any()
    assert not after.probability.between(0, 0.4, inclusive="neither").any()


@pytest.fixture(scope="module")
def sided():
    """Graphs 0 and 1 share a seed, and nothing tells the side of the third."""
    graphs, truth = mirrored(3)
    named = dict(zip(("<b>left", "mid", "right"), graphs, strict=True))
    return ta.align_many(named, seeds=seeds_in(graphs, truth, (0, 1)), threads=1), graphs, truth


def test_evaluate_pools_the_pairs_and_a_pair_goes_by_names(sided):
    result, _, truth = sided
    hits = made = 0
    for i, j in itertools.combinations(range(3), 2):
        pair = result.pair(result.names[i], j)
        assert pair.mapping == result.pair(i, result.names[j]).mapping
        hits, made = hits + right(pair.mapping, truth, i, j) * len(truth), made + len(pair.mapping)
    precision, recall = (hits - 1) / (made - 1), (hits - 1) / (3 * len(truth) - 1)  # one pair is a seed
    f1 = 2 / (1 / precision + 1 / recall)
    assert result.evaluate(truth) == pytest.approx({"precision": precision, "recall": recall, "f1": f1})
    for wrong in ("middle", 3, -1, None, [0]):
        with pytest.raises(ValueError, match=r"none of the graphs.*'mid'"):
            result.pair(0, wrong)
    with pytest.raises(ValueError, match="two different"):
        result.pair("mid", 1)


@pytest.fixture(params=["chromium", "firefox"])
def tab(request, tmp_path):
    if request.param == "chromium":
        yield request.getfixturevalue("page")
    elif firefox.PROGRAM:
        with contextlib.closing(firefox.Firefox(tmp_path)) as browser:
            browser.connect()
            yield browser.new_tab()
        assert not browser.faults
    else:
        pytest.skip("needs firefox")


@pytest.mark.slow
def test_the_page_shows_the_accuracy_the_seeds_and_what_settles_a_side(sided, tab, tmp_path):
    def cells(selector):
        return tab.eval_on_selector_all(
            selector, "rows => rows.map(row => [...row.cells].map(cell => cell.innerText))"
        )

    result, graphs, truth = sided
    tab.goto(result.write_report(tmp_path / "m.html", truth).as_uri())
    tab.wait_for_function("() => document.getElementById('loading').hidden")
    hits = sum(right(result.pair(i, j).mapping, truth, i, j) for i, j in itertools.combinations(range(3), 2))
    assert f"{hits * len(truth):.0f} of {3 * len(truth)} pairs" in tab.inner_text("#accuracy")
    assert tab.inner_text("#rivals h2").split()[-2:] == ["for", "right"]
    assert [row[0].split() for row in cells("#graphs tr:has(td)")] == [
        ["<b>left"],
        ["mid"],
        ["right", "side", "in", "doubt"],
    ]
    tab.click("#to-seeds")
    (row,), (seed,) = cells("#things tbody tr"), seeds_in(graphs, truth, (0, 1))
    assert [cell.split() for cell in row[1:3]] == [[str(v), "seed"] for v in seed[:2]] and "0." in row[3]

    offered = [[int(word) for word in cell.split()[::2]] for cell in cells("#deciding tr:has(td)")[0]]
    (answer,) = truth[truth[:, 0] == offered[0][0]].tolist()
    assert all(v in both for v, both in zip(answer, offered, strict=True))
    assert ta.align_many(graphs, seeds=[answer], threads=1).to_frame().probability.mean() > 0.95
