"""Save a result, ask what is worth checking, and go on from it."""

import io
import json
import zipfile

import networkx as nx
import numpy as np
import pytest

import treealign as ta
from support import ROOT, cli_here, snapshot
from treealign.inputs.notices import Notice
from treealign_kernels.graph.graph import Graph


def mirrored(n=150):
    """Two noisy copies of a graph whose halves are alike, and the truth."""
    rng, half = np.random.default_rng(0), ta.correlated_er(n, 7, 1.0, 0).a.edges
    crossing = (rng.random(len(half)) < 0.3)[:, None] * [0, 1]
    edges, truth = np.vstack([half + (crossing + k) % 2 * n for k in (0, 1)]), rng.permutation(2 * n)
    return *(Graph(2 * n, ends[rng.random(len(edges)) < 0.9]) for ends in (edges, truth[edges])), truth


def miserables():
    a = nx.relabel_nodes(nx.les_miserables_graph(), {"Valjean": ("Jean", 24601), "Javert": 7, "Cosette": 2.5})
    nx.set_node_attributes(a, {label: str(label).lower() for label in a}, "name")
    return a, nx.relabel_nodes(a, {label: f"b{k}" for k, label in enumerate(a)})


def test_a_loaded_result_is_the_saved_one(tmp_path):
    result = ta.align(*miserables(), weights=True, attributes=["name"], candidates=2, seeds={7: "b27"})
    loaded = ta.load(result.save(tmp_path / "r"))
    assert loaded == result and loaded.candidates == result.candidates and loaded.score == result.score
    assert loaded.to_frame(["name"]).equals(result.to_frame(["name"])) and loaded.trace.equals(result.trace)
    pages = [one.write_report(tmp_path / "page.html").read_text() for one in (result, loaded)]
    assert pages[0] == pages[1]


def test_a_result_of_format_1_opens_and_goes_on():
    loaded = ta.load(ROOT / "tests/data/format-1.treealign")
    a, b = miserables()
    assert loaded.mapping == dict(zip(a, b, strict=True)) and loaded.significant
    assert ta.align(a, b, weights=True, attributes=["name"], start=loaded).mapping == loaded.mapping


def test_the_first_question_settles_the_rivals_without_new_null_runs(tmp_path):
    a, b, truth = mirrored()
    first = ta.load(ta.align(a, b, threads=1).save(tmp_path / "r"))
    (asked,) = first.worth_checking(1)
    assert len(first.rivals) == 1 and first.mapping[asked] != first.rivals[0].mapping[asked]
    for image in (truth, np.roll(truth, 150)):
        second = ta.align(a, b, seeds={asked: image[asked]}, start=first, threads=1)
        assert second.evaluate(image)["recall"] > 0.95 and np.mean(list(second.probability.values())) > 0.9
        assert not second.rivals and second.trace.stage[0] == "start: earlier result"
        assert "rivals" in first.trace.stage.tolist() and "rivals" not in second.trace.stage.tolist()
    assert len(ta.align(a, b, start=first, threads=1).rivals) == 1  # nothing new, so nothing is settled


def test_earlier_knowledge_holds_unless_it_is_overruled_and_the_order_of_the_input_is_free():
    a, b, truth = ta.correlated_er(200, 6, 0.9, 0)
    first = ta.align(a, b, seeds={0: truth[0], 1: truth[1]}, forbidden={2: truth[2], 3: truth[3]})
    shuffled = nx.Graph(a.edges[::-1].tolist())
    second = ta.align(shuffled, b, start=first, seeds={2: truth[2]}, forbidden={4: truth[4]})
    assert [second.mapping.get(i) == truth[i] for i in range(6)] == [True, True, True, False, False, True]
    assert second.probability[0] == 1
    assert ta.align(a, b, start=second, forbidden={1: truth[1]}).mapping.get(1) != truth[1]


