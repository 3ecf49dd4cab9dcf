"""Pair the properties of two RDF graphs, once their entities have been matched.

Each pair of properties is compared in four ways: by name, by domain, by range, and by the edges that the two
label. A comparison gives one of a few levels. As in Fellegi and Sunter's record linkage, a level is worth
its share among partners over its share among other pairs, and both shares are learnt by EM. The worth of
equal names therefore falls where they come with unlike domains, or where many properties share them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from treealign_kernels.arrays import Floats, Ints

from ..inputs.labelled import LabelledGraph, Property
from ..inputs.notices import notify
from .evidence.plain_text import plain_texts
from .evidence.spelling import runs_of_letters, stems
from .record import Record

MOST_PROPERTIES = 1500  # of a graph, since every pair is weighed
LEAST_WRITTEN = 0.2  # most properties have no partner, and their best guesses would swamp a mapping
SUREST = 0.99  # the comparisons are taken as independent, and are not quite
STEPS, PASSES = 15, 3  # of the EM, and of belief propagation within each
GUESSED_PARTNERS, GUESSED_OTHERS = 20, 100  # the first guesses count as so many pairs
# A property is guessed to have so many look-alikes at each level of spelling, however many others there are.
LOOK_ALIKES = (1.4, 0.4, 0.12, 0.08)
UNKNOWN = -1  # the level of a comparison that cannot be made


class Comparison(NamedTuple):
    levels: Ints  # (properties of A, properties of B); higher is more alike
    of_partners: Sequence[float]  # the first guess at the share of each level
    of_others: Sequence[float]


def paired_properties(record: Record) -> list[tuple[Property, Property, float]]:
    """List the pairs of properties that are each other's likeliest partners, with their probabilities.

    A property that both graphs have is its own partner. It is listed only if both declare it.
    """
    in_b = {one.iri: one for one in record.b.properties}
    shared = {one.iri: one for one in record.a.properties if one.iri in in_b}
    pairs = [(one, in_b[iri], 1.0) for iri, one in shared.items() if one.declared and in_b[iri].declared]
    ours, theirs = ([one for one in graph.properties if one.iri not in shared] for graph in record[:2])
    if max(len(ours), len(theirs)) > MOST_PROPERTIES:
        notify(f"only the {MOST_PROPERTIES} most used properties of each graph are paired")
        ours, theirs = _most_used(ours, record.a), _most_used(theirs, record.b)
    if not ours or not theirs:
        return pairs
    beliefs = _beliefs(_comparisons(record, ours, theirs), _of_one_kind(ours, theirs))
    least, best = max(record.options.get("min_probability", 0), LEAST_WRITTEN), beliefs.argmax(axis=0)
    return pairs + [
        (ours[i], theirs[j], min(float(beliefs[i, j]), SUREST))
        for i, j in enumerate(beliefs.argmax(axis=1).tolist())
        if best[j] == i and beliefs[i, j] >= least
    ]


def _most_used(properties: list[Property], graph: LabelledGraph) -> list[Property]:
    counts = _typed_edges(graph, properties).type.value_counts().to_dict()
    return [properties[k] for k in sorted(range(len(properties)), key=lambda k: -counts.get(k, 0))][
        :MOST_PROPERTIES
    ]


def _of_one_kind(ours: list[Property], theirs: list[Property]) -> np.ndarray:
    """A property whose values are literals never goes with one whose values are entities."""
    first, second = np.array([one.values for one in ours])[:, None], np.array([one.values for one in theirs])
    return (first == second) | (first == "") | (second == "")


def _comparisons(record: Record, ours: list[Property], theirs: list[Property]) -> list[Comparison]:
    whole = record.uncut()
    partner = np.where(whole.chances[:, 0] >= 0.5, whole.partners[:, 0], -1)
    found = [
        _by_classes(record, partner, [one.domain for one in ours], [one.domain for one in theirs]),
        _by_classes(record, partner, [one.range for one in ours], [one.range for one in theirs]),
        _by_edges(
            partner, _typed_edges(record.a, ours), _typed_edges(record.b, theirs), len(ours), len(theirs)
        ),
    ]
    return found if record.options.get("attributes") is False else [*found, _by_names(ours, theirs)]


def _by_names(ours: list[Property], theirs: list[Property]) -> Comparison:
    """The levels are those of the best cosine between two names. The highest is that of equal names."""
    names = [[name for one in side for name in one.names] for side in (ours, theirs)]
    plain = plain_texts(*names)
    spellings = hstack((runs_of_letters(plain, 3), stems(plain)), "csr")
    cosines = (spellings[: len(names[0])] @ spellings[len(names[0]) :].T).toarray() / 2
    for axis, side in enumerate((ours, theirs)):
        cosines = np.maximum.reduceat(cosines, np.cumsum([0, *(len(one.names) for one in side[:-1])]), axis)
    levels = np.digitize(cosines, (0.25, 0.45, 0.65, 0.999))
    alike = np.array(LOOK_ALIKES) / max(*levels.shape, 2 * sum(LOOK_ALIKES))
    return Comparison(levels, (0.15, 0.1, 0.15, 0.2, 0.4), (1 - alike.sum(), *alike))


def _by_classes(
    record: Record, partner: Ints, ours: list[Sequence[str]], theirs: list[Sequence[str]]
) -> Comparison:
    """Compare domains, or ranges. The levels are: matched elsewhere, unmatched, a step apart, partners."""
    first, second = _memberships(ours, record.a), _memberships(theirs, record.b)
    rows, n = np.flatnonzero(partner >= 0), record.b.graph.n
    images = first @ _ones(rows, partner[rows], (len(partner), n))
    onto = _ones(partner[rows], rows, (n, len(partner)))
    ways = images @ _hierarchy(record.b) @ second.T + first @ _hierarchy(record.a) @ (second @ onto).T
    near = ways.toarray() > 0
    elsewhere = (images.sum(axis=1) > 0)[:, None] & ((second @ onto).sum(axis=1) > 0)
    unstated = (first.sum(axis=1) == 0)[:, None] | (second.sum(axis=1) == 0)
    levels = np.select([unstated, (images @ second.T).toarray() > 0, near, elsewhere], [UNKNOWN, 3, 2, 0], 1)
    return Comparison(levels, (0.05, 0.15, 0.2, 0.6), (0.3, 0.45, 0.2, 0.05))


def _hierarchy(graph: LabelledGraph) -> csr_array:
    """Join each class to those just above and below it, or to all its neighbours if edges lack types."""
    arcs = graph.arcs
    below = np.array([name.endswith("#subClassOf") for name in arcs.type_names], bool)
    ends = arcs.ends if arcs.types is None else arcs.ends[below[arcs.types]]
    return _ones(ends.ravel(), ends[:, ::-1].ravel(), (graph.graph.n,) * 2)


def _memberships(classes: list[Sequence[str]], graph: LabelledGraph) -> csr_array:
    pairs = [(k, graph.index[iri]) for k, own in enumerate(classes) for iri in own if iri in graph.index]
    rows, columns = np.array(pairs, np.int64).reshape(-1, 2).T
    return _ones(rows, columns, (len(classes), graph.graph.n))


def _ones(rows: Ints, columns: Ints, shape: tuple[int, ...]) -> csr_array:
    return csr_array((np.ones(len(rows)), (rows, columns)), shape)


def _typed_edges(graph: LabelledGraph, properties: list[Property]) -> pd.DataFrame:
    """Return the tail and head of each edge, with the number of its property as its type."""
    arcs, numbers = graph.arcs, {one.iri: k for k, one in enumerate(properties)}
    of_types = np.array([numbers.get(name, -1) for name in arcs.type_names], np.int64)
    types = np.full(len(arcs.ends), -1) if arcs.types is None else of_types[arcs.types]
    return pd.DataFrame({"tail": arcs.ends[:, 0], "head": arcs.ends[:, 1], "type": types})[types >= 0]


def _by_edges(partner: Ints, ours: pd.DataFrame, theirs: pd.DataFrame, *shape: int) -> Comparison:
    """Of the edges that both graphs have, two properties label none together, a few, many or most.

    One edge in common says little even if it is all that they have, so the higher levels need several.
    """
    ends = ["tail", "head"]
    ours = ours.assign(**{end: partner[ours[end]] for end in ends}).query("tail >= 0 and head >= 0")
    theirs = theirs[theirs[ends].isin(partner).all(axis=1)]
    both = ours.merge(theirs, on=ends)
    shared = _ones(both.type_x.to_numpy(), both.type_y.to_numpy(), shape).toarray()
    kept = [
        np.bincount(both.drop_duplicates([*ends, own])[own], minlength=size)
        for own, size in zip(("type_x", "type_y"), shape, strict=True)
    ]
    share = 2 * shared / np.add.outer(*kept).clip(1)
    first, second = np.bincount(ours.type, minlength=shape[0]), np.bincount(theirs.type, minlength=shape[1])
    cases = [(share >= 0.7) & (shared >= 8), (share >= 0.3) & (shared >= 3), shared > 0]
    levels = np.select([*cases, np.minimum.outer(first, second) >= 3], [3, 2, 1, 0], UNKNOWN)
    return Comparison(levels, (0.1, 0.25, 0.25, 0.4), (0.93, 0.05, 0.018, 0.002))


def _beliefs(comparisons: list[Comparison], allowed: np.ndarray) -> Floats:
    """Return each pair's probability. With m partners among n_a and n_b properties, a pair has the weight

    w = (m + 1) / ((n_a - m + 1)·(n_b - m + 1)) · Π share among partners / share among others
    """
    (n_a, n_b), beliefs = allowed.shape, np.zeros(allowed.shape)
    for step in range(STEPS):
        m = beliefs.sum() if step else min(n_a, n_b) / 4
        weights = allowed * (m + 1) / ((n_a - m + 1) * (n_b - m + 1))
        for levels, of_partners, of_others in comparisons:
            # The first step has only the guesses, or it would count the partners among the others.
            known, size = allowed & (levels != UNKNOWN) & (step > 0), len(of_partners)
            believed = np.bincount(levels[known], beliefs[known], size)
            partners = believed + GUESSED_PARTNERS * np.array(of_partners)
            others = np.bincount(levels[known], minlength=size) - believed
            others = others + GUESSED_OTHERS * np.array(of_others)
            weights *= np.append(partners / partners.sum() / (others / others.sum()), 1)[levels]
        beliefs = _one_to_one(weights)
    return beliefs


def _one_to_one(weights: Floats) -> Floats:
    """Share out the weights by belief propagation, so that a property has one partner at most.

    bid = w / (1 + Σ w·room, over the rest of the row)
    room = 1 / (1 + Σ bids, over the rest of the column)
    """
    odds = weights
    for _ in range(PASSES):
        bids = weights / (1 + (odds.sum(axis=1, keepdims=True) - odds).clip(0))
        odds = weights / (1 + (bids.sum(axis=0) - bids).clip(0))
    beliefs = odds / (1 + odds.sum(axis=1, keepdims=True))
    return beliefs / beliefs.sum(axis=0).clip(1)
