"""Components that both graphs have alike. The rounds miss those in which no one pair is likely."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Floats32, Indices, Ints, ranges
from ...compiled.random import mix
from ..model.adjacency import kept_half_edges
from ..model.beliefs import Beliefs, joined
from ..model.fit import Fit, first_fit, refit
from ..model.problem import Problem
from ..model.score import score
from .growth import grow, has_caught
from .lookalikes import REFINEMENTS, attribute_colours, colours, named_vertices, untangled
from .significance import MARGIN
from .state import HIGHEST_S, Answer, Plan, Settings, Start, State


class _Open(NamedTuple):
    """The vertices of one graph's components that are still to be had."""

    vertices: Indices
    component: Indices  # of each of them
    intact: Floats  # the chance that its component has a partner, and that neither lost an edge


def with_like_components(
    problem: Problem, answer: Answer, partner: Indices, beliefs: Beliefs
) -> tuple[Indices, Beliefs]:
    """Pair off components that colour refinement cannot tell apart, unless they have a better match."""
    probability, matched, alone, fit = beliefs.chosen(partner), partner >= 0, answer.alone, answer.fit
    by_column = np.bincount(partner[matched], probability[matched], len(alone[1]))
    both_kept = float(score(problem, answer.believed).keeps.prod())
    ours, theirs = (
        _open(problem, fit, 0, probability, alone[0], both_kept),
        _open(problem, fit, 1, by_column, alone[1], both_kept),
    )
    if not len(ours.vertices) or not len(theirs.vertices):
        return partner, beliefs
    new = _paired(problem, fit, (ours, theirs))
    partner = np.where(np.isin(partner, new.cols), np.int32(-1), partner)
    partner[new.rows] = new.cols
    old = beliefs.select(~np.isin(beliefs.rows, new.rows) & ~np.isin(beliefs.cols, new.cols))
    return partner, joined((old, new))


def copy_of(problem: Problem, settings: Settings) -> State | None:
    """If B is a copy of A and colour refinement shows how, there is no need to search.

    A lattice or a regular tree would give a search no start. It is significant if a growth would have
    caught with one pair right for each colour; unrelated stars or rings are copies too.
    """
    a, b = problem.graphs
    if problem.evidence or len(problem.seeds) or len(problem.forbidden) or not len(a.edges):
        return None
    if not np.array_equal(np.trim_zeros(a.degrees), np.trim_zeros(b.degrees)):
        return None
    fit, nothing = first_fit(problem, (), settings.rng), tuple(np.zeros(n, np.float32) for n in problem.sizes)
    rows, cols, _ = _paired(
        problem, fit, [_open(problem, fit, k, nothing[k], nothing[k], 1.0) for k in (0, 1)]
    )
    partner = np.full(a.n, -1, np.int32)
    partner[rows] = cols
    partner = untangled(*problem.sides, partner, colours(problem, fit, 1))
    if (kept_half_edges(*problem.sides, partner) < 0).any():
        return None
    answer = Answer(problem, Beliefs.sure_of(partner), nothing, refit(problem, fit, partner))
    significant = has_caught(problem, answer.colours[0].max()) and answer.score.total > MARGIN
    return State(Start("copy", grow, fit, Plan(0.0, HIGHEST_S)), (answer,), bool(significant), 0.0)


def _paired(problem: Problem, fit: Fit, parts: Sequence[_Open]) -> Beliefs:
    """Vertices of one colour in a component come in any order."""
    colours = _colours(problem, fit, parts)
    places = list(map(_places, parts, colours))
    _, ours, theirs = np.intersect1d(places[0], places[1], assume_unique=True, return_indices=True)
    equals = np.maximum(_equals(colours[0])[ours], _equals(colours[1])[theirs])
    chances = (parts[0].intact[ours] / equals).astype(np.float32)
    return Beliefs(parts[0].vertices[ours], parts[1].vertices[theirs], chances)


def _open(
    problem: Problem, fit: Fit, k: int, probability: np.ndarray, alone: Floats32, both_kept: float
) -> _Open:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    side, graph = problem.sides[k], problem.graphs[k]
    links = csr_array((np.ones(len(side.edges)), side.edges["head"].copy(), side.start), (graph.n, graph.n))
    component = connected_components(links, connection="strong")[1]  # which needs no transpose
    edges = np.bincount(component, graph.degrees) / 2
    partnered = 1 - np.bincount(component, alone) / np.bincount(component)
    intact, closed = (partnered * both_kept**edges)[component], (edges == 0) | (partnered < 0.5)
    closed[component[probability > intact]] = True
    closed[component[named_vertices(problem, fit, k)]] = True
    vertices = np.flatnonzero(~closed[component]).astype(np.int32)
    return _Open(vertices, component[vertices], intact[vertices])


def _colours(problem: Problem, fit: Fit, parts: Sequence[_Open]) -> list[np.ndarray]:
    """Colour refinement in step, so that a hash means the same in both. A's kinds count as B's likeliest."""
    as_in_b = fit.kind_ratio.argmax(1), np.arange(fit.kind_ratio.shape[1])
    colours, links = [], []
    for k, (side, part) in enumerate(zip(problem.sides, parts, strict=True)):
        degrees = problem.graphs[k].degrees[part.vertices]
        starts = degrees.cumsum() - degrees
        edges = ranges(side.start[part.vertices], degrees)
        heads = np.searchsorted(part.vertices, side.edges["head"][edges])
        links.append((heads, mix(as_in_b[k][side.kind[edges]].astype(np.uint64) + 1), starts))
        colours.append(attribute_colours(problem, fit, k)[part.vertices])
    count = 0
    for steps in REFINEMENTS:
        for _ in range(steps):
            colours = [
                mix(colour) + np.add.reduceat(mix(colour[heads] + kinds), starts)
                for colour, (heads, kinds, starts) in zip(colours, links, strict=True)
            ]
        if count == (count := len(np.unique(np.concatenate(colours)))):
            break
    return colours


def _places(part: _Open, colour: np.ndarray) -> np.ndarray:
    """A hash for each vertex: of its component's colours, which copy of that it is in, and its own turn."""
    component = np.unique(part.component, return_inverse=True)[1]
    shape = np.zeros(component.max() + 1, np.uint64)
    np.add.at(shape, component, mix(colour))
    place = mix(mix(shape) + _turns(shape))[component] + colour
    return mix(place) + _turns(place)


def _turns(values: np.ndarray) -> np.ndarray:
    """For each value, how many equal ones come before it."""
    order, turns = np.argsort(values, kind="stable"), np.empty(len(values), np.uint64)
    turns[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return turns


def _equals(values: np.ndarray) -> Ints:
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return counts[which]
