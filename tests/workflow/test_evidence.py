"""Names, scores, positions, rules and numbers, on graphs whose edges alone say too little."""

import sys
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from anyascii import anyascii
from scipy.spatial import KDTree

import treealign as ta
from support import cli_here
from treealign.inputs.notices import Notice
from treealign.pairs.evidence import spelling
from treealign.pairs.evidence.plain_text import plain_texts
from treealign_kernels.graph.graph import Graph
from treealign_kernels.matching.model.evidence.cosines import sparse_cosines
from treealign_kernels.matching.model.evidence.frames import robust_frame
from treealign_kernels.matching.model.evidence.layouts import Shapes
from treealign_kernels.matching.model.evidence.regression import Clue, Regression

N = 300
A, B, TRUTH = ta.correlated_er(N, 3, 0.5, 0)  # far below what edges alone can align


def words(rng, count=N, consonants="bcdfgklmnprstvz", vowels="aeiou"):
    syllables = np.array([first + second for first in consonants for second in vowels], object)
    return syllables[rng.integers(len(syllables), size=(count, 4))].sum(1)


def as_in_b(values):
    return np.asarray(values)[np.argsort(TRUTH)]


def aligned(ours, theirs, **options):
    """The columns of B are given in the order of their partners."""
    tables = [pd.DataFrame(ours), pd.DataFrame({name: as_in_b(column) for name, column in theirs.items()})]
    return ta.align(A, B, attributes=tables, threads=1, **options)


def recall(result):
    return result.evaluate(TRUTH)["recall"]


def test_the_edges_alone_do_not_align_these_graphs():
    assert recall(ta.align(A, B, threads=1)) < 0.3


def test_cosines_are_those_of_tf_idf_by_its_definition():
    texts = ["left lung", "lung left", "left left ear", "肺", "a"]
    grams = [[f" {text} "[k : k + 3] for k in range(len(text))] for text in texts]
    every = sorted({gram for own in grams for gram in own})
    counts = np.array([[own.count(gram) for gram in every] for own in grams])
    vectors = counts * np.log1p(len(texts) / (counts > 0).sum(0))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    found = sparse_cosines(spelling.runs_of_letters(texts, 3), *np.divmod(np.arange(25), 5))
    assert found.reshape(5, 5) == pytest.approx(vectors @ vectors.T, abs=1e-6)


def test_plain_text():
    ours = ["Renée_O'Neil", "Rene\u0301e o neil", "LeftLung", "Łódź", "A+", "A-", "हिन्दी भाषा", "東京都"]
    plain = ["renee o neil", "renee o neil", "left lung", "lodz", "a+", "a-", "हिन्दी भाषा", "東 京 都"]
    assert plain_texts(ours, ours) == plain * 2
    assert plain_texts(["Москва"], ["Moskva"]) == ["moskva", "moskva"]


def test_a_search_that_must_leave_out_common_features_still_finds_the_nearest(monkeypatch):
    rng = np.random.default_rng(0)
    names = [f"{first} {last}" for first in words(rng, 30) for last in words(np.random.default_rng(1), 30)]
    texts = names + [f"{name}s" for name in names]
    monkeypatch.setattr(spelling, "LEAST_WORK", 0)
    monkeypatch.setattr(spelling, "WORK_PER_TEXT", 5)
    found = spelling.nearest_texts(
        texts, spelling.runs_of_letters(texts, 3), np.arange(1800).reshape(2, -1), 3, 1
    )
    assert len(np.unique(found[found[:, 1] - found[:, 0] == 900, 0])) > 850


def test_the_regression_finds_the_odds_that_made_the_data():
    rng = np.random.default_rng(0)
    values = rng.random((2, 50_000))
    log_odds = 6 * np.abs(values[0] - 0.5) - 2 * values[1]
    yes = (rng.logistic(size=50_000) < log_odds).astype(float)
    regression = Regression([Clue.of(values[0], (0, 0.5, 1)), Clue.of(values[1], (0, 1))])
    weights = regression.fit(np.arange(50_000), yes, 1 - yes, regression.guess)
    assert regression.log_odds(weights) == pytest.approx(log_odds, abs=0.15)


