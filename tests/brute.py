"""Slow answers, written straight from the paper's definitions."""

import functools
import itertools
import math
from collections import defaultdict

import numpy as np
from scipy.special import logsumexp


def matchings(rows, cols):
    for size in range(min(len(rows), len(cols)) + 1):
        for chosen in itertools.combinations(rows, size):
            for partners in itertools.permutations(cols, size):
                yield list(zip(chosen, partners, strict=True))


def log(x):
    return math.log(x) if x > 0 else -math.inf


def unroll(graph, depth):
    """Each vertex's tree of non-backtracking walks, as a sorted tuple of (edge weight, subtree)."""
    near = defaultdict(list)
    weights = np.zeros(len(graph.edges)) if graph.weights is None else graph.weights
    for (u, v), w in zip(graph.edges.tolist(), weights.tolist(), strict=True):
        near[u].append((v, w))
        near[v].append((u, w))

    @functools.cache
    def tree(v, parent, d):
        return tuple(sorted((w, tree(u, v, d - 1)) for u, w in near[v] if u != parent)) if d else ()

    return [tree(v, -1, depth) for v in range(graph.n)]


def poisson_scorer(lam, s, log_ratio=None):
    @functools.cache
    def score(x, y, d):
        if d == 0:
            return 0.0
        terms = []
        for pairs in matchings(x, y):
            free = len(x) + len(y) - 2 * len(pairs)
            term = lam * s + (free * log(1 - s) if free else 0)
            for (w, below), (v, other) in pairs:
                term += log(s / lam) + score(below, other, d - 1) + (log_ratio(w, v) if log_ratio else 0)
            terms.append(term)
        top = max(terms)
        return top + math.log(sum(math.exp(term - top) for term in terms)) if top > -math.inf else top

    return score


def asymmetric_scorer(lam, s_a, s_b):
    """From the Poisson chances of the three kinds of children, and not from the closed form."""
    parent = lam / math.sqrt(s_a * s_b)

    def poisson(k, mean):
        return math.exp(-mean) * mean**k / math.factorial(k)

    @functools.cache
    def ratio(x, y, d):
        total = 0.0
        for pairs in matchings(x, y) if d else ():
            k = len(pairs)
            chance = poisson(k, parent * s_a * s_b) / (math.comb(len(x), k) * math.perm(len(y), k))
            chance *= poisson(len(x) - k, parent * s_a * (1 - s_b)) * poisson(
                len(y) - k, parent * s_b * (1 - s_a)
            )
            total += chance * math.prod(ratio(below, other, d - 1) for (_, below), (_, other) in pairs)
        return total / poisson(len(x), parent * s_a) / poisson(len(y), parent * s_b) if d else 1.0

    return lambda x, y, d: log(ratio(x, y, d))


def general_scorer(rows, log_ratio=None):
    """ln P1 - ln P0 - ln P0 for a law given as rows (blue, red, both, chance)."""
    q = {(b, r, both): p for b, r, both, p in rows}

    def biased(axis):
        total = sum(p * key[axis] for key, p in q.items())
        lower = lambda key: tuple(k - (i == axis) for i, k in enumerate(key))  # noqa: E731
        return {lower(key): p * key[axis] / total for key, p in q.items() if key[axis]}

    laws = {"root": q, "shared": biased(2), "single": biased(0)}

    @functools.cache
    def alone(x, d, kind):
        if d == 0:
            return 0.0
        terms = [-math.inf]
        for shared in itertools.product((0, 1), repeat=len(x)):
            k = sum(shared)
            chance = sum(p for (b, _, both), p in laws[kind].items() if (b, both) == (len(x) - k, k))
            kinds = ("shared" if flag else "single" for flag in shared)
            below = sum(alone(child, d - 1, it) for (_, child), it in zip(x, kinds, strict=True))
            terms.append(log(chance / math.comb(len(x), k)) + below)
        return logsumexp(terms)

    @functools.cache
    def joint(x, y, d, kind):
        if d == 0:
            return 0.0
        terms = []
        for pairs in matchings(range(len(x)), range(len(y))):
            k = len(pairs)
            ways = math.comb(len(x), k) * math.perm(len(y), k)
            term = log(laws[kind].get((len(x) - k, len(y) - k, k), 0) / ways)
            for i, j in pairs:
                term += joint(x[i][1], y[j][1], d - 1, "shared")
                term += log_ratio(x[i][0], y[j][0]) if log_ratio else 0
            for side, tree in enumerate((x, y)):
                unmatched = set(range(len(tree))) - {pair[side] for pair in pairs}
                term += sum(alone(tree[i][1], d - 1, "single") for i in unmatched)
            terms.append(term)
        return logsumexp(terms)

    return lambda x, y, d: joint(x, y, d, "root") - alone(x, d, "root") - alone(y, d, "root")


def log_scores(a, b, scorer, depth):
    return np.array([[scorer(x, y, depth) for y in unroll(b, depth)] for x in unroll(a, depth)])


def nested(tree, depth, values=None, v=0):
    """A sampled tree in the form that `unroll` gives."""
    children = range(tree.start[v], tree.start[v + 1]) if depth else ()
    return tuple((0.0 if values is None else values[u], nested(tree, depth - 1, values, u)) for u in children)


def assert_logs_close(found, expected, tolerance=1e-9):
    found, expected = np.asarray(found), np.asarray(expected)
    finite = np.isfinite(expected)
    np.testing.assert_array_equal(found[~finite], expected[~finite])
    error = np.abs(found[finite] - expected[finite]) / np.maximum(1, np.abs(expected[finite]))
    assert error.max(initial=0) < tolerance
