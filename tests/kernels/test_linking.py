"""The parts of linking, against brute force and against data whose law is known."""

import itertools

import numpy as np
import pytest

from treealign_kernels.matching.linking.candidates import Candidates
from treealign_kernels.matching.linking.mixture import _one_to_one
from treealign_kernels.matching.linking.near_misses import LEVEL_PLACE, NearMisses
from treealign_kernels.matching.model.evidence.serials import is_serial


def test_the_best_pairs_of_each_vertex_are_those_of_a_sort():
    rng = np.random.default_rng(0)
    values = np.where(rng.random((30, 40)) < 0.15, rng.random((30, 40)), 0)
    found = Candidates.of(np.argwhere(values), values.shape).best(values[values > 0], 4)
    for places, matrix in zip(found, (values, values.T), strict=True):
        assert np.array_equal(np.append(values[values > 0], 0)[places], -np.sort(-matrix)[:, :4])


def test_beliefs_are_exact_where_the_pairs_form_no_cycle():
    pairs = np.array([[0, 0], [0, 1], [1, 1], [1, 2], [2, 1], [3, 2]])
    weights, exact, total = np.array([0.5, 30, 8, 2, 1, 4]), np.zeros(len(pairs)), 0.0
    for taken in map(np.array, itertools.product((False, True), repeat=len(pairs))):
        if all(len(set(ends)) == len(ends) for ends in pairs[taken].T):
            exact, total = exact + taken * weights[taken].prod(), total + weights[taken].prod()
    beliefs, _ = _one_to_one(Candidates.of(pairs, (4, 3)), weights, np.ones(len(pairs)))
    assert beliefs == pytest.approx(exact / total)


def test_the_chance_of_a_lead_is_uniform_among_strangers_of_any_level():
    rng = np.random.default_rng(1)
    likeness = rng.exponential(2.0, (4000, 200)) + rng.normal(0, 2, (4000, 1))
    tops = -np.sort(-likeness)[:, :LEVEL_PLACE]
    chances = NearMisses([tops, tops]).by_chance()
    assert [np.mean(chances < level) for level in (0.5, 0.1)] == pytest.approx([0.5, 0.1], rel=0.2)


def test_counts_are_told_from_measurements_and_from_keys():
    rng = np.random.default_rng(2)
    keys = rng.permutation(3000)[:300].astype(float)
    assert is_serial([np.arange(50.0), np.arange(1000.0, 1070)])
    assert is_serial([np.arange(50) / 50, np.arange(70) / 70])
    assert is_serial([keys, rng.permutation(3000)[:300].astype(float)])
    assert not is_serial([keys, keys[:200]])
    assert not is_serial(list(rng.integers(400, size=(2, 300)).astype(float)))
    assert not is_serial(list(rng.random((2, 300))))