@pytest.mark.parametrize(
    ("letters", "respelt"),
    [
        ({}, lambda name: name[:3] + name[4:]),
        ({}, lambda name: ", ".join(name.upper().split()[::-1])),
        ({"consonants": "бвгдклмнпрст", "vowels": "аеиоу"}, anyascii),
        ({"consonants": "山田中川本木林森", "vowels": "一二三四五"}, lambda name: name[1:]),
    ],
)
def test_names_spelt_otherwise(letters, respelt):
    rng = np.random.default_rng(0)
    names = words(rng, **letters) + " " + words(rng, **letters)
    result = aligned({"name": names}, {"name": list(map(respelt, names))})
    assert recall(result) > 0.98 and result.significant and result.attributes["name"] > 6


def test_a_name_may_be_the_other_sides_synonym():
    names, others, more = (words(np.random.default_rng(seed)) for seed in range(3))
    swapped = np.arange(N) % 2 == 0
    theirs = {
        "name": np.where(swapped, others, names),
        "synonyms": np.where(swapped, more + " | " + names, None),
    }
    result = aligned({"name": names}, theirs)
    assert recall(result) > 0.98 and list(result.attributes) == ["name and synonyms"]


def test_a_unique_name_holds_where_all_the_edges_disagree_and_strangers_stay_unmatched():
    rng = np.random.default_rng(0)
    a, b, truth = ta.correlated_er(N, 12, 0.9, 0)
    edges, moved, strangers = a.edges.copy(), range(20), range(20, 60)
    for vertices in (moved, strangers):
        hit = np.isin(edges, vertices).any(1)
        edges[hit] = np.column_stack((rng.choice(vertices, hit.sum()), rng.integers(60, N, size=hit.sum())))
    ours = words(rng) + " " + words(rng)
    theirs = ours.copy()
    theirs[strangers] = words(rng, 40) + " " + words(rng, 40)
    tables = [pd.DataFrame({"name": ours}), pd.DataFrame({"name": theirs[np.argsort(truth)]})]
    result = ta.align(Graph(N, np.unique(np.sort(edges), axis=0)), b, attributes=tables, threads=1)
    assert sum(result.mapping.get(i) == truth[i] for i in moved) >= 19
    assert max(result.probability.get(i, 0) for i in strangers) < 0.5


class Translator:
    """A model by its interface, to which a word means the same backwards."""

    def __init__(self):
        self.asked = []

    def encode(self, texts, **_):
        self.asked += texts
        return [
            np.random.default_rng(list(min(text, text[::-1]).encode())).normal(size=200) for text in texts
        ]


def test_meaning_finds_what_spelling_cannot_and_embeds_each_text_once():
    names, model = words(np.random.default_rng(0)), Translator()
    ours, theirs = {"name": names}, {"name": [name[::-1] for name in names]}
    assert recall(aligned(ours, theirs)) < 0.7
    assert recall(aligned(ours, theirs, text_model=model)) > 0.98
    assert sorted(model.asked) == sorted({*names, *theirs["name"]})


def test_a_text_model_needs_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "sentence_transformers", None)
    with pytest.raises(ta.InputError, match=r"\[text\]"):
        aligned(*[{"name": words(np.random.default_rng(0))}] * 2, text_model="some/model")


@pytest.mark.parametrize("unit", ["bits", "e-values", "distances", "a matrix of distances"])
def test_scores_in_any_unit_and_direction(unit):
    rng = np.random.default_rng(0)
    bits = rng.normal(size=(N, N))
    bits[np.arange(N), TRUTH] += 4.5
    values = {"bits": 30 * bits, "e-values": np.exp(-8 * bits)}.get(unit, 9 - bits)
    listed = {(i, j): values[i, j] for i, j in np.argwhere(bits > 2).tolist()}
    result = ta.align(A, B, similarity=values if "matrix" in unit else listed, threads=1)
    assert recall(result) > (bits.argmax(1) == TRUTH).mean() > 0.9 and result.attributes["similarity"] > 5


def test_scores_that_say_nothing_do_no_harm():
    a, b, truth = ta.correlated_er(N, 6, 0.9, 0)
    with pytest.warns(Notice, match="set aside: 'similarity'"):
        result = ta.align(a, b, similarity=np.random.default_rng(0).random((N, N)), threads=1)
    assert result.evaluate(truth)["recall"] > 0.97


def rotation(dimension, seed):
    """Or a reflection."""
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(dimension, dimension)))[0]