def test_seeds_that_overturn_a_sure_result_start_a_new_search():
    a, b, truth = mirrored()
    first = ta.align(a, b, seeds=dict(enumerate(truth[:3])), threads=1)
    other = np.roll(truth, 150)
    for seeds in (dict(enumerate(other[:3])), {i: other[i] for i in range(20, 60)}):
        assert ta.align(a, b, seeds=seeds, start=first, threads=1).evaluate(other)["recall"] > 0.9


def test_a_result_that_is_not_significant_lends_no_trust():
    a, b, _ = ta.correlated_er(100, 3, 0.0, 0)
    assert not ta.align(a, b, start=ta.align(a, b)).significant


def test_a_result_of_other_graphs_is_refused_and_other_options_are_noticed():
    a, b = miserables()
    first, other = ta.align(a, b, weights=True), nx.double_edge_swap(nx.Graph(a.edges), seed=0)
    for graphs in ((b, a), (other, b)):
        with pytest.raises(ta.InputError, match="made from other graphs"):
            ta.align(*graphs, start=first)
    with pytest.warns(Notice, match="made with weights="):
        ta.align(a, b, start=first)


def npy(array):
    np.save(content := io.BytesIO(), array)
    return content.getvalue()


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("treealign-result.json", lambda text: json.dumps(json.loads(text) | {"format": 99}), "upgrade"),
        ("treealign-result.json", lambda text: text[:-9], "damaged"),
        ("partners.npy", lambda _: npy(np.full((77, 1), 77)), "damaged"),
        ("belief_cols.npy", lambda _: npy(np.array([object()])), "damaged"),  # which would need a pickle
    ],
)
def test_a_damaged_or_newer_file_is_refused(member, change, message, tmp_path):
    with (
        zipfile.ZipFile(ROOT / "tests/data/format-1.treealign") as old,
        zipfile.ZipFile(tmp_path / "r", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    with pytest.raises(ta.InputError, match=message):
        ta.load(tmp_path / "r")


def test_the_commands(tmp_path):
    cli_here("generate", "--n", 200, "--lam", 4, "--s", 0.9, "--out", ".", cwd=tmp_path)
    cli_here("align", "a.txt", "b.txt", "--save", "r", "--out", "m.csv", cwd=tmp_path)
    (tmp_path / "seeds.csv").write_text("\n".join((tmp_path / "truth.csv").read_text().split()[:6]))
    again = ["align", "a.txt", "b.txt", "--start", "r", "--save", "r", "--seeds", "seeds.csv", "--explain"]
    assert "start: earlier result" in cli_here(*again, cwd=tmp_path).stderr
    said, expected = cli_here(*again, cwd=tmp_path).stderr, round(ta.load(tmp_path / "r").expected_right)
    assert "nothing is new" in said and f"{expected} at the start, and {expected} now" in said
    assert len(ta.load(tmp_path / "r")._record.seeds) == 5
    before = snapshot(tmp_path)
    for options, message in (
        ("--start m.csv", "not a saved result"),
        ("--save a.txt", "also an input"),
        ("--start r --out r", "also an input"),
        ("--save m.csv --out m.csv", "also the --out"),
    ):
        assert message in cli_here("align", "a.txt", "b.txt", *options.split(), cwd=tmp_path, code=2).stderr
    assert snapshot(tmp_path) == before


def test_a_true_seed_that_keeps_no_edge_is_not_contradicted_but_a_wrong_one_is():
    a, b, truth = ta.correlated_er(300, 12, 0.9, 0)
    edges, rng = a.edges.copy(), np.random.default_rng(0)
    hit = (edges == 0).any(1)
    edges[hit] = np.column_stack((np.zeros(hit.sum(), int), rng.choice(np.arange(3, 300), hit.sum(), False)))
    with pytest.warns(Notice, match="contradict 1 of the seeds"):
        result = ta.align(Graph(300, edges), b, seeds={0: truth[0], 1: truth[2]})
    assert result.contradicted_seeds == {1: truth[2]}
