"""What going on does with nothing new, with marks on rivals, and with wrong seeds."""

import numpy as np
import pandas as pd
import pytest

import cases
import records
import treealign as ta
from treealign.pairs.questions import deciding, worth_checking
from treealign_kernels.graph.graph import Graph

pytestmark = pytest.mark.filterwarnings("ignore::treealign.Notice")
HALF, MIDDLE = 100, 6


@pytest.fixture(scope="module")
def mirror():
    """Two noisy copies of a graph whose halves are alike, the two truths, and their alignment.

    The last vertices are on the midline: each is joined alike to both halves.
    """
    rng, half, n = np.random.default_rng(0), ta.correlated_er(HALF, 8, 1.0, 0).a.edges, 2 * HALF + MIDDLE
    crossing = (rng.random(len(half)) < 0.3)[:, None] * [0, 1]
    middle = np.array([(2 * HALF + k, i) for k in range(MIDDLE) for i in rng.choice(HALF, 20, False)])
    edges = np.vstack(
        [*(half + (crossing + k) % 2 * HALF for k in (0, 1)), middle, np.add(middle, [0, HALF])]
    )
    truth = rng.permutation(n)
    a, b = (Graph(n, ends[rng.random(len(edges)) < 0.9]) for ends in (edges, truth[edges]))
    image = np.append(np.roll(truth[: 2 * HALF], HALF), truth[2 * HALF :])
    first = ta.align(a, b, threads=1)
    assert len(first.rivals) == 1
    return a, b, (truth, image), first


def test_with_nothing_new_the_result_stands(tmp_path):
    a, b, truth = ta.correlated_er(200, 3, 0.85, 0)
    sizes = np.random.default_rng(0).random(200)
    tables = [pd.DataFrame({"size": sizes[order].round(1)}) for order in (truth, np.arange(200))]
    options = {"attributes": tables, "candidates": 3, "threads": 1}
    first = ta.align(a, b, **options)
    seeds = {i: truth[i] for i in first.worth_checking(3)}
    second = ta.align(a, b, start=first, seeds=seeds, **options)
    assert first.expected_before is None and second.expected_before == pytest.approx(first.expected_right)
    assert second.expected_right > second.expected_before
    saved = second.save(tmp_path / "r")
    assert ta.load(saved).expected_before == second.expected_before
    for more in ({}, {"seeds": dict(reversed(seeds.items()))}, {"threads": 2}):
        third = ta.align(a, b, start=saved, **options | more)
        assert third == second and third.candidates == second.candidates and third.score == second.score
    cut = ta.align(a, b, start=third, min_probability=0.9, **options)
    assert cut.probability == {i: chance for i, chance in second.probability.items() if chance >= 0.9}
    assert cut.matched_edges < second.matched_edges and cut.worth_checking() == second.worth_checking()
    assert ta.align(a, b, start=cut, **options) == second
    options["attributes"] = [pd.DataFrame({"size": sizes[order]}) for order in (truth, np.arange(200))]
    assert ta.align(a, b, start=second, **options).expected_right > second.expected_right


def test_a_seed_that_is_true_in_both_images_settles_nothing(mirror):
    a, b, (truth, _), first = mirror
    for i in range(2 * HALF, a.n):
        second = ta.align(a, b, seeds={i: truth[i]}, start=first, threads=1)
        assert len(second.rivals) == 1 and second.expected_right < 0.65 * a.n


def test_a_proposed_vertex_settles_the_rivals_by_a_seed_or_a_forbidden_pair(mirror):
    a, b, images, first = mirror
    for k, i in enumerate(deciding(first._record, 2).tolist()):
        right, wrong = images[k % 2], images[1 - k % 2]
        for mark in ({"seeds": {i: right[i]}}, {"forbidden": {i: wrong[i]}}):
            second = ta.align(a, b, start=first, threads=1, **mark)
            assert not second.rivals and second.evaluate(right)["recall"] > 0.95


def test_each_part_in_which_a_rival_differs_gets_a_question():
    paths = Graph(14, np.array([(i, i + 1) for i in range(13) if i != 7]))
    record = ta.align(paths, paths, seeds={i: i for i in range(14)})._record
    turned = np.array([*range(7, -1, -1), *range(13, 7, -1)])
    record = record._replace(rivals=[(turned, 0.0)], seeds=record.seeds[:0], chances=record.chances / 2)
    assert [i < 8 for i in worth_checking(record, True, 10)] == [True, False]
    assert (deciding(record) < 8).all()


def test_many_seeds_overturn_a_certain_result():
    """The two graphs are related in two ways, of which the first keeps more edges."""
    a, rng = ta.correlated_er(200, 16, 1.0, 0).a, np.random.default_rng(0)
    first_truth, second_truth = rng.permutation(200), rng.permutation(200)
    weaker = second_truth[a.edges[rng.random(len(a.edges)) < 0.7]]
    b = Graph(200, np.unique(np.sort(np.vstack((first_truth[a.edges], weaker))), axis=0))
    first = ta.align(a, b, seeds={0: first_truth[0]}, threads=1)
    assert (
        first.evaluate(first_truth)["recall"] > 0.95 and np.median(list(first.probability.values())) > 0.999
    )
    second = ta.align(a, b, seeds={i: second_truth[i] for i in range(1, 61)}, start=first, threads=1)
    assert second.evaluate(second_truth)["recall"] > 0.9 and set(second.contradicted_seeds) <= {0}


def test_an_earlier_answer_that_fades_as_it_grows_on_does_no_harm():
    a, b, _, truth = cases.patch(lambda seed: cases.erdos_renyi(800, 4, seed), 80, 0)
    first = ta.align(a, b, threads=1)
    seeds = {i: dict(truth)[i] for i in first.worth_checking(1)}
    second = ta.align(a, b, seeds=seeds, start=first, threads=1)
    assert second.significant and not second.rivals
    assert second.expected_right > 0.9 * ta.align(a, b, seeds=seeds, threads=1).expected_right


def wrong_seeds(result):
    sure = [i for i, chance in result.probability.items() if chance > 0.99]
    return {i: result.mapping[k] for i, k in zip(sure[:9], sure[9:18], strict=True)}


def test_wrong_seeds_on_sure_vertices_of_sparse_graphs_are_contradicted():
    a, b, truth = ta.correlated_er(400, 3, 0.9, 0)
    first = ta.align(a, b, threads=1)
    wrong = wrong_seeds(first)
    right = {i: truth[i] for i in first.worth_checking(10)}
    assert ta.align(a, b, seeds=wrong | right, start=first, threads=1).contradicted_seeds == wrong


def test_tables_go_on_and_contradict_wrong_seeds():
    a, b, truth = records.draw(next(iter(records.KINDS)), (200, 260), 140, 0.15, np.random.default_rng(0))[:3]
    a, b = a.rename_axis("id"), b.rename_axis("id")
    first = ta.align_tables(a, b, threads=1)
    assert ta.align_tables(a, b, start=first, threads=1) == first
    wrong, right = wrong_seeds(first), {i: truth[i] for i in first.worth_checking(10) if truth[i] >= 0}
    second = ta.align_tables(a, b, seeds=wrong | right, start=first, threads=1)
    assert second.basis == "evidence" and right and right.items() <= second.mapping.items()
    assert second.contradicted_seeds == wrong
    assert len(ta.align_tables(a, b, seeds=wrong, threads=1).contradicted_seeds) >= 7