@pytest.mark.parametrize(("dimension", "part"), [(2, 1), (2, 0.4), (3, 1)])
def test_a_frame_is_found_without_any_pair(dimension, part):
    rng = np.random.default_rng(0)
    points, linear = rng.random((1000, dimension)), 40 * rotation(dimension, 1)
    seen = (points + rng.normal(0, 0.002, points.shape))[rng.random(1000) < 0.9] @ linear + 7
    ours = points[(points < part).all(1)]
    shapes = Shapes(ours, seen)
    assert shapes.places(0) == pytest.approx(ours @ linear + 7, abs=0.3) and shapes.log_odds > 20
    assert Shapes(rng.random((200, dimension)), seen).log_odds < 3


def test_a_frame_is_fitted_though_a_third_of_the_pairs_are_wrong():
    points, linear = np.random.default_rng(0).random((90, 3)), 2 * rotation(3, 0)
    theirs = points @ linear - 5
    theirs[:30] = theirs[:30][::-1]
    assert robust_frame(points, theirs)(points) == pytest.approx(points @ linear - 5, abs=1e-3)


def test_positions_in_another_frame_and_the_transform_between_them():
    rng, turn = np.random.default_rng(0), np.radians(130)
    points = rng.random((N, 2))
    matrix = 3 * np.array([[np.cos(turn), np.sin(turn)], [np.sin(turn), -np.cos(turn)]])
    seen = (points + rng.normal(0, 0.003, points.shape)) @ matrix.T + (10, -20)
    ours, theirs = dict(zip("xy", points.T, strict=True)), dict(zip("XY", seen.T, strict=True))
    result = aligned(ours, theirs, position=["x", "y"])
    found = result.transform
    assert recall(result) > 0.97 and result.significant and found["mirrored"] and not found["bend"]
    assert [found["degrees"], found["scale"], *found["shift"]] == pytest.approx([130, 3, 10, -20], rel=0.01)
    assert np.array(found["matrix"]) == pytest.approx(matrix, abs=0.02)
    with pytest.warns(Notice, match=r"position=\['x,X', 'y,Y'\]"):
        assert not aligned(ours, theirs).transform


@pytest.mark.parametrize("names", [("lat", "lon"), ("y", "x")])
def test_degrees_far_north_against_metres(names):
    north, east = np.random.default_rng(0).random((2, N)) * 5000
    degrees = 64 + north / 111_195, -22 + east / (111_195 * np.cos(np.radians(64 + north / 111_195)))
    position = [f"{names[1]},e", f"{names[0]},n"]
    result = aligned(
        dict(zip(names, degrees, strict=True)), {"e": east + 4e5, "n": north + 7e6}, position=position
    )
    assert recall(result) > 0.99 and result.transform["scale"] == pytest.approx(1, abs=0.01)


def test_places_all_over_the_globe_and_across_the_date_line():
    rng = np.random.default_rng(0)
    east, north = rng.uniform(0, 360, N), np.degrees(np.arcsin(rng.uniform(-1, 1, N)))
    theirs = {"longitude": (east + rng.normal(0, 0.2, N) + 180) % 360 - 180, "latitude": north}
    result = aligned({"longitude": east, "latitude": north}, theirs, position=["longitude", "latitude"])
    assert recall(result) > 0.99 and abs(result.transform["degrees"]) < 0.1


def test_two_unrelated_maps_of_one_square_are_not_significant():
    clouds = np.random.default_rng(0).random((2, 400, 2))
    a, b = (
        Graph(
            400,
            np.unique(
                np.sort(
                    np.column_stack((np.arange(400).repeat(2), KDTree(cloud).query(cloud, [2, 3])[1].ravel()))
                ),
                axis=0,
            ),
        )
        for cloud in clouds
    )
    result = ta.align(a, b, attributes=list(clouds), position=[0, 1], threads=1)
    assert not result.significant and max(result.probability.values()) < 0.5


