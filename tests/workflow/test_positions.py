"""Sets of points that are small, bent, symmetric or unrelated, mostly without any edge."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.spatial import Delaunay, KDTree
from scipy.stats import special_ortho_group

import treealign as ta
from treealign_dashboards.wording import transform_in_words
from treealign_kernels.graph.graph import Graph
from treealign_kernels.matching.model.evidence.proximity import follows_from
from treealign_kernels.matching.model.evidence.soft_pairs import Near, pair_softly
from treealign_kernels.matching.model.evidence.warps import lay

GRID = np.indices((7, 7)).reshape(2, -1).T.astype(float)


def nearest_edges(points):
    pairs = np.column_stack(
        (np.arange(len(points)).repeat(3), KDTree(points).query(points, [2, 3, 4])[1].ravel())
    )
    return np.unique(np.sort(pairs), axis=0)


def aligned(ours, theirs, turn=True, edges=False, others=(), **options):
    """Return the result, and for each of our points whether it got the row that it has, and how surely."""
    rng, d = np.random.default_rng(1), ours.shape[1]
    theirs = 7 * theirs @ special_ortho_group.rvs(d, random_state=rng) + 30 if turn else theirs
    order = rng.permutation(len(theirs))
    tables = [pd.DataFrame(side, columns=list("xyz")[:d]).assign(**dict(others)) for side in (ours, theirs)]
    tables[1], truth = tables[1].iloc[order].reset_index(drop=True), np.argsort(order)
    graphs = [
        Graph(len(side), nearest_edges(side)) if edges else csr_array((len(side), len(side)))
        for side in (ours, theirs[order])
    ]
    seeds = {i: int(truth[i]) for i in options.pop("seeded", ())} or None
    result = ta.align(*graphs, attributes=tables, position=list("xyz")[:d], seeds=seeds, threads=1, **options)
    right = np.array([result.mapping.get(i) == truth[i] for i in range(len(ours))])
    return result, right, np.array([result.probability.get(i, 0) for i in range(len(ours))])


def noisy(points, spread, seed):
    return points + np.random.default_rng(seed).normal(0, spread, points.shape)


def bowed(points):
    return points + 0.08 * np.sin(4 * points[:, ::-1])


def test_soft_pairs_agree_with_the_sum_over_all_matchings():
    logs, share = np.random.default_rng(0).normal(0, 2, (1, 4, 6)), 0.5
    odds = (2 + 1) / (4 - 2 + 0.5) / (6 - 2 + 0.5)
    near = Near(np.broadcast_to(np.arange(6), logs.shape), logs, logs, np.ones((1, 4), bool))
    exact, total, ratio = np.zeros((4, 6)), 0.0, 0.0
    for m in range(5):
        for rows, cols in itertools.product(
            itertools.combinations(range(4), m), itertools.permutations(range(6), m)
        ):
            product = math.exp(logs[0, rows, cols].sum())
            exact[rows, cols] += product * odds**m
            total += product * odds**m
            ratio += product * (0.7 / 5 + 0.3 * (m == 4)) / math.comb(4, m) / math.perm(6, m)
    beliefs, evidence = pair_softly(near, np.array([share]), np.array([4]), 6)
    assert beliefs[0] == pytest.approx(exact / total, abs=0.1)
    assert evidence[0] == pytest.approx(math.log(ratio), abs=2)


@pytest.mark.parametrize(("n", "d"), [(12, 2), (60, 2), (60, 3), (500, 2)])
def test_a_warp_does_not_pay_for_noise(n, d):
    for seed in range(5):
        points = np.random.default_rng(seed).random((n, d))
        assert lay(points, noisy(points, 0.02, seed + 9)).bent is None


@pytest.mark.parametrize("d", [2, 3])
def test_ten_points_without_edges(d):
    points = np.random.default_rng(d).random((10, d))
    result, right, sure = aligned(points, noisy(points, 0.015, 0))
    assert right.all() and sure.mean() > 0.9 and result.basis == "evidence"


@pytest.mark.parametrize("edges", [False, True])
def test_a_bent_set_and_how_far_it_bends(edges):
    points = np.random.default_rng(0).random((500, 2))
    result, right, sure = aligned(points, noisy(bowed(points), 0.003, 1), edges=edges)
    assert right.mean() > 0.96 and sure.mean() == pytest.approx(right.mean(), abs=0.03)
    ours, theirs = (side @ [1, 1j] - (side @ [1, 1j]).mean() for side in (points, bowed(points)))
    bend = np.median(abs(theirs - ours * np.vdot(ours, theirs) / np.vdot(ours, ours)))
    assert result.transform["bend"] == pytest.approx(7 * bend, rel=0.15)
    assert result.transform["error"] == pytest.approx(7 * 0.003 * math.sqrt(2 * math.log(2)), rel=0.2)
    assert "bent by about" in transform_in_words(result.transform)


@pytest.mark.parametrize("edges", [False, True])
def test_the_images_of_a_grid_share_the_probability(edges):
    _, _, sure = aligned(noisy(GRID, 0.05, 0), noisy(GRID, 0.05, 1), edges=edges)
    assert 0.1 < np.median(sure) < 0.9


def test_the_given_frame_or_a_few_seeds_or_a_rule_choose_among_the_images():
    ours, theirs = noisy(GRID, 0.05, 0), noisy(GRID, 0.05, 1)
    kinds = {"kind": np.random.default_rng(0).choice(["C", "N"], len(GRID))}
    for options in ({"turn": False}, {"seeded": [1, 12]}, {"others": kinds, "same": "kind"}):
        _, right, sure = aligned(ours, theirs, **options)
        assert right.all() and sure.mean() > 0.9


def spiral(along):
    return 7 * along[:, :1] * np.column_stack((np.cos(7 * along[:, 0]), np.sin(7 * along[:, 0])))


@pytest.mark.parametrize(("n", "d", "shape"), [(10, 2, np.array), (80, 3, np.array), (200, 2, spiral)])
def test_two_samples_of_one_shape_have_no_likely_pair(n, d, shape):
    result, _, sure = aligned(*map(shape, np.random.default_rng(0).random((2, n, d))))
    assert not result.significant and sure.max() < 0.5


def test_points_that_repeat_or_are_missing():
    points = np.random.default_rng(0).random((40, 2))
    points[:6], points[-4:] = points[6:12], np.nan
    _, right, sure = aligned(points, points)
    assert right[12:-4].all() and sure[:12] == pytest.approx(0.5, abs=0.05) and not sure[-4:].any()


def test_edges_that_were_made_from_the_positions():
    points = np.random.default_rng(0).random((100, 2))
    sides = np.vstack([Delaunay(points).simplices[:, two] for two in ([0, 1], [1, 2], [0, 2])])
    for edges in (nearest_edges(points), np.unique(np.sort(sides), axis=0)):
        assert follows_from(Graph(100, edges), points)
        assert not follows_from(Graph(100, edges), noisy(points, 0.03, 0))
