"""The page about one alignment. Its summary is plain HTML; its vertices are packed, for the scripts."""

import hashlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .packing import pack_numbers, pack_texts
from .pages import render
from .wording import most_telling, namespaces, shared_beginnings, worthy_attributes

BINS = 10  # of probability: their labels still fit a phone
PROBABILITY_STEPS = 1000  # the page shows three decimals
CERTAIN = 1 - 1e-6  # as near to 1 as single precision tells
TERM_STEPS = 10  # in a nat
SURE = 0.9  # as in a notebook's summary


class EdgeCounts(NamedTuple):
    """Of a simple undirected graph."""

    kept: int
    lost: int  # though both ends have partners
    unmatched: int  # an end has no partner


class Values(NamedTuple):
    """These are the filled cells of a table of attributes, in the order of their vertices."""

    titles: Sequence[str]  # of the columns
    vertices: np.ndarray  # (cells,)
    columns: np.ndarray  # (cells,): indices into `titles`
    texts: Sequence[str]
    left_out: Sequence[str]  # the titles of columns for which there was no room


class RunnersUp(NamedTuple):
    """These are the candidates other than the partners, vertex by vertex, and the best first."""

    counts: np.ndarray  # (vertices of A,)
    partners: np.ndarray  # (candidates,)
    chances: np.ndarray  # likewise


class Side(NamedTuple):
    name: str  # of its file, or empty
    labels: Sequence[Hashable]
    ends: np.ndarray  # (edges, 2), as given: with directions, loops and repeats
    types: np.ndarray | None  # (edges,): indices into `type_names`
    type_names: Sequence[str]
    directed: bool
    edges: EdgeCounts
    weights: np.ndarray | None  # (edges,)
    names: Sequence[str]  # of the vertices, or none
    values: Values
    kinds: np.ndarray | None = None  # the side, 1 or 2, of each vertex of a bipartite graph


class Accuracy(NamedTuple):
    right: int  # with the seeds
    true: int
    before: int | None  # right in the result that this one went on from
    scores: Mapping[str, float]  # without the seeds


class AlignmentView(NamedTuple):
    a: Side
    b: Side
    partner: np.ndarray  # of each vertex of A, or -1
    chance: np.ndarray  # that it is right
    runners_up: RunnersUp
    seeds: np.ndarray  # vertices of A, as are the next two
    contradicted: np.ndarray
    worth_checking: np.ndarray  # the best first
    rivals: int  # other matchings that fit about as well
    disputed: np.ndarray  # rows of (vertex of A, the other partner or -1 that the best of them gives it)
    deciding: np.ndarray  # a few of those vertices
    significant: bool | None  # None for the user's own aligner, which has no test
    reason: str  # for the verdict, as a sentence; empty if no test was recorded
    basis: str | None  # "edges", "evidence" or "both", if the result is significant
    tree_method: bool
    parameters: Mapping[str, float]
    types: Mapping[str, tuple[str, float]]
    attributes: Mapping[str, float]
    forbidden: np.ndarray  # rows of (vertex of A, vertex of B)
    terms: Mapping[str, np.ndarray]  # what each source adds to each vertex's pair. The edges have no name
    transform: Mapping[str, Any]
    options: Mapping[str, Any]
    changes: np.ndarray | None  # rows of (vertex of A, its partner at the start or -1), if there was a start
    expected_before: float | None  # the pairs that were expected to be right at the start
    accuracy: Accuracy | None


def in_steps(chances: np.ndarray) -> np.ndarray:
    """A doubt is not rounded up to certainty."""
    return np.rint(chances * PROBABILITY_STEPS).clip(max=PROBABILITY_STEPS - (chances < CERTAIN))


def spread_of(chances: np.ndarray) -> list[int]:
    return np.bincount((chances * BINS).astype(int).clip(0, BINS - 1), minlength=BINS).tolist()


def alignment_page(view: AlignmentView) -> str:
    found = view.partner >= 0
    found[view.seeds] = False  # they are certain by decree, and would flatter the histogram
    worths, sides = worthy_attributes(view.attributes), {"a": view.a, "b": view.b}
    with_edges = all(sum(side.edges) for side in sides.values())
    terms = {
        name: values
        for name, values in view.terms.items()
        if (name in worths or name not in view.attributes) and (name or with_edges)
    }
    packed = _packed_pairs(view)
    for k, values in enumerate(terms.values()):
        packed[f"term-{k}"] = pack_numbers(np.rint(values * TERM_STEPS))
    for key, side in sides.items():
        packed |= {f"{key}-{part}": text for part, text in _packed_side(side).items()}
    known = np.column_stack((view.seeds, view.partner[view.seeds]))
    return render(
        "alignment.html",
        view=view,
        with_edges=with_edges,
        matched=int((view.partner >= 0).sum()),
        worths=worths,
        telling=most_telling(worths),
        expected=round(view.chance.sum()),
        sure=int((view.chance > SURE).sum()),
        sure_above=SURE,
        bins=spread_of(view.chance[found]),
        packed=packed,
        settings={
            "steps": PROBABILITY_STEPS,
            "withEdges": with_edges,
            "doubted": view.significant is False,
            "directed": {key: side.directed for key, side in sides.items()},
            "worthChecking": view.worth_checking.tolist(),
            "beginnings": {key: shared_beginnings(side.labels) for key, side in sides.items()}
            | {f"{key}-types": namespaces(side.type_names) for key, side in sides.items()},
            "terms": list(terms),
            "termSteps": TERM_STEPS,
            "identity": _digest(packed[f"{key}-{part}"] for key in sides for part in ("labels", "heads")),
            "known": _digest((pack_numbers(known), packed["forbidden"]))[:12],
        },
    )


def _digest(texts: Iterable[str]) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()


def _packed_pairs(view: AlignmentView) -> dict[str, str]:
    arrays = {
        "partners": view.partner,
        "chances": in_steps(view.chance),
        "other-counts": view.runners_up.counts,
        "other-partners": view.runners_up.partners,
        "other-chances": in_steps(view.runners_up.chances),
        "seeds": view.seeds,
        "contradicted": view.contradicted,
        "disputed": view.disputed,
        "forbidden": view.forbidden,
        "changes": np.zeros(0) if view.changes is None else view.changes,
    }
    return {name: pack_numbers(values) for name, values in arrays.items()}


def _packed_side(side: Side) -> dict[str, str]:
    """Edges are in the order of their tails, so a count for each vertex stands for those."""
    tails, heads = side.ends.T
    order = np.argsort(tails, kind="stable")
    return {
        "labels": pack_texts(side.labels),
        "counts": pack_numbers(np.bincount(tails, minlength=len(side.labels))),
        "heads": pack_numbers(heads[order]),
        "types": pack_numbers(np.zeros(0) if side.types is None else side.types[order]),
        "type-names": pack_texts(side.type_names),
        "names": pack_texts(side.names),
        "kinds": pack_numbers(np.zeros(0) if side.kinds is None else side.kinds),
        "titles": pack_texts(side.values.titles),
        "value-counts": pack_numbers(np.bincount(side.values.vertices)),
        "value-columns": pack_numbers(side.values.columns),
        "values": pack_texts(side.values.texts),
        "weights": pack_numbers(
            np.zeros(0)
            if side.weights is None
            else side.weights[order].clip(-3e38, 3e38).astype("f4").view("i4")
        ),
    }