@pytest.mark.parametrize("edges", [nx.cycle_graph(12), nx.star_graph(11), nx.gnp_random_graph(60, 0.5, 0)])
def test_a_carbon_is_never_matched_to_a_nitrogen(edges):
    rng, graphs = np.random.default_rng(0), [edges.copy(), edges.copy()]
    for graph in graphs:  # the elements contradict the edges, which would match perfectly
        nx.set_node_attributes(
            graph, dict(enumerate(rng.choice(["C", "N", "Co", "CO", None], len(graph)))), "element"
        )
    result = ta.align(*graphs, same="element", candidates=3, threads=1)
    pairs = [
        (i, j)
        for i, listed in result.candidates.items()
        for j, chance in listed
        if chance or result.mapping.get(i) == j
    ]
    elements = [{graphs[0].nodes[i]["element"], graphs[1].nodes[j]["element"]} - {None} for i, j in pairs]
    assert len(result.mapping) > len(edges) / 3 and max(map(len, elements)) == 1


def test_numbers_in_other_units_and_categories_in_other_words():
    rng = np.random.default_rng(0)
    size, heat, kind = rng.lognormal(size=N), rng.normal(15, 8, N), rng.integers(6, size=N)
    theirs = {
        "size": (size / 2.54).round(4),
        "heat": (32 + 1.8 * heat).round(1),
        "kind": np.array(list("uvwxyz"))[kind],
    }
    result = aligned({"size": size, "heat": heat, "kind": np.array(list("abcdef"))[kind]}, theirs)
    assert recall(result) > 0.99 and result.attributes["kind"] > 2


@pytest.mark.parametrize("columns", [6, 7, 17, 40])
def test_one_exact_column_among_any_number_of_useless_ones(columns):
    rng = np.random.default_rng(0)
    ours, theirs = rng.normal(size=(2, columns, N))
    ours[-1] = theirs[-1] = rng.choice(10**6, N, replace=False)
    with warnings.catch_warnings(action="ignore"):
        assert recall(aligned(dict(enumerate(ours)), dict(enumerate(theirs)))) > 0.99


def test_where_the_edges_are_unrelated_the_matching_rests_on_the_evidence():
    rng, (a, b, truth) = np.random.default_rng(0), ta.correlated_er(100, 3, 0.0, 0)
    ours = rng.normal(size=(100, 20))
    result = ta.align(
        a, b, attributes=[ours, (ours + rng.normal(size=ours.shape) / 2)[np.argsort(truth)]], threads=1
    )
    assert result.evaluate(truth)["recall"] > 0.95 and result.basis == "evidence"


TABLE = pd.DataFrame(
    {
        "x": np.arange(N) / 7,
        "y": np.arange(N) ** 2,
        "word": ["one", "two", "3"] * 100,
        "lat": 1.0,
        "lon": np.arange(N) * 2,
    }
)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"position": ["x", "z"]}, "no attribute 'z'; it has 'x', 'y'"),
        ({"position": ["x"]}, "two or three columns"),
        ({"position": ["x", "x"]}, "different columns"),
        ({"position": ["x", "word"]}, "'word' has 'one'"),
        ({"position": ["lon", "lat"]}, "'lon' .* reaches 598"),
        ({"position": 3.5}, "list of the names"),
        ({"same": ["colour"]}, "no attribute 'colour'"),
        ({"same": ["word"], "seeds": {0: 1}}, "seed 0 with 1 differs in 'word'"),
        ({"same": ["word"], "attributes": None}, "^same needs attributes"),
        ({"text_model": "m", "attributes": [TABLE[["x"]]] * 2}, "no attribute holds text"),
        ({"similarity": {(0, 0): np.inf}}, "infinite"),
        ({"min_probability": 2}, "from 0 to 1"),
        ({"similarity": {(0, 0): 1}, "method": "tree", "attributes": None}, "need the matching method"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ta.InputError, match=message):
        ta.align(A, B, **{"attributes": [TABLE, TABLE]} | options)


def test_the_command_reports_the_transform(tmp_path):
    points = np.random.default_rng(0).random((N, 2))
    for name, graph, seen in (("a", A, points), ("b", B, as_in_b(points) @ [[0, 2], [-2, 0]])):
        np.savetxt(tmp_path / name, graph.edges, "%d")
        pd.DataFrame(seen, columns=["x", "y"]).to_csv(tmp_path / f"{name}.csv", index_label="id")
    done = cli_here(
        *["align", "a", "b", "--attributes", "a.csv", "b.csv", "--position", "x", "y"], cwd=tmp_path
    )
    assert "B is A turned by 90.0 degrees, scaled by 2 " in done.stderr
