"""Evidence that stands by itself: with no edges, with unrelated ones, and with coarse ones."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import records
import treealign as ta

pytestmark = pytest.mark.filterwarnings("ignore::treealign.Notice")


def drawn(kind, shared, seed=0, sizes=(200, 260)):
    return records.draw(kind, sizes, shared, 0.15, np.random.default_rng(seed))


def aligned(a, b, **options):
    return ta.align_tables(a.rename_axis("id"), b.rename_axis("id"), **options)


def right_and_wrong(result, truth, least):
    hits = [truth[i] == j for i, j in result.mapping.items() if result.probability[i] >= least]
    return hits.count(True), hits.count(False)


@pytest.mark.parametrize("kind", records.KINDS)
def test_records_are_paired_about_as_well_as_by_the_best_threshold_and_honestly(kind):
    found = records.run(drawn(kind, 140))
    assert found.significant and found.f1 > found.plain - 0.04
    assert found.sure > 50 and found.sure_and_wrong < 0.07 * found.sure


@pytest.mark.parametrize("kind", records.KINDS)
def test_tables_that_share_only_near_misses_are_not_significant(kind):
    result = aligned(*drawn(kind, 0)[:2])
    assert not result.significant and result.basis is None
    assert max(result.probability.values(), default=0) < 0.5


def test_a_few_equal_names_are_paired():
    a = pd.DataFrame({"name": ["Person", "Paper", "Review", "Author", "Chair", "Bid", "Decision"]})
    b = pd.DataFrame({"name": ["Banquet", "Author", "Trip", "Review", "Person", "Hotel", "Paper", "Flyer"]})
    result = aligned(a, b)
    assert result.basis == "evidence"
    assert right_and_wrong(result, [4, 6, 3, 1, -1, -1, -1], 0.5) == (4, 0)


@pytest.mark.parametrize(
    "column",
    [
        lambda rng, k: np.arange(200),
        lambda rng, k: [f"row {i}" for i in range(200)],
        lambda rng, k: rng.permutation(1000)[:200],
        lambda rng, k: rng.permutation(20_000)[:200],
        lambda rng, k: rng.random(200) + 100 * k,
    ],
    ids=["row numbers", "numbered texts", "some of a count", "ids that meet by chance", "equal ranks"],
)
def test_what_any_two_tables_have_in_common_proves_nothing(column):
    rng = np.random.default_rng(0)
    assert not aligned(*(pd.DataFrame({"value": column(rng, k)}) for k in (0, 1))).significant


def test_useless_columns_cost_little():
    (a, b, truth), rng = drawn("titles", 140), np.random.default_rng(1)
    cluttered = [
        side.assign(
            row=np.arange(len(side)), noise=rng.random(len(side)), motto=records.titles(len(side), rng)
        )
        for side in (a, b)
    ]
    plain, (right, wrong) = (right_and_wrong(aligned(*both), truth, 0.5) for both in ((a, b), cluttered))
    assert right >= plain[0] - 4 and wrong <= plain[1] + 4


def test_seeds_and_forbidden_pairs_hold():
    a, b, truth = drawn("titles", 140)
    first, second, third = np.flatnonzero(truth >= 0)[:3].tolist()
    result = aligned(a, b, seeds={first: int(truth[second])}, forbidden=[(third, int(truth[third]))])
    assert result.mapping[first] == truth[second] and result.probability[first] == 1
    assert result.mapping.get(third) != truth[third] and result.mapping.get(second) != truth[second]


@pytest.mark.parametrize("related", [False, True])
def test_scores_and_vectors_stand_alone_too(related):
    rng = np.random.default_rng(3)
    truth, vectors = rng.permutation(150), rng.normal(size=(150, 24))
    ours = related * vectors[truth] + rng.normal(0, 0.4 if related else 1, vectors.shape)
    for evidence in ({"attributes": [ours, vectors]}, {"similarity": ours @ vectors.T}):
        result = ta.align(nx.empty_graph(150), nx.empty_graph(150), **evidence)
        right, wrong = right_and_wrong(result, truth, 0.5)
        assert result.significant == related and right >= 135 * related and wrong <= 5


@pytest.mark.parametrize(("s", "basis"), [(0.0, "evidence"), (0.9, "both")])
def test_the_basis_says_whether_the_edges_confirm_the_names(s, basis):
    (a, b, truth), (ours, theirs, hidden) = drawn("titles", 60, sizes=(60, 60)), ta.correlated_er(60, 4, s, 0)
    graph = nx.empty_graph(60)
    graph.add_edges_from(truth[np.argsort(hidden)[theirs.edges]].tolist())
    result = ta.align(ours, graph, attributes=[a, b], effort=0.3)
    assert result.basis == basis and right_and_wrong(result, truth, 0.5)[0] >= 55


def test_edges_to_a_shared_brand_do_not_make_near_misses_sure():
    tables, graphs = drawn("products", 0, sizes=(400, 400))[:2], []
    for table in tables:
        graphs.append(nx.DiGraph(list(zip(table.index, table.name.str.split().str[0], strict=True))))
    result = ta.align(*graphs, directed=True, attributes=tables)
    assert sum(result.probability.get(i, 0) >= 0.9 for i in tables[0].index) <= 8
